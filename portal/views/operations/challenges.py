"""The choice between an imported or backup value and the one that later prices give."""

from datetime import date

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from contracts.tables import DATE, PRICE
from foundation import db
from foundation.exact import to_price
from indexes.operations.publishing import decide_challenge
from indexes.queries.publications import Point, index_row, open_challenges, shown
from indexes.tables import INDEX, VALUE
from pagekit.controls import buttons
from pagekit.tables import Column, Row, Table
from portal.views.operations import for_operators


def challenges(request: HttpRequest) -> Table | None:
    """Returns the table of values that wait for a choice; None if there are none."""

    def choose(row: Row) -> SafeString:
        url = reverse("decide", args=[row["index"], row["date"]])
        choices = {"accept": _("Replace"), "keep": _("Keep"), "accept-day": _("Replace all of this day")}
        return buttons(request, url, choices)

    rows = []
    for challenge in open_challenges():
        held = challenge.publication
        point = Point(held.index, held.day, to_price(held.value), held.revision, held.method, held.pk)
        rows.append({**index_row(point), "computed": shown(held.index, challenge.value)})
    if not rows:
        return None
    columns = [
        DATE,
        INDEX,
        VALUE,
        PRICE.named("computed", _("From the prices")),
        Column("action", _("Action"), draw=choose),
    ]
    note = _(
        "Prices have now arrived for days that have an imported or a backup value. Each value is kept until you "
        "replace it."
    )
    return Table("choices", columns, rows, "", title=_("Your choice is needed"), note=note)


@for_operators
@require_POST
def decide(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    """Keeps or replaces one challenged value, or replaces all those of its day."""
    is_for_the_day = "accept-day" in request.POST
    is_accepted = is_for_the_day or "accept" in request.POST
    with db.writing():
        codes = [code]
        if is_for_the_day:
            codes = list(open_challenges().filter(publication__day=day).values_list("publication__index", flat=True))
        for chosen in codes:
            decide_challenge(chosen, day, accept=is_accepted, actor=request.user.get_username())
    messages.success(request, _("Saved."))
    return redirect("operations")
