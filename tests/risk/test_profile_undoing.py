"""A profile's file can be undone, whatever came before and after it."""

from dataclasses import replace
from datetime import date
from importlib import import_module

import pytest
from django.core.management import CommandError
from django.db import transaction
from django.db.migrations import CreateModel
from hypothesis import given, settings
from hypothesis import strategies as st

from foundation.errors import Refusal
from foundation.models import AuditEntry
from risk.models import Layer, Profile, ProfileDay
from risk.operations.profile_undoing import undo_profile_file
from risk.queries.meters import meter_rows
from risk.rules.profiles import MWH
from settlement.models import Account, Member
from tests.risk.meter_files import CUSTOMERS, bring, consumed, metered, unmetered
from tests.support.market import command, refusal, table, text_of

pytestmark = pytest.mark.django_db


def undo(file, **options):
    return undo_profile_file(file.source_id, "Wrong file", "tester", **options)


def trader(member, code):
    client = member(code)
    client.user.membership.may_trade = True
    client.user.membership.save()
    return client


def test_what_a_file_revised_goes_back_and_later_files_stand():
    bring(metered(M1={1: 1, 2: 1}))
    wrong = bring(metered(M1={1: 5, 2: 5, 3: 5}, M2={1: 50, 2: 50, 3: 50}))
    bring(metered(M1={2: 2}))
    assert (undo(wrong).days, consumed()) == (3, [1, 2])
    assert [row.meter for row in meter_rows(Profile.objects.get())] == ["M1"]
    assert "Wrong file" in AuditEntry.objects.get(action="undo-profile").detail
    with pytest.raises(Refusal, match="undone already"):
        undo(wrong)


def test_a_later_file_keeps_the_months_that_it_repeated():
    first = bring(metered(M1={1: 1}))
    second = bring(metered(M1={1: 1, "2025-07-01": 2}))
    bring(metered(M1={1: 1, "2025-07-01": 3}))
    undo(first)
    undo(second)
    assert consumed() == [1, 3]


def test_the_only_file_takes_its_profile_along_and_can_come_again():
    assert undo(bring(unmetered({1: 1}))).is_profile_deleted
    assert not Layer.objects.exists()
    assert bring(unmetered({1: 1}), choices=replace(CUSTOMERS, zone="PT", clock="madrid")).outcome.added == 1


def test_it_warns_where_a_later_meter_is_left_over_a_sum():
    bring(unmetered({1: 11}))
    all_meters = bring(metered(M1={1: 1}, M2={1: 10}))
    bring(metered(M1={1: 2}))
    assert "check that no meter is missing" in undo(all_meters).summary()


def test_a_typical_year_goes_back():
    def year(figure):
        return bring(table("hour,Output MWh", *(f"{hour},{figure}" for hour in range(1, 8761))))

    year(1)
    undo(year(2))
    assert Profile.objects.get().typical_year == [MWH] * 8760


_FIGURES = st.dictionaries(st.sampled_from([1, 2, "2025-08-01"]), st.integers(1, 2), min_size=1)
_METERS = st.dictionaries(st.sampled_from(["M1", "M2"]), _FIGURES, min_size=1)
_FILES = st.one_of(_FIGURES.map(unmetered), _METERS.map(lambda meters: metered(**meters)))


@settings(max_examples=25)
@given(st.lists(_FILES, min_size=2, max_size=4), st.integers(0, 3))
def test_undoing_leaves_what_the_other_files_alone_give(contents, place):
    def held():
        return consumed(), [meter_rows(profile) for profile in Profile.objects.all()]

    with transaction.atomic():
        files = [(content, bring(content, replace=True)) for content in contents]
        stored = [(content, file) for content, file in files if file.source_id]
        _content, wrong = stored.pop(place % len(stored))
        undo(wrong)
        after_undoing = held()
        Profile.objects.all().delete()
        for content, _file in stored:
            bring(content, replace=True)
        assert held() == after_undoing
        transaction.set_rollback(True)


class TestAProfileOfVersion11:
    @pytest.fixture(autouse=True)
    def stored(self):
        hours = [[-MWH, None, -MWH, -MWH], None, *[-11 * MWH] * 22]
        account = Account.objects.create(code="A", member=Member.objects.create(code="A"))
        profile = Profile.objects.create(account=account, name="Customers", zone="ES", typical_year=[-MWH] * 8760)
        ProfileDay.objects.create(profile=profile, day=date(2025, 6, 1), hours=hours, total=None)
        ProfileDay.objects.create(profile=profile, day=date(2025, 6, 2), hours=[-11 * MWH] * 24, total=-264 * MWH)

    def test_the_migration_only_adds_tables(self):
        steps = import_module("risk.migrations.0002_meters_and_layers").Migration.operations
        assert {type(step) for step in steps} == {CreateModel}

    def test_one_meter_over_its_sum_is_a_question(self):
        assert "one sum without meters" in refusal(metered(M1={2: 1}), choices=CUSTOMERS)

    @pytest.mark.parametrize("content", [metered(M1={1: 1, 2: 1, 3: 1}), unmetered({1: 1, 2: 1, 3: 1})], ids=range(2))
    def test_it_comes_back_exactly(self, content):
        before = list(Profile.objects.order_by("days__day").values_list("typical_year", "days__hours", "days__total"))
        file = bring(content, replace=True)
        assert consumed() == [1, 1, 1]
        undo(file)
        after = list(Profile.objects.order_by("days__day").values_list("typical_year", "days__hours", "days__total"))
        assert after == before


def test_the_command():
    bring(unmetered({1: 1}), "right.csv")
    bring(unmetered({1: 1000}), "wrong.csv")
    assert "dry run" in command("undo_profile", "wrong.csv", "--reason", "kWh", "--dry-run")
    assert consumed() == [1000]
    assert "Days that changed: 1." in command("undo_profile", "some/folder/wrong.csv", "--reason", "kWh")
    assert consumed() == [1]
    with pytest.raises(CommandError, match="stored a profile"):
        command("undo_profile", "other.csv", "--reason", "kWh")


@pytest.mark.parametrize("area", ["member", "operations"])
def test_the_page_undoes_a_file_once_that_is_confirmed(area, member, operator):
    bring(unmetered({1: 1}))
    address = f"/{area}/imports/{bring(unmetered({1: 1000}), 'wrong.csv').source_id}/"
    client = trader(member, "A") if area == "member" else operator
    assert "wrong.csv" in text_of(client.get(f"/{area}/imports/"))
    assert ("tester" in text_of(client.get(address))) == (area == "operations")
    posted = {"undo": "", "reason": "It was kWh"}
    asked = client.post(address, posted)
    assert ("until you confirm" in text_of(asked), consumed()) == (True, [1000])
    digest = asked.text.split('name="previewed" value="')[1].split('"')[0]
    done = client.post(address, posted | {"previewed": digest}, follow=True)
    assert ("It was kWh" in text_of(done), consumed()) == (True, [1])
    assert "Customers · Undone" in text_of(client.get(f"/{area}/imports/"))


def test_an_outsider_sees_and_undoes_nothing(member):
    file = bring(unmetered({1: 1}), "ours.csv")
    theirs = Account.objects.create(code="B", member=Member.objects.create(code="B"))
    outsider, address = trader(member, "B"), f"/member/imports/{file.source_id}/"
    assert "ours.csv" not in text_of(outsider.get("/member/imports/"))
    assert (outsider.get(address).status_code, outsider.post(address, {"undo": ""}).status_code) == (404, 404)
    with pytest.raises(Refusal, match="no such import"):
        undo(file, own_accounts={theirs.pk: "B"})


def test_the_page_of_a_file_whose_profile_is_deleted(operator):
    file = bring(unmetered({1: 1}))
    Profile.objects.all().delete()
    assert "has been deleted" in text_of(operator.get(f"/operations/imports/{file.source_id}/"))
