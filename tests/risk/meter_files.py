"""Small files of meters, and what a profile holds of them."""

from risk.models import ProfileDay
from risk.rules.profiles import MWH
from tabular.layouts import Choices
from tests.support.market import attempt, table

CUSTOMERS = Choices(kind="profile", name="Customers", account="A", zone="ES")


def metered(**meters):
    """Each meter has the MWh that it consumes in every hour, by day of June 2025 or by date."""
    rows = []
    for meter, figures in meters.items():
        for day, figure in figures.items():
            rows += [f"{meter},{_date(day)},{hour},{figure}" for hour in range(1, 25)]
    return table("cups,date,hour,Consumption MWh", *rows)


def unmetered(figures):
    rows = []
    for day, figure in figures.items():
        rows += [f"{_date(day)},{hour},{figure}" for hour in range(1, 25)]
    return table("date,hour,Consumption MWh", *rows)


def _date(day):
    return f"2025-06-{day:02}" if isinstance(day, int) else day


def bring(content, name="file", choices=CUSTOMERS, **options):
    (file,) = attempt(content, name, choices=choices, **options).files
    assert not file.refusal, file.refusal
    return file


def consumed():
    """The MWh of each day's mean hour, in order; None for a day that is incomplete."""
    totals = ProfileDay.objects.order_by("day").values_list("total", flat=True)
    return [None if total is None else -total / MWH / 24 for total in totals]
