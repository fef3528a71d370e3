"""A table has the same figures on its page, in its export and on its route.

The tables come from the registry, so a new one fails here until it says where it shows.
"""

import json
from collections import Counter
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import NamedTuple

import pytest

from foundation.progress import silent
from pagekit.registry import Access, all_tables
from portal.demo import loading
from risk.models import Profile
from risk.operations.agreements import add_agreement
from settlement.operations.trades import cancel_trade
from tabular.layouts import Choices
from tests.support.market import TRADES, D, command, load, settle_to, table, workbook

DAY, FIRST = "2026-02-10", "2026-02-01"
ON, DAYS = {"on": DAY}, {"from": FIRST, "to": DAY}
MONTHS = {"from": "2025-12-01", "to": "2026-01-31"}
NAME = {"name": "Customers in Portugal (simulated)"}
HEDGE = NAME | MONTHS | {"lead": "1", "ratio": "0.5"}
HEDGE_PAGE = "/member/profiles/{profile}/hedge/?from=2025-12-01&to=2026-01-31&lead=1&percent=50"
NEXT_YEAR = ON | {"from": "2027-01-01", "to": "2027-12-31"}
CURVE_PAGE = f"/curves/hourly/?on={DAY}&zone=ES&year=2027"
HEDGING, EQUIVALENT = f"/member/profiles/?on={DAY}", f"/member/risk/equivalent/?on={DAY}"
POSITIONS, RISK = f"/member/positions/?on={DAY}", f"/member/risk/?on={DAY}"


class Shown(NamedTuple):
    """A page, the names of its tables, and which of the export's rows they hold."""

    address: str
    tables: str
    holds: Callable[[dict], bool] = lambda row: True
    # Columns that the page adds up over the export's rows.
    summed: tuple[str, ...] = ()


class Where(NamedTuple):
    options: dict[str, str]
    pages: list[Shown]


WHERE = {
    "contracts": Where(ON, [Shown(f"/contracts/?on={DAY}", "contracts")]),
    "indexes": Where(
        DAYS, [Shown(f"/indexes/SPEL-BASE/?from={FIRST}&to={DAY}", "values", lambda row: row["index"] == "SPEL-BASE")]
    ),
    "averages": Where(
        MONTHS,
        [Shown("/indexes/SPEL-SOLAR/?from=2025-12-01&to=2026-01-31", "averages", lambda r: r["index"] == "SPEL-SOLAR")],
    ),
    "prices": Where(DAYS, [Shown(f"/files/prices.json?from={FIRST}&to={DAY}", "prices")]),
    "quotes": Where(ON, []),
    "strips": Where(DAYS, []),
    "trades": Where(DAYS, [Shown(f"/member/trades/?from={FIRST}&to={DAY}", "trades")]),
    "positions": Where(ON, [Shown(POSITIONS, "positions")]),
    "book": Where(ON, [Shown(POSITIONS, "book gas_book")]),
    "ladder": Where(
        ON, [Shown(POSITIONS, "ladder gas_ladder", lambda row: row["commodity"] == "gas" or not row["index_code"])]
    ),
    "results": Where(
        ON,
        [
            Shown(address, "contracts", summed=("price_move_eur", "new_trades_eur", "delivery_eur", "corrections_eur"))
            for address in (f"/member/results/?from={DAY}&to={DAY}", "/member/?")
        ],
    ),
    "ledger": Where(DAYS, [Shown(f"/member/ledger/?from={FIRST}&to={DAY}", "ledger")]),
    "payments": Where(DAYS, [Shown(f"/member/payments/?from={FIRST}&to={DAY}", "payments")]),
    "cash": Where(ON, [Shown(f"/member/cash/?on={DAY}", "cash")]),
    "cash-call": Where(ON, [Shown(f"/member/cash/?on={DAY}", "cash_call")]),
    "margins": Where(ON, [Shown(POSITIONS, "margins"), Shown("/member/?", "margins")]),
    "exposure": Where(ON, [Shown(POSITIONS, "exposure")]),
    "statement": Where({"month": "2026-01", "as-issued": ""}, [Shown("/member/statement/?month=2026-01", "statement")]),
    "journal": Where({"month": "2026-01"}, [Shown("/member/journal/?month=2026-01", "journal")]),
    "needed": Where({"to": "2026-02-11"}, [Shown("/operations/start/?", "needed")]),
    "prices-to-fill": Where({"to": "2026-02-11"}, []),
    "risk": Where(ON, [Shown(RISK, "accounts")]),
    "risk-by-index": Where(ON, [Shown(RISK, "indexes")]),
    "risk-parts": Where(ON, [Shown(RISK, "contributions")]),
    "risk-days": Where(ON, [Shown(RISK, "days")]),
    "backtest": Where(DAYS | {"netted": ""}, [Shown(f"/member/risk/backtest/?from={FIRST}&to={DAY}", "checks")]),
    "scenario": Where(ON, [Shown(f"/member/risk/scenarios/?on={DAY}", "shifted")]),
    "worst-times": Where(
        ON,
        [
            Shown(f"/member/risk/scenarios/?on={DAY}", "worst_days", lambda row: row["span"] == "day"),
            Shown(f"/member/risk/scenarios/?on={DAY}", "worst_weeks", lambda row: row["span"] == "week"),
        ],
    ),
    "what-if": Where(
        ON | {"trades": "FTB Cal-27=-5"},
        [
            Shown(f"/member/risk/what-if/?on={DAY}&contract1=FTB+Cal-27&mw1=-5", name, holds)
            for name, holds in (("figures", lambda row: not row["period"]), ("exposure", lambda row: row["period"]))
        ],
    ),
    "profiles": Where({}, [Shown("/member/profiles/?", "profiles")]),
    "profile-meters": Where({"name": "Meters"}, [Shown("/member/profiles/{metered}/?", "meters")]),
    "capture": Where(NAME | MONTHS, [Shown("/member/profiles/{profile}/?from=2025-12-01&to=2026-01-31", "capture")]),
    "profile-hours": Where(NAME | {"on": "2026-01-01"}, [Shown("/member/profiles/{profile}/2026-01-01/?", "hours")]),
    "hedge": Where(HEDGE | {"product": "FPB"}, [Shown(HEDGE_PAGE, "hedge_FPB")]),
    "hedge-comparison": Where(HEDGE, [Shown(HEDGE_PAGE, "comparison")]),
    "open-position": Where(ON, [Shown(POSITIONS, "open"), Shown(HEDGING, "open")]),
    **{
        name: Where(NEXT_YEAR | {"zone": "ES"}, [Shown(CURVE_PAGE, name.replace("-", "_"))])
        for name in ("curve", "curve-months", "curve-seasons", "curve-heat-map", "curve-quotes")
    },
    "value": Where(NAME | NEXT_YEAR, [Shown(f"/member/profiles/{{profile}}/value/?on={DAY}&period=Cal-27", "value")]),
    "hedge-result": Where(
        NAME | MONTHS, [Shown("/member/profiles/{profile}/?from=2025-12-01&to=2026-01-31", "hedge_result")]
    ),
    "agreement-terms": Where(NAME, [Shown("/member/profiles/{profile}/?", "agreements")]),
    "agreements": Where(
        NAME | MONTHS, [Shown("/member/profiles/{profile}/agreements/?from=2025-12-01&to=2026-01-31", "months")]
    ),
    "agreement-hours": Where(
        NAME | {"on": "2026-01-01"}, [Shown("/member/profiles/{profile}/agreements/2026-01-01/?", "hours")]
    ),
    "equivalent": Where(ON, [Shown(EQUIVALENT, "months")]),
    "equivalent-periods": Where(ON, [Shown(EQUIVALENT, "periods")]),
    "proposal": Where(ON | {"ratio": "0.8"}, [Shown(f"{HEDGING}&percent=80", "proposal")]),
    "hedged": Where(ON, [Shown(HEDGING, "hedged"), Shown(POSITIONS, "hedged")]),
    "hedged-year": Where(ON, [Shown(HEDGING, "hedged_year")]),
}
TABLES = all_tables()


def test_every_table_says_where_it_shows():
    assert sorted(WHERE) == sorted(TABLES)


def test_only_these_tables_lack_a_table_on_a_page():
    assert [name for name in TABLES if not WHERE[name].pages] == ["quotes", "strips", "prices-to-fill"]


def exported(name, member_code):
    flags = [f"--{key}={value}" if value else f"--{key}" for key, value in WHERE[name].options.items()]
    if TABLES[name].access is Access.MEMBERS:
        flags.append(f"--member={member_code}")
    return json.loads(command("export", name, *flags, "--format=json"))


def routed(client, name):
    query = {key: value or "true" for key, value in WHERE[name].options.items()}
    answer = client.get(f"/api/v1/{TABLES[name].route_name}/", query | {"page_size": 5000}).json()
    rows = answer["results"]
    while answer["next"]:
        answer = client.get(answer["next"]).json()
        rows += answer["results"]
    return rows


def downloaded(client, shown, profile):
    rows = []
    for name in shown.tables.split():
        metered = Profile.objects.filter(name="Meters").values_list("pk", flat=True).first()
        response = client.get(f"{shown.address.format(profile=profile, metered=metered)}&download={name}.json")
        assert response.status_code == 200, (shown.address, name)
        rows += json.loads(response.getvalue())
    return rows


def plain(value):
    try:
        return Decimal(str(value))
    except InvalidOperation:
        return "" if value is None else str(value)


def figures(rows, columns, summed=()):
    """The rows in any order, in these columns."""
    found = Counter()
    for row in rows:
        key = tuple(plain(row[column]) for column in columns if column not in summed)
        if not summed:
            found[key] += 1
        for column in summed:
            found[key, column] += plain(row[column])
    return found


def assert_agreement(name, client, member_code, profile=None):
    rows = exported(name, member_code)
    assert rows, name
    answer = routed(client, name)
    assert (list(answer[0]), figures(answer, rows[0])) == (list(rows[0]), figures(rows, rows[0])), name
    for shown in WHERE[name].pages:
        on_page, wanted = downloaded(client, shown, profile), list(filter(shown.holds, rows))
        common = [column for column in rows[0] if column in on_page[0]]
        assert len(common) >= 2, name
        assert figures(on_page, common, shown.summed) == figures(wanted, common, shown.summed), (name, shown.address)


@pytest.mark.django_db
def test_page_export_and_route_agree_for_every_table(member, operator, time_machine, monkeypatch):
    # Enough history for a value at risk.
    monkeypatch.setattr(loading, "MONTHS", 7)
    time_machine.move_to("2026-02-12 12:00:00Z")
    loading.load_demo(D(DAY), silent)
    # Gas, a swap that was closed again and one that was mostly sold; then a late, a cancelled and a new trade.
    settled = [
        "S1,2026-02-09,FST M Mar-26,NORTE-HOUSE,,10,1,",
        "S2,2026-02-09,SPB YR-29,NORTE-HOUSE,,10,52,",
        "S3,2026-02-10,SPB YR-29,,NORTE-HOUSE,10,62,",
        "S4,2026-02-09,SPB YR-28,NORTE-HOUSE,,10,52,",
        "S5,2026-02-10,SPB YR-28,,NORTE-CLIENT,9,62,",
    ]
    load(table(TRADES, *settled), override_limit="A test")
    settle_to(DAY)
    cancel_trade("S4", "A mistake", "tester")
    pending = ["P1,2026-02-02,FTB Q2-26,NORTE-HOUSE,,7,50,", "P2,2026-02-11,FTB YR-27,,NORTE-HOUSE,30,60,"]
    load(table(TRADES, *pending), override_limit="A test")
    client, profile = member("NORTE"), Profile.objects.get(**NAME).pk
    add_agreement(
        Profile.objects.get(pk=profile), D("2025-12-01"), D("2026-12-31"), Decimal("0.25"), Decimal(55), "tester"
    )
    for name, declared in TABLES.items():
        if name != "profile-meters":
            assert_agreement(name, operator if declared.access is Access.OPERATORS else client, "NORTE", profile)
    # A profile of one hour has no expected volume, so it comes after the open position.
    one_hour = table("cups,date,hour,Output MWh", "M1,2026-02-01,1,5")
    load(one_hour, choices=Choices(kind="profile", name="Meters", account="NORTE-HOUSE", zone="ES"))
    assert_agreement("profile-meters", client, "NORTE")


@pytest.mark.django_db
@pytest.mark.parametrize("name", ["book", "ladder", "open-position"])
def test_they_agree_on_pending_trades_before_the_first_settlement(member, name):
    load(table(TRADES, "T1,2025-12-01,FTB Q1-26,B,A,1,60,", "T2,2025-12-01,FST Q2-26,A,B,1,1,"))
    year = [["Month", "Day", "Hour", "Sol Uno"], *([1, 1, hour % 24, 3] for hour in range(8760))]
    load(workbook(Sheet=year), choices=Choices(kind="profile", name="Plant", account="A", zone="ES"))
    assert_agreement(name, member("A"), "A")
