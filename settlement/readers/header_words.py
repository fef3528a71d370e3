"""What a header is about, by its words: “F. Contratación” is a date and a trade, as “Deal date” is."""

import re
import unicodedata
from enum import Enum, auto
from functools import lru_cache

from settlement.rules.sizes import Unit


class Topic(Enum):
    TRADE = auto()
    DATE = auto()
    DELIVERY = auto()
    START = auto()
    END = auto()
    YEAR = auto()
    QUARTER = auto()
    MONTH = auto()
    DAYS = auto()
    HOURS = auto()
    PRICE = auto()
    # “Precio cierre” is the price of a deal in a book, and the close of the market elsewhere.
    CLOSE = auto()
    NUMBER = auto()
    ACCOUNT = auto()
    COUNTERPARTY = auto()
    SIDE = auto()
    BUY = auto()
    SELL = auto()
    BUYER = auto()
    SELLER = auto()
    TYPE = auto()
    PRODUCT = auto()
    COUNTRY = auto()
    SHAPE = auto()
    COUNT = auto()
    LOTS = auto()
    POWER = auto()
    AMOUNT = auto()
    UNIT = auto()
    CURRENCY = auto()
    STATE = auto()
    FILLED = auto()
    REST = auto()
    CANCELLED = auto()
    # The column is about the market's valuation of the trade.
    MARKET = auto()
    # The column is about something beside the trade, such as its fee or its invoice.
    ASIDE = auto()
    # A word that is not known, and that may therefore change what the others mean.
    UNKNOWN = auto()


# A word that ends in `*` stands for all that begin so.
_WORDS = {
    Topic.TRADE: "trade trades traded trading deal transac* operac* op oper negoc* contratac* contratad* contracted "
    "confirmation confirmacion confirmacao order orden ordem execution ejecucion execucao cobertura hedge boleta "
    "fixed fijo fixo agreed pactad* acordad* booking unitario registro registo clearing",
    Topic.DATE: "date fecha data f fec fch dt day dia timestamp datetime time hora",
    Topic.DELIVERY: "deliver* entrega suministro fornecimento period periodo vencim* vto maturi* expir* tenor vigencia",
    Topic.START: "start* begin* first from inicio inicial ini desde comienzo primer* primeiro",
    Topic.END: "end ending last to until fin fim final hasta ate ultimo termino",
    Topic.YEAR: "year ano anyo ejercicio",
    Topic.QUARTER: "quarter quarters trimestre trimestres trim",
    Topic.MONTH: "month months mes meses",
    Topic.DAYS: "days dias",
    Topic.HOURS: "hours horas",
    Topic.PRICE: "price px prc precio preco",
    Topic.CLOSE: "close closing cierre fecho",
    Topic.NUMBER: "id no n nr num number numero ref reference referencia code cod codigo ticket identif* "
    "name nombre nome",
    Topic.ACCOUNT: "account acct cuenta conta book portfolio portafolio cartera carteira libro livro",
    Topic.COUNTERPARTY: "counterpart* cpty contrapart* broker corretor* intermediario",
    Topic.SIDE: "side sentido lado direction direccion direcao signo sinal",
    Topic.BUY: "buy buys bought purchase* long larga longa compra compras comprado* comprada*",
    Topic.SELL: "sell sells sold sale sales short corta curta venta ventas venda vendas vendido* vendida*",
    Topic.BUYER: "buyer comprador compradora",
    Topic.SELLER: "seller vendedor vendedora",
    Topic.TYPE: "type tipo action accion",
    Topic.PRODUCT: "product* produto instrument* contract contrato subyacente subjacente underlying",
    Topic.COUNTRY: "country pais zone zona area",
    Topic.SHAPE: "shape load carga profile perfil",
    Topic.COUNT: "quantity qty cantidad cant quantidade quant qtd qtde",
    Topic.LOTS: "lots lot lotes lote contracts contratos",
    Topic.POWER: "power potencia pot capacity capacidad capacidade",
    Topic.AMOUNT: "volume volumen vol size tamano tamanho nominal position posicion posicao energy energia total",
    Topic.UNIT: "unit units uom unidad unidades unidade ud uds",
    Topic.CURRENCY: "currency ccy curr divisa moneda moeda",
    Topic.STATE: "status state estado situac*",
    Topic.FILLED: "filled fill executed exec matched ejecutad* casad* executad*",
    Topic.REST: "remaining leaves unfilled pending pendiente* pendente* restante* remanente*",
    Topic.CANCELLED: "cancel* anul* void* deleted simul*",
    Topic.MARKET: "market mercado settle* liquidac* mtm mark valuation valorac* valorizac* spot omie pool current "
    "actual atual",
    Topic.ASIDE: "fee fees commission comision* comiss* brokerage corretaje invoice factura* fatura* payment pago "
    "pagamento cobro margin margen margem garantia* importe montante pnl resultado bid ask best mejor melhor "
    "bank bancaria contable contabil* manager gestor "
    "previous anterior target objetivo budget cumulative acumulad* comment* comentario* observac* note* nota notas",
}
# These add nothing, and the units are looked for apart.
_EMPTY_WORDS = re.compile(r"del?|d[oa]s?|of|the|la|el|en|in|em|por|per|[ayedho]|mwh?|euros?|eur|avg|average|medio")
_PATTERNS = {
    topic: re.compile("|".join(word.replace("*", r"\w*") for word in words.split())) for topic, words in _WORDS.items()
}
_CAMEL_CASE = re.compile(r"(?<=[a-z]{2})(?=[A-Z])")
_MONEY = re.compile(r"[€$£]|\b(eur|euros?|usd|gbp)\b")
_MWH_A_DAY = re.compile(r"\bmwh ?(/|per|por|al?|_)? ?(d|day|dia)\b")


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Returns a text in small letters and without accents, with its joined words parted."""
    parted = _CAMEL_CASE.sub(" ", text[:200]).replace("_", " ")
    letters = unicodedata.normalize("NFKD", parted.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=4096)
def topics_of(title: str) -> frozenset[Topic]:
    """Returns what the header's words are about."""
    topics = set()
    for word in re.findall("[a-z]+", _MWH_A_DAY.sub("", plain(title))):
        if not _EMPTY_WORDS.fullmatch(word):
            fitting = (topic for topic, pattern in _PATTERNS.items() if pattern.fullmatch(word))
            topics.add(next(fitting, Topic.UNKNOWN))
    return frozenset(topics)


def names_money(title: str) -> bool:
    """Returns whether the header has a currency in it."""
    return bool(_MONEY.search(plain(title)))


def unit_named(title: str) -> Unit | None:
    """Returns the one unit of size that the header names, or None."""
    text = plain(title)
    # People write “MW/h” for MW as often as for MWh.
    if names_money(title) or "mw/h" in text:
        return None
    if _MWH_A_DAY.search(text):
        return Unit.MWH_A_DAY
    # Energy for each hour, month or year is none of the portal's units.
    if re.search(r"\bmwh? ?(/|per\b|por\b|al\b)", text):
        return None
    units = {Unit(word) for word in re.findall(r"\bmwh?\b", text)}
    if not units and Topic.LOTS in topics_of(title):
        return Unit.CONTRACTS
    return units.pop() if len(units) == 1 else None
