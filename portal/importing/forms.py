"""The forms of the upload page and its preview. A member's user is offered less than an operator."""

from typing import Any, NamedTuple

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext_lazy as _

from contracts.forms import product_choices
from contracts.suggestions import SuggestingInput
from indexes.rules.curves import ZONES
from pagekit.formatting import NOTHING
from pagekit.forms import PlainForm, PreviewedForm, reason_field
from portal.importing.cards import Card
from portal.importing.keeping import why_too_much
from portal.importing.questions import ShownCell, ShownQuestion, answer_labels, what_is_asked
from portal.importing.recognition import TABLES
from portal.importing.wording import CLOCKS, DATE_ORDERS, ENERGIES, FIELDS, MEANINGS, kind_label, role_label
from risk.models import NAME_LENGTH
from settlement.models import Account
from settlement.models.trades import CODE_LENGTH
from settlement.queries.state import Accounts
from settlement.rules.answers import Answer
from tabular import limits
from tabular.layouts import IGNORE

_MEMBERS_KINDS = ("trades", "positions", "profile")
# A request may hold only so many fields.
_MOST_COLUMNS = 400


def kinds_for(*, is_member: bool) -> list[str]:
    return [kind for kind in TABLES if kind in _MEMBERS_KINDS or not is_member]


def account_codes() -> list[str]:
    """Every member's, so for operators' fields only."""
    return list(Account.objects.order_by("code").values_list("code", flat=True))


def _select(label: Any, choices: Any, blank: Any = NOTHING) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", blank), *choices], required=False)


def _kind_field(*, is_member: bool) -> forms.ChoiceField:
    kinds = [(kind, kind_label(kind)) for kind in kinds_for(is_member=is_member)]
    return _select(FIELDS["kind"], kinds, _("Tell from the file"))


def checked_size(file: Any, most: int = limits.FILE_BYTES) -> Any:
    if file and file.size > most:
        raise forms.ValidationError(_("{file} is larger than {limit} kB.").format(file=file.name, limit=most // 1000))
    return file


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFilesInput

    def clean(self, data: Any, initial: Any = None) -> list[Any]:
        clean_one = super().clean
        return [checked_size(clean_one(file, initial)) for file in data or [None]]


class OptionsForm(PlainForm):
    """What holds for all files of an upload."""

    create_accounts = forms.BooleanField(label=FIELDS["create-accounts"], required=False)
    replace = forms.BooleanField(
        label=FIELDS["replace"],
        required=False,
        help_text=_(
            "Overrides later values, the publisher's prices and computed indexes, and books cancelled trades again. "
            "It also lets consumption replace a profile's output, or the reverse."
        ),
    )
    override_limit = forms.CharField(label=FIELDS["override-limit"], max_length=500, required=False)

    def __init__(self, *args: Any, is_member: bool = False, **options: Any) -> None:
        super().__init__(*args, **options)
        if is_member:
            del self.fields["create_accounts"], self.fields["override_limit"]
            self.fields["replace"].help_text = _(
                "Books cancelled trades again, and lets consumption replace a profile's output, or the reverse."
            )


class UploadForm(OptionsForm):
    uploads = ManyFilesField(label=_("Files"), allow_empty_file=True)
    zone = _select(_("Zone, for a file that names none"), [(zone, zone) for zone in ZONES])

    def __init__(self, *args: Any, is_member: bool = False, **options: Any) -> None:
        super().__init__(*args, is_member=is_member, **options)
        self._is_member = is_member
        # A reason is asked for only once a preview has shown the need.
        self.fields.pop("override_limit", None)
        self.fields["kind"] = _kind_field(is_member=is_member)
        self.fields["kind"].help_text = _(
            "Opening positions and profiles are not told from the file, so choose them here."
        )
        if is_member:
            del self.fields["zone"]
        self.order_fields(["uploads", "kind", "zone"])

    def clean_uploads(self) -> list["UploadedFile[bytes]"]:
        """Refuses, before anything is stored, more than may wait for an import."""
        files: list[UploadedFile[bytes]] = self.cleaned_data["uploads"]
        if reason := why_too_much(sum(file.size or 0 for file in files), is_member=self._is_member):
            raise forms.ValidationError(reason)
        return files


class _Asked(NamedTuple):
    question: ShownQuestion
    sentence: str
    # Each with its heading.
    columns: list[tuple[str, ShownCell]]
    field: forms.BoundField


class ChoicesForm(PlainForm):
    """What can be said of one card's files. It starts from what was understood."""

    def __init__(self, card: Card, own_accounts: Accounts | None, *args: Any, **options: Any) -> None:
        super().__init__(*args, initial={**card.choices, "kind": card.kind}, **options)
        self._card, is_member = card, own_accounts is not None
        allowed = kinds_for(is_member=is_member)
        self._kind = card.kind if card.kind in allowed else ""
        wanted = {
            card.asks,
            *(name for name, value in card.choices.items() if value and (card.is_refused or name != "kind")),
        }
        if card.columns:
            wanted |= {"kind", "dates", *(TABLES[self._kind].settings if self._kind else ())}
        if self._kind == "profile":
            wanted |= {"name", "account", "zone"}
        if len(card.questions) > 1:
            wanted.add("answer")
        elif not card.choices.get("answer"):
            wanted.discard("answer")
        if len(card.sheets) > 1:
            wanted.add("sheet")
        account: forms.Field = forms.CharField(
            label=FIELDS["account"], max_length=CODE_LENGTH, required=False, widget=SuggestingInput(account_codes)
        )
        if own_accounts is not None:
            account = _select(FIELDS["account"], [(code, code) for code in own_accounts.values()])
            wanted -= set() if self._kind == "profile" else {"zone", "clock"}
        settings = {
            "kind": _kind_field(is_member=is_member),
            "sheet": _select(FIELDS["sheet"], [(name, name) for name in card.sheets]),
            "name": forms.CharField(label=FIELDS["name"], max_length=NAME_LENGTH, required=False),
            "account": account,
            "product": _select(FIELDS["product"], product_choices() if "product" in wanted else ()),
            "zone": _select(FIELDS["zone"], [(zone, zone) for zone in ZONES]),
            "clock": _select(FIELDS["clock"], CLOCKS.items()),
            "dates": _select(FIELDS["dates"], DATE_ORDERS.items()),
            "energy": _select(FIELDS["energy"], ENERGIES.items()),
            "answer": _select(_("For all rows below"), [(answer.value, FIELDS[answer]) for answer in Answer]),
        }
        self.fields.update({name: field for name, field in settings.items() if name in wanted})
        self.settings = list(self)
        kinds = [self._kind] if self._kind else allowed
        known = [column.name for kind in kinds for column in TABLES[kind].columns]
        for place, (name, role) in enumerate(card.columns[:_MOST_COLUMNS]):
            roles = [(word, role_label(word)) for word in dict.fromkeys([*known, role, IGNORE]) if word]
            self.fields[f"role{place}"] = _select(name, roles, _("Not recognised"))
            self.initial[f"role{place}"] = role
        self.roles = list(self)[len(self.settings) :]
        self.answer_for_all = self["answer"] if "answer" in self.fields and card.questions else None
        self._words = self._add_word_fields()
        self.words = list(self._words.values())
        self.questions = [self._add_question(question) for question in card.questions]

    def _add_word_fields(self) -> dict[str, forms.BoundField]:
        meanings = dict.fromkeys(self._card.unknown_words, "") | self._card.choices.get("words", {})
        fields = {}
        for place, (word, meaning) in enumerate(meanings.items()):
            self.fields[f"word{place}"] = _select(word, MEANINGS.items())
            self.initial[f"word{place}"] = meaning
            fields[word] = self[f"word{place}"]
        return fields

    def _add_question(self, question: ShownQuestion) -> _Asked:
        name, label = f"line{question['line']}", _("Answer for line {line}").format(line=question["line"])
        self.fields[name] = _select(label, answer_labels(question))
        self.initial[name] = question["answer"]
        columns = [(role_label(cell["field"]), cell) for cell in question["cells"]]
        return _Asked(question, what_is_asked(question), columns, self[name])

    def _answers_by_line(self) -> dict[str, str]:
        """A new answer for all rows takes the place of the earlier answers for single ones."""
        starts_afresh = self.cleaned_data.get("answer", "") not in ("", self._card.choices.get("answer"))
        answers = {} if starts_afresh else dict(self._card.choices.get("rows", {}))
        for asked in self.questions:
            line, answer = str(asked.question["line"]), self.cleaned_data[asked.field.name]
            if answer != asked.question["answer"]:
                answers[line] = answer
        return {line: answer for line, answer in answers.items() if answer}

    def choices(self) -> dict[str, Any]:
        """Only corrections become roles, so that the rest is still inferred. Another kind or sheet starts afresh."""
        card, given = self._card, self.cleaned_data
        chosen = {field.name: given[field.name] for field in self.settings if given[field.name]}
        if chosen.get("sheet") != card.choices.get("sheet"):
            is_guess = chosen.get("kind") == self._kind and "kind" not in card.choices
            return chosen | {"kind": ""} if is_guess else chosen
        if self._kind and chosen.get("kind") != self._kind:
            return {name: value for name, value in chosen.items() if name in ("kind", "sheet", "dates", "account")}
        roles = dict(card.choices.get("roles", {}))
        for field, (name, shown) in zip(self.roles, card.columns, strict=False):
            if (role := given[field.name]) == shown:
                continue
            if role or name not in roles:
                roles[name] = role or IGNORE
            else:
                del roles[name]
        if words := {word: given[field.name] for word, field in self._words.items() if given[field.name]}:
            chosen["words"] = words
        if answers := self._answers_by_line():
            chosen["rows"] = answers
        return chosen | ({"roles": roles} if roles or "roles" in card.choices else {})


class CancelImportForm(PreviewedForm):
    reason = reason_field(help_text=_("Both sides read it, so name neither."))


class UndoPricesForm(PreviewedForm):
    reason = reason_field()
