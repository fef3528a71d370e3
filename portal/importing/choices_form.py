"""The form by which a person corrects what was understood of a card's files, and answers its questions."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from contracts.forms import product_choices
from contracts.suggestions import SuggestingInput
from foundation.messages import Text
from indexes.rules.curves import ZONES
from pagekit.formatting import NOTHING
from pagekit.forms import PlainForm
from portal.importing.cards import Card
from portal.importing.questions import ShownCell, ShownQuestion, answer_labels, in_the_readers_words, what_is_asked
from portal.importing.recognition import TABLES
from portal.importing.stored_choices import StoredChoices, only
from portal.importing.wording import CLOCKS, DATE_ORDERS, ENERGIES, FIELDS, MEANINGS, kind_label, role_label
from risk.models import NAME_LENGTH
from settlement.models import Account
from settlement.models.trades import CODE_LENGTH
from settlement.queries.state import Accounts
from settlement.rules.answers import Answer
from tabular.layouts import IGNORE

_MEMBERS_KINDS = ("trades", "positions", "profile")
# A request may hold only so many fields.
_MOST_COLUMNS = 400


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
    kinds = [(kind, kind_label(kind)) for kind in kinds_for(is_member=is_member)]
    return select(FIELDS["kind"], kinds, _("Tell from the file"))


class _Asked(NamedTuple):
    question: ShownQuestion
    sentence: str
    # Each with its heading.
    columns: list[tuple[str, ShownCell]]
    field: forms.BoundField


class ChoicesForm(PlainForm):
    """What can be said of one card's files. It starts from what was understood."""

    def __init__(self, card: Card, own_accounts: Accounts | None, *args: object, **options: object) -> None:
        super().__init__(*args, initial={**card.choices, "kind": card.kind}, **options)
        self._card = card
        self._own_accounts = own_accounts
        self._allowed_kinds = kinds_for(is_member=own_accounts is not None)
        self._kind = card.kind if card.kind in self._allowed_kinds else ""
        self.settings = self._add_settings()
        self.roles = self._add_roles()
        self.answer_for_all = self["answer"] if "answer" in self.fields and card.questions else None
        self._word_fields = self._add_words()
        self.words = list(self._word_fields.values())
        self.questions = [self._add_question(question) for question in card.questions]

    def choices(self) -> StoredChoices:
        """Returns what was chosen. Another kind or sheet starts afresh, since its columns mean other things."""
        card = self._card
        chosen = cast(StoredChoices, self._filled({field.name: field for field in self.settings}))
        if chosen.get("sheet") != card.choices.get("sheet"):
            kind_was_inferred = chosen.get("kind") == self._kind and "kind" not in card.choices
            if kind_was_inferred:
                chosen["kind"] = ""
            return chosen
        if self._kind and chosen.get("kind") != self._kind:
            return only(chosen, "kind", "sheet", "dates", "account")
        if words := self._filled(self._word_fields):
            chosen["words"] = words
        if answers := self._answers_by_line():
            chosen["rows"] = answers
        roles = self._corrected_roles()
        if roles or "roles" in card.choices:
            chosen["roles"] = roles
        return chosen

    def _filled(self, fields: Mapping[str, forms.BoundField]) -> dict[str, str]:
        values = {key: self.cleaned_data[field.name] for key, field in fields.items()}
        return {key: value for key, value in values.items() if value}

    def _wanted_settings(self) -> set[str]:
        """Those that the files need, that were given before, or that their kind can use."""
        card = self._card
        wanted = {card.asks}
        for name, value in card.choices.items():
            if value and (card.is_refused or name != "kind"):
                wanted.add(name)
        if card.columns:
            wanted |= {"kind", "dates"}
        if card.columns and self._kind:
            wanted.update(TABLES[self._kind].settings)
        if len(card.sheets) > 1:
            wanted.add("sheet")
        if len(card.questions) > 1:
            wanted.add("answer")
        elif not card.choices.get("answer"):
            wanted.discard("answer")
        if self._kind == "profile":
            wanted |= {"name", "account", "zone"}
        elif self._own_accounts is not None:
            wanted -= {"zone", "clock"}
        return wanted

    def _add_settings(self) -> list[forms.BoundField]:
        wanted = self._wanted_settings()
        settings: dict[str, forms.Field] = {
            "kind": kind_field(is_member=self._own_accounts is not None),
            "sheet": select(FIELDS["sheet"], [(name, name) for name in self._card.sheets]),
            "name": forms.CharField(label=FIELDS["name"], max_length=NAME_LENGTH, required=False),
            "account": self._account_field(),
            "product": select(FIELDS["product"], product_choices() if "product" in wanted else ()),
            "zone": select(FIELDS["zone"], [(zone, zone) for zone in ZONES]),
            "clock": select(FIELDS["clock"], CLOCKS.items()),
            "dates": select(FIELDS["dates"], DATE_ORDERS.items()),
            "energy": select(FIELDS["energy"], ENERGIES.items()),
            "answer": select(_("For all rows below"), [(answer.value, FIELDS[answer]) for answer in Answer]),
        }
        return [self._add(name, field) for name, field in settings.items() if name in wanted]

    def _account_field(self) -> forms.Field:
        if self._own_accounts is not None:
            return select(FIELDS["account"], [(code, code) for code in self._own_accounts.values()])
        widget = SuggestingInput(account_codes)
        return forms.CharField(label=FIELDS["account"], max_length=CODE_LENGTH, required=False, widget=widget)

    def _add_roles(self) -> list[forms.BoundField]:
        kinds = [self._kind] if self._kind else self._allowed_kinds
        known_roles: list[str] = []
        for kind in kinds:
            known_roles.extend(column.name for column in TABLES[kind].columns)
        fields = []
        for place, (name, role) in enumerate(self._card.columns[:_MOST_COLUMNS]):
            offered = dict.fromkeys([*known_roles, role, IGNORE])
            labels = [(word, role_label(word)) for word in offered if word]
            fields.append(self._add(f"role{place}", select(name, labels, _("Not recognised")), role))
        return fields

    def _add_words(self) -> dict[str, forms.BoundField]:
        meanings = dict.fromkeys(self._card.unknown_words, "") | self._card.choices.get("words", {})
        fields = {}
        for place, (word, meaning) in enumerate(meanings.items()):
            fields[word] = self._add(f"word{place}", select(word, MEANINGS.items()), meaning)
        return fields

    def _add_question(self, question: ShownQuestion) -> _Asked:
        label = _("Answer for line {line}").format(line=question["line"])
        field = self._add(f"line{question['line']}", select(label, answer_labels(question)), question["answer"])
        columns = [(role_label(cell["field"]), in_the_readers_words(cell)) for cell in question["cells"]]
        return _Asked(question, what_is_asked(question), columns, field)

    def _add(self, name: str, field: forms.Field, initial: str | None = None) -> forms.BoundField:
        self.fields[name] = field
        if initial is not None:
            self.initial[name] = initial
        return self[name]

    def _corrected_roles(self) -> dict[str, str]:
        """Only corrections become roles, so that the rest is still inferred."""
        roles = dict(self._card.choices.get("roles", {}))
        for field, (name, role_shown) in zip(self.roles, self._card.columns, strict=False):
            role = self.cleaned_data[field.name]
            if role == role_shown:
                continue
            if role or name not in roles:
                roles[name] = role or IGNORE
            else:
                del roles[name]
        return roles

    def _answers_by_line(self) -> dict[str, str]:
        """A new answer for all rows takes the place of the earlier answers for single ones."""
        starts_afresh = self.cleaned_data.get("answer", "") not in ("", self._card.choices.get("answer"))
        answers = {} if starts_afresh else dict(self._card.choices.get("rows", {}))
        for asked in self.questions:
            answer = self.cleaned_data[asked.field.name]
            if answer != asked.question["answer"]:
                answers[str(asked.question["line"])] = answer
        return {line: answer for line, answer in answers.items() if answer}
