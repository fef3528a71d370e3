"""The fields for what a file leaves unsaid, and for what its words mean."""

from collections.abc import Collection, Iterable, Sequence

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.forms import product_choices
from contracts.suggestions import SuggestingInput
from foundation.messages import Text
from indexes.rules.curves import ZONES
from pagekit.formatting import NOTHING
from portal.importing import wording
from portal.importing.recognition import TABLES
from portal.importing.wording import FIELDS
from risk.models import NAME_LENGTH
from settlement.labels import SIDES
from settlement.models import Account
from settlement.models.trades import CODE_LENGTH
from settlement.queries.state import Accounts
from settlement.rules.answers import Answer

_MEMBERS_KINDS = ("trades", "positions", "profile", "agreements")
_LONGEST_MEANING = 60


def kinds_for(*, is_member: bool) -> list[str]:
    """Returns the kinds of table that a member's user, or an operator, may upload."""
    return [kind for kind in TABLES if kind in _MEMBERS_KINDS or not is_member]


def account_codes() -> list[str]:
    """Returns every member's account codes, and so is for operators' fields only."""
    return list(Account.objects.order_by("code").values_list("code", flat=True))


def select(label: Text, choices: Iterable[tuple[str, Text]], blank: Text = NOTHING) -> forms.ChoiceField:
    """Returns a list to choose from, which may be left at its first entry."""
    return forms.ChoiceField(label=label, choices=[("", blank), *choices], required=False)


def kind_field(*, is_member: bool) -> forms.ChoiceField:
    """Returns the list of the kinds of table."""
    kinds = [(kind, wording.kind_label(kind)) for kind in kinds_for(is_member=is_member)]
    return select(FIELDS["kind"], kinds, _("Tell from the file"))


def setting_fields(
    wanted: Collection[str], sheets: Sequence[str], own_accounts: Accounts | None
) -> dict[str, forms.Field]:
    """Returns a field for each wanted choice that holds for a whole file, in the order of the page."""
    fields: dict[str, forms.Field] = {
        "kind": kind_field(is_member=own_accounts is not None),
        "sheet": select(FIELDS["sheet"], [(name, name) for name in sheets]),
        "name": forms.CharField(label=FIELDS["name"], max_length=NAME_LENGTH, required=False),
        "account": _account_field(own_accounts),
        "side": select(FIELDS["side"], SIDES.items()),
        "product": select(FIELDS["product"], product_choices() if "product" in wanted else ()),
        "zone": select(FIELDS["zone"], [(zone, zone) for zone in ZONES]),
        "unit": select(FIELDS["unit"], wording.PROFILE_UNITS.items()),
        "flow": select(FIELDS["flow"], wording.FLOWS.items()),
        "clock": select(FIELDS["clock"], wording.CLOCKS.items()),
        "times": select(FIELDS["times"], wording.TIME_ENDS.items()),
        "dates": select(FIELDS["dates"], wording.DATE_ORDERS.items()),
        "energy": select(FIELDS["energy"], wording.ENERGIES.items()),
        "answer": select(_("For all rows below"), [(answer.value, FIELDS[answer]) for answer in Answer]),
    }
    return {name: field for name, field in fields.items() if name in wanted}


def _account_field(own_accounts: Accounts | None) -> forms.Field:
    if own_accounts is not None:
        return select(FIELDS["account"], [(code, code) for code in own_accounts.values()])
    widget = SuggestingInput(account_codes)
    return forms.CharField(label=FIELDS["account"], max_length=CODE_LENGTH, required=False, widget=widget)


def word_field(word: str, answers: Sequence[str], meaning: str) -> forms.Field:
    """Returns the field for what a word means. A word that was answered before offers the meanings of that sort."""
    sorts = [*wording.SORTS_OF_MEANING, dict(product_choices())]
    labels: dict[str, Text] = {}
    for sort in reversed(sorts):
        labels.update(sort)
    label = wording.SUBJECTS.get(word, word)
    offered = list(answers)
    if not offered:
        offered = list(next((sort for sort in sorts if meaning in sort), ()))
    if not offered:
        return forms.CharField(label=label, max_length=_LONGEST_MEANING, required=False)
    return select(label, [(answer, labels.get(answer, answer)) for answer in offered])
