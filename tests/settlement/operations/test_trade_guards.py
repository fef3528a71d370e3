import pytest
from django.db import IntegrityError, transaction

from foundation.models import AuditEntry
from settlement.models import Trade
from settlement.operations.trades import cancel_trade
from tests.support.market import PRICES, TRADES, export, load, publish, refusal, table

pytestmark = pytest.mark.django_db


def trades(*ids, quantity=1, price="60.25", day="2025-12-02", contract="FPB YR-26"):
    return table(TRADES, *(f'"{trade_id}",{day},{contract},A,B,{quantity},{price},' for trade_id in ids))


def said(outcome):
    return " ".join(outcome.warnings)


@pytest.mark.parametrize(
    "spellings", [("0012", "12"), ("13", "13.0"), ("13,00", "013"), ("1234", "1,234"), ("'007", "7"), ("1.10", "1.1")]
)
@pytest.mark.parametrize("order", [1, -1])
def test_an_id_that_a_spreadsheet_rewrote_is_not_booked_again(spellings, order):
    first, second = spellings[::order]
    load(trades(first))
    again = load(trades(second))
    assert (again.added, again.unchanged, f"{second} = {first}" in said(again)) == (0, 1, True)
    assert f"{second} ({first}) is already used" in refusal(trades(second, quantity=2))


def test_two_spellings_in_one_file_are_two_trades():
    assert (load(trades("1.1", "1.10")).added, load(trades("1.1", "1.10")).warnings) == (2, [])


def test_an_id_that_lost_its_digits_is_refused():
    load(trades("202512020000001234"))
    for cut in ("2.02512E+17", "202512020000001000"):
        assert f"{cut} has lost digits" in refusal(trades(cut))
    assert load(trades("202512020000001000", quantity=2)).added == 1


@pytest.mark.parametrize("others", [0, 2500])
def test_an_id_twice_in_a_file_is_named_also_when_the_file_comes_again(others):
    file = trades("A1", *(f"B{n}" for n in range(others)), "A1")
    for _ in range(2):
        assert "repeated in the file, and count once: A1." in said(load(file))
    assert Trade.objects.count() == others + 1


def test_a_cancelled_trade_imported_again_is_named_and_stays_cancelled():
    load(trades("T1"))
    cancel_trade("T1", "Wrong", "tester")
    assert "stay cancelled: T1." in said(load(trades("T1")))
    assert export("trades")[0]["cancelled"] == "Wrong"


@pytest.mark.parametrize(("column", "mark"), [("status", "Cancelled"), ("Estado", "Anulada"), ("cancelled", "twice")])
def test_a_row_marked_cancelled_is_not_booked(column, mark):
    rows = (f"T1,2025-12-02,FPB YR-26,A,,5,60.25,,{mark}", "T2,2025-12-02,FPB YR-26,A,,5,60.25,,")
    assert "not booked: T1." in said(load(table(f"{TRADES},{column}", *rows)))
    assert {row["trade_id"] for row in export("trades")} == {"T2"}


@pytest.mark.parametrize(("sides", "side"), [("A,", "sell"), (",A", "Compra")])
def test_a_side_that_contradicts_the_accounts_is_refused(sides, side):
    assert "contradicts" in refusal(table(f"{TRADES},side", f"T1,2025-12-02,FPB YR-26,{sides},5,60.25,,{side}"))


@pytest.mark.parametrize("blank", ["-", "n/a", "\u2013"])
def test_a_dash_is_the_clearing_house(blank):
    load(table(TRADES, f"T1,2025-12-02,FPB YR-26,A,{blank},1,60.25,"))
    assert [row["account"] for row in export("trades")] == ["A", "CCP"]


def test_a_date_in_the_future_is_named():
    assert "in the future: T1 (2086-12-03)." in said(load(trades("T1", day="2086-12-03", contract="FPB YR-88")))


def test_dates_that_prove_no_order_are_spelt_out():
    assert "day first: 2025-12-02 to 2025-12-02" in said(load(trades("T1", day="2/12/2025")))
    assert "day first" not in said(load(trades("T2", day="15/12/2025")))


def test_a_price_far_from_the_days_settlement_price_is_named():
    load(table(PRICES, "2025-12-02,FPB YR-26,60"))
    assert "far" not in said(load(trades("near", price=75)))
    assert "T1 (SPB YR-26, 6.00 \u2260 60.00)" in said(load(trades("T1", price=6, contract="SPB YR-26")))


def test_an_operator_overrides_the_price_limit_with_a_reason(operator):
    load(trades("T0"))
    load(table(PRICES, "2025-12-01,FPB YR-26,50"))
    publish("2025-12-01", limits=[("FPB", "", 5)])
    assert "can override the limit" in refusal(trades("T1"))
    trade = {"trade_id": "T1", "trade_date": "2025-12-02", "contract": "FPB YR-26", "buyer": "A", "quantity": 1}
    trade |= {"price": "60.25", "override_limit": "The reference was revised"}
    operator.post("/operations/trades/", trade | {"register": ""})
    reply = operator.post("/api/v1/trades/", trade | {"trade_id": "T2"}, "application/json")
    assert (reply.status_code, reply.json()["warnings"][0]) == (201, "The price limit was overridden for: T2.")
    details = AuditEntry.objects.filter(action="override-limit").values_list("detail", flat=True)
    assert [(detail[:2], detail[-11:]) for detail in details] == [("T1", "was revised"), ("T2", "was revised")]
    assert load(trades("T3"), override_limit="Agreed with the exchange").added == 1


def test_a_trade_is_still_never_changed():
    load(trades("T1"))
    with pytest.raises(IntegrityError, match="only added to"), transaction.atomic():
        Trade.objects.update(plain_id="1")
