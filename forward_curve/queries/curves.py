"""The hourly curve of the prices that are held now. Importing this module does not load NumPy."""

from datetime import date
from functools import lru_cache
from typing import TYPE_CHECKING

from contracts.queries.market import current_market
from contracts.queries.prices import forward_curve, prices_on
from contracts.rules.market import Contract, Market
from contracts.rules.products import Kind, Terms
from forward_curve.queries.refusals import NoCurve as NoCurve
from foundation import db
from foundation.exact import Price
from foundation.messages import message as _
from indexes.queries.prices import curves_between
from indexes.rules.catalogue import INDEXES
from indexes.rules.curves import EURO, IBERIA

if TYPE_CHECKING:
    from forward_curve.queries.hourly_curve import HourlyCurve
    from forward_curve.rules.shape import History

_SPAIN = "ES"


def curve_on(zone: str, day: date) -> "HourlyCurve":
    """Returns the hourly curve of Spain or Portugal on a trading day. Raises `NoCurve` if there is none."""
    if zone not in IBERIA:
        raise NoCurve(_("There is an hourly curve for ES and for PT, but none for {zone}.").format(zone=zone))
    market = current_market()
    if not market.calendar.is_open(day):
        reason = _("{day} is not a trading day, so it has no hourly curve. The last one before it is {before}.")
        raise NoCurve(reason.format(day=day, before=market.calendar.before(day)))
    return _kept_curve(market, _prices_stamp(), zone, day)


def futures_of(market: Market, zone: str) -> list[Terms]:
    """Returns the base, solar and peak futures whose prices are a zone's quotes."""
    futures = []
    for terms in market.products.values():
        index = INDEXES[terms.index]
        has_own_prices = terms.kind == Kind.FUTURE and terms.priced_as == terms.code
        if has_own_prices and index.zones == (zone,) and index.formula.value == terms.profile.value:
            futures.append(terms)
    return futures


def spot_history(zone: str, first: date, last: date) -> "History":
    """Returns the hourly prices of a zone's complete days, but for those that a backup method made up."""
    import numpy as np

    days = curves_between(zone, first, last).filter(complete=True, backup_method="")
    history = {}
    for day, minutes, prices in days.values_list("day", "minutes", "prices"):
        by_hour = np.array(prices).reshape(-1, 60 // minutes)
        history[day] = by_hour.sum(axis=1) / (by_hour.shape[1] * EURO)
    return history


def _prices_stamp() -> str:
    """Changes with every settlement price and every day of spot prices, and with nothing else."""
    # An id alone may come again after a rollback, but not with the same time.
    newest_spot = db.select(
        "SELECT c.id, s.created_at FROM indexes_spotcurve c JOIN foundation_source s ON s.id = c.source_id"
        " WHERE c.id = (SELECT MAX(id) FROM indexes_spotcurve)"
    )
    return f"{db.stamp('prices')} {newest_spot}"


@lru_cache(maxsize=16)
def _kept_curve(market: Market, stamp: str, zone: str, day: date) -> "HourlyCurve":
    from forward_curve.queries.hourly_curve import hourly_curve
    from forward_curve.rules.shape import history_starts

    prices = prices_on(day)
    quotes = _quotes(market, zone, day, prices)
    spain = None if zone == _SPAIN else _quotes(market, _SPAIN, day, prices)
    history = spot_history(zone, history_starts(day), day) if quotes else {}
    return hourly_curve(zone, day, history, quotes, spain=spain)


def _quotes(market: Market, zone: str, day: date, prices: dict[str, Price]) -> dict[Contract, Price]:
    quotes: dict[Contract, Price] = {}
    for terms in futures_of(market, zone):
        quotes |= forward_curve(market, terms.code, day, prices)
    return quotes
