"""The checklist's page, with the firm's form and the prices that the book needs."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, override
from django.views.decorators.http import require_POST

from contracts.tables import DATE
from foundation import clock
from foundation.days import DAY
from foundation.errors import Refusal
from pagekit.blocks import Block, FormBlock, Message
from pagekit.forms import DayField, FilterForm, PlainForm, refusals_into
from pagekit.pages import download, page
from pagekit.tables import Column, Table, number
from portal import jobs
from portal.downloads import plans, sources
from portal.forms import DayForm
from portal.importing.blanks import prices_to_fill
from portal.views.operations import for_operators, posted
from portal.views.operations.marking import marking_choices
from portal.views.start.checklist import checklist, missing_prices
from portal.views.uploads.preview import follow_download
from settlement.models import Member
from settlement.models.trades import CODE_LENGTH
from settlement.operations.firms import open_accounts
from settlement.queries import needs
from settlement.queries.state import Gap, first_trade_day
from tabular.writing import CONTENT_TYPES


class _Publisher(NamedTuple):
    name: str
    # What to get from it, and where.
    files: str


class _FirmForm(PlainForm):
    firm = forms.CharField(label=gettext_lazy("Firm"), max_length=CODE_LENGTH)
    accounts = forms.CharField(
        label=gettext_lazy("Accounts"),
        required=False,
        max_length=2000,
        help_text=gettext_lazy(
            "Type them as your sheets name them, with commas between them. Leave this empty if you have only one "
            "account."
        ),
    )

    def clean_accounts(self) -> list[str]:
        codes = [code.strip() for code in re.split("[,;]", self.cleaned_data["accounts"])]
        return [code for code in codes if code]


class _UpTo(FilterForm):
    to = DayField(label=gettext_lazy("Prices and settlement up to"))

    def clean_to(self) -> date:
        day: date = self.cleaned_data["to"]
        if day > clock.today():
            raise forms.ValidationError(_("Choose today or an earlier day."))
        return day


@for_operators
def start(request: HttpRequest) -> HttpResponseBase:
    """Shows the checklist and what the book lacks, and saves the firm's form."""
    form = _FirmForm(posted(request, "open"))
    if form.is_valid():
        with refusals_into(form):
            open_accounts(form.cleaned_data["firm"], form.cleaned_data["accounts"], request.user.get_username())
            messages.success(request, _("Saved."))
            return redirect("start")
    up_to = _UpTo(request, to=clock.today() - DAY)
    last = up_to.values()["to"]
    gaps = missing_prices(last)
    name, _point, file_format = request.GET.get("download", "").partition(".")
    if name == "prices-to-fill" and file_format == "xlsx":
        return _workbook_to_fill(request, gaps)
    if name == "prices-to-fill":
        rows = (cell._asdict() for cell in needs.cells_to_fill(gaps))
        return download(name, file_format, needs.Cell._fields, rows)
    form_title = _("Add a firm or accounts") if Member.objects.exists() else _("Your firm")
    return page(
        request,
        _("Start"),
        checklist(gaps, last),
        *marking_choices(gaps, last),
        *_needed_blocks(gaps),
        FormBlock(form, [("open", _("Save"))], title=form_title),
        filters=up_to if first_trade_day() else None,
    )


def _workbook_to_fill(request: HttpRequest, gaps: Sequence[Gap]) -> HttpResponse:
    # Other downloads are the same in every language, but a person fills in this one.
    with override(request.LANGUAGE_CODE):
        content = prices_to_fill(list(needs.cells_to_fill(gaps)))
        name = slugify(_("Prices to fill"))
    headers = {"Content-Disposition": content_disposition_header(True, f"{name}.xlsx")}
    return HttpResponse(content, content_type=CONTENT_TYPES["xlsx"], headers=headers)


def _needed_blocks(gaps: Sequence[Gap]) -> list[Block]:
    if not gaps:
        return []
    publishers = {
        needs.OMIE: _Publisher("OMIE", _("the day-ahead prices (marginalpdbc files), at omie.es")),
        needs.ENTSOE: _Publisher("ENTSO-E", _("the day-ahead prices, at transparency.entsoe.eu")),
        needs.MIBGAS: _Publisher("MIBGAS", _("the yearly workbook, at mibgas.es")),
        needs.MIBGAS_AND_TTF: _Publisher(
            "MIBGAS, TTF", _("the yearly workbook, at mibgas.es, and your own table of TTF prices")
        ),
        needs.OMIP: _Publisher("OMIP", _("the settlement prices, at omip.pt or in your clearing reports")),
    }
    names = {code: publisher.name for code, publisher in publishers.items()}
    kinds = {"index": _("Index"), "settlement-price": _("Settlement price")}
    columns = [
        DATE.named("first", _("From")),
        DATE.named("last", _("To")),
        Column("kind", _("Missing"), words=kinds, minor=True),
        Column("subject", _("Subject")),
        number("days", _("Days"), minor=True),
        Column("source", _("Where it comes from"), words=names),
    ]
    spans = list(needs.needed_ranges(gaps))
    note = _("Upload the publishers' files as they are, or fill in the workbook of settlement prices and upload that.")
    needed_publishers = dict.fromkeys(publishers[span.source] for span in spans)
    where = [f"{publisher.name}: {publisher.files}" for publisher in needed_publishers]
    return [Message(note, where), Table("needed", columns, spans, "", title=_("Prices that the book needs"))]


@for_operators
@require_POST
def fetch_needed(request: HttpRequest) -> HttpResponseBase:
    """Starts the download of what the book lacks. A tick that comes with it turns OMIP's pages on."""
    last = min(DayForm(request.POST).chosen(), clock.today())
    actor = request.user.get_username()
    with_history = "history" in request.POST
    if "omip_pages" in request.POST:
        sources.turn_pages_on(actor)
    if running := jobs.running_book_download():
        return redirect("job", running.pk)
    gaps = plans.book_gaps(last, missing_prices(last))
    if plans.plan_for(gaps, last, with_history=with_history).is_empty:
        raise Refusal(_("Nothing that is missing can be downloaded. Upload the files instead."))
    return follow_download(request, jobs.start_book_download(last, actor, with_history=with_history))


@for_operators
@require_POST
def turn_pages_off(request: HttpRequest) -> HttpResponseBase:
    """Turns OMIP's results pages off, and goes back to the checklist."""
    sources.turn_pages_off(request.user.get_username())
    messages.success(request, _("OMIP's results pages are turned off. The prices that they gave are kept."))
    return redirect("start")
