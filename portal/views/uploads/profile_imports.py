"""The page of a file that was imported into a profile, on which it can be undone."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import redirect
from django.utils.http import urlencode
from django.utils.translation import gettext as _

from foundation.messages import joined
from foundation.models import Source
from pagekit.blocks import Block, Fact, Facts, FormBlock, Message
from pagekit.forms import PreviewedForm, reason_field, refusals_into
from pagekit.pages import page
from portal.views.operations import posted
from portal.views.uploads.desks import Desk
from risk.models import Agreement, ProfileImport
from risk.operations.profile_undoing import undo_profile_file
from risk.queries.profiles import is_only_file
from settlement.models import Membership


class _UndoForm(PreviewedForm):
    reason = reason_field()


def actor_seen_from(desk: Desk) -> Callable[[str], str]:
    """Returns a function that names who did something. A member is told the names of its own users only."""
    if not desk.is_member:
        return str
    own_users = set(Membership.objects.filter(member=desk.member_id).values_list("user__username", flat=True))
    return lambda actor: actor if actor in own_users else _("An operator")


def profile_page(request: HttpRequest, desk: Desk, source: Source, file: ProfileImport) -> HttpResponseBase:
    """Returns the page of a profile's file. It is undone there, after a confirmation."""
    actor_seen = actor_seen_from(desk)
    blocks: list[Block] = [Facts(_facts(source, file, actor_seen(source.actor)), title=_("File"), half=True)]
    if file.undone_at:
        undoing = [Fact(_("Undone"), file.undone_at), Fact(_("By"), actor_seen(file.undone_by))]
        blocks.append(Facts([*undoing, Fact(_("Reason"), file.reason)], title=_("The file is undone."), half=True))
    elif file.profile is None:
        blocks.append(Message(_("The profile has been deleted, so nothing of this file is left.")))
    else:
        form = _UndoForm(posted(request, "undo"))
        label = _("Undo this import")
        if form.is_valid():
            empties_it = is_only_file(file)
            if form.was_previewed(source.pk, empties_it) and _undo(request, desk, source, form):
                return redirect(request.path)
            blocks.insert(0, Message(_warning(file, empties_it=empties_it), warning=True))
            label = _("Confirm, and undo the file")
        note = _(
            "The hours that this file revised get their earlier figures back, and the hours that it added are "
            "removed. Later files keep their figures."
        )
        blocks.append(FormBlock(form, [("undo", label)], title=_("Undo this import"), note=note, half=True))
    return page(request, source.name, *blocks, actions=_actions(desk, file))


def _undo(request: HttpRequest, desk: Desk, source: Source, form: _UndoForm) -> bool:
    """Returns whether it succeeded. If it did not, the form says why."""
    with refusals_into(form):
        reason, actor = form.cleaned_data["reason"], request.user.get_username()
        undoing = undo_profile_file(source.pk, reason, actor, own_accounts=desk.accounts)
        messages.success(request, joined(" ", [_("The file is undone."), undoing.summary()]))
    return not form.errors


def _warning(file: ProfileImport, *, empties_it: bool) -> str:
    if empties_it and Agreement.objects.filter(profile=file.profile_id).exists():
        effect = _("The profile “{name}” has no other file, so it will have no hours. Its agreements will be kept.")
    elif empties_it:
        effect = _("The profile “{name}” has no other file, so it will be deleted.")
    else:
        effect = _("The profile “{name}” will hold what its other files gave.")
    not_yet = _("Nothing is undone until you confirm. This is what will happen.")
    return joined(" ", [not_yet, effect.format(name=file.name)])


def _facts(source: Source, file: ProfileImport, actor: str) -> list[Fact]:
    facts = [
        Fact(_("Number"), str(source.pk)),
        Fact(_("Imported"), source.created_at),
        Fact(_("By"), actor),
        Fact("SHA-256", source.sha256),
        Fact(_("Profile"), file.name),
        Fact(_("Account"), file.account.code),
    ]
    if file.first:
        facts += [Fact(_("From"), file.first), Fact(_("To"), file.last), Fact(_("Days"), file.days)]
    else:
        facts.append(Fact(_("Typical year"), _("Yes")))
    if file.meters:
        facts.append(Fact(_("Meters"), file.meters))
    return facts


def _actions(desk: Desk, file: ProfileImport) -> list[tuple[str, str]]:
    actions = [(desk.url("upload"), _("Upload"))]
    member = file.account.member
    if file.profile_id and member:
        query = "" if desk.is_member else "?" + urlencode({"member": member.code})
        actions.insert(0, (f"/member/profiles/{file.profile_id}/{query}", _("Open the profile")))
    return actions
