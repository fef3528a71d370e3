"""Backup values: previewed, then approved with a reason."""

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Protocol

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from contracts.tables import DATE, PRICE
from foundation.days import period_starts
from foundation.exact import Price, price_decimal
from foundation.operations import Origin
from indexes.models import SpotCurve
from indexes.operations.backup import Approval, Filling, enter_model_value, fill_day
from indexes.operations.gas import declare_absent
from indexes.operations.spot import spans
from indexes.queries.prices import current_curves
from indexes.queries.publications import shown
from indexes.rules.backup import BackupMethod
from indexes.rules.curves import IBERIA
from pagekit.audiences import for_a_page
from pagekit.blocks import Block, FormBlock, Message
from pagekit.forms import PreviewedForm, refusals_into
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from portal.forms import AbsenceForm, FillingForm, ModelValueForm
from portal.views.operations import for_operators, posted


class _Publish(Protocol):
    def __call__(self, form: PreviewedForm, actor: str, *, dry_run: bool) -> Approval: ...


@for_operators
def backup(request: HttpRequest) -> HttpResponseBase:
    """Shows the forms for backup values. It previews a value, and publishes only what was previewed."""
    actor = request.user.get_username()
    initial = {**request.GET.dict(), "zones": request.GET.getlist("zones")}
    data = posted(request, "fill-preview", "fill-approve")
    filling = FillingForm(data, request.FILES if data else None, initial=initial, prefix="fill")
    model = ModelValueForm(posted(request, "model-preview", "model-approve"), initial=initial, prefix="model")
    absence = AbsenceForm(posted(request, "absent"), prefix="absent")
    preview: list[Block] = []
    methods: dict[PreviewedForm, _Publish] = {filling: _publish_filling, model: _publish_model_value}
    for form, publish in methods.items():
        if not form.is_valid():
            continue
        with refusals_into(form):
            result = publish(form, actor, dry_run=True)
            was_previewed = form.was_previewed(form.cleaned_data["day"], result)
            if was_previewed and f"{form.prefix}-approve" in request.POST:
                publish(form, actor, dry_run=False)
                messages.success(request, _("The backup values are published."))
                return redirect("operations")
            preview = _preview(result)
    if absence.is_valid():
        with refusals_into(absence):
            outcome = declare_absent(absence.cleaned_data["day"], absence.cleaned_data["reason"], actor)
            messages.success(request, f"{_('Saved.')} {_('Indexes')}: {for_a_page(outcome.summary())}.")
            return redirect("operations")
    return page(
        request,
        _("Backup values"),
        *preview,
        _previewed_block(filling, _("Fill in missing prices"), has_preview=bool(preview)),
        _incomplete_days(),
        _previewed_block(model, _("A modelled index value"), has_preview=bool(preview)),
        _absence_block(absence),
        intro=_("Notice 06/2006, paragraph {paragraph}.").format(paragraph=15),
    )


def _previewed_block(form: PreviewedForm, title: str, *, has_preview: bool) -> FormBlock:
    buttons = []
    if has_preview and form.is_bound:
        buttons.append((f"{form.prefix}-approve", _("Approve and publish")))
    buttons.append((f"{form.prefix}-preview", _("Preview")))
    return FormBlock(form, buttons, title=title, half=True)


def _absence_block(form: AbsenceForm) -> FormBlock:
    title = _("Declare that MIBGAS has no further price")
    note = _("PVB-ES falls back to an earlier price only after you declare this.")
    return FormBlock(form, [("absent", _("Save"))], title=title, note=note, half=True)


def _publish_filling(form: PreviewedForm, actor: str, *, dry_run: bool) -> Approval:
    values = form.cleaned_data
    method = BackupMethod(values["method"])
    document = values["document"]
    filling = Filling(values["day"], sorted(set(values["zones"])), method, values["other_zone"], values["supplied"])
    origin = Origin(document.base_name, actor, document.sha256) if document else Origin("form", actor)
    return fill_day(filling, values["reason"], origin, dry_run=dry_run)


def _publish_model_value(form: PreviewedForm, actor: str, *, dry_run: bool) -> Approval:
    values = form.cleaned_data
    origin = Origin("form", actor)
    return enter_model_value(values["index"], values["day"], values["value"], values["reason"], origin, dry_run=dry_run)


def _preview(result: Approval) -> list[Block]:
    values = [{"index": code, "price": shown(code, value)} for code, value in result.values]
    value_columns = [Column("index", _("Index")), PRICE.named("price", _("Value"))]
    filled = []
    for zone, period, price in result.filled:
        filled.append({"zone": zone, "period": period, "price": price_decimal(Price(price))})
    filled_columns = [Column("zone", _("Zone")), number("period", _("Period")), PRICE]
    return [
        Message(_("This is a preview. Nothing is published until you approve it."), warning=True),
        _preview_table("values", value_columns, values, _("Indexes")),
        _preview_table("filled", filled_columns, filled, _("Estimated prices")),
    ]


def _preview_table(name: str, columns: Sequence[Column], rows: Sequence[object], title: str) -> Table:
    """It shows all its rows at once, since a link to another page would lose the form."""
    return Table(name, columns, rows, _("None."), page_size=500, downloads=False, title=title, half=True)


def backup_url(day: date, zones: Sequence[str], index: str = "") -> str:
    """Returns the address of the form, filled in.

    OMIE's file has both zones, so where one is missing the other usually is too.
    """
    if set(zones) & set(IBERIA):
        whole = current_curves().filter(day=day, complete=True).values_list("zone", flat=True)
        zones = sorted({*zones, *IBERIA} - set(whole))
    query = urlencode({"day": day.isoformat(), "index": index, "zones": zones}, doseq=True)
    return f"{reverse('backup')}?{query}"


def _incomplete_days() -> Table:
    def rows(curves: Sequence[SpotCurve]) -> Iterator[dict[str, date | str]]:
        for curve in curves:
            gaps = curve.curve().gaps
            start = period_starts(curve.day, curve.minutes)[gaps[0] - 1]
            yield {"date": curve.day, "zone": curve.zone, "missing": spans(gaps), "from": f"{start:%H:%M %Z}"}

    zone = Column("zone", _("Zone"), link=lambda row: backup_url(row["date"], [row["zone"]]))
    curves = current_curves().filter(complete=False).order_by("-day", "zone")
    columns = [DATE, zone, Column("missing", _("Missing periods"), wraps=True), Column("from", _("From"))]
    return Table(
        "incomplete", columns, curves, _("None."), rows, page_size=12, title=_("Incomplete days of prices"), half=True
    )
