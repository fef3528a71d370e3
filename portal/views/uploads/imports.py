"""The files that were imported, each with a page on which its trades can be cancelled or its figures undone."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import partial
from typing import NamedTuple

from django.contrib import messages
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect
from django.utils.translation import gettext as _

from contracts.queries.price_revisions import price_counts, stored_by
from foundation.models import Source
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from portal.importing.forms import CancelImportForm
from portal.models import MemberImport
from portal.views.uploads.desks import Desk
from portal.views.uploads.price_imports import prices_page
from portal.views.uploads.profile_imports import actor_seen_from, profile_page
from risk.models import AgreementFile, ProfileImport
from settlement.models import SourceTotal
from settlement.models.trades import CLEARING_HOUSE
from settlement.operations.trades import cancel_import
from settlement.queries.state import all_accounts
from settlement.queries.trades import imported_sides, live_trades_of, trade_rows
from settlement.tables import TRADES


def _sources(desk: Desk) -> QuerySet[Source]:
    files = Source.objects.exclude(sha256="").order_by("-pk")
    if desk.member_id is None:
        return files
    own_uploads = MemberImport.objects.filter(member_id=desk.member_id).values("source")
    # A profile's file goes with its account, whoever brought it.
    own_profiles = Q(profile_import__account__member=desk.member_id)
    return files.filter(Q(pk__in=own_uploads, profile_import=None) | own_profiles)


class _ImportRow(NamedTuple):
    id: int
    file: str
    imported_at: datetime
    actor: str
    trades: int | None
    cancelled: int | None
    prices: int | None
    profile: str


def _profile_names(sources: Sequence[Source]) -> dict[int | None, str]:
    """By file, the name of its profile, and whether the file is undone."""
    files = ProfileImport.objects.filter(source__in=sources)
    names: dict[int | None, str] = {}
    for source_id, name, undone_at in files.values_list("source", "name", "undone_at"):
        names[source_id] = f"{name} · {_('Undone')}" if undone_at else name
    for source_id, name in AgreementFile.objects.filter(source__in=sources).values_list("source", "profile__name"):
        names[source_id] = f"{names.get(source_id, _('Agreements'))} · {name}"
    return names


def _rows(desk: Desk, sources: Sequence[Source]) -> Iterator[_ImportRow]:
    trade_totals = SourceTotal.objects.in_bulk([source.pk for source in sources])
    prices = price_counts([source.pk for source in sources])
    profiles = _profile_names(sources)
    actor_seen = actor_seen_from(desk)
    for source in sources:
        total = trade_totals.get(source.pk)
        yield _ImportRow(
            id=source.pk,
            file=source.name,
            imported_at=source.created_at,
            actor=actor_seen(source.actor) if source.pk in profiles else source.actor,
            trades=total.legs if total else None,
            cancelled=total.cancelled if total else None,
            prices=prices.get(source.pk),
            profile=profiles.get(source.pk, ""),
        )


def import_list(request: HttpRequest, desk: Desk) -> HttpResponseBase:
    """Lists the imported files, newest first."""
    sources = _sources(desk)
    only_trades = "trades" in request.GET
    if only_trades:
        sources = sources.filter(trade_total__isnull=False)
    columns = (
        Column("file", _("File"), wraps=True, link=lambda row: desk.url("import", row.id)),
        Column("imported_at", _("Imported"), minor=True),
        Column("actor", _("By"), minor=True),
        number("trades", _("Trades")),
        number("cancelled", _("Cancelled")),
        number("prices", _("Prices"), on_screen=not desk.is_member),
        Column("profile", _("Profile"), wraps=True, minor=True),
    )
    empty = _("No file has been imported yet.")
    table = Table("imports", columns, sources, empty, partial(_rows, desk), title=_("Files"))
    actions = [(desk.url("upload"), _("Upload"))]
    if not desk.is_member:
        other_list = (request.path, _("All files")) if only_trades else ("?trades", _("Only trades and positions"))
        actions.insert(0, other_list)
    return page(request, _("Imports"), table, actions=actions)


def import_page(request: HttpRequest, desk: Desk, pk: int) -> HttpResponseBase:
    """Shows what one file brought. Its trades can be cancelled there, after a confirmation."""
    source = get_object_or_404(_sources(desk), pk=pk)
    if profile_file := ProfileImport.objects.filter(source=source).first():
        return profile_page(request, desk, source, profile_file)
    total = SourceTotal.objects.filter(source=source).first()
    facts = [Fact(_("Imported"), source.created_at), Fact(_("By"), source.actor), Fact("SHA-256", source.sha256)]
    if not (total or desk.is_member) and stored_by(pk).exists():
        return prices_page(request, source, [Fact(_("Number"), str(pk)), *facts], desk.url("upload"))
    if total:
        facts += [Fact(_("Trades"), total.legs), Fact(_("Cancelled"), total.cancelled)]
    blocks: list[Block] = [Facts(facts, title=_("File"), half=True)]
    live = live_trades_of(pk).values("source", "line").distinct().count()
    form = CancelImportForm(request.POST if request.method == "POST" else None)
    if live and form.is_valid():
        reason = form.cleaned_data["reason"]
        if form.was_previewed(pk, live, reason):
            return _cancel(request, desk, pk, reason)
        warning = _("Trades that will be cancelled: {count}. Nothing is cancelled until you confirm.")
        blocks.insert(0, Message(warning.format(count=live), warning=True))
    if live:
        blocks.append(_cancelling_block(form))
    if total:
        blocks.append(_trades_table(desk, pk))
    elif AgreementFile.objects.filter(source=source).exists():
        blocks.append(Message(_("This file brought agreements. Change or delete them on their profile's page.")))
    else:
        blocks.append(Message(_("This file brought no trades. To correct its figures, upload a corrected file.")))
    return page(request, source.name, *blocks, actions=[(desk.url("upload"), _("Upload"))])


def _cancel(request: HttpRequest, desk: Desk, pk: int, reason: str) -> HttpResponseBase:
    count = cancel_import(pk, reason, request.user.get_username(), own_accounts=desk.accounts)
    done = _("Trades cancelled: {count}. A corrected file can now be imported with the same ids.")
    messages.success(request, done.format(count=count))
    return redirect(request.path)


def _cancelling_block(form: CancelImportForm) -> FormBlock:
    label = _("Confirm the cancellation") if form.is_valid() else _("Cancel all its trades")
    note = _(
        "Trades that were amended after this import are cancelled too. The next settlement reverses what all of "
        "these trades have earned."
    )
    return FormBlock(form, [("cancel", label)], title=_("Cancel this import"), note=note, half=True)


def _trades_table(desk: Desk, pk: int) -> Table:
    accounts = desk.accounts
    if accounts is None:
        accounts = {account: code for account, code in all_accounts().items() if code != CLEARING_HOUSE}
    return Table("trades", TRADES, imported_sides(pk, accounts), "", trade_rows, title=_("Trades"))
