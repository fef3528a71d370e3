"""The page that takes files, and the templates that it offers."""

from typing import NamedTuple

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from portal import jobs
from portal.importing.blanks import BLANKS, example_of, in_language, workbook
from portal.importing.forms import UploadForm
from portal.importing.setting_fields import kinds_for
from portal.importing.stored_choices import StoredChoices
from portal.importing.wording import kind_label
from portal.models import Job
from portal.views.uploads.desks import Desk, follow
from tabular.writing import CONTENT_TYPES


def _template_kinds(desk: Desk) -> list[str]:
    return [kind for kind in BLANKS if kind in kinds_for(is_member=desk.is_member)]


class _Template(NamedTuple):
    label: str
    url: str
    # Each column's header and example.
    headings: list[tuple[str, object]]


def upload(request: HttpRequest, desk: Desk) -> HttpResponseBase:
    """Shows the form, or starts a preview of the files that were sent."""
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = UploadForm(*posted, is_member=desk.is_member, initial={"kind": request.GET.get("kind")})
    if form.is_valid():
        return follow(request, desk, _start_preview(request, desk, form))
    templates = []
    for kind in _template_kinds(desk):
        headings = [(in_language(heading.words), example_of(heading)) for heading in BLANKS[kind].headings]
        templates.append(_Template(kind_label(kind), desk.url("upload-template", kind), list(headings)))
    context = {"title": _("Upload"), "form": form, "templates": templates, "is_member": desk.is_member}
    return render(request, "uploads/upload.html", context)


def _start_preview(request: HttpRequest, desk: Desk, form: UploadForm) -> Job:
    options = dict(form.cleaned_data)
    files = ((file.name, file.read()) for file in options.pop("uploads"))
    # These two belong to each file, so that they can be changed for one of them later.
    choices = StoredChoices()
    if kind := options.pop("kind", ""):
        choices["kind"] = kind
    if zone := options.pop("zone", ""):
        choices["zone"] = zone
    actor = request.user.get_username()
    return jobs.start(Job.Kind.PREVIEW, options, actor, files, member_id=desk.member_id, choices=choices)


def template(request: HttpRequest, desk: Desk, kind: str) -> HttpResponseBase:
    """Gives the empty workbook of a kind of table."""
    if kind not in _template_kinds(desk):
        raise Http404
    name = f"{slugify(in_language(BLANKS[kind].sheet))}.xlsx"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(workbook(kind), content_type=CONTENT_TYPES["xlsx"], headers=headers)
