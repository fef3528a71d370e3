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

    def handle(self, *, port: int, new_password: str | None, **others: object) -> None:
        if settings.PORTAL_DEMO:
            raise Refusal("start is for your own market. For the simulated one, run demo and then serve --demo.")
        place = "its database" if settings.DATABASE_URL else settings.PORTAL_DATA_DIR
        self.warn(f"Preparing the market in {place} ...")
        call_command("migrate", verbosity=0, skip_checks=True)
        password: str | None
        if new_password:
            # The option's value is the user's name.
            name = new_password
            password = users.new_password(name, self.actor)
        else:
            name, password = users.first_operator(self.actor)
        self._tell_how_to_sign_in(name, password)
        call_command("serve", port=port, stdout=self.stdout)

    def _tell_how_to_sign_in(self, name: str, password: str | None) -> None:
        if password:
            self.stdout.write(f"Sign in as {name}. Password: {password}")
            self.stdout.write("Keep it: it is not shown again. An operator also needs an authenticator app.")
        else:
            self.stdout.write(f"Sign in as {name}, with the password that you have.")
        self.stdout.write(f"For a new password: make start NEW_PASSWORD={name}, or start --new-password {name}")
