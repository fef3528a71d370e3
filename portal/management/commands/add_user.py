from django.core.management.base import CommandParser

from portal.management.base import PortalCommand
from portal.users import add_user


class Command(PortalCommand):
    help = "Adds an operator or a member's user, and prints a generated password."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("name")
        role = parser.add_mutually_exclusive_group(required=True)
        role.add_argument("--operator", action="store_true")
        role.add_argument("--member", metavar="CODE")
        parser.add_argument("--may-trade", action="store_true", help="let the user enter the member's trades")
        parser.add_argument("--email", default="", help="for alerts and password resets")

    def handle(self, *, name: str, member: str | None, email: str, may_trade: bool, **others: object) -> None:
        password = add_user(name, member=member, email=email, actor=self.actor, may_trade=may_trade)
        self.stdout.write(f"Added {name}. Password: {password}")
