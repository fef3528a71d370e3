from django.urls import path

from forward_curve import views

urlpatterns = [path("curves/hourly/", views.hourly_curve, name="hourly-curve")]
