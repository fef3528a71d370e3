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
from indexes.operations.publishing import decide_challenge
from indexes.queries.publications import index_row, open_challenges, shown
from indexes.tables import INDEX, VALUE
from pagekit.controls import buttons
from pagekit.tables import Column, Row, Table
from portal.views.operations import for_operators


def challenges(request: HttpRequest) -> Table | None:
    def choose(row: Row) -> SafeString:
        url = reverse("decide", args=[row["index"], row["date"]])
        choices = {"accept": _("Replace"), "keep": _("Keep"), "accept-day": _("Replace all of this day")}
        return buttons(request, url, choices)

    rows = [
        index_row((p.index, p.day, p.value, p.revision, p.method, p.pk)) | {"computed": shown(p.index, challenge.value)}
        for challenge in open_challenges()
        for p in [challenge.publication]
    ]
    columns = [
        DATE,
        INDEX,
        VALUE,
        PRICE.named("computed", _("From the prices")),
        Column("action", _("Action"), draw=choose),
    ]
    note = _("Prices have arrived for these imported or backup values. Each stands until you replace it.")
    return Table("choices", columns, rows, "", title=_("Your choice is needed"), note=note) if rows else None


@for_operators
@require_POST
def decide(request: HttpRequest, code: str, day: date) -> HttpResponseBase:
    of_the_day = open_challenges().filter(publication__day=day).values_list("publication__index", flat=True)
    with db.writing():
        for chosen in list(of_the_day) if "accept-day" in request.POST else [code]:
            is_accepted = "accept" in request.POST or "accept-day" in request.POST
            decide_challenge(chosen, day, accept=is_accepted, actor=request.user.get_username())
    messages.success(request, _("Saved."))
    return redirect("operations")
