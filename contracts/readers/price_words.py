"""What the words of a header or a cell say in a table of settlement prices, in English, Portuguese and Spanish."""

import re

from contracts.rules.periods import Tenor
from contracts.rules.written_periods import PERIOD_WORDS, DateForMonth, is_strip, split_name, text_of
from contracts.rules.written_products import FILLERS, is_product_word, other_exchange
from tabular.dates import begins_as_a_date
from tabular.sheets import Cell
from tabular.text import words_of


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


PRICES = _words("price prices px precio precios preco precos valor value cotizacion cotacao")
SETTLEMENT = _words("settle settlement settl liquidacion liquidacao liq")
REFERENCE = _words("reference referencia ref oficial official")
CLOSE = _words("close closing cierre fecho")
CHANGES = _words(
    "var variation variacion variacao change chg cambio dif diff difference diferencia diferenca delta pct"
)
# Figures of a session, or of an earlier one, that are not its settlement price.
OTHER_PRICES = _words(
    "bid ask offer last ultimo ultima open opening apertura abertura high low max maximo min minimo mid avg average "
    "medio media vwap prev previous prior anterior ant yesterday ayer ontem strike"
)
SIDES = _words(
    "buy buys bought buyer sell sells sold seller purchase purchases sale sales side direction long short "
    "compra compras comprado comprador venta ventas venda vendas vendido vendedor lado sentido"
)
SIZES = _words(
    "mw mwh kw kwh gw gwh lot lots qty quantity size volume vol capacity contracts position notional amount "
    "lote lotes cantidad cant quantidade qtd volumen capacidad capacidade potencia contratos posicion posicao "
    "nocional importe montante"
)
# Only a firm's own dealings have these.
DEALINGS = _words(
    "account book portfolio counterparty cpty broker trader client customer deal order ticket execution executed "
    "cuenta conta cartera carteira contraparte contrapartida corretor cliente operacion operacao orden ordem "
    "contratacion contratacao ejecucion execucao"
)
# Numbers that describe a contract or a row, and are no size.
COUNTS = _words(
    "hours horas days dias year ano month mes week semana quarter trimestre id key index unnamed tick "
    "revision revisao version versao"
)
DELIVERY = _words("delivery entrega period periodo maturity tenor vencimiento vencimento maturidade")
NOT_THE_SESSION = DELIVERY | _words("start end first last from to inicio fin fim desde hasta expiry updated created")
CONTRACTS = _words("contract contrato product producto produto instrument instrumento")
OF_A_PRODUCT = _words("country pais zone zona area shape profile perfil load carga")
TENORS = {
    **dict.fromkeys(_words("d day daily dia diario"), Tenor.DAY),
    **dict.fromkeys(_words("we weekend findesemana fimdesemana"), Tenor.WEEKEND),
    **dict.fromkeys(_words("wk week weeks weekly semana semanas semanal"), Tenor.WEEK),
    **dict.fromkeys(_words("m month months monthly mes meses mensual mensal"), Tenor.MONTH),
    **dict.fromkeys(_words("q quarter quarters quarterly trimestre trimestres trimestral"), Tenor.QUARTER),
    **dict.fromkeys(_words("y yr cal year years yearly annual ano anos anual"), Tenor.YEAR),
}

_PRICE_UNIT = re.compile(r"(€|eur(os?)?)\s*(/|_|per|por)?\s*mwh", re.I)
_DAY_BEFORE = re.compile(r"(?<![a-z])[dt][ _]?(-|minus)[ _]?\d(?!\d)", re.I)
_OPEN_INTEREST = re.compile(
    r"open.?interest|best.?(bid|ask)|me(j|lh)or.(compra|ven[td]a)|posi\w+.(abiert|abert|em.abert)|inter[eé]s.abierto",
    re.I,
)
# The kind, the area and the shape, as in FTB. A person's initials seldom have this form.
_OMIP_CODE = re.compile("[FSOW][TPFDWGES][BKSEFRT]")
_OTHER_MONEY = re.compile(
    r"[£$¥]|c€|(?<![a-z])(gb[px]|usd|chf|brl|mxn|nok|sek|dkk|pln|czk|huf|jpy|sterling|pounds?|libras?|esterlinas?"
    r"|dollars?|d[oó]lar(es)?|francs|francos|pence|peniques|therms?|mmbtu|(?<=/)kwh)(?![a-z])",
    re.I,
)


def title_words(title: str) -> set[str]:
    """Returns a header's words, without the MWh of a price's unit. `settlementPrice` has two."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", _PRICE_UNIT.sub(" ", title[:200]))
    return set(words_of(spaced))


def has_a_price_unit(title: str) -> bool:
    """Returns whether the header says €/MWh."""
    return _PRICE_UNIT.search(title) is not None


def is_another_figure(title: str) -> bool:
    """Returns whether the header names a change, a bid, the last deal or the like, which is no settlement price."""
    if any(sign in title for sign in "%Δ∆±") or _DAY_BEFORE.search(title):
        return True
    return not title_words(title).isdisjoint(CHANGES | OTHER_PRICES)


def is_of_a_market(title: str) -> bool:
    """Returns whether only an exchange's own table would have this header."""
    return _OPEN_INTEREST.search(title) is not None


def is_code(word: str) -> bool:
    """Returns whether a word in capitals has the form of OMIP's product codes."""
    return _OMIP_CODE.fullmatch(word) is not None and word not in PERIOD_WORDS


def tells_of_a_product(word: str) -> bool:
    """Returns whether a word, as it is written, is a product's code, a country or a shape."""
    capitals = "".join(words_of(word)).upper()
    return is_code(word) or (is_product_word((), capitals) and capitals not in FILLERS)


def describes_a_product(text: str) -> bool:
    """Returns whether the text has only words for a product, such as `Portugal`, `Carga base` or `FPB`."""
    words = re.findall(r"\w+", text)
    telling = [word for word in words if tells_of_a_product(word)]
    return bool(telling) and all(word in telling or word.upper() in FILLERS for word in words)


def has_period(cell: Cell) -> bool:
    """Returns whether the cell names a delivery period, with or without a product."""
    text = text_of(cell)
    try:
        return bool(split_name(text)) or is_strip(text)
    except DateForMonth:
        return False


def is_bare_period(text: str) -> bool:
    """Returns whether the text names a period and says nothing of a product."""
    parts = split_name(text) if has_period(text) else None
    return parts is not None and not parts.product_words


def is_whole_name(text: str) -> bool:
    """Returns whether the text begins with a product and names a period."""
    first_word, _space, _rest = text.partition(" ")
    return not begins_as_a_date(text) and tells_of_a_product(first_word) and has_period(text)


def is_meff_code(text: str) -> bool:
    """Returns whether the text is one of MEFF's contract codes."""
    return text.isalnum() and text[-1].isdigit() and other_exchange(text) == "MEFF"


def other_money_in(text: str) -> str:
    """Returns a currency or a unit in the text that is not €/MWh, or nothing."""
    match = _OTHER_MONEY.search(text)
    return match[0] if match else ""
