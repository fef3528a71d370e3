"""Backup values: previewed, then approved with a reason."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from contracts.tables import DATE, PRICE
from foundation.days import period_starts
from foundation.exact import price_decimal
from foundation.operations import Origin
from indexes.operations.backup import Approval, Filling, enter_model_value, fill_day
from indexes.operations.gas import declare_absent
from indexes.operations.spot import spans
from indexes.queries.prices import current_curves
from indexes.queries.publications import shown
from indexes.rules.backup import BackupMethod
from indexes.rules.curves import IBERIA
from pagekit.blocks import Block, FormBlock, Message
from pagekit.forms import PreviewedForm, refusals_into
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from portal.forms import AbsenceForm, FillingForm, ModelValueForm
from portal.views.operations import for_operators, posted


@for_operators
def backup(request: HttpRequest) -> HttpResponseBase:
    actor, initial = request.user.get_username(), request.GET.dict() | {"zones": request.GET.getlist("zones")}
    data = posted(request, "fill-preview", "fill-approve")
    filling = FillingForm(data, request.FILES if data else None, initial=initial, prefix="fill")
    model = ModelValueForm(posted(request, "model-preview", "model-approve"), initial=initial, prefix="model")
    absence = AbsenceForm(posted(request, "absent"), prefix="absent")
    preview: list[Block] = []
    for form, act in ((filling, _fill), (model, _model)):
        if form.is_valid():
            with refusals_into(form):
                result = act(form.cleaned_data, actor, dry_run=True)
                if form.was_previewed(form.cleaned_data["day"], result) and f"{form.prefix}-approve" in request.POST:
                    act(form.cleaned_data, actor, dry_run=False)
                    messages.success(request, _("The backup values are published."))
                    return redirect("operations")
                preview = _preview(result)
    if absence.is_valid():
        with refusals_into(absence):
            outcome = declare_absent(*absence.cleaned_data.values(), actor)  # type: ignore[call-arg]
            messages.success(request, f"{_('Saved.')} {_('Indexes')}: {outcome.summary()}.")
            return redirect("operations")

    def buttons(form: PreviewedForm) -> list[tuple[str, str]]:
        approve = [(f"{form.prefix}-approve", _("Approve and publish"))] if preview and form.is_bound else []
        return [*approve, (f"{form.prefix}-preview", _("Preview"))]

    absent = _("Only then does PVB-ES fall back to an earlier price.")
    return page(
        request,
        _("Backup values"),
        *preview,
        FormBlock(filling, buttons(filling), title=_("Fill in missing prices"), half=True),
        _incomplete_days(),
        FormBlock(model, buttons(model), title=_("A modelled index value"), half=True),
        FormBlock(
            absence,
            [("absent", _("Save"))],
            title=_("Declare that MIBGAS has no further price"),
            note=absent,
            half=True,
        ),
        intro=_("Notice 06/2006, paragraph {paragraph}.").format(paragraph=15),
    )


def _fill(values: dict[str, Any], actor: str, *, dry_run: bool) -> Approval:
    method, document = BackupMethod(values["method"]), values["document"]
    filling = Filling(values["day"], sorted(set(values["zones"])), method, values["other_zone"], values["supplied"])
    origin = Origin(document.base_name, actor, document.sha256) if document else Origin("form", actor)
    return fill_day(filling, values["reason"], origin, dry_run=dry_run)


def _model(values: dict[str, Any], actor: str, *, dry_run: bool) -> Approval:
    origin = Origin("form", actor)
    return enter_model_value(values["index"], values["day"], values["value"], values["reason"], origin, dry_run=dry_run)


def _preview(result: Approval) -> list[Block]:
    values = [{"index": code, "price": shown(code, value)} for code, value in result.values]
    filled = [{"zone": zone, "period": period, "price": price_decimal(price)} for zone, period, price in result.filled]
    whole: dict[str, Any] = {"empty": _("None."), "page_size": 500, "downloads": False, "half": True}
    return [
        Message(_("This is a preview. Nothing is published until you approve it."), warning=True),
        Table(
            "values",
            [Column("index", _("Index")), PRICE.named("price", _("Value"))],
            values,
            title=_("Indexes"),
            **whole,
        ),
        Table(
            "filled",
            [Column("zone", _("Zone")), number("period", _("Period")), PRICE],
            filled,
            title=_("Estimated prices"),
            **whole,
        ),
    ]


def backup_url(day: date, zones: Sequence[str], index: str = "") -> str:
    """The form, filled in. OMIE's file has both zones, so where one is missing the other usually is too."""
    if set(zones) & set(IBERIA):
        whole = current_curves().filter(day=day, complete=True).values_list("zone", flat=True)
        zones = sorted({*zones, *IBERIA} - set(whole))
    return f"{reverse('backup')}?{urlencode({'day': day.isoformat(), 'index': index, 'zones': zones}, doseq=True)}"


def _incomplete_days() -> Table:
    def rows(curves: Any) -> Any:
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
