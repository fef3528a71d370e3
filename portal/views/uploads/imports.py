"""The files that were imported, each with a page on which its trades can be cancelled or its prices undone."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from contracts.queries.price_revisions import price_counts, stored_by
from foundation.models import Source
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.pages import page
from pagekit.tables import Column, Row, Table, number
from portal.importing.forms import CancelImportForm
from portal.models import MemberImport
from portal.views.uploads.desks import Desk
from portal.views.uploads.price_imports import prices_page
from settlement.models import Trade
from settlement.models.trades import CLEARING_HOUSE
from settlement.operations.trades import cancel_import
from settlement.queries.state import all_accounts
from settlement.queries.trades import imported_sides, live_trades_of, trade_rows
from settlement.tables import TRADES


def _sources(desk: Desk) -> QuerySet[Source]:
    files = Source.objects.exclude(sha256="").order_by("-pk")
    if desk.member_id is not None:
        return files.filter(pk__in=MemberImport.objects.filter(member_id=desk.member_id).values("source"))
    return files


def _counts(sources: Sequence[Source]) -> dict[int, tuple[int, int]]:
    """How many trades each file brought, and how many of those are cancelled."""
    trades = Trade.objects.filter(source__in=sources).values_list("source")
    return {pk: (held, gone) for pk, held, gone in trades.annotate(Count("pk"), Count("cancellation")).order_by()}


def _rows(sources: Sequence[Source]) -> Iterator[Row]:
    counts, prices = _counts(sources), price_counts([source.pk for source in sources])
    for source in sources:
        trades, cancelled = counts.get(source.pk, (None, None))
        named = {"id": source.pk, "file": source.name, "imported_at": source.created_at, "actor": source.actor}
        yield named | {"trades": trades, "cancelled": cancelled, "prices": prices.get(source.pk)}


def import_list(request: HttpRequest, desk: Desk) -> HttpResponseBase:
    sources = _sources(desk)
    only_trades = "trades" in request.GET
    if only_trades:
        sources = sources.filter(pk__in=Trade.objects.values("source"))
    columns = (
        Column("file", _("File"), wraps=True, link=lambda row: desk.url("import", row["id"])),
        Column("imported_at", _("Imported"), minor=True),
        Column("actor", _("By"), minor=True),
        number("trades", _("Trades")),
        number("cancelled", _("Cancelled")),
        number("prices", _("Prices"), on_screen=not desk.is_member),
    )
    table = Table("imports", columns, sources, _("No file has been imported yet."), _rows, title=_("Files"))
    switch = (request.path, _("All files")) if only_trades else ("?trades", _("Only trades and positions"))
    actions = [*[switch] * (not desk.is_member), (desk.url("upload"), _("Upload"))]
    return page(request, _("Imports"), table, actions=actions)


def import_page(request: HttpRequest, desk: Desk, pk: int) -> HttpResponseBase:
    source = get_object_or_404(_sources(desk), pk=pk)
    trades, cancelled = _counts([source]).get(pk, (0, 0))
    facts = [Fact(_("Imported"), source.created_at), Fact(_("By"), source.actor), Fact("SHA-256", source.sha256)]
    if not (trades or desk.is_member) and stored_by(pk).exists():
        return prices_page(request, source, [Fact(_("Number"), str(pk)), *facts], desk.url("upload"))
    if trades:
        facts += [Fact(_("Trades"), trades), Fact(_("Cancelled"), cancelled)]
    blocks: list[Block] = [Facts(facts, title=_("File"), half=True)]
    if live := live_trades_of(pk).values("source", "line").distinct().count():
        form = CancelImportForm(request.POST if request.method == "POST" else None)
        button: tuple[str, Any] = ("cancel", _("Cancel all its trades"))
        if form.is_valid():
            reason = form.cleaned_data["reason"]
            if form.was_previewed(pk, live, reason):
                count = cancel_import(pk, reason, request.user.get_username(), own_accounts=desk.accounts)
                done = _("Trades cancelled: {count}. A corrected file can now be imported with the same ids.")
                messages.success(request, done.format(count=count))
                return redirect(request.path)
            warning = _("Trades that will be cancelled: {count}. Nothing is cancelled until you confirm.")
            blocks.insert(0, Message(warning.format(count=live), warning=True))
            button = ("cancel", _("Confirm the cancellation"))
        note = _(
            "Trades that were amended since are cancelled too. The next settlement reverses what they all have earned."
        )
        blocks.append(FormBlock(form, [button], title=_("Cancel this import"), note=note, half=True))
    if trades:
        accounts = desk.accounts
        if accounts is None:
            accounts = {key: code for key, code in all_accounts().items() if code != CLEARING_HOUSE}
        blocks.append(Table("trades", TRADES, imported_sides(pk, accounts), "", trade_rows, title=_("Trades")))
    else:
        blocks.append(Message(_("This file brought no trades. To correct its figures, upload a corrected file.")))
    return page(request, source.name, *blocks, actions=[(desk.url("upload"), _("Upload"))])
