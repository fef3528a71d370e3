"""The columns of members' tables."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from contracts.tables import CONTRACT, DATE, PRICE, PRODUCT
from indexes.tables import INDEX, method_badge
from pagekit.formatting import with_local_dates
from pagekit.tables import Column, Row, number
from settlement import labels


def line_url(row: Row) -> str:
    """Returns the address of the page that explains a row's ledger line."""
    return f"/member/ledger/{row['line']}/"


def payment_url(row: Row) -> str | None:
    """Returns the address of a row's payment, or None if it is not issued yet."""
    if not row["payment"]:
        return None
    return f"/member/payments/{row['payment']}/"


def _ordered_by(column: Column, *fields: str) -> Column:
    return replace(column, order=fields)


ACCOUNT = Column("account", _("Account"))
QUANTITY = number("quantity", _("Quantity"))
KIND = Column("kind", _("Kind"), words=labels.KINDS)
AMOUNT = number("amount_eur", _("Amount"), "€")
LINE_AMOUNT = replace(AMOUNT, link=line_url, badge=lambda row: method_badge(row["index_method"]))
LINE_PRICE = replace(PRICE, label=_("Price or index"), minor=True)
CAUSE = Column("cause", _("Correction"), wraps=True, text=with_local_dates)
MEAN_PRICE = PRICE.named("price", _("Carried at"))
LOCKED_IN = number("locked_in_eur", _("Locked in"), "€", minor=True, appended=True)
VALUE_DATE = Column("value_date", _("Value date"))
PAYMENT_AMOUNT = replace(AMOUNT, link=payment_url)
BOOKED_RESULT = number("result_eur", _("Booked result"), "€", total=True, keep=True)
UNREALISED_CHANGE = number("unrealised_change_eur", _("Change in unrealised value"), "€", total=True, appended=True)
TOTAL_RESULT = number("total_eur", _("Total result"), "€", total=True, keep=True, appended=True)

LEDGER = (
    _ordered_by(DATE, "day"),
    _ordered_by(ACCOUNT.as_minor(), "account__code"),
    replace(PRODUCT, on_screen=False),
    _ordered_by(CONTRACT, "contract__last_delivery_day", "contract__name"),
    _ordered_by(KIND.as_minor(), "kind"),
    replace(LINE_AMOUNT, order="amount", total=True),
    _ordered_by(QUANTITY.as_minor(), "quantity"),
    _ordered_by(LINE_PRICE, "price"),
    Column("line", "", on_screen=False),
    _ordered_by(CAUSE, "cause"),
    Column("index_method", "", on_screen=False),
)
TOTALS = (
    _ordered_by(DATE, "day"),
    _ordered_by(ACCOUNT.as_minor(), "account__code"),
    _ordered_by(PRODUCT, "contract__product"),
    _ordered_by(KIND, "kind"),
    replace(AMOUNT, order="total", total=True),
)
POSITIONS = (
    ACCOUNT,
    CONTRACT,
    QUANTITY,
    number("cost", _("Cost (quantity × price)"), minor=True),
    MEAN_PRICE,
    LOCKED_IN,
)
CASCADES = (DATE, ACCOUNT, CONTRACT, QUANTITY, MEAN_PRICE, LOCKED_IN, Column("into", _("Cascades into"), wraps=True))
_TRADE_TO_QUANTITY = (
    Column("trade_id", _("Trade"), minor=True, order="trade_id"),
    Column("trade_date", _("Trade date"), order="trade_date"),
    _ordered_by(ACCOUNT.as_minor(), "own"),
    Column("side", _("Side"), words=labels.SIDES, order="side"),
    replace(CONTRACT, badge=lambda row: row["booked_as"], order=("ends", "contract__name")),
    _ordered_by(QUANTITY, "quantity"),
)
_TRADE_FROM_PRICE = (
    _ordered_by(PRICE, "whole_price"),
    Column("mode", _("Mode"), words=labels.MODES, minor=True, order="mode"),
    Column("cancelled", _("Cancelled"), wraps=True, voids=True, order="cancellation__reason"),
    Column("booked_as", "", on_screen=False),
)
TRADES = (*_TRADE_TO_QUANTITY, *_TRADE_FROM_PRICE)
SIZED_TRADES = (
    *_TRADE_TO_QUANTITY,
    number("mw", _("Power"), "MW", minor=True, appended=True),
    number("mwh", _("Volume"), "MWh", minor=True, appended=True),
    *_TRADE_FROM_PRICE,
)
PAYMENTS = (
    _ordered_by(VALUE_DATE, "value_date"),
    _ordered_by(ACCOUNT, "account__code"),
    replace(PAYMENT_AMOUNT, order="amount", total=True),
    # A payment's own page shows these.
    replace(AMOUNT.named("exact_eur", _("Exact")), on_screen=False),
    replace(AMOUNT.named("rounding_eur", _("Rounding")), on_screen=False),
)
COMING_PAYMENTS = (
    VALUE_DATE,
    ACCOUNT,
    PAYMENT_AMOUNT,
    Column("final", _("State"), words={True: _("Issued"), False: _("Accrued so far")}),
)
PAID_CORRECTIONS = AMOUNT.named("corrections_eur", _("Of which corrections")).as_minor()
MARGINS = (
    ACCOUNT,
    AMOUNT.named("variation_margin_eur", _("Variation margin")),
    AMOUNT.named("initial_margin_eur", _("Initial margin")),
    Column("unpriced", _("Lacks a price"), wraps=True),
    DATE.named("oldest_price_date", _("Oldest price used")),
)
EXPOSURE = (
    ACCOUNT,
    Column("month", _("Month"), text=with_local_dates),
    INDEX,
    number("net_mwh", _("Net volume"), "MWh"),
)
RECONCILIATION = (
    Column("status", _("State"), words=labels.STATUSES),
    DATE,
    ACCOUNT,
    PRODUCT,
    Column("contract", _("Contract")),
    KIND,
    AMOUNT.named("reported_eur", _("In the file")),
    AMOUNT.named("portal_eur", _("In the portal")),
    AMOUNT.named("difference_eur", _("Difference")),
)
