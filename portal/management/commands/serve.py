import socket

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser

from foundation.errors import Refusal
from portal.management import servers
from portal.management.base import PortalCommand, not_migrated, unapplied_migrations


class Command(PortalCommand):
    help = "Serves the portal, on loopback unless told otherwise. With --demo, serves the demo."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="the IPv4 address to listen on")
        parser.add_argument("--workers", type=int, default=2, choices=range(1, 65), metavar="N")

    def handle(self, *, host: str, port: int, workers: int, **others: object) -> None:
        if unapplied_migrations():
            raise not_migrated()
        try:
            listener = socket.create_server((host, port))
        except (OSError, OverflowError) as error:
            raise Refusal(f"Cannot listen on port {port}: {error}. Choose another with --port.") from None
        call_command("collectstatic", interactive=False, verbosity=0)
        what = "the simulated demo market" if settings.PORTAL_DEMO else "the market"
        _address, bound_port = listener.getsockname()
        self.stdout.write(f"Serving {what} at http://{host}:{bound_port}/ (Ctrl-C stops it)")
        self.stdout.flush()
        servers.serve(listener, workers)
