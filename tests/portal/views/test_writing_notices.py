from datetime import date, time
from decimal import Decimal

import pytest
from django.contrib.auth.models import Permission, User
from django.core.files.uploadedfile import SimpleUploadedFile

from contracts.models import Notice
from contracts.queries.market import current_market
from foundation.models import AuditEntry
from settlement.models import Member
from tests.support.market import draft, publish

pytestmark = pytest.mark.django_db
WRITE = "/operations/notices/"
TEXT = {"number": "3/2026", "title": "Holiday", "text": "We **close**.", "in_force_from": "01/03/2026"}
DAY = {"effect": ["days-0"], "days-0-day": "31/03/2026"}
SAVE = {"save": ""}


def shown(page):
    """Returns what a browser would send back from the page, with nothing more typed."""
    values = page.context["blocks"][0].values
    fields = [values["form"][name] for name in ("number", "title", "text", "in_force_from", "title_es")]
    for effect in values["effects"]:
        fields += effect.fields
    typed = {field.html_name: field.value() for field in fields if str(field.value()) not in ("None", "", "False")}
    return typed | {"effect": [effect.name for effect in values["effects"]]}


def stored():
    return Notice.objects.filter(number="3/2026").latest("version")


def test_only_operators_are_led_to_writing_whoever_read_the_page_before(operator, member, client):
    Member.objects.create(code="A", name="A")
    trader = member("A")
    for _twice in range(2):
        assert [f'href="{WRITE}"' in reader.get("/notices/").text for reader in (operator, trader, client)] == [
            True,
            False,
            False,
        ]
    assert f'class="button" href="{WRITE}"' in operator.get("/operations/").text
    assert (trader.post(WRITE, TEXT | SAVE).status_code, client.post(WRITE, TEXT | SAVE).status_code) == (403, 302)


def test_the_form_starts_with_no_effect_and_keeps_what_was_typed_as_they_come_and_go(operator):
    assert shown(operator.get(WRITE)) == {"effect": []}
    typed = {"text": "We **close**.", "title_es": "Festivo"}
    page = operator.post(WRITE, typed | {"add": "days"})
    assert ("<strong>close</strong>" in page.text, "errorlist" in page.text) == (True, False)
    page = operator.post(WRITE, shown(page) | {"days-0-day": "half typed", "add": "hours"})
    page = operator.post(WRITE, shown(page) | {"session_opens": "9h", "add": "days"})
    kept = typed | {"days-0-day": "half typed", "session_opens": "9h"}
    assert shown(page) == kept | {"effect": ["days-0", "hours", "days-1"]}
    refused = operator.post(WRITE, shown(page) | SAVE)
    assert (shown(refused), "errorlist" in refused.text) == (shown(page), True)
    page = operator.post(WRITE, shown(page) | {"remove": "days-0"})
    assert shown(page) == typed | {"session_opens": "9h", "effect": ["hours", "days-1"]}
    assert not Notice.objects.filter(published_at=None).exists()


def test_a_notice_is_written_given_a_file_and_published(operator):
    limit = {"limits-0-product": "FTS", "limits-0-largest_move": "2,5", "effect": ["days-0", "limits-0"]}
    address = operator.post(WRITE, TEXT | DAY | limit | SAVE).url
    assert address in operator.get(WRITE).text
    assert "Tuesday, 31 March 2026" in operator.get(address).text
    for name in ("wrong.pdf", "right.pdf"):
        operator.post(address, {"attach": "", "file": SimpleUploadedFile(name, b"%PDF")})
    operator.post(address, {"detach": stored().attachments.get(name="wrong.pdf").pk})
    assert current_market().calendar.is_open(date(2026, 3, 31))

    public = operator.post(address, {"publish": ""}, follow=True).text
    assert ("right.pdf" in public, "wrong.pdf" in public) == (True, False)
    assert not current_market().calendar.is_open(date(2026, 3, 31))
    assert (stored().in_force_from, stored().limits.get().largest_move) == (date(2026, 3, 1), Decimal("2.5"))
    actions = list(AuditEntry.objects.order_by("pk").values_list("action", flat=True))
    assert actions == ["add", "change", "change", "change", "publish-notice"]


def test_a_draft_reads_back_unchanged_in_spanish_and_loses_only_what_is_removed(operator):
    settings = {"session_opens": time(9), "session_closes": time(17), "swap_payment_day": 3}
    rules = [{"product_id": "FTB", "months": 3, "bom": True}]
    notice = draft("2026-03-01", "3/2026", limits=[("FTS", "", Decimal("1234.5"))], listing_rules=rules, **settings)
    address = f"{WRITE}{notice.pk}/edit/"
    operator.cookies["django_language"] = "es"
    page = operator.get(address)
    assert shown(page)["limits-0-largest_move"] == "1234,5"
    removed = operator.post(address, shown(page) | {"remove": "hours"})
    operator.post(address, shown(removed) | SAVE)
    assert (stored().session_opens, stored().swap_payment_day) == (None, 3)
    assert stored().limits.get().largest_move == Decimal("1234.5")
    assert stored().listing_rules.values_list("months", "bom", "days").get() == (3, True, False)


@pytest.mark.parametrize(
    ("typed", "reason"),
    [
        ({"effect": ["days-0", "days-1"], "days-0-day": "2026-03-31", "days-1-day": "31/03/2026"}, "already sets this"),
        ({"effect": ["gas_basis"]}, "This field is required"),
        ({"effect": ["hours"], "session_opens": "17:00", "session_closes": "9:00"}, "close after the opening"),
        ({"in_force_until": "2026-01-01"}, "The end lies before the start"),
        ({"number": "3 of 2026"}, "Use only letters"),
        ({"number": "TERMS-FTS"}, "This number is taken"),
    ],
)
def test_a_wrong_notice_is_refused_whole(operator, typed, reason):
    assert reason in operator.post(WRITE, TEXT | typed | SAVE).text
    assert not Notice.objects.filter(published_at=None).exists()


def test_a_published_version_stays_as_it_is_and_leads_to_the_next(operator):
    publish("2026-03-01", "3/2026", text="First")
    address = f"{WRITE}{stored().pk}/"
    assert address in operator.get(stored().get_absolute_url()).text
    late = operator.post(f"{address}edit/", TEXT | SAVE)
    assert ("published meanwhile" in late.text, shown(late)["text"]) == (True, TEXT["text"])
    assert operator.post(address, {"attach": "", "file": SimpleUploadedFile("a", b"a")}).status_code == 400
    assert (stored().text, stored().attachments.count()) == ("First", 0)

    next_version = operator.post(address, {"new_version": ""}).url
    operator.post(next_version, TEXT | SAVE | {"number": "other", "change": "Reworded"})
    assert (stored().version, stored().change, stored().published_at) == (2, "Reworded", None)
    assert f"{WRITE}{stored().pk}/" in operator.get(address).text


def test_an_operator_needs_the_admins_permissions(operator):
    notice = draft("2026-03-01", "3/2026", limits=[("FTS", "", 5)])
    User.objects.update(is_superuser=False)
    assert operator.get(WRITE).status_code == 403
    assert operator.post(f"{WRITE}{notice.pk}/", {"publish": ""}).status_code == 403
    operator.user.user_permissions.add(Permission.objects.get(codename="change_notice"))
    operator.post(f"{WRITE}{notice.pk}/edit/", TEXT | DAY | SAVE)
    assert (stored().title, stored().days.count(), stored().limits.count()) == ("Holiday", 0, 1)
