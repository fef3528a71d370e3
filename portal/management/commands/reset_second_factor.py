from typing import Any

from django.core.management.base import CommandParser
from django_otp.plugins.otp_totp.models import TOTPDevice

from foundation.errors import Refusal
from foundation.operations import audit
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Forgets an operator's authenticator app, so that they set one up again at their next sign-in."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")

    def handle(self, **given: Any) -> None:
        if not TOTPDevice.objects.filter(user__username=given["name"]).delete()[0]:
            raise Refusal(f"No operator {given['name']} has a second factor.")
        audit(self.actor, "reset-second-factor", given["name"])
        self.stdout.write(f"{given['name']} sets up a new second factor at the next sign-in.")
