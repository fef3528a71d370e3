from decimal import Decimal
from xml.etree import ElementTree

import pytest

from contracts.operations.notices import start_new_version
from contracts.queries.market import current_market
from foundation.errors import Refusal
from portal import notices
from tests.support.market import TRADES, D, draft, export, load, publish, refusal, table

pytestmark = pytest.mark.django_db
POWER = {
    "product_id": "FTS",
    "days": True,
    "weekends": 1,
    "weeks": 4,
    "months": 6,
    "quarters": 7,
    "years": 10,
    "weekends_open_early": True,
    "closes_before_eve": True,
}


def objections(*arguments, **effects):
    return " ".join(notices.consequences(draft(*arguments, **effects)).objections)


def test_a_closed_day_moves_contracts_once_published_and_the_preview_says_which():
    notice = draft("2026-03-01", days=[("2026-03-31", False)])
    moves = {move.contract.name: move.after.last_trading_day for move in notices.consequences(notice).moves}
    assert (moves["FTS M Apr-26"], moves["FST Q2-26"], "FTS Q2-26" in moves) == (
        D("2026-03-30"),
        D("2026-03-27"),
        False,
    )
    assert current_market().named("FTS M Apr-26").last_trading_day == D("2026-03-31")
    notices.publish(notice, "tester")
    assert current_market().named("FTS M Apr-26").last_trading_day == D("2026-03-30")
    assert "not a trading day" in refusal(table(TRADES, "T,2026-03-31,FTS M May-26,A,B,1,1,"))
    with pytest.raises(Refusal, match="already published"):
        notices.publish(notice, "tester")


def test_an_opened_day_trades():
    publish("2026-04-01", days=[("2026-05-01", True)])
    assert load(table(TRADES, "T,2026-05-01,FTS D Sa02May-26,A,B,1,1,")).added == 1


def test_a_fifth_week_is_an_entry():
    publish("2026-03-04", listing_rules=[POWER | {"weeks": 5}])
    weeks = [row for row in export("contracts", "--on", "2026-03-04") if row["contract"].startswith("FTS Wk")]
    assert [row["first_trading_day"] for row in weeks] == [
        "2026-02-09",
        "2026-02-16",
        "2026-02-23",
        "2026-03-02",
        "2026-03-04",
    ]


def test_a_rule_that_would_strand_a_cascade_is_refused():
    assert "FTS Q4-26 could not cascade" in objections("2026-03-04", listing_rules=[POWER | {"months": 2}])


def test_a_day_with_trades_cannot_be_closed():
    load(table(TRADES, "T,2026-03-10,FTS M May-26,A,B,1,1,"))
    assert "FTS M May-26 has trades on 2026-03-10" in objections("2026-03-01", days=[("2026-03-10", False)])


@pytest.mark.parametrize(
    ("held_on", "contract"),
    [
        ("2026-03-10", "SPB M May-26"),  # on the day that is closed
        ("2026-03-07", "SPB M May-26"),  # on a Saturday
        ("2026-03-09", "SPB M Mar-26"),  # in delivery
        ("2026-07-15", "SPB M Jul-26"),  # long after the day
    ],
)
def test_an_opening_position_does_not_keep_a_day_from_being_closed(held_on, contract):
    load(table(TRADES, f"P,{held_on},{contract},A,,1,50,opening"))
    assert publish("2026-03-01", days=[("2026-03-10", False)]).published_at


@pytest.mark.parametrize(
    ("held_on", "contract", "closed"),
    [
        ("2026-03-26", "SPB Q2-26", "2026-03-27"),  # it would cascade on the 26th
        ("2026-03-02", "SPB M Sep-26", "2026-03-02"),  # it would open on the 3rd
    ],
)
def test_a_day_cannot_be_closed_if_an_opening_position_could_then_not_be_held(held_on, contract, closed):
    load(table(TRADES, f"P,{held_on},{contract},A,,1,50,opening"))
    assert f"{contract} has opening positions on {held_on}" in objections("2026-03-01", days=[(closed, False)])


@pytest.mark.parametrize(
    ("first", "effects", "reason"),
    [
        ("2026-01-01", {"days": [("2026-01-15", False)]}, "2026-01-15 is settled"),
        ("2026-02-02", {"days": [("2026-02-02", False)]}, "D Tu03Feb-26 would open or close differently on 2026-01-30"),
        ("2026-01-15", {"listing_rules": [POWER | {"weeks": 5}]}, "which is settled"),
        ("2026-02-01", {"limits": [("FTS", "", 1)]}, "Let it come into force after 2026-02-01"),
        ("2026-01-15", {"gas_basis": "last"}, "parameter of 2026-01-15"),
        ("2026-01-15", {"swap_payment_day": 3}, "parameter of 2026-01-15"),
        ("2026-03-01", {"days": [("2026-02-10", False)]}, "outside the days"),
    ],
)
def test_a_notice_that_would_touch_a_settled_day_is_refused(worked_example, first, effects, reason):
    with pytest.raises(Refusal, match=reason):
        publish(first, **effects)


def test_an_earlier_notice_may_close_a_day_that_is_still_to_come(worked_example):
    assert objections("2026-01-01", days=[("2026-02-03", False)]) == ""


def test_a_new_version_replaces_the_old_from_its_own_day():
    first = publish("2026-01-01", limits=[("FTS", "", 5)], days=[("2026-01-15", False), ("2026-03-10", False)])
    second = start_new_version(first)
    with pytest.raises(Refusal, match="already has a draft"):
        start_new_version(first)
    second.in_force_from = D("2026-02-01")
    second.save()
    second.days.all().delete()
    second.limits.update(largest_move=9)
    notices.publish(second, "tester")
    market = current_market()
    assert [market.parameters.limit("FTS", "day", D(day)).largest_move for day in ("2026-01-31", "2026-02-01")] == [
        5000,
        9000,
    ]
    assert [market.calendar.is_open(D(day)) for day in ("2026-01-15", "2026-03-10")] == [False, True]


def test_an_exceptional_limit_holds_for_its_day_and_members_are_told(worked_example, member, mailoutbox):
    readers = [member("FUTURE").user, member("SWAP").user]
    publish("2026-02-02", limits=[("FPB", "month", 5)])
    notices.set_exceptional_limit(D("2026-02-03"), "FPB", "", Decimal("20.00"), "A storm", "tester")
    limits = [current_market().parameters.limit("FPB", "month", D(f"2026-02-0{day}")).largest_move for day in (2, 3, 4)]
    assert limits == [5000, 20000, 5000]
    assert [mail.to for mail in mailoutbox] == [[user.email] for user in readers]
    assert "FPB, 20.00 €/MWh" in mailoutbox[0].subject


def test_the_feed_has_an_author_and_is_well_formed_whatever_a_notice_holds(db, client):
    publish("2026-01-01", title="Odd\uffff\x01 title", text="Odd\ufffe text")
    feed = ElementTree.fromstring(client.get("/notices/feed.atom").content)
    assert feed.findtext("{*}author/{*}name") == "mibel-portal"
    assert feed.findtext("{*}entry/{*}title") == "1/2026: Odd title"


def test_a_version_cannot_come_into_force_before_the_one_it_replaces():
    publish("2026-02-01", limits=[("FTS", "", 5)])
    assert "before the one that it replaces" in objections("2026-01-31", version=2)
