"""The columns of the risk pages. Their keys are those of the exports."""

from django.utils.translation import gettext_lazy as _

from contracts.tables import DATE, PRICE, PRODUCT
from indexes.rules.catalogue import INDEXES
from pagekit.formatting import show_period
from pagekit.tables import Column, number

ESTIMATE = _("These are the portal's own estimates, not OMIClear's margin.")
INDEX = Column("index_code", _("Index"), words={code: index.name for code, index in INDEXES.items()})
_PERIOD = Column("period", _("Delivery"), text=show_period)
_MWH = number("mwh", _("Net"), "MWh")
# Estimates are whole numbers, so they show no cents.
VAR = number("var_eur", _("Value at risk"), "€")
SHORTFALL = number("shortfall_eur", _("Expected shortfall"), "€")
DAYS = number("days", _("Days of history"), minor=True)
_RESULT = number("result_eur", _("Result"), "€")
CONTRIBUTIONS = (
    INDEX,
    _PERIOD,
    _MWH.as_minor(),
    VAR,
    SHORTFALL,
)
PAST_DAYS = (
    DATE,
    _RESULT.named("result_eur", _("As it happened")),
    number("scale", _("Scale"), minor=True),
    _RESULT.named("scaled_eur", _("At today's volatility")),
)
CHECKS = (
    DATE,
    VAR,
    Column("next_day", _("Next trading day"), minor=True),
    _RESULT,
    Column("breach", _("Breach"), words={0: "", 1: _("Yes")}),
)
SHIFTED = (INDEX, _PERIOD, _MWH, number("result_eur", _("Result"), "€", total=True))
WORST_DAYS = (DATE.named("first"), _RESULT)
WORST_WEEKS = (DATE.named("first", _("From")), DATE.named("last", _("To")), _RESULT)
_MEASURES = {"var_eur": VAR.label, "shortfall_eur": SHORTFALL.label, "initial_margin_eur": _("Initial margin")}
_STAGES = (("before", _("Before")), ("after", _("After")), ("change", _("Difference")))
FIGURE_CHANGES = (
    Column("measure", _("Figure"), words=_MEASURES),
    *(number(key, label, "€", trim=True) for key, label in _STAGES),
)
EXPOSURE_CHANGES = (INDEX, _PERIOD, *(number(key, label, "MWh") for key, label in _STAGES))
MONTH = Column("month", _("Month"), text=show_period)
_REVENUE = number("revenue_eur", _("Day-ahead revenue"), "€", minor=True)
CAPTURE = (
    number("mwh", _("Energy"), "MWh"),
    _REVENUE,
    PRICE.named("capture_price", _("Capture price")),
    PRICE.named("base_price", _("Base price")).as_minor(),
    number("capture_rate", _("Capture rate")),
    number("mwh_at_or_below_zero", _("At zero or less"), "MWh", minor=True),
    number("hours_missing", _("Hours missing")),
)
HOURS = (Column("start", _("Start"), text=show_period), number("mwh", _("Energy"), "MWh", total=True), PRICE)
METERS = (
    Column("meter", _("Meter")),
    Column("first", _("From"), minor=True),
    Column("last", _("To")),
    number("whole_days", _("Whole days"), minor=True),
    number("days_missing", _("Days missing")),
    Column("gaps", _("Gaps"), wraps=True, minor=True),
    Column("has_left", _("Has left"), words={True: _("Yes"), False: ""}, minor=True),
)
HEDGE = (
    Column("trade_date", _("Trade date"), minor=True),
    PRICE,
    number("quantity", _("Quantity"), minor=True),
    number("hedge_eur", _("Hedge result"), "€", total=True),
    _REVENUE,
    PRICE.named("hedged_price", _("Price achieved")),
)
COMPARISON = (
    PRICE.named("price", _("Price achieved")),
    Column("worst_month", _("Worst month"), text=show_period, minor=True),
    PRICE.named("worst_price", _("In the worst month")),
    PRICE.named("spread", _("Best less worst")),
    PRICE.named("deviation", _("Standard deviation")).as_minor(),
    number("hedge_eur", _("Hedge result"), "€", minor=True),
    number("months", _("Months"), minor=True),
    number("months_hedged", _("Months hedged"), minor=True),
)
EQUIVALENT_MONTHS = (MONTH, PRODUCT, number("mw", _("Profiles"), "MW"))
EQUIVALENT_PERIODS = (
    _PERIOD,
    INDEX,
    number("equivalent_mw", _("Profiles"), "MW"),
    number("hedge_mw", _("Hedges"), "MW"),
    number("open_mw", _("Unhedged"), "MW"),
    number("open_mwh", _("Unhedged"), "MWh", minor=True),
)
OPEN_POSITION = (
    _PERIOD,
    number("expected_mwh", _("Expected"), "MWh", minor=True),
    number("hedge_mwh", _("Held"), "MWh", minor=True),
    number("open_mwh", _("Unhedged"), "MWh"),
    number("hedged_percent", _("Hedged"), "%"),
    PRODUCT.as_minor(),
    number("contracts_to_close", _("Contracts to close it")),
)
