import pytest

from foundation.models import AuditEntry
from settlement.models import Membership, Trade
from tests.support.market import PRICES, TRADES, export, load, publish, table

pytestmark = pytest.mark.django_db
TRADE = {"account": "A", "trade_date": "06/01/2026", "product": "SPB", "period": "Feb-26", "side": "sell"}
TRADE |= {"size": "1,5", "price": "63"}
NEW = "/member/trades/new/"


@pytest.fixture
def trader(member):
    load(table(TRADES, "17,2026-01-05,FTB YR-27,B,,1,60,", "BOTH,2026-01-05,FTB YR-27,A,B,1,60,"))
    load(table(PRICES, "2026-01-05,FPB M Feb-26,62.50"))
    client = member("A")
    Membership.objects.update(may_trade=True)
    return client


def save(client, address, fields):
    checked = client.post(address, fields | {"check": ""})
    form = next(b.form for b in checked.context["blocks"] if hasattr(b, "form"))
    return checked, client.post(address, form.data.dict() | {"save": ""})


def own_trades():
    rows = export("trades", "--account", "A", "--from", "2026-01-06")
    return [(r["side"], r["quantity"], r["contract"], r["price"], r["cancelled"]) for r in rows]


def test_entering_trades_is_off_until_an_operator_allows_it_which_is_audited(trader, member, operator):
    client = member("B")
    assert client.get(NEW).status_code == 403
    held = Membership.objects.get(user=client.user)
    form = {"code": "B", "name": "B", "membership_set-TOTAL_FORMS": 1, "membership_set-INITIAL_FORMS": 1}
    form |= {f"membership_set-0-{k}": v for k, v in {"id": held.pk, "user": held.user_id, "may_trade": "on"}.items()}
    operator.post(f"/admin/settlement/member/{held.member_id}/change/", form)
    assert client.get(NEW).status_code == 200
    assert AuditEntry.objects.get(action="allow-trading").detail == f"{client.user} for B"


def test_the_form_shows_volume_value_and_the_last_price_before_it_saves(trader):
    assert trader.post(NEW, TRADE | {"save": ""}).status_code == 200
    assert own_trades() == []
    checked, saved = save(trader, NEW, TRADE)
    # 1.5 MW x 672 h, at 63.
    assert [figure in checked.text for figure in ("1,008", "63,504.00", "62.50")] == [True] * 3
    assert (saved.status_code, own_trades()) == (302, [("sell", "15", "SPB M Feb-26", "63.00", "")])


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"size": "1.55"}, "One contract is 0.1"),
        ({"period": "Feb"}, "no contract name"),
        ({"account": "B"}, "Select a valid choice"),
        ({"price": "99", "override_limit": "I say so"}, "the limit set by notice"),
    ],
)
def test_a_members_trade_goes_through_the_same_checks(trader, change, reason):
    publish("2026-01-01", limits=[("SPB", "", 5)])
    assert reason in trader.post(NEW, TRADE | change).text


def test_amending_is_one_step_and_keeps_the_id(trader):
    save(trader, NEW, TRADE | {"trade_id": "17"})
    address = f"/member/trades/{Trade.objects.last().pk}/"
    assert address in trader.get("/member/trades/?from=2026-01-01&to=2026-02-01").text
    refused = TRADE | {"trade_id": "17", "price": "63.005", "reason": "x", "save": ""}
    assert "off the tick" in trader.post(address, refused).text
    save(trader, address, TRADE | {"trade_id": "17", "price": "64", "reason": "Typo"})
    assert own_trades() == [
        ("sell", "15", "SPB M Feb-26", "64.00", ""),
        ("sell", "15", "SPB M Feb-26", "63.00", "Typo"),
    ]


def test_a_member_changes_no_trade_of_another_nor_one_with_another(trader):
    theirs, both = (f"/member/trades/{Trade.objects.get(trade_id=name).pk}/" for name in ("17", "BOTH"))
    cancel = {"cancel": "", "cancel-reason": "Mine"}
    assert (trader.post(theirs, cancel).status_code, trader.post(both, cancel).status_code) == (404, 403)


def test_an_operators_amendment_keeps_the_counterparty(trader, operator):
    address = f"/member/trades/{Trade.objects.get(trade_id='BOTH').pk}/?member=A"
    save(operator, address, TRADE | {"trade_id": "BOTH", "reason": "Wrong"})
    assert (Trade.objects.last().buyer.code, Trade.objects.last().seller.code) == ("B", "A")


def test_the_api_takes_such_a_users_own_trades_only(trader):
    trade = {"trade_id": "17", "trade_date": "2026-01-06", "contract": "FTB Cal-27", "quantity": 1, "price": "60"}
    answers = [trader.post("/api/v1/trades/", trade | {"buyer": code}, "application/json") for code in "AAB"]
    assert [answer.status_code for answer in answers] == [201, 200, 400]


def test_a_member_cancels_its_own_trade_with_a_reason(trader):
    save(trader, NEW, TRADE)
    address = f"/member/trades/{Trade.objects.last().pk}/"
    trader.post(address, {"cancel": "", "cancel-reason": " "})
    assert own_trades() == [("sell", "15", "SPB M Feb-26", "63.00", "")]
    trader.post(address, {"cancel": "", "cancel-reason": "Twice"})
    assert own_trades() == [("sell", "15", "SPB M Feb-26", "63.00", "Twice")]


def test_an_address_fills_in_the_form_and_books_nothing(trader):
    page = trader.get(NEW, TRADE)
    form = next(block.form for block in page.context["blocks"] if hasattr(block, "form"))
    filled = [form[name].value() for name in ("account", "product", "period", "side", "size", "price")]
    assert filled == ["A", "SPB", "Feb-26", "sell", "1,5", "63"]
    assert own_trades() == []
