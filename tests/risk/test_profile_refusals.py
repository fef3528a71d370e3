import pytest

from risk.models import Profile
from settlement.models import Account, Member
from tabular.layouts import Choices
from tests.support.market import TRADES, load, refusal, table

pytestmark = pytest.mark.django_db
PLANT = {"kind": "profile", "name": "Plant", "account": "A", "zone": "ES"}
ONE_HOUR = "date,hour,mwh\n2023-02-01,1,5"


@pytest.fixture(autouse=True)
def accounts(db):
    load(table(TRADES, "T1,2026-01-05,SPB YR-27,B,A,10,60,"))


@pytest.mark.parametrize(
    ("content", "choices", "reason"),
    [
        (ONE_HOUR, {"name": "x" * 500}, "Name the profile"),
        (ONE_HOUR, {"account": ""}, "whose profile this is"),
        (ONE_HOUR, {"account": "Z"}, "There is no account Z"),
        (ONE_HOUR, {"zone": ""}, "which zone's prices"),
        ("date,hour,mwh\n2023-02-01,1,5\n2023-02-01,1,6", {}, "already in the file with another figure"),
        ("hour,mwh\n1,5\n2,5\n3,5", {}, "this has 3 rows"),
    ],
)
def test_a_profile_that_leaves_doubt_is_not_stored(content, choices, reason):
    assert reason in refusal(content, choices=Choices(**PLANT | choices), create_accounts=False)
    assert not Profile.objects.exists()


def test_an_undated_year_that_was_sorted_is_refused():
    hours = [2, 1, *range(3, 8761)]
    assert "must be in order" in refusal(table("hour,mwh", *(f"{n},1" for n in hours)), choices=Choices(**PLANT))


def test_an_account_holds_only_so_many_profiles_but_may_revise_them(monkeypatch):
    monkeypatch.setattr("risk.operations.profile_owners._MOST_PROFILES", 1)
    load(ONE_HOUR, choices=Choices(**PLANT))
    assert "at most 1 profiles" in refusal(ONE_HOUR, choices=Choices(**PLANT | {"name": "Other"}))
    assert load(ONE_HOUR.replace(",5", ",6"), choices=Choices(**PLANT)).revised == 1


@pytest.mark.parametrize("other", [{"zone": "PT"}, {"account": "A2"}])
def test_a_name_cannot_pass_to_another_zone_or_account_of_its_member(other):
    Account.objects.create(code="A2", member=Member.objects.get(code="A"))
    load(ONE_HOUR, choices=Choices(**PLANT))
    assert "is held for A in ES" in refusal(ONE_HOUR, choices=Choices(**PLANT | other))
