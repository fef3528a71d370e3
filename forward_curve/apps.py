from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class Config(AppConfig):
    name = "forward_curve"
    verbose_name = _("Forward curves")
