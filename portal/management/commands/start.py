from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser

from foundation.errors import Refusal
from portal import users
from portal.management.base import PortalCommand


class Command(PortalCommand):
    help = "Sets up the market and its first operator if need be, then serves it. It is safe to run again."
    needs_market = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")
        parser.add_argument("--new-password", metavar="NAME", help="gives that user a new password, and prints it")

    def handle(self, **given: Any) -> None:
        if settings.PORTAL_DEMO:
            raise Refusal("start is for your own market. For the simulated one, run demo and then serve --demo.")
        self.warn(
            f"Preparing the market in {'its database' if settings.DATABASE_URL else settings.PORTAL_DATA_DIR} ..."
        )
        call_command("migrate", verbosity=0, skip_checks=True)
        if name := given["new_password"]:
            self._tell(name, users.new_password(name, self.actor))
        else:
            self._tell(*users.first_operator(self.actor))
        call_command("serve", port=given["port"], stdout=self.stdout)

    def _tell(self, name: str, password: str | None) -> None:
        if password:
            self.stdout.write(f"Sign in as {name}. Password: {password}")
            self.stdout.write("Keep it: it is not shown again. An operator also needs an authenticator app.")
        else:
            self.stdout.write(f"Sign in as {name}, with the password that you have.")
        self.stdout.write(f"For a new password: make start NEW_PASSWORD={name}, or start --new-password {name}")
