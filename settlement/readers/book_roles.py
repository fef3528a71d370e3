"""Gives a book's columns the roles that their cells show, and the words of their headers."""

import re
from dataclasses import replace

from settlement.readers import delivery_roles, term_roles
from settlement.readers.book_sample import Rows, Sample
from settlement.rules.sizes import Unit
from tabular.layouts import IGNORE, Layout
from tabular.text import fold

# A date, a contract, a size and a price.
_FEWEST_COLUMNS = 4
_OF_A_PRICE = re.compile("price|precio|pre[cç]o|px|prc|mwh")


def _could_be_a_book(layout: Layout) -> bool:
    """Every row at the top of every table is tried as a header, so most must be turned down at little cost."""
    if len(layout.titles) < _FEWEST_COLUMNS:
        return False
    if layout.has("price", "side", "account", "contract", *Unit):
        return True
    return _OF_A_PRICE.search(" ".join(layout.titles).lower()) is not None


def with_side_by_cells(layout: Layout, rows: Rows) -> Layout:
    """Returns the layout with what tells purchases from sales. “Operación” can head ids or sides."""
    return term_roles.with_side(layout, Sample(layout.titles, rows)) if _could_be_a_book(layout) else layout


def with_roles_by_cells(layout: Layout, rows: Rows) -> Layout:
    """Returns the layout with the roles that the usual headers did not give. Only a firm's book gets any."""
    if not _could_be_a_book(layout):
        return layout
    sample = Sample(layout.titles, rows)
    date_role = "date" if layout.kind == "positions" else "trade_date"
    has_usual_headers = all(map(layout.has, (date_role, "contract", "price"))) and layout.has(*Unit)
    if not has_usual_headers and not term_roles.shows_a_book(layout, sample):
        return layout
    given = given_places(layout)
    found = term_roles.with_price(_without_idle_roles(layout, sample, given), sample)
    found = term_roles.with_size(found, sample)
    found = delivery_roles.with_delivery_days(found, sample, date_role)
    found = delivery_roles.with_date(found, sample, date_role)
    found = delivery_roles.with_contract(found, sample)
    found = delivery_roles.with_product(found, sample)
    found = term_roles.with_conditions(found, sample)
    found = term_roles.with_account(found, sample)
    found = term_roles.with_only_possible_price(found, sample)
    # A sheet with the usual headers may have been booked with made ids, which it must get again.
    if not has_usual_headers and date_role == "trade_date":
        found = term_roles.with_id(found, sample)
    roles = [layout.roles[place] if place in given else role for place, role in enumerate(found.roles)]
    return replace(found, roles=tuple(roles))


def given_places(layout: Layout) -> set[int]:
    """Returns the columns whose roles a person has given."""
    names = {fold(name) for name in layout.choices.roles if not name.startswith("#")}
    given = set(layout.places(IGNORE))
    for place, title in enumerate(layout.titles):
        if f"#{place + 1}" in layout.choices.roles or (title and fold(title) in names):
            given.add(place)
    return given


def _without_idle_roles(layout: Layout, sample: Sample, given: set[int]) -> Layout:
    """A header such as “Sold” or “Product type” is also the name of a role, which its column may not have."""
    idle = layout.places("first_day", "last_day", "delivery_year", "period_type", "product_type")
    has_side_and_size = layout.has("side", "buyer") and layout.has(*Unit)
    if has_side_and_size or sample.has_negatives(layout.places(*Unit)):
        idle += layout.places("bought", "sold")
    if layout.has("price"):
        idle += layout.places("buy_price", "sell_price")
    return layout.with_role(set(idle) - given, "")
