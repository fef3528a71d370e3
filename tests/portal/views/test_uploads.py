import html
import io
import re
import shlex
import zipfile

import pytest
import xlsxwriter
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.utils.translation import override

from portal.importing.blanks import BLANKS, example_of
from portal.importing.recognition import TABLES
from portal.models import Job, KeptRoles
from settlement.models import Account, Cancellation, Member, Membership, Trade
from tabular.documents import Document
from tests.support.market import PRICES, TRADES, export, load, omie, published, table

pytestmark = pytest.mark.django_db
ODD = table("trade_id,trade_date,contract,buyer,seller,How many,price", "T1,2026-01-05,FTB Q2-26,A,,3,41.50")
GOOD = table(TRADES, "T1,2026-01-05,FTB Q2-26,A,,3,41.50,")


@pytest.fixture(autouse=True)
def firms():
    for code in ("A", "B", "MAIN"):
        Account.objects.create(code=code, member=Member.objects.create(code=code, name=code))


@pytest.fixture
def trader(member):
    def sign_in(code):
        client = member(code)
        Membership.objects.filter(user=client.user).update(may_trade=True)
        return client

    return sign_in


def upload(client, *contents, at="/operations/upload/", **fields):
    files = [SimpleUploadedFile(f"f{n}.csv", c if isinstance(c, bytes) else c.encode()) for n, c in enumerate(contents)]
    return client.post(at, {"uploads": files, **fields}, follow=True)


def press(page, **data):
    return page.client.post(page.request["PATH_INFO"], data, follow=True)


def choose(page, **changes):
    """Sends the first card's form as a browser would."""
    form = page.context["cards"][0]["form"]
    values = {field.name: field.value() or "" for field in form} | changes
    return press(page, card="0", **{f"card0-{name}": value for name, value in values.items()})


def offers_import(page):
    return 'name="save"' in page.text


def cells(page):
    return [re.sub("<[^>]*>", "", cell) for cell in re.findall("<td.*?</td>", page.text)]


def test_trades_are_shown_as_understood_and_held_ones_told_apart(operator):
    load(table(PRICES, "2026-01-05,FTB Q2-26,41.00"))
    load(GOOD)
    shown = cells(upload(operator, GOOD + "\nT2,2026-01-05,ftb q2-26,,A,2,40.25,"))
    # April to June has 91 days of 24 hours.
    assert shown[0] == "Already held"
    assert {"New", "Sell", "FTB Q2-26", "4,368.00", "40.25", "-0.75", "+0.50"} <= set(shown)


def test_a_role_is_chosen_on_the_page_and_remembered_until_forgotten(operator):
    asked = upload(operator, ODD)
    assert not offers_import(asked)
    assert "“Columns”" in asked.text
    assert "--map" not in asked.text
    press(choose(asked, role5="quantity"))
    assert Trade.objects.get().quantity == 3
    again = upload(operator, ODD.replace("T1", "T2"))
    assert offers_import(again)
    assert "an earlier file" in again.text
    assert not offers_import(press(again, card="0", forget=""))
    assert not KeptRoles.objects.exists()


def test_the_command_shown_imports_the_same(operator, tmp_path, monkeypatch):
    page = choose(upload(operator, ODD), role5="quantity")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "f0.csv").write_text(ODD)
    call_command(*shlex.split(html.unescape(re.search("<code>(.*)</code>", page.text)[1]))[2:])
    assert Trade.objects.get().quantity == 3


def test_a_page_that_shows_an_older_preview_cannot_import(operator):
    first = upload(operator, GOOD)
    choose(first, dates="year-first")
    assert (press(first).status_code, Trade.objects.count()) == (400, 0)


def test_a_refused_file_stays_out_even_if_it_would_pass_by_now(operator):
    page = upload(operator, GOOD.replace(",A,", ",NEW,"), omie("2025-01-15", [5] * 24))
    Account.objects.create(code="NEW", member=Member.objects.get(code="A"))
    assert "left out: f0.csv" in press(page).text
    assert (published("2025-01-15")["SPEL-BASE"], Trade.objects.count()) == ("5.00", 0)


def test_accounts_can_be_created_without_uploading_again(operator):
    page = upload(operator, GOOD.replace(",A,", ",NEW,"))
    assert (offers_import(page), press(page).status_code) == (False, 400)
    done = press(press(page, options="", create_accounts="on"))
    assert (Trade.objects.get().buyer.code, "/operations/start/" in done.text) == ("NEW", True)


def test_a_file_that_changes_nothing_has_no_import_button(operator):
    load(GOOD)
    assert not offers_import(upload(operator, GOOD))


def test_a_zip_of_many_days_is_one_line_beside_its_bad_files(operator):
    inner, content = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(inner, "w") as bundle:
        bundle.writestr("trades.csv", GOOD)
    with zipfile.ZipFile(content, "w") as bundle:
        bundle.writestr("inner.zip", inner.getvalue())
        for day in range(10, 15):
            bundle.writestr(f"{day}.1", omie(f"2025-01-{day}", [5] * 24))
    page = upload(operator, content.getvalue())
    headings = [shown["heading"] for shown in page.context["cards"]]
    assert headings == ["5 files: OMIE daily file (new: 10)", "f0.csv/inner.zip: refused"]
    assert "2025-01-10 – 2025-01-14" in page.text
    press(page)
    assert (published("2025-01-14")["SPEL-BASE"], Trade.objects.count()) == ("5.00", 0)


def test_a_preview_from_version_one_can_still_be_imported(operator):
    options = {"zone": "", "create_accounts": False, "replace": False}
    job = Job.objects.create(kind="preview", state="done", options=options, actor="x", language="en")
    job.uploads.create(name="old.csv", content=GOOD.encode())
    page = operator.get(f"/operations/jobs/{job.pk}/")
    assert offers_import(page)
    press(page)
    assert Trade.objects.count() == 1


@pytest.mark.parametrize("language", ["en", "pt", "es"])
@pytest.mark.parametrize("kind", TABLES)
def test_each_template_imports_as_its_kind_once_filled(operator, kind, language):
    operator.cookies["django_language"] = language
    (blank,) = Document("blank.xlsx", operator.get(f"/operations/upload/templates/{kind}/").content).sheets
    ((_line, headers),) = blank.rows()
    filled = io.BytesIO()
    with override(language), xlsxwriter.Workbook(filled, {"default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet(blank.name)
        sheet.write_row(0, 0, headers)
        sheet.write_row(1, 0, map(example_of, BLANKS[kind].headings))
    preview = upload(operator, filled.getvalue())
    if kind == "profile":
        preview = choose(preview, name="Plant", account="MAIN", zone="ES")
    (card,) = (shown["card"] for shown in press(preview).context["cards"])
    assert (card.kind, card.changes, [name for name, role in card.columns if not role]) == (kind, True, [])


def test_an_import_is_cancelled_whole_once_confirmed_and_its_ids_are_free(operator):
    done = press(upload(operator, GOOD + "\nT2,2026-01-05,FTB Q2-26,B,,1,41,"))
    address = re.search(r"/operations/imports/\d+/", done.text)[0]
    assert address in operator.get("/operations/imports/").text
    asked = operator.post(address, {"reason": "Wrong sheet"})
    assert ("will be cancelled: 2" in asked.text, Cancellation.objects.count()) == (True, 0)
    operator.post(
        address, {"reason": "Wrong sheet", "previewed": re.search('"previewed" value="(.*?)"', asked.text)[1]}
    )
    assert Cancellation.objects.count() == 2
    assert "Cancel all its trades" not in operator.get(address).text
    press(upload(operator, GOOD.replace("41.50", "41.60")))
    assert Trade.objects.get(cancellation=None).quantity == 3


def test_a_member_uploads_only_if_allowed(member, trader):
    plain = member("A")
    assert {plain.get(f"/member/{page}/").status_code for page in ("upload", "imports")} == {403}
    assert "/member/upload/" not in plain.get("/member/trades/").text
    assert "/member/upload/" in trader("A").get("/member/trades/").text


def test_a_member_stores_neither_prices_nor_accounts_nor_anothers_trades(trader):
    files = table(PRICES, "2026-01-05,FTB Q2-26,41"), GOOD.replace(",A,", ",B,"), GOOD.replace(",A,", ",NEW,")
    page = upload(trader("A"), *files, at="/member/upload/", create_accounts="on")
    page = press(page, options="", create_accounts="on", override_limit="Because")
    assert (offers_import(page), press(page).status_code) == (False, 400)
    assert (export("prices"), Trade.objects.count(), Job.objects.last().options) == ([], 0, {"replace": False})


def test_a_members_jobs_imports_and_roles_are_its_own(trader, operator):
    own, other = trader("A"), trader("B")
    done = press(choose(upload(own, ODD, at="/member/upload/"), role5="quantity"))
    addresses = done.request["PATH_INFO"], re.search(r"/member/imports/\d+/", done.text)[0]
    assert {own.get(address).status_code for address in addresses} == {200}
    assert {call(address).status_code for address in addresses for call in (other.get, other.post)} == {404}
    assert "f0.csv" not in other.get("/member/imports/").text
    assert "an earlier file" not in upload(other, ODD, at="/member/upload/").text + upload(operator, ODD).text
