"""Each meter is kept apart."""

from dataclasses import replace

import pytest

from portal.importing.files import entry_of
from portal.importing.importer import Options, import_files
from risk.models import Layer, Profile, ProfileDay
from risk.rules.profiles import MWH
from settlement.models import Member
from tests.risk.meter_files import CUSTOMERS, bring, consumed, metered, unmetered
from tests.support.market import export, refusal, table, text_of

pytestmark = pytest.mark.django_db


def said(file):
    return " ".join(file.outcome.warnings)


def together(*contents, **options):
    entries = [entry_of(f"file{number}.csv", content.encode()) for number, content in enumerate(contents, 1)]
    return import_files(entries, Options("tester", create_accounts=True, choices=CUSTOMERS, **options)).files


def test_a_file_revises_its_own_meter_and_a_further_meter_adds():
    bring(metered(M1={1: 1, 2: 1}, M2={1: 10, 2: 10}))
    assert (bring(metered(M1={2: 2})).outcome.revised, consumed()) == (1, [11, 12])
    further = bring(metered(M3={1: 100, 2: 100}))
    assert (consumed(), "its sum grows. (M3)" in said(further)) == ([111, 112], True)
    again = bring(metered(M3={1: 100, 2: 100}))
    assert (again.outcome.unchanged, again.source_id, consumed()) == (2, None, [111, 112])


def test_a_day_that_lacks_a_meter_is_incomplete_until_it_comes():
    bring(metered(M1={1: 1, 2: 1, 3: 1}))
    assert "M2: 2025-06-02" in said(bring(metered(M2={1: 10, 3: 10})))
    assert consumed() == [11, None, 11]
    assert [list(row.values()) for row in export("profile-meters", "--name", "customers")] == [
        ["M1", "2025-06-01", "2025-06-03", "3", "0", "", "False"],
        ["M2", "2025-06-01", "2025-06-03", "2", "1", "2025-06-02", "False"],
    ]
    assert "incomplete" not in said(bring(metered(M2={2: 20})))
    assert consumed() == [11, 21, 11]


def test_a_meter_counts_from_its_first_day():
    bring(metered(M1={1: 1, 2: 1}))
    assert "begin later than those of the others" in said(bring(metered(M2={2: 10})))
    assert consumed() == [1, 11]


def test_a_meter_that_stops_is_awaited_until_it_is_said_to_have_left():
    bring(metered(M1={1: 1}, M2={1: 10}))
    later = metered(M1={2: 1, "2025-09-01": 1})
    assert "M2: 2025-06-01" in said(bring(later))
    assert consumed() == [11, None, None]
    assert "is not in the profile. (M9)" in said(
        bring(later, choices=replace(CUSTOMERS, words={"m2": "left", "M9": "left"}))
    )
    assert consumed() == [11, 1, 1]
    bring(metered(M2={2: 10}))
    assert consumed() == [11, 11, None]


@pytest.mark.parametrize(("last_day", "figure"), [("2025-07-02", None), ("2025-07-03", 1)])
def test_a_file_that_goes_on_for_over_31_days_proves_that_a_meter_has_left(last_day, figure):
    bring(metered(M1={1: 1, last_day: 1}, M2={1: 10}))
    assert consumed() == [11, figure]


def test_the_page_says_who_has_left_and_takes_it_back(member, operator):
    bring(metered(M1={1: 1, 2: 1}, M2={1: 10}))
    Member.objects.create(code="B")
    address = f"/member/profiles/{Profile.objects.get().pk}/"
    assert "M2" in text_of(member("A").get(address))
    outsider = member("B")
    outsider.user.membership.may_trade = True
    outsider.user.membership.save()
    assert outsider.post(f"{address}leavers/", {"left": "M2"}).status_code == 404
    assert member("A").post(f"{address}leavers/", {"left": "M2"}).status_code == 403
    assert "These are held: None" in outsider.get("/api/v1/profile-meters/?name=customers").text
    operator.post(f"{address}leavers/", {"left": "M2"})
    assert consumed() == [11, 1]
    operator.post(f"{address}leavers/", {"save": ""})
    assert consumed() == [11, None]


def test_a_portuguese_customer_joins_and_leaves_at_midnight_in_lisbon():
    in_lisbon = replace(CUSTOMERS, zone="PT", clock="lisbon", words={"M2": "left"})
    bring(metered(M1=dict.fromkeys(range(1, 6), 1), M2={3: 24}), choices=in_lisbon)
    # The market's 3 June has 23 of the customer's hours, and 4 June has the last.
    assert consumed() == [None, 1, 24, 2, 1, None]


def test_quarter_hours_are_kept_while_every_meter_has_them():
    def first_hour():
        return ProfileDay.objects.get().hours[0]

    for meter, figure in (("M1", 1), ("M2", 5), ("M2", 2)):
        rows = [f"{meter},2025-06-01T00:{minute:02}+02:00,{figure}" for minute in (0, 15, 30, 45)]
        bring(table("cups,time,Consumption MWh", *rows))
    assert first_hour() == [-3 * MWH] * 4
    bring(metered(M3={1: 8}))
    assert first_hour() == -20 * MWH


def test_a_meter_that_produces_can_be_revised_among_consumers():
    output = "cups,date,hour,Output MWh\nM2,2025-06-01,1,{}"
    bring(metered(M1={1: 100}))
    bring(output.format(1), replace=True)
    assert bring(output.format(2)).outcome.revised == 1
    assert "holds consumption" in refusal(output.format(1).replace("M2", "M1"), choices=CUSTOMERS)


def test_a_running_file_does_not_store_its_old_months_again():
    bring(metered(M1={1: 1}))
    bring(metered(M1={1: 1, "2025-07-01": 1}))
    assert (Layer.objects.count(), Layer.objects.exclude(figures=None).count()) == (3, 2)


def test_meters_that_add_up_beyond_what_is_storable_are_refused():
    huge = {f"M{number}": {1: 9_000_000} for number in range(50)}
    assert "more energy than a profile can hold" in refusal(metered(**huge), choices=CUSTOMERS)


class TestASumWithoutMeters:
    def test_meters_over_it_are_a_question(self):
        bring(unmetered({1: 11, 2: 11}))
        assert "as one sum without meters (2025-06-02)" in refusal(metered(M1={2: 1}), choices=CUSTOMERS)
        assert consumed() == [11, 11]
        bring(metered(M1={2: 1}), replace=True)
        bring(metered(M2={2: 12}))
        assert consumed() == [11, 13]

    def test_it_is_a_question_over_meters(self):
        bring(metered(M1={1: 1, 2: 1}, M2={1: 10, 2: 10}))
        assert "holds these hours by meter" in refusal(unmetered({2: 5}), choices=CUSTOMERS)
        bring(unmetered({2: 5}), replace=True)
        bring(unmetered({2: 6}))
        assert consumed() == [11, 6]

    def test_other_days_are_no_question(self):
        bring(unmetered({1: 11}))
        bring(metered(M1={2: 1}))
        bring(unmetered({3: 7}))
        assert consumed() == [11, 1, 7]

    def test_meters_that_add_up_to_it_are_no_question(self):
        bring(unmetered({1: 11}))
        bring(metered(M1={1: 1}, M2={1: 10}))
        bring(metered(M1={1: 2}))
        assert consumed() == [12]


class TestFilesOfOneImport:
    def test_only_what_is_missing_at_the_end_is_reported(self):
        bring(metered(M1={1: 1}, M2={1: 10}))
        files = together(metered(M1={2: 1}), metered(M2={2: 10}))
        assert (consumed(), "incomplete" in said(files[0]) + said(files[1])) == ([11, 11], False)

    @pytest.mark.parametrize("file_of", [unmetered, lambda figures: metered(M1=figures)])
    def test_two_that_differ_on_an_hour_are_a_question_each_time(self, file_of):
        plants = file_of({1: 1}), file_of({1: 2})
        for _attempt in range(2):
            assert "file1.csv, in this same import" in together(*plants)[1].refusal.message
        assert consumed() == [1]
        together(*plants, replace=True)
        assert consumed() == [2]

    def test_two_that_overlap_and_agree_are_none(self):
        together(unmetered({1: 1, 2: 2}), unmetered({2: 2, 3: 3}))
        assert consumed() == [1, 2, 3]
