"""A market with a curve and 120 days of price moves, and profiles that are easy to work out on paper.

Every base price moves by 1 € on each day, up and down in turn, and every solar price by 2 €. Volatility never
changes, so the value at risk of a position is its loss on one such day.
"""

from contracts.queries.market import current_market
from contracts.rules.solar import solar_weights
from foundation.days import each_day, hours_in
from tabular.layouts import Choices
from tests.forward_curve.markets import ON, PORTUGAL, SOLAR, SPAIN, load_base_market, load_quotes
from tests.support.market import PRICES, TRADES, D, load, publish, settle_to, table
from tests.support.snapshots import shared_market

# From 16 December 2025 to the end of 2026.
HOURS = 16 * 24 + 8760


def load_year_2026(product, prices):
    """Loads the price of 2026 that its months and quarters give."""
    parts = {current_market().named(f"{product} {period}"): prices[period] for period in prices if "26" in period}
    mean = sum(part.nominal * price for part, price in parts.items()) / sum(part.nominal for part in parts)
    load_quotes(product, {"YR-26": mean})


def load_moves(product, prices, step):
    calendar, day = current_market().calendar, ON
    rows = []
    for days_back in range(1, 121):
        day = calendar.before(day)
        for period, price in prices.items():
            contract = current_market().named(f"{product} {period}")
            if contract.is_listed_on(day):
                rows.append(f"{day},{contract.name},{price + step * (days_back % 2)}")
        for contract in current_market().listed(day, day, [product]):
            if contract.period.days > 27 and contract.period.first.year == 2025:
                rows.append(f"{day},{contract.name},{50 + step * (days_back % 2)}")
        rows.append(f"{day},{product} Q1-26,{50 + step * (days_back % 2)}")
    load(table(PRICES, *rows))


@shared_market
def load_base_history():
    """FTB and FPB have prices and history. The members A and B exist, and hold nothing."""
    load_base_market()
    publish("2025-12-01", margin_ranges=[("SPEL-BASE", 10)])
    load_year_2026("FTB", SPAIN)
    load_moves("FTB", SPAIN, 1)
    load_moves("FPB", PORTUGAL, 1)
    load(table(TRADES, f"T1,{ON},FTB YR-27,A,B,1,60,", f"T2,{ON},FTB YR-27,B,A,1,60,"))
    settle_to(str(ON))


@shared_market
def load_full_history():
    load_base_history()
    load_quotes("FTS", SOLAR)
    load_year_2026("FTS", SOLAR)
    load_moves("FTS", SOLAR, 2)


def load_profile(name="Plant", *, solar=0, flat=0, first="2025-12-01", last="2026-12-31", account="A", zone="ES"):
    """Loads so many MW of the solar contract's shape, and so many flat."""
    rows = []
    for day in each_day(D(first), D(last)):
        weights = solar_weights(day)
        rows += [f"{day},{hour + 1},{(solar * weights[hour] + flat * 100) / 100:.2f}" for hour in range(hours_in(day))]
    choices = Choices(kind="profile", name=name, account=account, zone=zone)
    load(table("date,hour,mwh", *rows), f"{name}.csv", choices=choices)


def trade(*trades):
    """Books and settles A's trades with B. Each is a contract and its MW, negative to sell."""
    rows = []
    for number, (contract, mw) in enumerate(trades):
        sides = "A,B" if mw > 0 else "B,A"
        rows.append(f"H{number},{ON},{contract},{sides},{abs(mw)},50,")
    load(table(TRADES, *rows))
    settle_to(str(ON))
