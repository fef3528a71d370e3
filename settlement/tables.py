"""The columns of members' tables."""

from dataclasses import replace

from django.utils.translation import gettext_lazy as _

from contracts.tables import CONTRACT, DATE, PRICE, PRODUCT
from indexes.tables import INDEX, method_badge
from pagekit.formatting import with_local_dates
from pagekit.tables import Column, Row, number
from settlement import labels


def line_url(row: Row) -> str:
    return f"/member/ledger/{row['line']}/"


def payment_url(row: Row) -> str | None:
    return row["payment"] and f"/member/payments/{row['payment']}/"


ACCOUNT = Column("account", _("Account"))
QUANTITY = number("quantity", _("Quantity"))
KIND = Column("kind", _("Kind"), words=labels.KINDS)
AMOUNT = number("amount_eur", _("Amount"), "€")
LINE_AMOUNT = replace(AMOUNT, link=line_url, badge=lambda row: method_badge(row["index_method"]))
LINE_PRICE = replace(PRICE, label=_("Price or index"), minor=True)
CAUSE = Column("cause", _("Correction"), wraps=True, text=with_local_dates)
MEAN_PRICE = PRICE.named("price", _("Carried at"))
VALUE_DATE = Column("value_date", _("Value date"))
PAYMENT_AMOUNT = replace(AMOUNT, link=payment_url)

LEDGER = (
    DATE,
    ACCOUNT.as_minor(),
    replace(PRODUCT, on_screen=False),
    CONTRACT,
    KIND.as_minor(),
    LINE_AMOUNT,
    QUANTITY.as_minor(),
    LINE_PRICE,
    Column("line", "", on_screen=False),
    CAUSE,
    Column("index_method", "", on_screen=False),
)
TOTALS = (DATE, ACCOUNT.as_minor(), PRODUCT, KIND, AMOUNT)
POSITIONS = (ACCOUNT, CONTRACT, QUANTITY, number("cost", _("Cost (quantity × price)"), minor=True), MEAN_PRICE)
CASCADES = (DATE, ACCOUNT, CONTRACT, QUANTITY, MEAN_PRICE, Column("into", _("Cascades into"), wraps=True))
TRADES = (
    Column("trade_id", _("Trade"), minor=True),
    Column("trade_date", _("Trade date")),
    ACCOUNT.as_minor(),
    Column("side", _("Side"), words=labels.SIDES),
    replace(CONTRACT, badge=lambda row: row["booked_as"]),
    QUANTITY,
    PRICE,
    Column("mode", _("Mode"), words=labels.MODES, minor=True),
    Column("cancelled", _("Cancelled"), wraps=True),
    Column("booked_as", "", on_screen=False),
)
PAYMENTS = (
    VALUE_DATE,
    ACCOUNT,
    PAYMENT_AMOUNT,
    AMOUNT.named("exact_eur", _("Exact")).as_minor(),
    AMOUNT.named("rounding_eur", _("Rounding")).as_minor(),
)
COMING_PAYMENTS = (
    VALUE_DATE,
    ACCOUNT,
    PAYMENT_AMOUNT,
    Column("final", _("State"), words={True: _("Issued"), False: _("Accrued so far")}),
)
MARGINS = (
    ACCOUNT,
    AMOUNT.named("variation_margin_eur", _("Variation margin")),
    AMOUNT.named("initial_margin_eur", _("Initial margin")),
    Column("unpriced", _("Lacks a price"), wraps=True),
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
