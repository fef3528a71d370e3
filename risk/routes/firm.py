from django.urls import path

from risk.views.firm import equivalent_page

urlpatterns = [path("risk/equivalent/", equivalent_page)]
