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

from portal.importing import keeping
from portal.importing.blanks import BLANKS, example_of
from portal.importing.recognition import TABLES
from portal.models import Job, KeptRoles, Upload
from risk.models import Profile
from settlement.models import Account, Cancellation, Member, Membership, Trade
from tabular import limits
from tabular.documents import Document
from tests.support.market import PRICES, TRADES, export, load, omie, published, table, zipped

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
    if kind == "agreements":
        for name in ("Plant", "Central", "Planta"):
            Profile.objects.create(account=Account.objects.get(code="MAIN"), name=name, zone="ES")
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


def test_a_producers_words_and_zone_are_answered_in_one_step_without_changing_the_sheet(trader):
    load(table(TRADES, "T0,2026-01-02,FPB YR-27,A,,1,50,"))
    sheet = table(
        "Fecha;Sentido;Perfil;Entrega;MW;Precio",
        "05/01/2026;Venta;Base;Q2-26;3;41,50",
        "05/01/2026;Venta;Base;Q3-26;2;60,00",
        "06/01/2026;Cobertura;Base;Q4-26;1;70,00",
    )
    asked = upload(trader("A"), sheet, at="/member/upload/")
    questions = asked.context["cards"][0]["form"].open_questions
    answers = {field.label: field.value() for question in questions for field in question.fields}
    assert (answers["Zone"], answers["Cobertura"]) == ("PT", "")
    press(choose(asked, word0="sell"))
    sold = [row["contract"] for row in export("trades", "--account", "A") if row["side"] == "sell"]
    assert sorted(sold) == ["FPB Q2-26", "FPB Q3-26", "FPB Q4-26"]


def test_a_sheet_without_sides_is_not_taken_for_purchases(operator):
    asked = upload(operator, table("date,account,contract,quantity,price", "2026-01-05,A,FTS Q2-26,3,21.50"))
    assert not offers_import(asked)
    press(choose(asked, side="sell"))
    assert Trade.objects.get().seller.code == "A"


class TestAProfile:
    # Two days at 500 kW from 10:00 to 14:00.
    PLANT = table(
        "Fecha y hora;Producción (kWh)",
        *(f"0{day}/06/2025 {hour:02}:00;{500 * (10 <= hour < 14)}" for day in (1, 2) for hour in range(24)),
    )

    def test_a_column_of_kwh_is_suggested_as_one_with_every_question_at_once(self, trader):
        asked = upload(trader("A"), self.PLANT, at="/member/upload/")
        questions = asked.context["cards"][0]["form"].open_questions
        answers = {field.name: field.value() for question in questions for field in question.fields}
        assert (answers.keys(), answers["kind"], answers["name"]) == (
            {"kind", "name", "zone", "clock"},
            "profile",
            "f0",
        )
        assert not offers_import(asked)
        press(choose(asked, zone="ES", clock="madrid"))
        hours = export("profile-hours", "--name", "f0", "--on", "2025-06-01")
        assert sum(float(row["mwh"] or 0) for row in hours) == 4

    def test_hours_without_a_unit_are_asked_about(self, operator):
        asked = upload(operator, self.PLANT.replace(" (kWh)", "").replace("500", "5"), kind="profile")
        answered = choose(asked, account="A", zone="ES", clock="madrid", unit="")
        assert [doubt["asks"] for doubt in answered.context["cards"][0]["card"].doubts] == ["unit"]
        assert offers_import(choose(answered, unit="mwh"))

    def test_the_command_shown_takes_a_word_that_starts_with_a_dash(self, operator):
        asked = upload(operator, self.PLANT.replace("03:00;0", "03:00;-9999", 1), kind="profile")
        page = choose(asked, account="A", zone="ES", clock="madrid")
        assert "--word=-9999=missing" in choose(page, word0="missing").text

    def test_an_answer_about_one_files_figures_is_not_used_for_the_next(self, operator):
        wild = self.PLANT.replace("11:00;500", "11:00;900000", 1)
        page = choose(upload(operator, wild, kind="profile"), account="A", zone="ES", clock="madrid")
        assert "/operations/imports/" in press(choose(page, word0="keep")).text
        again = choose(upload(operator, wild.replace("/06/", "/07/"), kind="profile"), clock="madrid", word0="")
        assert "words" in [doubt["asks"] for doubt in again.context["cards"][0]["card"].doubts]

    def test_it_is_drawn_before_it_is_stored(self, trader):
        page = choose(upload(trader("A"), self.PLANT, at="/member/upload/"), zone="ES", clock="madrid")
        drawing = page.context["cards"][0]["drawing"]
        mean_day, months = (chart.traces[0] for chart in drawing.charts)
        # 2 MWh a day are 730 MWh a year.
        assert [fact.value for fact in drawing.facts.facts] == [0.5, 730]
        assert mean_day["y"] == [0] * 10 + [0.5] * 4 + [0] * 10
        assert (months["x"], months["y"], "plotly.min.js" in page.text) == (["Jun 2025"], [4], True)


class TestARunningSheet:
    MONDAY = table(
        "Date,Book,Side,Contract,MW,Price,Status",
        "2026-01-05,A,Buy,FTB YR-27,5,52,",
        "2026-01-05,A,Buy,FTB YR-27,9,57,",
    )
    TUESDAY = MONDAY.replace(",52,", ",51,").replace(",57,", ",58,")

    def live(self):
        return sorted(int(price) for price in Trade.objects.filter(cancellation=None).values_list("price", flat=True))

    def test_each_row_stands_beside_what_is_held_and_has_its_own_answer(self, trader):
        load(self.MONDAY)
        asked = upload(trader("A"), self.TUESDAY, at="/member/upload/")
        assert re.findall("<mark>(.*?)</mark>", asked.text) == ["51.00", "52.00", "58.00", "57.00"]
        assert ("--update" in asked.text, offers_import(asked)) == (False, False)
        half = choose(asked, line2="update")
        assert not offers_import(half)
        press(choose(half, line3="add"))
        assert self.live() == [51, 57, 58]

    def test_one_answer_serves_all_rows_and_the_command_says_the_same(self, operator):
        load(self.MONDAY)
        answered = choose(choose(upload(operator, self.TUESDAY), answer="update"), line3="skip")
        assert "--update --row 3=skip" in answered.text
        press(answered)
        assert self.live() == [51, 57]

    def test_a_sheet_that_only_cancels_can_be_imported(self, operator):
        load(self.MONDAY)
        press(choose(upload(operator, self.MONDAY.replace(",57,", ",57,Anulada")), line3="update"))
        assert self.live() == [52]

    def test_an_unknown_state_is_answered_on_the_page(self, operator):
        asked = upload(operator, self.MONDAY.replace(",52,", ",52,Apalabrada").replace(",57,", ",57,Idea"))
        press(choose(asked, word0="traded", word1="skip"))
        assert self.live() == [52]

    def test_the_answer_for_a_word_is_the_members_own_and_is_remembered_until_forgotten(self, trader, operator):
        client, sheet = trader("A"), self.MONDAY.replace(",52,", ",52,Idea")
        press(choose(upload(client, sheet, at="/member/upload/"), word0="skip"))
        longer = sheet + "2026-01-06,A,Buy,FTB YR-27,1,40,Idea\n2026-01-06,A,Buy,FTB YR-27,2,41,\n"
        assert not offers_import(upload(operator, longer))
        press(upload(client, longer, at="/member/upload/"))
        assert self.live() == [41, 57]
        forgotten = press(upload(client, longer, at="/member/upload/"), card="0", forget="")
        assert "What the file leaves open" in forgotten.text


class TestWhatRefusedUploadsKeep:
    def test_only_a_members_newest_wait(self, trader, monkeypatch):
        monkeypatch.setattr(keeping, "MOST_PREVIEWS", 7)
        upload(trader("B"), "B's file", at="/member/upload/")
        client = trader("A")
        for number in range(9):
            upload(client, f"nonsense {number}", at="/member/upload/")
        kept = [bytes(content) for content in Upload.objects.order_by("pk").values_list("content", flat=True)]
        assert kept == [b"B's file", *(b"nonsense %d" % number for number in range(4, 9))]
        assert Job.objects.filter(member__code="A").count() == 7

    def test_their_size_is_bounded_also_once_unzipped(self, trader, monkeypatch):
        # A member may then keep 2,000 bytes.
        monkeypatch.setattr(limits, "FILE_BYTES", 2000)
        client = trader("A")
        for _again in range(3):
            upload(client, "x" * 900, at="/member/upload/")
        assert Upload.objects.count() == 2
        for files in (["x" * 900] * 3, [zipped({f"{n}.csv": "x" * 900 for n in range(3)})]):
            assert "Upload fewer at a time" in upload(client, *files, at="/member/upload/").text
        assert keeping.bytes_in(Upload.objects.all()) <= 2000
