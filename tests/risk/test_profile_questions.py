"""A file that could overwrite the wrong profile is a question."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError

from portal.importing.recognition import understand
from risk.models import Profile, ProfileDay
from risk.operations.profiles import import_profile
from risk.rules.profiles import MWH
from settlement.models import Account, Member
from tabular.documents import Document
from tabular.layouts import Choices
from tests.support.market import TRADES, attempt, export, load, refusal, table, text_of

pytestmark = pytest.mark.django_db
BY_NAME = Choices(kind="profile", name="plant")


@pytest.fixture(autouse=True)
def accounts(db):
    load(table(TRADES, "T1,2026-01-05,SPB YR-27,B,A,10,60,"))


def of(account):
    return Choices(kind="profile", name="Plant", account=account, zone="ES")


def hours(*figures, day="2023-02-01", header="mwh"):
    return table(f"date,hour,{header}", *(f"{day},{n},{figure}" for n, figure in enumerate(figures, 1)))


def year(figure):
    return table("hour,mwh", *(f"{n},{figure}" for n in range(1, 8761)))


def first_hour(account):
    return ProfileDay.objects.get(profile__account__code=account).hours[0] / MWH


def previewed(client, content):
    page = client.post(
        "/operations/upload/",
        {"uploads": SimpleUploadedFile("f.csv", content.encode()), "kind": "profile"},
        follow=True,
    )
    form = page.context["cards"][0]["form"]
    values = {field.name: field.value() or "" for field in form} | {"name": "plant"}
    posted = {f"card0-{name}": value for name, value in values.items()}
    return client.post(page.request["PATH_INFO"], {"card": "0", **posted}, follow=True)


@pytest.fixture
def namesakes():
    load(hours(1), choices=of("A"))
    load(hours(2), choices=of("B"))


def test_a_name_that_two_members_use_asks_for_the_account(namesakes):
    (file,) = attempt(hours(9), choices=BY_NAME).files
    assert (file.refusal.asks, "--account: A, B." in file.refusal.message) == ("account", True)
    load(hours(9), choices=of("B"))
    assert (first_hour("A"), first_hour("B")) == (1, 9)


def test_the_upload_page_points_to_the_account(namesakes, operator):
    page = previewed(operator, hours(9))
    assert "Say whose with “Account”: A, B." in text_of(page)
    assert page.context["cards"][0]["card"].asks == "account"


def test_the_account_tells_apart_two_profiles_of_one_member(namesakes):
    Account.objects.filter(code="B").update(member=Member.objects.get(code="A"))
    assert "Several accounts" in refusal(hours(9), choices=BY_NAME)
    load(hours(9), choices=of("B"))
    assert (first_hour("A"), first_hour("B")) == (1, 9)


@pytest.mark.parametrize("kind", ["capture", "profile-hours", "hedge", "hedge-comparison", "open-position"])
def test_every_export_asks_whose_profile_is_meant(namesakes, kind):
    more = {
        "hedge": ["--product", "FTB"],
        "profile-hours": ["--on", "2023-02-01"],
        "open-position": ["--on", "2023-02-01"],
    }
    with pytest.raises(CommandError, match="--account: A, B"):
        export(kind, "--name", "plant", *more.get(kind, []))


def test_a_file_without_an_account_is_told_whose_profile_it_revised():
    load(hours(1), choices=of("A"))
    assert "the profile “Plant” of A in ES" in " ".join(load(hours(2), choices=BY_NAME).warnings)


@pytest.mark.parametrize(
    ("held", "new", "holds"),
    [
        (hours(5, 5), hours(3, 3, header="Consumo MWh"), "consumption"),
        (hours(5, 5), hours(-3, -3), "consumption"),
        (hours(-5, -5), hours(3, 3), "output"),
        (hours(5, 5), hours(-3, day="2024-06-01"), "consumption"),
        (hours(0, 5), hours(-3), "consumption"),
        (hours(-0.1, 5), hours(-3, -3), "consumption"),
        (hours(5, 5), hours(-3, 1), "consumption"),
        (year(5), hours(-3), "consumption"),
        (year(5), year(-3), "consumption"),
        (hours(-5), year(3), "output"),
    ],
    ids=range(10),
)
@pytest.mark.parametrize("choices", [BY_NAME, of("A")])
def test_a_load_over_an_output_or_the_reverse_is_a_question(held, new, holds, choices):
    def stored():
        return list(Profile.objects.values_list("typical_year", "days__hours"))

    load(held, choices=of("A"))
    before, reason = stored(), refusal(new, choices=choices)
    assert f"The file holds {holds}, but the profile “Plant” of A" in reason
    assert ("--replace" in reason, stored()) == (True, before)


@pytest.mark.parametrize(
    ("held", "new"),
    [
        (hours(5, 5), hours(0, 0)),
        (hours(0, 0), hours(-3, -3)),
        (hours(-0.1, 5), hours(-0.2)),
        (hours(-4, 5), hours(-5, 4)),
    ],
    ids=["a stop", "only zeros held", "a plant's own use at night", "a battery"],
)
def test_an_ordinary_revision_is_no_question(held, new):
    load(held, choices=of("A"))
    assert load(new, choices=BY_NAME).revised == 1


def test_replace_answers_the_question_and_the_same_file_does_not_ask_again():
    load(hours(5, 50), choices=of("A"))
    reading = understand(Document("f.csv", hours(-3).encode()), BY_NAME).reading
    assert (import_profile(reading, replace=True).revised, first_hour("A")) == (1, -3)
    assert load(hours(-3), choices=BY_NAME).unchanged == 1


def test_the_upload_page_offers_replace_for_a_load_over_an_output(operator):
    load(hours(5), choices=of("A"))
    page = previewed(operator, hours(-3))
    assert ("use “Replace”" in text_of(page), page.context["asks_option"]) == (True, True)


def test_a_route_asks_for_its_own_parameter_and_a_member_is_not_told_of_others(namesakes, operator, member):
    refused = operator.get("/api/v1/capture/?name=plant")
    assert (refused.status_code, "the parameter “account”: A, B." in refused.json()["detail"]) == (400, True)
    assert operator.get("/api/v1/capture/?name=plant&account=B").status_code == 200
    assert member("A").get("/api/v1/capture/?name=plant").status_code == 200
