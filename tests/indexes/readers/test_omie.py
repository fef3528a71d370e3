import pytest

from tests.support.market import load, omie, published, refusal

pytestmark = pytest.mark.django_db
DAY = "2025-01-15"
WHOLE = omie(DAY, [20] * 24, [10] * 24)


def report(
    title="Precio del mercado diario (EUR/MWh)", unit="EUR/MWh", labels=range(1, 25), day="15/01/2025", **prices
):
    rows = [
        f"Precio marginal en el sistema {name} ({unit});{f'  {price};' * len(labels)}" for name, price in prices.items()
    ]
    heading = f"OMIE - Mercado de electricidad;Fecha Emisión :14/01/2025 - 13:21;;{day};{title};;;;"
    return "\n".join([heading, "", f";{';'.join(map(str, labels))};", *rows, "Energía total (MWh);1;", ""]).encode(
        "latin-1"
    )


@pytest.mark.parametrize(
    "content", [WHOLE, WHOLE.encode("utf-16"), WHOLE.replace(";10;20;", ";10,00;20,00"), WHOLE.replace(";", ",")]
)
def test_portugal_comes_first_in_a_daily_file(content):
    load(content)
    assert (published(DAY)["PTEL-BASE"], published(DAY)["SPEL-BASE"]) == ("10.00", "20.00")


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (WHOLE[:-8], "cut short"),
        ("<!DOCTYPE html><title>404</title>", "web page"),
        ("", "empty"),
        ("MARGINALPDBC;\r\n*\r\n", "no prices"),
        (WHOLE.replace("PDBC", "PIBC"), "intraday"),
        (omie("2025-03-30", [1] * 24), "no period 24"),
        (omie(DAY, [1] * 96), "no period 25"),
        (omie(DAY, [1] * 23 + ["NaN"]), "line 25: “NaN” is not a number"),
        (omie(DAY, [1] * 23 + ["1e2"]), "not a number"),
        (WHOLE.replace("*", "2025;01;15;3;10;21;\r\n*"), "given as both 20.00 and 21.00"),
    ],
)
def test_a_file_that_is_not_whole_day_ahead_prices_is_refused(content, reason):
    assert reason in refusal(content)
    assert published(DAY) == {}


def test_a_file_named_for_another_day_is_refused():
    assert "name says 20250116" in refusal(WHOLE, "marginalpdbc_20250116.1")


@pytest.mark.parametrize(
    ("day", "prices"), [(DAY, [1] * 23 + [""]), ("2024-10-27", [1] * 24), ("2025-10-15", [1] * 24)]
)
def test_a_missing_price_is_not_zero(day, prices):
    assert load(omie(day, prices)).incomplete == 2
    assert published(day) == {}


def test_spain_comes_first_in_a_report_which_is_for_its_delivery_day():
    load(report(español="20,50", portugués="10,00"))
    assert (published(DAY)["SPEL-BASE"], published(DAY)["PTEL-BASE"]) == ("20.50", "10.00")


def test_an_old_report_is_in_cents_per_kwh_and_for_spain_alone():
    load(report(unit="Cent/kWh", español="4,553"))
    assert published(DAY) == {"SPEL-BASE": "45.53", "SPEL-PEAK": "45.53", "SPEL-SOLAR": "45.53"}


def test_a_report_in_quarter_hours():
    load(report(labels=[f"H{h}Q{q}" for h in range(1, 25) for q in range(1, 5)], day="15/10/2025", español="7,00"))
    assert published("2025-10-15")["SPEL-BASE"] == "7.00"


def test_other_reports_and_cut_ones_are_refused():
    assert "mercado intradiario" in refusal(report("Precio del mercado intradiario", español="1"))
    assert "cut short" in refusal(report(español="20,50")[:-28])
