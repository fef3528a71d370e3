"""A profile as the preview draws it, so that a person notices a wrong unit or clock before it is stored."""

from datetime import date
from decimal import Decimal
from typing import NamedTuple, TypedDict

from django.utils.dates import MONTHS_3
from django.utils.translation import gettext as _

from pagekit.blocks import Fact, Facts
from pagekit.charts import Chart, bars
from risk.rules.profiles import YEAR_HOURS
from risk.rules.sketch import Sketch

# A roof or a household is measured in kW, and would show as zeros in MW.
_SMALL_PEAK_MW = Decimal("0.1")


class StoredSketch(TypedDict):
    """A `Sketch`, as JSON can hold it."""

    mean_day: list[str | None]
    # Each month's first day, and its MWh. A list, since PostgreSQL reorders keys.
    months: list[tuple[str, str]]
    peak_mw: str
    yearly_mwh: str
    meters: int
    hours: int
    is_typical_year: bool


class Drawing(NamedTuple):
    facts: Facts
    charts: list[Chart]


def stored_sketch(sketch: Sketch) -> StoredSketch:
    """Returns the sketch as a job keeps it."""
    return StoredSketch(
        mean_day=[None if mw is None else str(mw) for mw in sketch.mean_day],
        months=[(month.isoformat(), str(mwh)) for month, mwh in sketch.months.items()],
        peak_mw=str(sketch.peak_mw),
        yearly_mwh=str(sketch.yearly_mwh),
        meters=sketch.meters,
        hours=sketch.hours,
        is_typical_year=sketch.is_typical_year,
    )


def drawing_of(sketch: StoredSketch) -> Drawing:
    """Returns the sketch's main figures, its mean day and its months."""
    return Drawing(Facts(_facts(sketch), headline=True), [_mean_day(sketch), _months(sketch)])


def _facts(sketch: StoredSketch) -> list[Fact]:
    peak = abs(Decimal(sketch["peak_mw"]))
    yearly = Decimal(sketch["yearly_mwh"])
    is_small = peak < _SMALL_PEAK_MW
    energy_label = _("Consumption a year") if yearly < 0 else _("Output a year")
    if sketch["hours"] < YEAR_HOURS:
        energy_label = _("{figure}, at the rate of these days").format(figure=energy_label)
    facts = [
        Fact(_("Peak power"), peak if is_small else round(peak, 3), "MW", trim=True),
        Fact(energy_label, round(abs(yearly), 3 if is_small else 0), "MWh", trim=True),
    ]
    if sketch["meters"]:
        facts.append(Fact(_("Meters"), sketch["meters"]))
    return facts


def _mean_day(sketch: StoredSketch) -> Chart:
    title = _("The mean day, on Madrid's clock")
    points = [(f"{hour:02}:00", mw) for hour, mw in enumerate(sketch["mean_day"])]
    hours_axis = {"type": "category", "dtick": 3}
    return Chart("mean-day", [bars(title, points)], "MW", "", decimals=4, x_axis=hours_axis, title=title)


def _months(sketch: StoredSketch) -> Chart:
    title = _("Energy by month")
    points = []
    for first_day, mwh in sketch["months"]:
        month = date.fromisoformat(first_day)
        name = MONTHS_3[month.month].title()
        points.append((name if sketch["is_typical_year"] else f"{name} {month.year}", mwh))
    return Chart("months", [bars(title, points)], "MWh", "", decimals=3, x_axis={"type": "category"}, title=title)
