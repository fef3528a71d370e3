"""The words for the rules' codes."""

from contracts import labels as contract_labels
from foundation.messages import lazy_message as _
from settlement.rules.trades import OPENING

MODES = {**contract_labels.MODES, OPENING: _("Opening position")}
KINDS = {"mark-to-market": _("Mark to market"), "delivery": _("Delivery")}
PARTS = {
    "price_move": _("Price move"),
    "new_trades": _("New trades"),
    "delivery": _("Delivery"),
    "corrections": _("Corrections"),
}
CORRECTIONS_WAIT = _(
    "Corrections are waiting, because a trade or a price of a settled day has changed. They are not in these figures "
    "yet. The next settlement books them."
)
LOCKED_IN = _(
    "“Carried at” is the mean price of the open quantity. “Locked in” is the result of the quantity that you have "
    "both bought and sold. It is still to be paid, and prices no longer change it."
)
SIDES = {"buy": _("Buy"), "sell": _("Sell")}
STATUSES = {
    "differs": _("Differs"),
    "only-reported": _("Only in the file"),
    "only-portal": _("Only in the portal"),
    "matches": _("Matches"),
}
SECTIONS = {
    "opening-position": _("Opening positions"),
    "trade": _("Trades"),
    "earlier-trade": _("Late trades of earlier days, booked in this period"),
    "earlier-cancellation": _("Trades of earlier days, cancelled in this period"),
    "cascade": _("Cascades"),
    **KINDS,
    "correction": _("Corrections"),
    "earlier-correction": _("Corrections of earlier days, booked in this period"),
    "payment": _("Payments"),
    "rounding": _("Rounding"),
    "closing-position": _("Closing positions"),
}
# A sheet's tab holds 31 characters.
SHORT_SECTIONS = {
    "earlier-trade": _("Late trades"),
    "earlier-cancellation": _("Late cancellations"),
    "earlier-correction": _("Corrections of earlier days"),
}
