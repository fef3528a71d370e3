import pytest

from tabular import reading
from tabular.documents import Document
from tabular.numbers import Number
from tabular.plain_figures import NotPlain, PlainFigures
from tabular.reading import Column, find_table
from tabular.sheets import TextSheet

ENERGY = Number(scale=3, largest=20_000, decimals=3)


def plainly(texts, delimiter):
    figures = PlainFigures()
    values = list(map(figures.reader_of(ENERGY), texts))
    return values, figures.confirm(TextSheet(b"", "utf-8", delimiter))


@pytest.mark.parametrize(
    ("texts", "delimiter", "values"),
    [
        (["1.234", "0.137", ""], ";", [1234, 137, None]),
        (["1.234", "-2.5"], "\t", [1234, -2500]),
        (["1.234", "45.678"], ";", [1234, 45_678]),
        (["1.234", "7"], ",", [1234, 7000]),
        (["1,5", "2.25"], ";", [1500, 2250]),
    ],
)
def test_three_decimals_are_read_where_the_mark_is_certain(texts, delimiter, values):
    assert plainly(texts, delimiter) == (values, [])


def test_a_comma_that_only_the_delimiter_shows_is_noted():
    values, (note,) = plainly(["1,234"], ";")
    assert values == [1234]
    assert "semicolons" in note


@pytest.mark.parametrize(
    "texts", [["1.234"], ["1.234", "0,5"], ["1.234", "0.5", "0,5"], ["1.234", "1,234"], ["0.1234"], ["20001"], ["x"]]
)
def test_a_figure_in_doubt_is_left_to_the_careful_reader(texts):
    with pytest.raises(NotPlain):
        plainly(texts, ";")


def test_the_one_figure_that_shows_the_mark_outlasts_many_that_do_not(monkeypatch):
    monkeypatch.setattr(reading, "_MOST_NUMBERS_HELD", 20)
    rows = ["a;0,5", *(f"a;1.{n:03}" for n in range(100))]
    table = find_table(Document("a.csv", "\n".join(["name;energy", *rows]).encode()), [Column("energy", ENERGY)])
    values = [energy for _line, (energy,) in table.records()]
    assert values[:3] == [500, 1_000_000, 1_001_000]
    assert table.notes == ["“1.000” was read as thousands, because other cells have the other decimal mark."]
