import json
import pickle
import re

import polib
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils.translation import override

from foundation.errors import Problems, Refusal
from foundation.fields import MessageDecoder, MessageEncoder
from foundation.messages import Message, either, joined, labelled, message, worded
from pagekit.audiences import FIELD_LABELS, PAGE, ROUTE, UPLOAD_PAGE
from portal.importing import retelling
from portal.models import Job
from tests.support.market import TRADES, load, table, text_of
from tests.support.processes import ROOT

ZONE = "The file does not name its zone. Give it with {choice.zone}."


def upload(client, content, language="en"):
    file = SimpleUploadedFile("f.csv", content.encode())
    return client.post("/operations/upload/", {"uploads": [file]}, follow=True, headers={"Accept-Language": language})


def test_a_choice_is_a_flag_a_field_or_a_parameter():
    asked = labelled("f.csv", message(ZONE))
    assert (asked.asks, asked) == ({"zone"}, "f.csv: The file does not name its zone. Give it with --zone.")
    assert worded(asked, UPLOAD_PAGE).endswith("Give it with “Zone”.")
    assert worded(asked, ROUTE).endswith("Give it with the parameter “zone”.")


def test_a_remedy_is_left_out_where_it_cannot_be_followed():
    remedy = either(message(ZONE), "Add a column.")
    assert ("Zone" in worded(remedy, UPLOAD_PAGE), worded(remedy, PAGE)) == (True, "Add a column.")


def test_a_users_words_are_never_taken_for_a_slot_or_a_choice():
    said = message("line {line}: {reason}").format(line="{reason} --zone", reason="{choice.zone}")
    assert (worded(said, UPLOAD_PAGE), said.asks) == ("line {reason} --zone: {choice.zone}", frozenset())


@pytest.mark.parametrize(
    "stored",
    [
        lambda said: json.loads(json.dumps(said, cls=MessageEncoder, sort_keys=True), cls=MessageDecoder),
        lambda said: pickle.loads(pickle.dumps(said)),
    ],
)
def test_a_stored_message_is_worded_in_its_readers_language(stored):
    problems = Problems()
    for line in range(2, 9):
        problems.add(line, "price: " + message("the cell is empty"))
    with pytest.raises(Refusal) as refused:
        problems.refuse_if_any()
    again = stored(joined(" ", [*refused.value.details, *range(11)]))
    with override("es"):
        words = worded(again, PAGE)
    assert words.startswith("línea 2: price: la celda está vacía (7 ")
    assert words.endswith(" 0 1 2 3 4 5 6 7 8 9 10")


def test_no_text_for_translation_names_a_flag_and_every_choice_has_a_field():
    texts = [entry.msgid for entry in polib.pofile(ROOT / "portal/locale/es/LC_MESSAGES/django.po")]
    assert [text for text in texts if re.search(r"(?<![\w-])--[a-z]", text)] == []
    assert set().union(*(Message(text).asks for text in texts)) <= FIELD_LABELS.keys()


@pytest.mark.django_db
class TestAJobsPage:
    SHEET = table("Date,Book,Side,Contract,MW,Price", "02/01/2026,A,B,FTB YR-27,2,1052.5")

    def test_each_reader_gets_their_own_words_and_no_sentence_is_searched(self, operator, monkeypatch):
        load(table(TRADES, "T1,2026-01-05,FTB Q2-26,A,,3,41.50,"))
        monkeypatch.setattr(retelling, "_catalogue", None)
        address = upload(operator, self.SHEET, "pt").request["PATH_INFO"]
        english = text_of(operator.get(address, headers={"Accept-Language": "en"}))
        for words in ("f.csv: trades (new: 1)", "If not, say so with “Order of dates”.", "New", "Buy", "1,052.50"):
            assert words in english
        spanish = text_of(operator.get(address, headers={"Accept-Language": "es"}))
        assert ("1.052,50" in spanish, "02/01/2026" in spanish, "Compra" in spanish) == (True, True, True)

    def test_a_job_that_version_1_1_stored_is_still_retold(self, operator):
        address = upload(operator, self.SHEET).request["PATH_INFO"]
        (card,) = Job.objects.get().cards
        for later in ("questions", "asked_for", "holds_messages", "doubts", "sketch"):
            del card[later]
        finished = "line 2: there is no account A; add it in the admin, or import with --create-accounts"
        card |= {"headline": "Nothing was saved. Problems: 1.", "lines": [finished], "rows": [[["1,052.50", "number"]]]}
        Job.objects.update(cards=[card], report=[{"title": "no rows", "lines": [], "ok": True}])
        page = operator.get(address, headers={"Accept-Language": "es"})
        text = text_of(page)
        assert ("línea 2: " in text, "there is no" in text, "--create" in text) == (True, False, False)
        assert ("1.052,50" in text, page.context["asks_option"]) == (True, True)

    @pytest.mark.urls("tests.portal.views.test_released_views")
    def test_a_page_without_the_field_gives_a_remedy_that_it_can_follow(self, operator, worked_example):
        file = SimpleUploadedFile("f.csv", table("date,account,amount_eur", "02/01/2026,SWAP,1").encode())
        text = text_of(operator.post("/old/reconcile/", {"file": file, "compare": ""}))
        assert ("write the dates like 2026-01-31" in text, "--dates" in text) == (True, False)
