"""Tables that belong to no one app."""

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _


class Stamp(models.Model):
    """A token that changes with the thing it names, so that every process knows what it may cache."""

    name = models.CharField(max_length=16, primary_key=True)
    token = models.CharField(max_length=32)


class Source(models.Model):
    """Where stored figures came from: a file, or a form if there is no hash."""

    name = models.TextField()
    sha256 = models.CharField(max_length=64, blank=True)
    actor = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name


class Revised(models.Model):
    """A figure that is never overwritten: a new revision takes the `current` flag from the last."""

    revision = models.PositiveIntegerField(_("Revision"))
    current = models.BooleanField(_("Current"), default=True)

    class Meta:
        abstract = True


class AuditEntry(models.Model):
    at = models.DateTimeField(_("when"), default=timezone.now)
    actor = models.CharField(_("who"), max_length=150)
    action = models.CharField(_("action"), max_length=40)
    detail = models.TextField(_("detail"))

    class Meta:
        verbose_name = _("audit entry")
        verbose_name_plural = _("audit log")

    def __str__(self) -> str:
        return f"{self.actor}: {self.action}"
