from django.urls import URLPattern, path

from portal.views.uploads import files, imports, preview
from portal.views.uploads.desks import at_members_desk, at_operators_desk

_PAGES = (
    ("upload/", files.upload, "upload"),
    ("upload/templates/<slug:kind>/", files.template, "upload-template"),
    ("imports/", imports.import_list, "imports"),
    ("imports/<int:pk>/", imports.import_page, "import"),
)
for_operators = [path(route, at_operators_desk(view), name=name) for route, view, name in _PAGES]
for_members: list[URLPattern] = [
    *(path(route, at_members_desk(view), name=f"member-{name}") for route, view, name in _PAGES),
    path("upload/<int:pk>/", at_members_desk(preview.own_job_page), name="member-job"),
]
