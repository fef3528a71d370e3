"""The roles of the columns in a table of amounts, and what they leave open."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date

from contracts.readers.records import CONTRACT_COLUMN, DATE_COLUMN
from foundation.exact import AMOUNT_PLACES
from foundation.messages import message as _
from tabular.headers import places_called
from tabular.layouts import IGNORE, Doubt, Layout
from tabular.numbers import Number, readings
from tabular.reading import Column
from tabular.sheets import Cell
from tabular.text import clean, fold, words_of

DEBIT, CREDIT, SIDE = "debit", "credit", "debit_credit"
AMOUNT_ROLES = ("amount_eur", "amount_paid", DEBIT, CREDIT)
DETAILS = ("product", "contract", "kind")
_EUROS = Number(scale=AMOUNT_PLACES, largest=10**13, decimals=AMOUNT_PLACES)


def _column(name: str, kind: type[object] | Number, *aliases: str) -> Column:
    return Column(name, kind, aliases, optional=True, may_be_blank=True)


_VALUE_DATE = Column("value_date", date, ("data valor", "fecha valor", "fecha de valor"), drops_time=True)
_ACCOUNT = Column("account", str, ("conta", "cuenta"))
_AMOUNT = Column("amount_eur", _EUROS, ("amount", "valor", "montante", "importe"))
_DETAIL_COLUMNS = (
    _column("product", str, "produto", "producto"),
    _column("contract", str, *CONTRACT_COLUMN.aliases),
    _column("kind", str, "tipo"),
)
# The plain table, whose headers say all.
COLUMNS = (
    Column("date", date, (*DATE_COLUMN.aliases, _VALUE_DATE.name, *_VALUE_DATE.aliases)),
    _ACCOUNT,
    _AMOUNT,
    *_DETAIL_COLUMNS,
)
ROLES = (
    Column("date", date, DATE_COLUMN.aliases, drops_time=True),
    _VALUE_DATE,
    _ACCOUNT,
    _AMOUNT,
    _column("amount_paid", _EUROS),
    _column(DEBIT, _EUROS, "debe", "débito", "cargo", "paid out", "money out"),
    _column(CREDIT, _EUROS, "haber", "crédito", "abono", "paid in", "money in"),
    _column(SIDE, str, "D/C", "C/D", "D/H", "Dr/Cr", "Cr/Dr", "signo", "sinal", "sign"),
    _column("balance", object, "saldo"),
    _column("currency", str, "divisa", "moneda", "moeda", "ccy"),
    _column("status", str, "state", "estado", "situación", "situação"),
    _column("description", str, "concepto", "descrição", "descripción", "descritivo"),
    *_DETAIL_COLUMNS,
)


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_DEBITS = _words("debit debits debe deve debito debitos cargo cargos adeudo adeudos dr dbit withdrawal withdrawals")
_CREDITS = _words("credit credits haber haver credito creditos abono abonos cr crdt deposit deposits")
_SIDES = dict.fromkeys([*_DEBITS, "d", "db"], DEBIT) | dict.fromkeys([*_CREDITS, "c", "h"], CREDIT)
# These do not say who pays, or can mean that a row is paid.
_LIKELY_SIDES = {
    **dict.fromkeys(_words("pay payable pago apagar pagamento out salida saida gasto"), DEBIT),
    **dict.fromkeys(_words("receive receivable cobro acobrar areceber recebimento in entrada ingreso"), CREDIT),
}
_DATES = _words("date fecha data f dt")
_BALANCES = _words("balance saldo disponible disponivel acumulado")
_AMOUNTS = _words("amount importe montante valor importancia monto")
# What may stand beside the word that gives a column of money its role.
_FILLERS = _words("eur euro euros en em in de del do da a of transaction movimiento movimento operacion operacao")
_TEXTS = _words("description concepto descricao descripcion descritivo details detalle narrative")
_BOOKED = _words("booking posting transaction operacion operacao contable mov movimento lancamento")
_OTHER_MONEY = _words("fee fees comision comisiones comissao iva vat tax net neto liquido gross bruto total")
_NO_MONEY = _words(
    "price precio preco quantity qty cantidad quantidade volume volumen mw mwh rate cambio exact rounding "
    "ref reference referencia id n no num numero code codigo line time hora"
)


def side_of(cell: Cell) -> str:
    """Returns `DEBIT` or `CREDIT` for a word that is known to mean it, and else nothing."""
    return {"-": DEBIT, "+": CREDIT}.get(clean(cell)) or _SIDES.get(fold(clean(cell)), "")


def likely_side_of(word: str) -> str:
    """Returns what an unknown word probably means, if anything."""
    return _LIKELY_SIDES.get(fold(word), "")


def is_mapped(layout: Layout, *roles: str) -> bool:
    """Returns whether a person has given some column one of these roles."""
    for name in layout.choices.roles:
        if any(layout.roles[place] in roles for place in places_called(layout, name)):
            return True
    return False


def is_plain(layout: Layout) -> bool:
    """Returns whether the headers name a date, an account and an amount as the portal's own tables do."""
    folded = [fold(title) for title in layout.titles]
    return all(column.optional or column.places_in(folded) for column in COLUMNS)


def lacks(layout: Layout) -> list[str]:
    """Returns the roles without which the table is none of amounts."""
    needs = {"date": ("date", "value_date"), "amount_eur": AMOUNT_ROLES}
    return [name for name, roles in needs.items() if not layout.has(*roles)]


def refine(layout: Layout, rows: Sequence[Sequence[Cell]]) -> Layout:
    """Returns the layout with the roles that the headers' words and the first rows show."""
    if layout.has("value_date") and not layout.has("date"):
        # A payment has no details. A bank's "Tipo" is the sort of transfer.
        layout = layout.with_role(layout.places(*DETAILS), "")
    taken = set(layout.roles) - {"currency"}
    if is_mapped(layout, *AMOUNT_ROLES):
        taken.add("amount_eur")
    if is_plain(layout):
        taken |= {"date", "value_date"}
    for place in layout.places("", "kind"):
        cells = {clean(row[place]) for row in rows if place < len(row)} - {"", "-"}
        if SIDE not in taken and layout.has("amount_eur") and _shows_sides(cells):
            layout = layout.with_role([place], SIDE)
        elif not layout.roles[place] and (role := _role_by_words(layout.titles[place])) not in taken:
            layout = layout.with_role([place], role)
    for role in ("description", "balance", "status"):
        layout = layout.with_role(layout.places(role)[1:], "")
    return layout


def _role_by_words(title: str) -> str:
    words = set(words_of(title)) - _FILLERS
    if words & _DATES:
        return "value_date" if words & {"value", "valor", "val"} else "date"
    if words & _BALANCES:
        return "balance"
    if words & {"currency", "divisa", "moneda", "moeda"} and not words & _AMOUNTS:
        return "currency"
    if words & _DEBITS and words & _CREDITS:
        return "amount_eur" if words & _AMOUNTS else SIDE
    words = {word for word in words if not foreign_currency_in(word.upper())}
    for role, names in (("amount_eur", _AMOUNTS), (DEBIT, _DEBITS), (CREDIT, _CREDITS)):
        if words & names and words <= names | _AMOUNTS:
            return role
    return "description" if words & _TEXTS else ""


def _shows_sides(cells: Collection[str]) -> bool:
    """One letter alone proves nothing: C is also a purchase, and D a day."""
    sides = set(map(side_of, cells))
    if sides >= {DEBIT, CREDIT}:
        return 2 * sum(map(bool, map(side_of, cells))) >= len(cells)
    return bool(cells) and "" not in sides and all(len(cell) > 1 for cell in cells)


def foreign_currency_in(text: str) -> str:
    """Returns the first currency other than the euro that the text names, if any."""
    found = re.search(r"[$£¥]|(?<![A-Za-z])(USD|GBP|CHF|JPY|SEK|NOK|DKK|PLN|CZK|BRL|MXN|CAD|AUD|CNY)(?![A-Za-z])", text)
    return found[0] if found else ""


def date_role(layout: Layout) -> str | Doubt:
    """Returns `date` to compare with the ledger, `value_date` to compare with payments, or the doubt about which."""
    if not layout.has("date"):
        return "value_date"
    mapped = [role for role in ("date", "value_date") if is_mapped(layout, role)]
    if len(mapped) == 1:
        return mapped[0]
    place = layout.places("date")[0]
    name, title = layout.names[place], layout.titles[place]
    is_booking_date = bool(_BOOKED.intersection(words_of(title)))
    is_a_banks = is_booking_date or layout.has("balance")
    if not layout.has("value_date"):
        if is_plain(layout) or not is_a_banks or layout.has("product", "contract"):
            return "date"
        reason = _(
            "Are the dates under “{title}” the days of payments, or days of the ledger? "
            "Give the column the role value_date or date with {choice.map}."
        )
        return Doubt("roles", reason.format(title=name), name, likely="value_date")
    if not mapped:
        if layout.has("product", "contract") or (is_plain(layout) and fold(title) == "date"):
            return "date"
        if is_a_banks or not layout.has("account"):
            return "value_date"
    reason = _(
        "The table has two dates. To compare its value dates with the payments, ignore “{title}” with {choice.map}. "
        "To compare with the ledger, ignore the value date."
    )
    return Doubt("roles", reason.format(title=name), name, likely=IGNORE)


def doubts_of_unread(layout: Layout, cells_by_place: Mapping[int, Collection[Cell]]) -> Iterator[Doubt]:
    """Yields a doubt for each column without a role that could be an amount, or the sign of one."""
    for place, cells in cells_by_place.items():
        name = layout.names[place]
        texts = set(map(clean, cells)) - {"", "-"}
        if _could_be_amounts(layout, layout.titles[place], texts):
            reason = _("The column “{title}” could hold amounts. Give it a role, or ignore it, with {choice.map}.")
            yield Doubt("roles", reason.format(title=name), name)
        elif layout.has("amount_eur") and not layout.has(SIDE) and _could_be_sides(texts):
            reason = _(
                "The column “{title}” could say which amounts are paid out. "
                "Give it the role debit_credit, or ignore it, with {choice.map}."
            )
            yield Doubt("roles", reason.format(title=name), name, likely=SIDE)


def _could_be_amounts(layout: Layout, title: str, texts: Collection[str]) -> bool:
    words = set(words_of(title))
    if "amount_eur" in layout.titles or words & (_NO_MONEY | _BALANCES | _DATES):
        return False
    numbers = [by_mark.values() for by_mark in map(readings, texts) if by_mark]
    if 2 * len(numbers) < len(texts) or not any(map(any, numbers)):
        return False
    lacks_the_other_side = layout.has(DEBIT) != layout.has(CREDIT)
    if lacks_the_other_side or words & (_AMOUNTS | _DEBITS | _CREDITS | _OTHER_MONEY):
        return True
    has_cents = any(re.search(r"[.,]\d\d?(?!\d)", text) for text in texts)
    return has_cents and not is_plain(layout)


def _could_be_sides(texts: Collection[str]) -> bool:
    sides = {side_of(text) or likely_side_of(text) for text in texts}
    return DEBIT in sides and ("" not in sides or (CREDIT in sides and len(texts) < 5))
