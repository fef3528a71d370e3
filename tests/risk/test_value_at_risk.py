import math
from datetime import date, timedelta
from decimal import Decimal

import numpy as np
import pytest
from django.core.management import CommandError
from hypothesis import given, settings
from hypothesis import strategies as st

from contracts.queries.market import current_market
from contracts.rules.calendar import Calendar
from contracts.rules.market import Contract
from contracts.rules.periods import Period, Tenor, periods_starting
from contracts.rules.products import Terms
from risk.queries.backtest import Check, verdict
from risk.rules.exposure import by_months_ahead
from risk.rules.moves import FURTHEST, Moves, moves_of
from risk.rules.value_at_risk import History, estimate, kupiec
from settlement.queries.book import netted
from tests.support.market import PRICES, TRADES, D, command, export, load, rows_of, settle_to, table
from tests.support.snapshots import shared_market

CLOSE, NEXT = D("2025-06-30"), D("2025-07-01")


@pytest.fixture
def on_paper(db):
    load_the_example()


@shared_market
def load_the_example():
    """The example of docs/risk.md: 1 MW of Cal-29, whose price moves by 1 € on 119 days and then falls by 3 €."""
    calendar, days = current_market().calendar, [CLOSE]
    while len(days) < 121:
        days.insert(0, calendar.before(days[0]))
    prices = [60 + n % 2 for n in range(120)] + [58]
    load(table(PRICES, *(f"{day},FTB YR-29,{price}" for day, price in zip(days, prices, strict=True))))
    load(table(TRADES, f"T1,{days[-2]},FTB YR-29,LONG,SHORT,1,61,"))
    settle_to(str(CLOSE))


def figures(*more):
    return {
        row["account"]: (row["var_eur"], row["shortfall_eur"], row["days"])
        for row in export("risk", "--on", CLOSE, *more)
    }


def test_the_example_on_paper(on_paper):
    # Volatility has risen by the root of 0.94 + 0.06 x 9 = 1.48.
    long, short = round(26_280 * math.sqrt(1.48)), round(8760 * math.sqrt(1.48))
    assert figures() == {"LONG": (f"{long}", f"{long}", "120"), "SHORT": (f"{short}", f"{short}", "120")}
    assert figures("--netted") == {"": ("0", "0", "0")}
    (part,) = export("risk-parts", "--on", CLOSE, "--account", "LONG")
    assert list(part.values()) == ["SPEL-BASE", "Cal-29", "8760.00", f"{long}", f"{long}"]
    assert list(export("risk-days", "--on", CLOSE, "--account", "LONG")[0].values()) == [
        f"{CLOSE}",
        "-26280",
        "1.22",
        f"{long * -1}",
    ]


def test_a_later_price_changes_no_earlier_figure_and_a_revised_one_does(on_paper):
    before = figures()
    load(table(PRICES, f"{NEXT},FTB YR-29,40"))
    assert figures() == before
    load(table(PRICES, f"{CLOSE},FTB YR-29,60"))
    assert figures()["LONG"][0] == "8760"


def test_an_index_without_history_is_named_and_the_others_stand_alone(on_paper, member):
    load(table(TRADES, f"T2,{CLOSE},SPB YR-29,LONG,SHORT,1,61,"))
    settle_to(str(CLOSE))
    assert figures()["LONG"] == ("", "", "")
    answer = member("LONG").get("/api/v1/risk/").json()
    assert "PTEL-BASE (0)" in answer["remarks"][0]
    text = member("LONG").get("/member/risk/").text
    assert ("PTEL-BASE (0)" in text, "31,971" in text) == (True, True)


def test_the_back_test_sets_the_figure_against_the_next_day(on_paper, member):
    (row,) = export("backtest", "--account", "LONG")
    assert list(row.values()) == ["2025-06-27", "LONG", "8760", f"{CLOSE}", "-26280", "1"]
    assert "the loss exceeded the figure: 1." in member("LONG").get("/member/risk/backtest/").text


@pytest.mark.parametrize(
    ("options", "result"),
    [
        ([], 87_600),
        (["--shift", "-2.5"], -21_900),
        (["--shift", "10%"], 50_808),
        (["--period", "Feb-29"], 6720),
        (["--period", "Cal-28"], 0),
        (["--index", "ptel-base"], 0),
    ],
)
def test_a_scenario(on_paper, options, result):
    rows = export("scenario", "--on", CLOSE, "--account", "LONG", *options)
    assert sum(Decimal(row["result_eur"]) for row in rows) == result


def test_the_worst_day_is_replayed_unscaled_with_its_date(on_paper):
    rows = export("worst-times", "--on", CLOSE, "--account", "LONG")
    assert list(rows[0].values()) == ["day", f"{CLOSE}", f"{CLOSE}", "-26280"]
    assert next(row for row in rows if row["span"] == "week")["result_eur"] == "-26280"


def test_trial_trades_change_the_figures_and_are_not_saved(on_paper, member):
    rows = export("what-if", "--on", CLOSE, "--account", "LONG", "--trades", "FTB Cal-29=-1")
    assert [(row["before"], row["after"]) for row in (rows[0], rows[-1])] == [("31971", "0"), ("8760.00", "0.00")]
    assert "63,942" in member("LONG").get("/member/risk/what-if/", {"contract1": "ftb cal29", "mw1": "1"}).text
    assert len(export("trades")) == 2


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        (["what-if", "--trades", "FTB Cal-29=0.5"], "steps of 1"),
        (["what-if", "--trades", "FTB Cal-25=1"], "traded until"),
        (["what-if", "--trades", "FTB Cal-29"], "write each like"),
        (["scenario", "--shift", "lots"], "is not a number"),
        (["scenario", "--period", "soon"], "not a month, a quarter or a year"),
        (["scenario", "--index", "DAX"], "SPEL-BASE"),
    ],
)
def test_a_bad_question_is_refused(on_paper, arguments, reason):
    with pytest.raises(CommandError, match=reason):
        export(*arguments, "--on", CLOSE)


def test_a_month_takes_the_shortest_contract_or_else_the_nearest_month():
    starts = {1: (Tenor.MONTH, 4), 2: (Tenor.QUARTER, 4), 3: (Tenor.MONTH, 10), 4: (Tenor.MONTH, 5)}
    periods = {n: Period.starting(tenor, date(2025, month, 1)) for n, (tenor, month) in starts.items()}
    monday, tuesday, thursday = D("2025-02-03"), D("2025-02-04"), D("2025-02-06")
    prices = [*((monday, n, 0) for n in (1, 2, 3)), *((tuesday, n, 1000 * n) for n in starts), (thursday, 1, 5000)]
    moves = moves_of(prices, periods, Calendar({}))
    assert moves.days.tolist() == [tuesday.toordinal()]
    # From February on, with 0 for no move. May lacks Monday's price, and so takes its quarter's.
    # February, August and December are two months from a contract; only December, ten ahead, may borrow so far.
    assert np.nan_to_num(moves.ahead[0, :12]).tolist() == [0, 1, 1, 2, 2, 2, 0, 3, 3, 3, 3, 0]


def test_of_two_months_that_are_as_near_the_earlier_lends_its_move():
    periods = {month: Period.starting(Tenor.MONTH, date(2025, month, 1)) for month in (4, 6)}
    prices = [*((D("2025-02-03"), n, 0) for n in periods), *((D("2025-02-04"), n, 1000 * n) for n in periods)]
    assert moves_of(prices, periods, Calendar({})).ahead[0, 2:5].tolist() == [4, 4, 6]


@pytest.mark.parametrize("calm", [0, 0.01])
def test_a_loss_after_a_calm_stretch_counts_as_five_deviations_at_most(calm):
    found = estimate(np.array([calm] * 119 + [-1000.0]))
    assert found.value_at_risk == pytest.approx(5 * math.sqrt(0.94 * calm**2 + 0.06 * 1000**2))


def test_legs_that_cancel_leave_no_noise_to_be_scaled():
    mwh, ahead = np.zeros(FURTHEST + 1), np.full((1, FURTHEST + 1), 0.07)
    mwh[1:4] = 744.1, 720.2, -1464.3
    history = History(lambda index: Moves(np.array([CLOSE.toordinal()]), ahead))
    assert history.replay({"A": mwh}, CLOSE).results.tolist() == [0]


def test_one_day_has_a_result_only_if_every_month_that_is_held_moved():
    ahead = np.full((1, FURTHEST + 1), np.nan)
    ahead[0, 1:3] = 2, -0.5
    history = History(lambda index: Moves(np.array([CLOSE.toordinal()]), ahead))
    mwh = np.zeros(FURTHEST + 1)
    mwh[1:3] = 100, 40
    assert history.result_on({"A": mwh}, CLOSE) == 180  # 100 x 2 - 40 x 0.5
    assert history.result_on({"A": mwh}, CLOSE - timedelta(1)) is None
    assert history.result_on({"A": mwh}, NEXT) is None
    mwh[3] = 1
    assert history.result_on({"A": mwh}, CLOSE) is None


_DAYS = np.arange(CLOSE.toordinal() - 299, CLOSE.toordinal() + 1)
_AHEAD = {index: np.random.default_rng(n).normal(size=(300, FURTHEST + 1)) for n, index in enumerate("AB")}
_CONTRACTS = [
    Contract("", Terms(index, "future", shape, 100, index, index, None, None), period, CLOSE, CLOSE)
    for index, shape in (("A", "base"), ("B", "solar"))
    for tenor in (Tenor.WEEK, Tenor.MONTH, Tenor.YEAR)
    for period in list(periods_starting(tenor, D("2025-06-01"), D("2031-01-01")))[:6]
]
_books = st.dictionaries(st.sampled_from(_CONTRACTS), st.integers(-1000, 1000), min_size=1)


def figure(*books, through=CLOSE, held=300):
    book = netted(("", {contract: (quantity, 0) for contract, quantity in one.items()}) for one in books)
    history = History(lambda index: Moves(_DAYS[:held], _AHEAD[index][:held]))
    found = estimate(history.replay(by_months_ahead(book, CLOSE, NEXT), through).results)
    return found[:2] if found else (0, 0)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(_books, st.integers(100, 300))
def test_doubling_opposing_and_later_prices(book, held):
    loss, shortfall = figure(book)
    assert 0 <= loss <= shortfall
    assert figure(book, book) == pytest.approx((2 * loss, 2 * shortfall))
    assert figure(book, {contract: -quantity for contract, quantity in book.items()}) == (0, 0)
    through = CLOSE - timedelta(300 - held)
    assert figure(book, through=through) == pytest.approx(figure(book, through=through, held=held))


def test_kupiecs_test():
    # In 255 days, the test at 5 % accepts 1 to 6 breaches; with none, the statistic is -510 ln 0.99 = 5.13.
    assert [n for n in range(12) if kupiec(n, 255) >= 0.05] == [1, 2, 3, 4, 5, 6]
    assert kupiec(0, 255) == pytest.approx(0.0236, abs=1e-4)
    for breaches, finding in ((0, "too cautious"), (3, "within chance"), (7, "too low")):
        assert finding in verdict([Check(CLOSE, "", 1, NEXT, 0, int(n < breaches)) for n in range(255)])


@pytest.mark.django_db
def test_real_prices_give_the_expected_figures_captures_and_hedges(shared):
    def wanted(name):
        return rows_of((shared / "examples/risk" / f"expected-{name}.csv").read_text())

    def ours(kind, *options):
        found = {
            row["month"]: row for row in export(kind, "--name", "sun", *options) if row.get("hours_missing", "0") == "0"
        }
        return [{key: found[row["month"]][key] for key in row} for row in wanted(kind)]

    command("import_files", shared / "data/omie/daily", shared / "history/ftb-2018-2026.csv", shared / "data/omip")
    command("import_files", shared / "examples/risk/trades.csv", "--create-accounts")
    for name, file in (("sun", "portugal-solar.csv"), ("plant", "typical-year.xlsx")):
        command(
            "import_files",
            shared / "history" / file,
            "--kind",
            "profile",
            "--name",
            name,
            "--account",
            "ALBA",
            "--zone",
            "PT",
        )
    assert ours("capture") == wanted("capture")
    assert ours("hedge", "--product", "FTB", "--lead", 2, "--ratio", 0.5) == wanted("hedge")
    assert export("capture", "--name", "plant", "--from", "2024-02-01", "--to", "2024-02-29")[0]["hours_missing"] == "0"
    command("import_files", shared / "data/omie/missing-days.csv")
    command("settle", "--to", "2026-05-16")
    assert [
        row for day in sorted({row["date"] for row in wanted("risk")}) for row in export("risk", "--on", day)
    ] == wanted("risk")


def test_the_verdict_on_one_day_has_no_plural():
    assert verdict([Check(CLOSE, "", 1, NEXT, 0, 0)]).startswith("Only one day could be tested.")
