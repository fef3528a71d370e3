"""API tokens, background jobs, uploads and the record of unattended work."""

import hashlib

from django.conf import settings
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from foundation.fields import MessageDecoder, MessageEncoder, StorableEncoder


class ApiToken(models.Model):
    """Only the hash is stored. Tokens are long and random, so a fast hash is enough."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=80)
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def digest_of(secret: bytes) -> str:
        """Returns the hash under which a token is stored."""
        return hashlib.sha256(secret).hexdigest()


class Job(models.Model):
    """Work that was started from a page."""

    class Kind(models.TextChoices):
        PREVIEW = "preview", _("Preview of an upload")
        IMPORT = "import", _("Import")
        FETCH = "fetch", _("Download")
        SETTLE = "settle", _("Settlement")
        RECONCILE = "reconcile", _("Reconciliation")

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting for a worker")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Needs attention")
        STOPPED = "stopped", _("Stopped")

    kind = models.CharField(max_length=10, choices=Kind)
    state = models.CharField(max_length=10, choices=State, default=State.QUEUED)
    options = models.JSONField(default=dict, encoder=StorableEncoder)
    actor = models.CharField(max_length=150)
    language = models.CharField(max_length=8)
    # How often a process has taken it up. It is nought again once one has seen it through.
    attempts = models.PositiveSmallIntegerField(default=0)
    # A download looks at this between its requests.
    must_stop = models.BooleanField(default=False)
    step = models.TextField(blank=True)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    # Entries with a `title`, whether it went `ok`, and `lines` of detail.
    report = models.JSONField(default=list, encoder=MessageEncoder, decoder=MessageDecoder)
    # What was understood of uploaded files, each as a `portal.importing.cards.Card`.
    cards = models.JSONField(default=list, encoder=MessageEncoder, decoder=MessageDecoder)
    # Set where a member's user started it: it may then touch only that member's accounts.
    member = models.ForeignKey("settlement.Member", models.CASCADE, null=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    touched_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"{self.kind} {self.pk}"

    @property
    def is_active(self) -> bool:
        """Returns whether it is waiting or running."""
        return self.state in (self.State.QUEUED, self.State.RUNNING)

    @property
    def was_cut_off(self) -> bool:
        """Returns whether it failed because its process ended."""
        return self.state == self.State.FAILED and self.attempts > 0


class Upload(models.Model):
    """A file between its preview and its import, where a worker on any machine can read it."""

    job = models.ForeignKey(Job, models.CASCADE, related_name="uploads")
    name = models.TextField()
    content = models.BinaryField()
    # The fields of `tabular.layouts.Choices` that were given for this file.
    choices = models.JSONField(default=dict, encoder=StorableEncoder)


class KeptRoles(models.Model):
    """Corrected roles and explained words, for the next file with the same headers. Operators have no member."""

    member = models.ForeignKey("settlement.Member", models.CASCADE, null=True, related_name="+")
    headers_digest = models.CharField(max_length=64)
    kind = models.CharField(max_length=20)
    roles = models.JSONField(encoder=StorableEncoder)
    words = models.JSONField(default=dict, encoder=StorableEncoder)


class MemberImport(models.Model):
    """A file that a member's own user imported, and that the member may therefore see and cancel."""

    source = models.OneToOneField("foundation.Source", models.CASCADE, primary_key=True, related_name="+")
    member = models.ForeignKey("settlement.Member", models.CASCADE, related_name="+")


class Cycle(models.Model):
    """The latest daily cycle for a business day."""

    day = models.DateField(primary_key=True)
    finished_at = models.DateTimeField()
    # What operators were last mailed about, so that they hear of each blockage once.
    alerted = models.TextField(blank=True)


class Download(models.Model):
    """How far a publisher has been fetched without a failure, which is where catching up starts."""

    source = models.CharField(max_length=10, primary_key=True)
    through = models.DateField()


class ChosenSource(models.Model):
    """A source that an operator has turned on from a page. The audit log says who did."""

    source = models.CharField(max_length=20, primary_key=True)


class OmipPage(models.Model):
    """A product's results page of one trading day that OMIP has given, and is therefore not asked for again."""

    product = models.CharField(max_length=8)
    day = models.DateField()
    sha256 = models.CharField(max_length=64)
    # Its rows, until they are stored as prices together with other pages'. A run that is killed so loses no page.
    waiting_rows = models.JSONField(null=True, encoder=StorableEncoder)

    class Meta:
        constraints = (models.UniqueConstraint(fields=["product", "day"], name="one_page_a_product_and_day"),)
