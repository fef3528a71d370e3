"""The page that takes files, and the templates that it offers."""

from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.http import content_disposition_header
from django.utils.text import slugify
from django.utils.translation import gettext as _

from portal import jobs
from portal.importing.blanks import BLANKS, example_of, in_language, workbook
from portal.importing.forms import UploadForm, kinds_for
from portal.importing.wording import kind_label
from portal.models import Job
from portal.views.uploads.desks import Desk, follow
from tabular.writing import CONTENT_TYPES


def _templates(desk: Desk) -> list[str]:
    return [kind for kind in BLANKS if kind in kinds_for(is_member=desk.is_member)]


def upload(request: HttpRequest, desk: Desk) -> HttpResponseBase:
    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = UploadForm(*posted, is_member=desk.is_member, initial={"kind": request.GET.get("kind")})
    if form.is_valid():
        options = dict(form.cleaned_data)
        files = ((file.name, file.read()) for file in options.pop("uploads"))
        choices = {name: value for name in ("kind", "zone") if (value := options.pop(name, ""))}
        actor = request.user.get_username()
        job = jobs.start(Job.Kind.PREVIEW, options, actor, files, member_id=desk.member_id, choices=choices)
        return follow(request, desk, job)
    templates = [
        (
            kind_label(kind),
            desk.url("upload-template", kind),
            [(in_language(heading.words), example_of(heading)) for heading in BLANKS[kind].headings],
        )
        for kind in _templates(desk)
    ]
    context = {"title": _("Upload"), "form": form, "templates": templates, "is_member": desk.is_member}
    return render(request, "uploads/upload.html", context)


def template(request: HttpRequest, desk: Desk, kind: str) -> HttpResponseBase:
    if kind not in _templates(desk):
        raise Http404
    name = f"{slugify(in_language(BLANKS[kind].sheet))}.xlsx"
    headers = {"Content-Disposition": content_disposition_header(True, name)}
    return HttpResponse(workbook(kind), content_type=CONTENT_TYPES["xlsx"], headers=headers)
