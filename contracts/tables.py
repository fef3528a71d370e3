"""The columns that show contracts and their prices."""

from dataclasses import replace
from datetime import date
from decimal import Decimal

from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from contracts import labels
from contracts.queries.product_names import ProductNames
from contracts.rules.names import BadName, parse_name
from pagekit.charts import timeline
from pagekit.formatting import Style, show
from pagekit.tables import Column, Row, number

PRICE_UNIT = "€/MWh"


def contract_url(name: str) -> str:
    """Returns the address of a contract's page."""
    # Built by hand: `reverse` for every row would cost more than the rest of the table.
    return f"/contracts/{name.replace(' ', '_')}/"


def signed(change: Decimal | None, style: Style | None = None) -> str:
    """Returns a change as a page shows it, with a plus before a rise."""
    return ("+" if change and change > 0 else "") + show(change, style)


def shown_if(condition: object, column: Column) -> Column:
    """Returns the column, on the screen only if the condition holds. Downloads have it either way."""
    return replace(column, on_screen=bool(condition))


def _by_delivery(row: Row) -> tuple[date, date, str]:
    name = row["contract"]
    try:
        period = parse_name(name).period
    except BadName:
        return date.max, date.max, name
    return period.first, period.last, name


DATE = Column("date", _("Date"))
CONTRACT = Column("contract", _("Contract"), link=lambda row: contract_url(row["contract"]), sort_key=_by_delivery)
PRODUCT = Column("product", _("Product"), words=ProductNames())
TENOR = Column("tenor", _("Tenor"), words=labels.TENORS)
PRICE = number("price", _("Price"), PRICE_UNIT)
SETTLEMENT_PRICE = PRICE.named("price", _("Settlement price"))
CHANGE = number("change", _("Price change"), PRICE_UNIT, text=signed)
REVISION = number("revision", _("Revision"))
LAST_TRADING_DAY = Column("last_trading_day", _("Last trading day"))
FIRST_DELIVERY_DAY = Column("first_delivery_day", _("First delivery day"))
FIRST_TRADING_DAY = Column("first_trading_day", _("First trading day"))
LAST_DELIVERY_DAY = Column("last_delivery_day", _("Last delivery day"))
DAYS = (FIRST_TRADING_DAY, LAST_TRADING_DAY, FIRST_DELIVERY_DAY, LAST_DELIVERY_DAY)
IN_FORCE_FROM = Column("in_force_from", _("In force from"))
NOMINAL = number("nominal_mwh", _("Nominal volume"), "MWh", trim=True)
TICK_VALUE = number("tick_value_eur", _("Tick value"), "€", trim=True)
SCREEN_TICK_VALUE = number("screen_tick_value_eur", _("Screen tick value"), "€", trim=True)
NOTICES = (
    Column("number", _("Number")),
    Column("title", _("Title"), link=lambda row: row["url"], wraps=True),
    number("version", _("Version"), minor=True),
    IN_FORCE_FROM,
)


def timeline_column(first: date, last: date) -> Column:
    """Returns a column that draws each contract's trading and delivery, on a scale from one day to another."""

    def draw(row: Row) -> SafeString:
        trading = row["first_trading_day"], row["last_trading_day"]
        delivery = row["first_delivery_day"], row["last_delivery_day"]
        return timeline((first, last), trading, delivery)

    return Column("timeline", _("Trading (light) and delivery (dark)"), draw=draw)
