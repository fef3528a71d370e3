from datetime import date
from decimal import Decimal

import pytest
from django.db import IntegrityError

from foundation import db
from foundation.errors import Refusal
from foundation.models import AuditEntry, Source
from risk.models import Agreement, Profile
from risk.operations.agreements import add_agreement, change_agreement, delete_agreement
from risk.operations.profile_undoing import undo_profile_file
from risk.operations.profiles import delete_profile
from risk.queries.agreements import open_shares, terms_of
from risk.rules.agreements import Terms
from settlement.models import Account
from tests.risk.meter_files import bring, consumed, metered, unmetered

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant():
    return Profile.objects.create(account=Account.objects.create(code="A"), name="Plant", zone="ES")


def march(first, last, share, price=None):
    return Terms(date(2026, 3, first), date(2026, 3, last), Decimal(share), price and Decimal(price))


def test_open_shares_follow_the_days_through_a_clock_change(plant):
    add_agreement(plant, *march(1, 29, "0.7", "40"), "ana")
    add_agreement(plant, *march(29, 30, "0.3"), "ana")
    add_agreement(plant, *march(2, 3, "0.1"), "ana")
    shares = open_shares(plant, date(2026, 3, 28), date(2026, 3, 31))
    assert list(shares) == [0.3] * 24 + [0] * 23 + [0.7] * 24 + [1] * 24


def test_shares_never_add_up_to_more_than_the_whole(plant):
    add_agreement(plant, *march(1, 10, "0.6", "40"), "ana")
    later = add_agreement(plant, *march(11, 20, "0.6"), "ana")
    with pytest.raises(Refusal, match=r"100\.0001% of it from 2026-03-20 to 2026-03-20"):
        add_agreement(plant, *march(20, 31, "0.400001"), "ana")
    with pytest.raises(Refusal, match="120% of it from 2026-03-09 to 2026-03-10"):
        change_agreement(later, march(9, 20, "0.6"), "ana")
    assert terms_of(plant) == [march(1, 10, "0.6", "40"), march(11, 20, "0.6")]


@pytest.mark.parametrize(
    ("terms", "reason"),
    [
        (march(2, 1, "0.5"), "is before the first day"),
        (march(1, 2, "0"), "more than 0%"),
        (march(1, 2, "1.01"), "at most 100%"),
        (march(1, 2, "0.1234567"), "too many decimals"),
        (march(1, 2, "0.5", "45000"), "must be in €/MWh"),
        (march(1, 2, "0.5", "45.0001"), "three decimals"),
        (march(1, 2, "0.5")._replace(last=date.max), "must lie between"),
        (march(5, 6, "0.1", "40"), "has this agreement already"),
    ],
)
def test_impossible_terms_are_refused(plant, terms, reason):
    add_agreement(plant, *march(5, 6, "0.1", "40"), "ana")
    with pytest.raises(Refusal, match=reason):
        add_agreement(plant, *terms, "ana")


@pytest.mark.parametrize("terms", [march(2, 1, "0.5"), march(1, 2, "0"), march(1, 2, "1.000001")])
def test_the_database_refuses_them_too(plant, terms):
    with pytest.raises(IntegrityError):
        Agreement.objects.create(profile=plant, **terms._asdict())


def test_each_write_is_logged_with_its_terms(plant):
    agreement = add_agreement(plant, *march(1, 10, "0.6", "40"), "ana")
    change_agreement(agreement, march(1, 10, "1"), "rui")
    delete_agreement(agreement, "eva")
    assert list(AuditEntry.objects.order_by("pk").values_list("actor", "action", "detail")) == [
        ("ana", "add-agreement", "A: Plant: 2026-03-01..2026-03-10, 60% @ 40.000"),
        (
            "rui",
            "change-agreement",
            "A: Plant: 2026-03-01..2026-03-10, 100% @ spot (was 2026-03-01..2026-03-10, 60% @ 40.000)",
        ),
        ("eva", "delete-agreement", "A: Plant: 2026-03-01..2026-03-10, 100% @ spot"),
    ]
    with pytest.raises(Refusal, match="has been deleted"):
        change_agreement(agreement, march(1, 10, "0.5"), "ana")


def test_each_write_ends_what_is_kept_of_the_open_hours(plant):
    stamps = {db.stamp("profiles")}
    agreement = add_agreement(plant, *march(1, 10, "0.6"), "ana")
    stamps.add(db.stamp("profiles"))
    delete_agreement(agreement, "ana")
    assert len(stamps | {db.stamp("profiles")}) == 3


def test_deleting_a_profile_logs_the_terms_of_its_agreements(plant):
    add_agreement(plant, *march(1, 10, "0.6", "40"), "ana")
    delete_profile(plant, "rui")
    entry = AuditEntry.objects.get(action="delete-agreement")
    assert (entry.actor, entry.detail) == ("rui", "A: Plant: 2026-03-01..2026-03-10, 60% @ 40.000")


@pytest.mark.parametrize("wrong_file", [unmetered({1: 9, 2: 9}), metered(A={1: 9, 2: 9})], ids=["sum", "meters"])
def test_undoing_the_only_file_keeps_the_agreements_for_the_corrected_one(wrong_file):
    bring(wrong_file)
    add_agreement(Profile.objects.get(), *march(1, 10, "0.6", "40"), "ana")
    undoing = undo_profile_file(Source.objects.get().pk, "wrong unit", "ana")
    assert "Its agreements are kept." in undoing.summary()
    assert consumed() == []
    bring(unmetered({1: 3}))
    assert (consumed(), terms_of(Profile.objects.get())) == ([3], [march(1, 10, "0.6", "40")])
