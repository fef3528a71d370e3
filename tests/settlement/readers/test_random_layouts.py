"""However a book is written, the same trades come back, with the same ids."""

import csv
import io
import random
from datetime import date
from decimal import Decimal

import pytest

from tests.settlement.readers.test_books import rows
from tests.support.market import workbook

pytestmark = pytest.mark.django_db

# The ways to write the product and the period, then one contract's MW and hours.
CONTRACTS = {
    "FTB YR-27": (("FTB", "Spain Baseload", "España Base"), ("Cal-27", "Cal 27", "YR-27", "2027"), "1", 8760),
    "FPB Q1-27": (("FPB", "Portugal Base", "PTEL Base Futures"), ("Q1 27", "Q1-2027", "Q127", "1T27"), "1", 2159),
    "SPB M Feb-26": (("SPB", "spb"), ("Feb-26", "Feb26", "Fev-26", "Febrero 2026", "M Feb-26"), "0.1", 672),
    "SPB M Mar-26": (("SPB", "Mini Swap PTEL Base"), ("Mar-26", "Marzo 2026", "Março 2026"), "0.1", 743),
}
# Date, account, side, product, period, contract, price and quantity; then buy and sell.
LANGUAGES = (
    "Trade date,Book,B/S,Product,Period,Contract,Price,Qty,Bought,Sold",
    "Date,Account,Side,Product,Delivery,Contract,Price (€/MWh),Quantity,B,S",
    "Fecha,Cartera,Compra/Venta,Producto,Periodo,Contrato,Precio,Cantidad,Compra,Venta",
    "Data,Carteira,Sentido,Produto,Período,Contrato,Preço,Quantidade,C,V",
)


def written(book, rng):
    day, account, side, product, period, contract, price, quantity, buy, sell = rng.choice(LANGUAGES).split(",")
    unit, sides = rng.choice(("", "MW", "MWh")), rng.choice(("sign", "word", "both"))
    size = rng.choice((unit, f"{quantity} ({unit})")) if unit else quantity
    is_split, records = rng.random() < 0.5, []
    for when, whose, name, count, cents in book:
        products, periods, mw, hours = CONTRACTS[name]
        one = {"": Decimal(1), "MW": Decimal(mw), "MWh": Decimal(mw) * hours}[unit]
        record = {day: when, account: whose, price: Decimal(cents).scaleb(-2)}
        record[size] = one * (abs(count) if sides == "word" else count)
        if sides != "sign":
            record[side] = buy if count > 0 else sell
        what = rng.choice(products), rng.choice(periods)
        records.append(record | ({product: what[0], period: what[1]} if is_split else {contract: " ".join(what)}))
    titles = rng.sample(list(records[0]), len(records[0]))
    grid = [titles, *([record[title] for title in titles] for record in records)]
    return workbook(Book=grid) if rng.random() < 0.2 else as_text(grid, rng)


def as_text(grid, rng):
    delimiter, marks = rng.choice(((",", ",."), (";", ".,"), ("\t", ".,"), ("\t", ",."), (";", " ,")))
    grouping, dates = rng.choice(("f", ",f")), rng.choice(("%Y-%m-%d", "%d/%m/%Y", "%d-%m-%Y 10:35"))

    def spelt(cell):
        if isinstance(cell, Decimal):
            return format(cell, grouping).translate(str.maketrans(",.", marks))
        return cell.strftime(dates) if isinstance(cell, date) else cell

    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(spelt, row) for row in grid)
    return text.getvalue().encode(rng.choice(("utf-8", "utf-8-sig", "cp1252", "utf-16")))


@pytest.mark.parametrize("seed", range(8))
def test_every_layout_gives_the_same_trades(seed):
    rng = random.Random(seed)
    book = [
        (
            date(2025, 12, rng.randint(1, 19)),
            rng.choice(("CASA", "PRÓPRIA")),
            rng.choice(list(CONTRACTS)),
            rng.choice((1, -1)) * rng.randint(1, 1500),
            rng.randint(-500, 150_000),
        )
        for _ in range(8)
    ]
    book.append(book[0])
    expected = [
        [day, name, *((account, "") if count > 0 else ("", account)), abs(count), cents * 10, ""]
        for day, account, name, count, cents in book
    ]
    ids = set()
    for _ in range(15):
        read = rows(written(book, rng))
        assert [values[1:] for values in read] == expected
        ids.add(tuple(values[0] for values in read))
    assert [len(set(made)) for made in ids] == [len(book)]
