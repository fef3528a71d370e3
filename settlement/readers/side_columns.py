"""Books with a column for what was bought and another for what was sold."""

from collections.abc import Iterable, Iterator, Mapping

from foundation.errors import Problems
from foundation.messages import message as _
from settlement.readers.book_sample import Sample, is_number
from settlement.readers.cell_words import Glossary
from settlement.readers.header_words import Topic, unit_named
from settlement.readers.term_roles import split_size
from settlement.rules.sizes import Unit
from tabular.layouts import Layout
from tabular.sheets import Row

SIZE_ROLES = ("bought", "sold")
PRICE_ROLES = ("buy_price", "sell_price")


def gives_sides(layout: Layout) -> bool:
    """Returns whether a column or a person gives the rows' sides, so that the sign of a size need not."""
    return layout.has("side", *SIZE_ROLES, *PRICE_ROLES) or bool(layout.choices.side)


def are_marks(layout: Layout, sample: Sample) -> bool:
    """Returns whether the columns hold only marks such as “X”, beside another that has the size."""
    has_figures = any(
        sample.mostly(place, lambda cell: is_number(split_size(cell)[0])) for place in layout.places(*SIZE_ROLES)
    )
    return layout.has(*Unit) and not has_figures


def unit_at(place: int, layout: Layout, sample: Sample) -> Unit | None:
    """Returns the unit of a column of purchases or of sales, or None where the file does not prove it."""
    title = layout.titles[place]
    given = Glossary(layout.choices.words).known_unit(layout.names[place]) if layout.choices.words else None
    if unit := given or unit_named(title) or unit_named(layout.groups[place] if layout.groups else ""):
        return unit
    in_cells = {split_size(cell)[1] for cell in sample.cells(place)} - {None}
    if len(in_cells) == 1:
        return in_cells.pop()
    is_count = Topic.COUNT in sample.topics(place) and "(" not in title
    return Unit.CONTRACTS if is_count or layout.has("unit") else None


def with_side_and_size(
    records: Iterable[Row], places: Mapping[str, int], problems: Problems, glossary: Glossary
) -> Iterator[Row]:
    """Yields each record with three more values: its side, and the size and the price in that side's columns."""
    for line, values in records:
        bought, sold, buy_price, sell_price = (
            values[places[role]] if role in places else None for role in (*SIZE_ROLES, *PRICE_ROLES)
        )
        has_size = bool(bought or sold)
        buys = bool(bought if has_size else buy_price)
        sells = bool(sold if has_size else sell_price)
        if buys and sells:
            problems.add(line, _("the row has both a purchase and a sale; give each a row of its own"))
            continue
        stated = values[places["side"]] if "side" in places else ""
        if (buys or sells) and glossary.known_sign(stated) == (-1 if buys else 1):
            problems.add(line, _("the side “{side}” contradicts the column that holds the size").format(side=stated))
            continue
        side = "buy" if buys else "sell" if sells else ""
        price = buy_price if buys else sell_price
        if price is None and "price" in places:
            price = values[places["price"]]
        yield line, [*values, side, bought or sold or None, price]
