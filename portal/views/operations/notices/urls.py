from django.urls import path

from portal.views.operations.notices import checking, writing

urlpatterns = [
    path("", writing.write, name="write-notice"),
    path("<int:pk>/", checking.check, name="check-notice"),
    path("<int:pk>/edit/", writing.write, name="edit-notice"),
]
