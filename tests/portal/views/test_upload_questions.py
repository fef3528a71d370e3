"""The preview asks all that a file leaves open at once."""

import pytest

from portal.importing.cards import Seen, in_the_readers_words, make_cards
from portal.importing.choices_form import ChoicesForm
from portal.importing.importer import FileResult
from tabular.doubts import unclear
from tabular.layouts import Doubt, Layout

pytestmark = pytest.mark.django_db
LAYOUT = Layout("trades", "", ",", 1, ("Day", "Until", "Price"), ("trade_date", "", "price"))
DOUBTS = [
    Doubt("account", "Whose are they?"),
    Doubt("words", "What do these words mean?", "Base", ("FTB", "FPB"), "FTB"),
    Doubt("words", "What do these words mean?", "Sol", ("FTB", "FTS")),
    Doubt("roles", "What is this column?", "Until", likely="ignore"),
]


def cards_with(*doubts_of_each_file):
    results = [FileResult("f.csv", "trades", refusal=unclear(doubts), layout=LAYOUT) for doubts in doubts_of_each_file]
    cards = make_cards(Seen(number, {}, result, [], False) for number, result in enumerate(results))
    return [in_the_readers_words(card) for card in cards]


def test_each_question_has_its_fields_with_the_likely_answers():
    (card,) = cards_with(DOUBTS)
    form = ChoicesForm(card, {1: "ONLY"})
    shown = {
        question.sentence: {field.label: field.value() for field in question.fields} for question in form.open_questions
    }
    assert shown == {
        "Whose are they?": {"Account": "ONLY"},
        "What do these words mean?": {"Base": "FTB", "Sol": ""},
        "What is this column?": {"Until": "ignore"},
    }
    assert [field.label for field in form.other_roles] == ["Day", "Price"]


def test_all_answers_are_taken_in_one_step():
    (card,) = cards_with(DOUBTS)
    sent = {field.name: field.value() or "" for field in ChoicesForm(card, {1: "ONLY"})} | {"word1": "FTS"}
    form = ChoicesForm(card, {1: "ONLY"}, sent)
    assert form.is_valid()
    assert form.choices() == {
        "kind": "trades",
        "account": "ONLY",
        "words": {"Base": "FTB", "Sol": "FTS"},
        "roles": {"Until": "ignore"},
    }


def test_files_share_a_card_only_if_they_leave_the_same_things_open():
    clock = [Doubt("clock", "Which clock?"), Doubt("zone", "Which zone?")]
    unit = [Doubt("unit", "Which unit?"), Doubt("zone", "Which zone?")]
    assert [card.uploads for card in cards_with(clock, clock, unit, clock)] == [[0, 1, 3], [2]]


def test_an_answer_that_is_likely_for_only_some_of_a_cards_files_is_not_filled_in():
    (card,) = cards_with(*([Doubt("clock", "Which clock?", likely=clock)] for clock in ("madrid", "madrid", "lisbon")))
    assert ChoicesForm(card, None)["clock"].value() is None
