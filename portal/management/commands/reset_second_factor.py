from django.core.management.base import CommandParser
from django_otp.plugins.otp_totp.models import TOTPDevice

from foundation.errors import Refusal
from foundation.operations import audit
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Forgets an operator's authenticator app, so that they set one up again at their next sign-in."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")

    def handle(self, *, name: str, **others: object) -> None:
        deleted, _by_model = TOTPDevice.objects.filter(user__username=name).delete()
        if not deleted:
            raise Refusal(f"No operator {name} has a second factor.")
        audit(self.actor, "reset-second-factor", name)
        self.stdout.write(f"{name} sets up a new second factor at the next sign-in.")
