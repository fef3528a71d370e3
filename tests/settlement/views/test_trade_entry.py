import re

import pytest

from foundation.models import AuditEntry
from settlement.models import Account, Member, Membership, Trade
from settlement.operations.trades import cancel_trade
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


def test_only_a_new_trade_is_warned_that_a_cancelled_one_had_its_id(trader):
    trade = TRADE | {"trade_id": "X1", "reason": "Typo"}
    save(trader, NEW, trade)
    amending, _saved = save(trader, f"/member/trades/{Trade.objects.last().pk}/", trade | {"price": "64"})
    cancel_trade("X1", "Twice", "test")
    entering, _saved = save(trader, NEW, trade | {"price": "62"})
    assert ["with the same ids" in checked.text for checked in (amending, entering)] == [False, True]


def test_the_list_marks_only_a_cancelled_trade_to_be_struck_through(trader):
    save(trader, NEW, TRADE | {"trade_id": "WRONG"})
    cancel_trade("WRONG", "Typo", "test")
    listed = trader.get("/member/trades/?from=2026-01-01&to=2026-02-01").text
    assert re.findall('<td class="[^"]*voids">(.*?)</td>', listed) == ["Typo", ""]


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


def first_form(page):
    return next(block.form for block in page.context["blocks"] if hasattr(block, "form"))


def address_of(trade_id):
    return f"/member/trades/{Trade.objects.filter(trade_id=trade_id).last().pk}/"


def test_the_form_starts_from_the_product_with_the_most_live_trades_of_the_account(trader):
    firm = Member.objects.get(code="A")
    for code in ("A2", "A3"):
        Account.objects.create(code=code, member=firm)
    load(
        table(
            TRADES,
            "S1,2026-01-05,FTS YR-27,A,,1,40,",
            "S2,2026-01-05,FTS YR-28,,A,1,40,",
            "STRIP,2026-01-05,FTB PPA 27/31,A2,,9,60,",
            "P1,2026-01-06,FPB YR-27,A2,,1,60,",
            "P2,2026-01-05,FTS YR-27,A2,,1,40,",
        )
    )

    def offered(**query):
        return first_form(trader.get(NEW, query))["product"].value()

    # A2 has one trade in each of three products, and the last was in FPB. A3 has none, and the firm has three in FTS.
    assert [offered(), offered(account="A2"), offered(account="A3")] == ["FTS", "FPB", "FTS"]
    assert offered(product="SPB") == "SPB"
    for trade_id in ("S1", "S2"):
        cancel_trade(trade_id, "Wrong", "tester")
    assert offered() == "FTB"


def test_a_firm_without_trades_must_choose_a_product_which_is_named_in_its_language(trader, operator):
    cancel_trade("BOTH", "Wrong", "tester")
    for page in (trader.get(NEW), operator.get("/operations/limit/")):
        assert '<option value="" selected>Choose a product' in page.text
    assert list(first_form(trader.post(NEW, TRADE | {"product": ""})).errors) == ["product"]
    trader.cookies["django_language"] = "es"
    assert "German Base Futures" not in trader.get(NEW).text


def test_every_message_names_the_contract(trader):
    def said(response):
        return trader.get(response.url).text

    typed = TRADE | {"trade_id": "T"}
    assert "The trade in SPB M Feb-26 cannot be saved." in trader.post(NEW, typed | {"price": "63.005"}).text
    assert "0.1 MW in SPB M Feb-26" in trader.post(NEW, typed | {"size": "1.55"}).text
    checked, saved = save(trader, NEW, typed)
    assert "The trade in SPB M Feb-26 is not saved yet." in checked.text
    assert "The trade in SPB M Feb-26 is registered." in said(saved)
    _checked, saved = save(trader, address_of("T"), typed | {"period": "Mar-26", "reason": "Typo"})
    assert "The trade in SPB M Feb-26 is amended, and is now in SPB M Mar-26." in said(saved)
    cancel = {"cancel": "", "cancel-reason": "Twice"}
    assert "The trade in SPB M Mar-26 is cancelled." in said(trader.post(address_of("T"), cancel))
    assert "Trade T is already cancelled. It was in SPB M Mar-26." in trader.post(address_of("T"), cancel).text


def test_an_operators_messages_name_the_strip_and_not_one_of_its_legs(trader, operator):
    address = "/operations/trades/"
    typed = {"trade_id": "S", "trade_date": "2026-01-05", "contract": "ftb ppa 27/31", "buyer": "A", "register": ""}
    registered = operator.post(address, typed | {"quantity": 1, "price": 60}, follow=True)
    assert "The trade in FTB PPA 27/31 is registered." in registered.text
    cancel = {"cancel": "", "cancel-trade_id": "S", "cancel-reason": "Wrong"}
    previewed = operator.post(address, cancel)
    assert "FTB YR-27" in previewed.context["blocks"][0].body
    assert "FTB YR-31" in previewed.context["blocks"][0].body
    cancelled = operator.post(address, previewed.context["blocks"][-1].form.data.dict(), follow=True)
    assert "The trade in FTB PPA 27/31 is cancelled." in cancelled.text


def test_in_spanish_the_boxes_and_the_refusals_have_a_decimal_comma(trader):
    load(table(TRADES, "BIG,2026-01-06,SPB M Feb-26,A,,12345,63.10,"))
    trader.cookies["django_language"] = "es"
    form = first_form(trader.get(address_of("BIG")))
    assert (form["size"].value(), form["price"].value()) == ("1234,5", "63,10")
    refused = trader.post(NEW, TRADE | {"price": "63,005"}).text
    assert ("63,005" in refused, "0,01" in refused, "63.005" in refused) == (True, True, False)
    far = trader.post(NEW, TRADE | {"product": "FPB", "size": "1", "price": "630,5"}).text
    assert "630,50 \u2260 62,50" in far


def test_the_list_links_just_the_trades_whose_page_offers_a_change(trader, operator):
    Account.objects.create(code="A2", member=Member.objects.get(code="A"))
    rows = ("OWN,2026-01-05,FTB YR-28,A,,1,60,", "GONE,2026-01-05,FTB YR-29,A,,1,60,")
    load(table(TRADES, *rows, "INNER,2026-01-05,FTB YR-28,A,A2,1,60,", "STRIP,2026-01-05,FTB PPA 27/31,A,,1,60,"))
    cancel_trade("GONE", "Wrong", "tester")
    names = ("OWN", "GONE", "INNER", "STRIP", "BOTH")
    for client, changeable in ((trader, ["OWN", "STRIP"]), (operator, ["OWN", "INNER", "STRIP", "BOTH"])):
        listed = client.get("/member/trades/?from=2026-01-01&to=2026-02-01&member=A").text
        assert [name for name in names if address_of(name) in listed] == changeable
        pages = {name: client.get(address_of(name), {"member": "A"}) for name in names}
        assert [name for name in names if "Amend the trade" in pages[name].text] == changeable
    assert first_form(pages["INNER"]).fields["account"].choices == [("A", "A")]
    assert first_form(pages["STRIP"])["period"].value() == "PPA 27/31"
