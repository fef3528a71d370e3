"""The part of an import's page that lists its settlement prices, and undoes them."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.translation import gettext as _

from contracts import tables
from contracts.models import UndoneImport
from contracts.operations.withdrawals import undo_prices
from contracts.queries.price_revisions import Fate, price_changes, stored_by
from foundation.messages import joined
from foundation.models import Source
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.pages import page
from pagekit.tables import Column, Table
from portal.importing.forms import UndoPricesForm
from portal.views.operations import posted
from settlement.queries.pending import has_late_inputs

_MOST_LEFT_SHOWN = 20


def prices_page(request: HttpRequest, source: Source, facts: list[Fact], upload_url: str) -> HttpResponseBase:
    """Returns the page of a file that stored settlement prices."""
    prices = stored_by(source.pk)
    total = prices.count()
    added = prices.filter(revision=1).count()
    facts = [*facts, Fact(_("Prices added"), added), Fact(_("Prices revised"), total - added)]
    blocks: list[Block] = [Facts(facts, title=_("File"), half=True)]
    if undone := UndoneImport.objects.filter(file=source).select_related("undoing").first():
        blocks.append(_undoing(undone))
    else:
        form = UndoPricesForm(posted(request, "undo"))
        label = _("Undo all its prices")
        if form.is_valid():
            reason = form.cleaned_data["reason"]
            actor = request.user.get_username()
            trial = undo_prices(source.pk, reason, actor, dry_run=True)
            if form.was_previewed(source.pk, trial):
                undoing = undo_prices(source.pk, reason, actor)
                messages.success(request, joined(" ", [_("The file is undone."), undoing.summary()]))
                return redirect("corrections" if has_late_inputs() else request.path)
            not_yet = _("Nothing is undone until you confirm. This is what will happen.")
            warning = joined(" ", [not_yet, trial.summary()])
            blocks.insert(0, Message(warning, _some_of(trial.left), warning=True))
            label = _("Confirm, and undo the file")
        note = _(
            "The prices that this file revised get their earlier values back, and the prices that it added are "
            "withdrawn. A price that was changed later is left as it is. If a position needs a withdrawn price, "
            "settlement waits for a new one."
        )
        blocks.append(FormBlock(form, [("undo", label)], title=_("Undo this import"), note=note, half=True))
    blocks.append(Table("prices", _columns(), prices, "", price_changes, title=_("What it changed")))
    return page(request, source.name, *blocks, actions=[(upload_url, _("Upload"))])


def _some_of(sentences: list[str]) -> list[str]:
    shown = sentences[:_MOST_LEFT_SHOWN]
    if rest := len(sentences) - len(shown):
        shown.append(_("and {count} more").format(count=rest))
    return shown


def _undoing(undone: UndoneImport) -> Facts:
    facts = [
        Fact(_("Undone"), undone.undoing.created_at),
        Fact(_("By"), undone.undoing.actor),
        Fact(_("Reason"), undone.reason),
    ]
    return Facts(facts, title=_("The file is undone."), half=True)


def _columns() -> list[Column]:
    fates = {
        Fate.STANDS: _("Stands"),
        Fate.REVISED: _("Revised since"),
        Fate.WITHDRAWN: _("Withdrawn"),
        Fate.UNDONE: _("Undone"),
    }
    return [
        Column("date", _("Date"), order=("day", "contract_id")),
        Column("contract", _("Contract"), link=lambda row: tables.contract_url(row.contract), order="contract__name"),
        tables.PRICE.named("before", _("Before")).as_minor(),
        tables.PRICE.named("price", _("In the file")),
        tables.PRICE.named("now", _("Now")),
        Column("state", _("State"), words=fates, minor=True),
    ]
