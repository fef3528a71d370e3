"""The form by which a person corrects what was understood of a card's files, and answers its questions."""

from collections.abc import Mapping
from typing import NamedTuple, cast

from django import forms
from django.utils.translation import gettext_lazy as _

from pagekit.forms import PlainForm
from portal.importing.cards import Card, ShownDoubt
from portal.importing.questions import ShownCell, ShownQuestion, answer_labels, in_the_readers_words, what_is_asked
from portal.importing.recognition import TABLES
from portal.importing.setting_fields import kinds_for, select, setting_fields, word_field
from portal.importing.stored_choices import StoredChoices, only
from portal.importing.wording import role_label
from risk.queries.profiles import usual_zone
from settlement.models import CLEARING_HOUSE
from settlement.queries.codes import Codes
from settlement.queries.state import Accounts, all_accounts
from tabular.layouts import IGNORE

# A request may hold only so many fields.
_MOST_COLUMNS = 400


class _Asked(NamedTuple):
    question: ShownQuestion
    sentence: str
    # Each with its heading.
    columns: list[tuple[str, ShownCell]]
    field: forms.BoundField


class _OpenQuestion(NamedTuple):
    sentence: str
    # Empty where the answer is among the columns, or has a field under an earlier question.
    fields: list[forms.BoundField]


def _members_accounts() -> Accounts:
    return {pk: code for pk, code in all_accounts().items() if code != CLEARING_HOUSE}


def _only_or_chosen(accounts: Accounts, code: str) -> int | None:
    if code:
        return Codes(accounts).find(code)
    return next(iter(accounts)) if len(accounts) == 1 else None


class ChoicesForm(PlainForm):
    """What can be said of one card's files. It starts from what was understood, and from the likely answers."""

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
        # The names of the fields that stand under a question, and so nowhere else.
        self._asked_above: set[str] = set()
        self.has_likely_answers = False
        self.open_questions = self._place_doubts()
        self.other_settings = self._not_asked_above(self.settings)
        self.other_words = self._not_asked_above(self.words)
        self.other_roles = self._not_asked_above(self.roles)

    @property
    def asks_of_any_column(self) -> bool:
        """Returns whether a role is lacking, and no one column is known to be the one for it."""
        if not self._card.doubts:
            return self._card.asks == "roles"
        return any(doubt["asks"] == "roles" and not doubt["subject"] for doubt in self._card.doubts)

    def choices(self) -> StoredChoices:
        """Returns what was chosen. Another kind or sheet starts afresh, since its columns mean other things."""
        card = self._card
        chosen = cast(StoredChoices, self._filled({field.name: field for field in self.settings}))
        if chosen.get("sheet") != card.choices.get("sheet"):
            kind_was_inferred = chosen.get("kind") == self._kind and "kind" not in card.choices
            if kind_was_inferred and not self._asks("kind"):
                chosen["kind"] = ""
            return chosen
        if self._kind and chosen.get("kind") != self._kind:
            return only(chosen, "kind", "sheet", "dates", "account")
        words = self._filled(self._word_fields)
        if words or "words" in card.choices:
            chosen["words"] = words
        if answers := self._answers_by_line():
            chosen["rows"] = answers
        roles = self._corrected_roles()
        if roles or "roles" in card.choices:
            chosen["roles"] = roles
        return chosen

    def _not_asked_above(self, fields: list[forms.BoundField]) -> list[forms.BoundField]:
        return [field for field in fields if field.name not in self._asked_above]

    def _asks(self, choice: str) -> bool:
        return any(doubt["asks"] == choice for doubt in self._card.doubts)

    def _filled(self, fields: Mapping[str, forms.BoundField]) -> dict[str, str]:
        values = {key: self.cleaned_data[field.name] for key, field in fields.items()}
        return {key: value for key, value in values.items() if value}

    def _wanted_settings(self) -> set[str]:
        """Those that the files need, that were given before, or that their kind can use."""
        card = self._card
        wanted = {card.asks, *card.asked_for}
        wanted.update(doubt["asks"] for doubt in card.doubts)
        for name, value in card.choices.items():
            if value and (card.is_refused or name != "kind"):
                wanted.add(name)
        if card.is_refused and not card.kind:
            # A profile may be larger than other files, so even one that was too large to open needs this.
            wanted.add("kind")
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
            wanted |= {"kind", "name", "account", "zone"}
        elif self._own_accounts is not None and not self._kind:
            # Only a file of prices would need these, and a member cannot import one.
            wanted -= {"zone", "clock", "times"}
        return wanted

    def _add_settings(self) -> list[forms.BoundField]:
        fields = setting_fields(self._wanted_settings(), self._card.sheets, self._own_accounts)
        return [self._add(name, field) for name, field in fields.items()]

    def _known_roles(self) -> list[str]:
        kinds = [self._kind] if self._kind else self._allowed_kinds
        known_roles: list[str] = []
        for kind in kinds:
            known_roles.extend(column.name for column in TABLES[kind].columns)
        return known_roles

    def _add_roles(self) -> list[forms.BoundField]:
        known_roles = self._known_roles()
        fields = []
        for place, (name, role) in enumerate(self._card.columns[:_MOST_COLUMNS]):
            offered = dict.fromkeys([*known_roles, role, IGNORE])
            labels = [(word, role_label(word)) for word in offered if word]
            fields.append(self._add(f"role{place}", select(name, labels, _("Not recognised")), role))
        return fields

    def _add_words(self) -> dict[str, forms.BoundField]:
        card = self._card
        answers: dict[str, list[str]] = {}
        for doubt in card.doubts:
            if doubt["asks"] == "words" and doubt["subject"]:
                answers[doubt["subject"]] = doubt["answers"]
        given = card.choices.get("words", {})
        fields = {}
        for place, word in enumerate(dict.fromkeys([*answers, *sorted(given)])):
            meaning = given.get(word, "")
            fields[word] = self._add(f"word{place}", word_field(word, answers.get(word, ()), meaning), meaning)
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

    def _place_doubts(self) -> list[_OpenQuestion]:
        """Puts each doubt's field under its sentence, and fills in the likely answer."""
        fields_by_sentence: dict[str, list[forms.BoundField]] = {}
        for doubt in self._card.doubts:
            fields = fields_by_sentence.setdefault(doubt["message"], [])
            field = self._field_for(doubt)
            if field is None or field.name in self._asked_above:
                continue
            fields.append(field)
            self._asked_above.add(field.name)
            if likely := self._likely_answer(doubt):
                self.initial[field.name] = likely
                self.has_likely_answers = True
        return [_OpenQuestion(sentence, fields) for sentence, fields in fields_by_sentence.items()]

    def _field_for(self, doubt: ShownDoubt) -> forms.BoundField | None:
        if doubt["asks"] == "words":
            return self._word_fields.get(doubt["subject"])
        if doubt["asks"] == "roles":
            return next((field for field in self.roles if field.label == doubt["subject"]), None)
        return self[doubt["asks"]] if doubt["asks"] in self.fields else None

    def _likely_answer(self, doubt: ShownDoubt) -> str:
        return self._suggested_by_the_book(doubt["asks"]) or doubt["likely"]

    def _suggested_by_the_book(self, asks: str) -> str:
        """The only account, or the account's usual zone. A reader knows neither."""
        if asks not in ("account", "zone") or asks in self._card.choices:
            return ""
        accounts = _members_accounts() if self._own_accounts is None else self._own_accounts
        account = _only_or_chosen(accounts, self._card.choices.get("account", ""))
        if account is None:
            return ""
        if asks == "account":
            return accounts[account]
        return usual_zone(account) if self._kind in ("trades", "positions") else ""

    def _corrected_roles(self) -> dict[str, str]:
        """Only corrections and answers become roles, so that the rest is still inferred."""
        roles = dict(self._card.choices.get("roles", {}))
        for field, (name, role_shown) in zip(self.roles, self._card.columns, strict=False):
            role = self.cleaned_data[field.name]
            confirms_a_doubted_role = bool(role) and field.name in self._asked_above
            if role == role_shown and not confirms_a_doubted_role:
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
