import pytest

from tabular.doubts import Doubts
from tabular.layouts import Doubt, Unclear


def asked(doubts):
    with pytest.raises(Unclear) as raised:
        doubts.ask_if_any()
    return raised.value


def test_questions_from_several_steps_are_asked_together():
    doubts = Doubts()
    with doubts.gathering():
        raise Unclear("Which clock?", "clock")
    doubts.add(Doubt("unit", "Which unit?", likely="kwh"), Doubt("clock", "Which clock?"))
    question = asked(doubts)
    assert str(question) == "The file leaves 2 questions open.\n  Which clock?\n  Which unit?"
    assert [(doubt.asks, doubt.likely) for doubt in question.doubts] == [("clock", ""), ("unit", "kwh")]


def test_words_that_share_a_question_are_asked_in_one_sentence():
    doubts = Doubts()
    doubts.add(*(Doubt("words", "What do Base and Solar mean?", word) for word in ("Base", "Solar")))
    question = asked(doubts)
    assert (str(question), len(question.doubts)) == ("What do Base and Solar mean?", 2)
