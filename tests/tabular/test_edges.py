"""What stands above and under the records of a table."""

from datetime import date

import pytest

from foundation.errors import Refusal
from tabular.documents import Document
from tabular.inference import work_out
from tabular.layouts import Choices, TableKind, lacking
from tabular.numbers import Number
from tabular.reading import Column

COLUMNS = (
    Column("id"),
    Column("day", date, ("trade day",)),
    Column("name", aliases=("contract name",)),
    Column("size", Number(0, 1000, 0), ("bought size",)),
    Column("price", Number(3, 1000, 3, "EUR/MWh", "usd")),
)
KIND = TableKind("sales", COLUMNS, lacking(COLUMNS), lambda document, layout: None)
HEADER = "id;day;name;size;price;amount\n"
BODY = "1;2026-01-05;A;2;60,3;120,6\n2;2026-01-13;B;3;50;150\n"
EXPECTED = [["1", date(2026, 1, 5), "A", 2, 60_300], ["2", date(2026, 1, 13), "B", 3, 50_000]]


def layout_of(text):
    return work_out(Document("file", text.encode()), [KIND], Choices())


def read(text):
    table = layout_of(text).table(Document("file", text.encode()), COLUMNS)
    rows = [values for _line, values in table.records()]
    table.problems.refuse_if_any()
    return rows, table


@pytest.mark.parametrize(
    "under",
    [
        "Notas:\n(1) Precios sin comisiones.\nActualizado por Marta el 17/12/2025",
        ";1) Los precios no incluyen el IVA;;;;\n;2. Os preços são finais;;;;",
        "\nConfidencial",
        "Fuente;OMIP",
        "Atualizado;;17/12/2025",
        "Límite:;;;50;;",
        ";;;;;0\n;;;;;#DIV/0!",
        "3;;#N/A;0;0,00;0\n4;00/01/1900;;-;;0",
        ";;Precio medio ponderado;;54,12;\n;Máximo;;3;60,3;\nPosición neta;;;5;MW;",
        ";;;5;;270,6\n\nPrices are before fees",
    ],
)
def test_what_stands_under_the_table_is_skipped_and_said(under):
    rows, table = read(HEADER + BODY + under)
    assert rows == EXPECTED
    assert "were skipped, at these lines" in table.notes[0]


def test_a_reader_can_see_the_notes():
    _rows, table = read(HEADER + BODY + ";;;;;0\nNote:;prices in USD\n# Or in EUR")
    assert table.footnotes == ["Note: prices in USD", "# Or in EUR"]


def test_a_comment_above_the_header_may_have_any_quotes():
    comment = '# {"units": {"time": "UTC"; "power": "kW"}}'
    text = f"{comment}\n{HEADER}{BODY}"
    assert read(text)[0] == EXPECTED
    assert layout_of(text).captions(Document("file", text.encode())) == [comment]


@pytest.mark.parametrize(
    "record",
    [
        "3;;C;1;55;55",
        "3;pendiente de confirmar con el broker;C;1;55;55",
        "3;l4/01/2026;C;1;55;55",
        ";;;1;55;",
        "3;;C;;5S,1;",
        "3;;C;0;0;0",
        "T3;;C;;;",
        "3;2026-01-14;;;;",
        "3,2026-01-14,a name of words,1,55,55",
    ],
)
@pytest.mark.parametrize("gap", ["", "\nNotas:\n"])
def test_a_record_with_bad_cells_is_never_a_note(record, gap):
    with pytest.raises(Refusal, match=f"line {4 + gap.count(chr(10))}"):
        read(HEADER + BODY + gap + record)


@pytest.mark.parametrize("text", [BODY + "T3", "Sales of the client;;;;;\n" + BODY, BODY + "\nPortugal\n" + BODY])
def test_a_row_that_is_cut_short_or_that_heads_other_rows_is_not_skipped(text):
    with pytest.raises(Refusal):
        read(HEADER + text)


@pytest.mark.parametrize(
    "header",
    [
        "id;day;Contract;;price;amount\n;;name;size;;\n",
        "id;day;Contract;;price;amount\nid;day;name;size;price;amount\n",
        ";Trade;;Bought;;Sold\nid;day;name;size;price;size\n",
        "Book of hedges\n\nid;Trade;name;size;price;Delivery\n;day;;;;day\n",
        ";;Terms;;;\nid;day;name;size;price;amount\n;;;lots;EUR/MWh;EUR\n",
    ],
)
def test_two_rows_are_one_header(header):
    assert read(header + BODY)[0] == EXPECTED


def test_a_group_reaches_to_the_next_one():
    layout = layout_of("id;;Contract;;Money;\nid;day;name;size;price;amount\n" + BODY)
    assert layout.groups == ("", "", "Contract", "Contract", "Money", "Money")


def test_a_first_record_of_words_is_no_second_header():
    with pytest.raises(Refusal, match="line 2"):
        read(HEADER + ";;;many;tbc;\n" + BODY)
