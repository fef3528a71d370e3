"""A small market that has an hourly curve on `ON`, from the next day to the end of 2027.

Every past day is alike in both zones: 30 €/MWh from 10:00 to 18:00, and 60 in the other hours.
"""

from foundation.days import clock_hours, each_day
from tests.support.market import PRICES, D, load, table
from tests.support.snapshots import shared_market

ON = D("2025-12-15")
SPAIN = {"M Jan-26": 70, "M Feb-26": 60, "M Mar-26": 50, "Q2-26": 40, "Q3-26": 70, "Q4-26": 80, "YR-27": 60}
PORTUGAL = {period: price + 1 for period, price in SPAIN.items()}
SOLAR = {"M Jan-26": 55, "M Feb-26": 40, "M Mar-26": 25, "Q2-26": 15, "Q3-26": 40, "Q4-26": 55, "YR-27": 30}


def usual_day(day):
    return [30 if 10 <= hour < 18 else 60 for hour in clock_hours(day)]


def load_spot(first, last, prices_of=usual_day):
    rows = []
    for day in each_day(D(first), D(last)):
        rows += [f"{day},{period},{price},{price}" for period, price in enumerate(prices_of(day), 1)]
    load(table("date,period,ES,PT", *rows))


def load_quotes(product, prices, day=ON):
    load(table(PRICES, *(f"{day},{product} {period},{price:.2f}" for period, price in prices.items())))


@shared_market
def load_history():
    """Day-ahead prices from 2024-12-01 to `ON`. They serve for any curve of the next two years."""
    load_spot("2024-12-01", str(ON))


@shared_market
def load_base_market():
    """The history, with the quotes of FTB and FPB. December 2025 has no quote, so it is estimated."""
    load_history()
    load_quotes("FTB", SPAIN)
    load_quotes("FPB", PORTUGAL)


@shared_market
def load_curve_market():
    """The same with the quotes of FTS."""
    load_base_market()
    load_quotes("FTS", SOLAR)
