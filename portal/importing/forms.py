"""The forms of the upload page and its preview. A member's user is offered less than an operator."""

from typing import TYPE_CHECKING, TypeVar

from django import forms
from django.core.files import File
from django.utils.translation import gettext_lazy as _

from indexes.rules.curves import ZONES
from pagekit.forms import PlainForm, PreviewedForm, reason_field

# Kept for the promise to programs written against version 1.1, which found the names with `as` here.
from portal.importing.choices_form import ChoicesForm as ChoicesForm
from portal.importing.keeping import why_too_much
from portal.importing.setting_fields import account_codes as account_codes
from portal.importing.setting_fields import kind_field, select
from portal.importing.setting_fields import kinds_for as kinds_for
from portal.importing.wording import FIELDS
from tabular import limits

if TYPE_CHECKING:
    _File = File[bytes]
else:
    _File = File
_Upload = TypeVar("_Upload")


def checked_size(file: _Upload, most: int = limits.FILE_BYTES) -> _Upload:
    """Returns the file. Raises `ValidationError` if it has more than `most` bytes."""
    if isinstance(file, File) and file.size > most:
        raise forms.ValidationError(_("{file} is larger than {limit} kB.").format(file=file.name, limit=most // 1000))
    return file


class ManyFilesInput(forms.FileInput):
    allow_multiple_selected = True


class ManyFilesField(forms.FileField):
    widget = ManyFilesInput

    def clean(self, data: list[_File] | None, initial: object = None) -> list[_File]:
        clean_one = super().clean
        if not data:
            # This raises the error of a required field.
            return [clean_one(None, initial)]
        return [checked_size(clean_one(file, initial)) for file in data]


class OptionsForm(PlainForm):
    """What holds for all files of an upload."""

    create_accounts = forms.BooleanField(label=FIELDS["create-accounts"], required=False)
    replace = forms.BooleanField(
        label=FIELDS["replace"],
        required=False,
        help_text=_(
            "The file's values then replace later values, the publisher's prices and computed indexes. Cancelled "
            "trades are booked again. The file may also replace a profile's hours that have the other direction, "
            "or other meters."
        ),
    )
    override_limit = forms.CharField(label=FIELDS["override-limit"], max_length=500, required=False)

    def __init__(self, *args: object, is_member: bool = False, **options: object) -> None:
        super().__init__(*args, **options)
        if is_member:
            del self.fields["create_accounts"], self.fields["override_limit"]
            self.fields["replace"].help_text = _(
                "Cancelled trades are then booked again. The file may also replace a profile's hours that have the "
                "other direction, or other meters."
            )


class UploadForm(OptionsForm):
    uploads = ManyFilesField(label=_("Files"), allow_empty_file=True)
    zone = select(_("Zone, for a file that names none"), [(zone, zone) for zone in ZONES])

    def __init__(self, *args: object, is_member: bool = False, **options: object) -> None:
        super().__init__(*args, is_member=is_member, **options)
        self._is_member = is_member
        # A reason is asked for only once a preview has shown the need.
        self.fields.pop("override_limit", None)
        self.fields["kind"] = kind_field(is_member=is_member)
        self.fields["kind"].help_text = _(
            "The portal cannot recognise opening positions, profiles and agreements by itself, so choose them here."
        )
        if is_member:
            del self.fields["zone"]
        self.order_fields(["uploads", "kind", "zone"])

    def clean_uploads(self) -> list[_File]:
        """Returns the files. More than may wait for an import are refused before anything is stored."""
        files: list[_File] = self.cleaned_data["uploads"]
        if reason := why_too_much(sum(file.size for file in files), is_member=self._is_member):
            raise forms.ValidationError(reason)
        return files


class CancelImportForm(PreviewedForm):
    reason = reason_field(help_text=_("Both the buyer and the seller can read this, so do not name either of them."))


class UndoPricesForm(PreviewedForm):
    reason = reason_field()
