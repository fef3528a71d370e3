"""A profile's name, account and zone are asked for at once, each with its likely answer."""

import pytest

from risk.models import Profile
from risk.queries.profiles import usual_zone
from settlement.models import Account
from tabular.layouts import Choices
from tests.support.market import TRADES, attempt, load, refusal, table

pytestmark = pytest.mark.django_db
ONE_HOUR = "date,hour,Output MWh\n2023-02-01,1,5"


@pytest.fixture(autouse=True)
def account(db):
    load(table(TRADES, "T1,2026-01-05,FPB YR-27,A,,1,60,", "T2,2026-01-05,FPB YR-28,A,,1,60,"))
    load(table(TRADES, "T3,2026-01-05,FTB YR-27,,A,1,60,"))
    return Account.objects.get(code="A").pk


def likely_answers(content, name="folder/Sol  Uno.csv", **options):
    (file,) = attempt(content, name, **{"choices": Choices(kind="profile")} | options).files
    return {doubt.asks: doubt.likely for doubt in file.refusal.doubts}


def test_all_three_are_asked_at_once():
    assert likely_answers(ONE_HOUR) == {"name": "Sol Uno", "account": "A", "zone": "PT"}


def test_a_member_with_one_account_is_not_asked_for_it(account):
    assert likely_answers(ONE_HOUR, own_accounts={account: "A"}) == {"name": "Sol Uno", "zone": "PT"}


@pytest.mark.parametrize(
    "content",
    ["date,hour,Output MWh,Load MWh\n2023-02-01,1,1,1", "date,hour,price\n2023-02-01,1,1"],
    ids=["the reader's question", "unclear columns"],
)
def test_they_are_asked_with_the_files_own_questions(content):
    assert likely_answers(content).items() >= {"name": "Sol Uno", "account": "A", "zone": "PT"}.items()
    answered = Choices(kind="profile", name="Sol", account="A", zone="ES")
    assert set(likely_answers(content, choices=answered)).isdisjoint(["name", "account", "zone"])


def test_no_account_is_likely_among_several_unless_the_name_is_held():
    load(ONE_HOUR, choices=Choices(kind="profile", name="Held", account="B", zone="FR"))
    assert likely_answers(ONE_HOUR) == {"name": "Sol Uno", "account": "", "zone": ""}
    assert likely_answers(ONE_HOUR, "held.csv") == {"name": "held", "account": "B", "zone": "FR"}


def test_an_accounts_profiles_tell_its_zone_before_its_trades_do(account):
    load(ONE_HOUR, choices=Choices(kind="profile", name="Held", account="A", zone="ES"))
    assert usual_zone(account) == "ES"


def test_an_account_is_created_only_when_asked_and_never_for_a_member(account):
    new = Choices(kind="profile", name="Plant", account="NEW", zone="ES")
    assert "--create-accounts" in refusal(ONE_HOUR, choices=new, create_accounts=False)
    assert refusal(ONE_HOUR, choices=new, own_accounts={account: "A"}) == "There is no account NEW."
    assert "--zone" in refusal(ONE_HOUR, choices=Choices(kind="profile", name="Plant", account="NEW"))
    assert not Account.objects.filter(code="NEW").exists()
    assert "Accounts created: NEW." in load(ONE_HOUR, choices=new).warnings
    assert Profile.objects.get().account.member.code == "NEW"
