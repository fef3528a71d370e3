from dataclasses import replace
from datetime import date

import pytest

from foundation.errors import Refusal
from tabular.documents import Document
from tabular.inference import work_out
from tabular.layouts import Choices, TableKind, Unclear, lacking
from tabular.numbers import Number
from tabular.reading import Column
from tabular.sheets import Sheet

COLUMNS = (Column("date", date, drops_time=True), Column("energy", Number(0, 1000, 0)))
KIND = TableKind("energy", COLUMNS, lacking(COLUMNS), lambda document, layout: None, joins_sheets=True)
HEADER = "date;energy"
JANUARY = f"{HEADER}\n01/01/2026;1\n31/01/2026;2"
FEBRUARY = f"{HEADER}\n01/02/2026;3\n02/02/2026;4"


class Written(Sheet):
    def __init__(self, name, text):
        self.name, self.lines = name, text.splitlines()

    @property
    def length(self):
        return len(self.lines)

    def rows(self):
        return enumerate((line.split(";") for line in self.lines), 1)


def book(**texts):
    document = Document("book.xlsx", b"")
    document.sheets = [Written(name, text) for name, text in texts.items()]
    return document


def read(document, kind=KIND, **choices):
    table = work_out(document, [kind], Choices(**choices)).table(document, COLUMNS)
    energies = [energy for _line, (_day, energy) in table.records()]
    table.problems.refuse_if_any()
    return energies, table.notes


def test_a_sheet_for_each_month_is_one_table_in_the_order_of_its_days():
    energies, notes = read(book(Febrero=f"Planta Sur\n\n{FEBRUARY}", Enero=JANUARY, Resumen="energy;date\n3;Enero"))
    assert energies == [1, 2, 3, 4]
    assert notes == ["These sheets were read as one table: Enero, Febrero.", "These sheets were not read: Resumen."]


def test_a_bad_row_is_named_by_its_own_sheet_and_line():
    with pytest.raises(Refusal, match="line 5 of the sheet “Feb”: energy: “x” is not a number"):
        read(book(Jan=JANUARY, Feb=f"Title\n{FEBRUARY}\n03/02/2026;x"))


def test_sheets_may_meet_on_a_day_and_one_may_have_a_column_more():
    january = f"{HEADER}\n31/01/2026 23:00;1\n01/02/2026 00:00;2"
    february = f"{HEADER};remark\n01/02/2026 01:00;3;new\n02/02/2026 00:00;4;"
    assert read(book(Jan=january, Feb=february))[0] == [1, 2, 3, 4]


@pytest.mark.parametrize(
    "sheets",
    [
        {"Planta1": JANUARY, "Planta2": JANUARY},
        {"Hoja1": JANUARY, "Hoja2": f"{HEADER}\n15/01/2026;3\n02/02/2026;4"},
        {"Hoja1": JANUARY, "Hoja2": f"{HEADER}\n31/01/2026;3"},
        {"Norte": JANUARY, "Sur": FEBRUARY},
        {"Jan": JANUARY, "Feb": FEBRUARY.replace("energy", "energy (MWh)")},
        {"Jan": JANUARY, "Feb": FEBRUARY, "Mar": "energy;date\n5;01/03/2026"},
        {"Jan": JANUARY, "Feb": FEBRUARY, "Copy": JANUARY},
    ],
)
def test_sheets_that_may_be_different_things_are_a_question(sheets):
    with pytest.raises(Unclear, match="Choose one with --sheet"):
        read(book(**sheets))


def test_only_a_kind_that_allows_it_is_joined_and_one_sheet_can_still_be_chosen():
    document = book(Jan=JANUARY, Feb=FEBRUARY)
    with pytest.raises(Unclear):
        read(document, replace(KIND, joins_sheets=False))
    assert read(document, sheet="Feb")[0] == [3, 4]


def test_the_captions_of_every_sheet_are_given():
    document = book(Jan=f"Plant;South\n# In kWh\n{JANUARY}", Feb=f"Plant;South\n\n# In MWh\n{FEBRUARY}")
    assert work_out(document, [KIND], Choices()).captions(document) == ["Plant South", "# In kWh", "# In MWh"]
