"""OMIP's daily workbook: the date in E5, then from row 11 contracts in column B and prices in K."""

from contracts.readers.records import PriceReading, has_prices, omip_price
from foundation.errors import Problems, Refusal
from foundation.messages import message as _
from tabular.dates import parse_date
from tabular.documents import Document
from tabular.reading import NO_VALUE
from tabular.text import BadCell, clean, fold

DATE_ROW, DATE_PLACE = 5, 4
FIRST_ROW, NAME_PLACE, PRICE_PLACE = 11, 1, 10


def read(document: Document) -> PriceReading | None:
    """Returns the workbook's settlement prices, or None if the document is no daily workbook."""
    sheet = next((sheet for sheet in document.sheets if fold(sheet.name) == "omipdaily"), None)
    if sheet is None:
        return None
    grid = {line: cells + [""] * (PRICE_PLACE + 1) for line, cells in sheet.all_rows()}
    try:
        day = parse_date(grid[DATE_ROW][DATE_PLACE])
    except (KeyError, BadCell):
        raise Refusal(_("Cell E5 of OMIP's daily workbook holds no date.")) from None
    rows = []
    problems = Problems()
    for line, cells in grid.items():
        name = clean(cells[NAME_PLACE])
        cell = cells[PRICE_PLACE]
        if line < FIRST_ROW or not name:
            continue
        try:
            # Headings and footnotes share the column; every contract's name has a year.
            priced = any(map(str.isdigit, name)) and clean(cell).lower() not in NO_VALUE
            rows.append((line, [day, name, omip_price(cell) if priced else None]))
        except BadCell as error:
            problems.add(line, str(error))
    if not has_prices(rows) and not problems.count:
        raise Refusal(_("The file holds no prices."))
    return PriceReading(rows, problems, lists_other_contracts=True)
