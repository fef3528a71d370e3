import socket
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import CommandParser
from django.db import connections
from gunicorn.app.base import BaseApplication

from foundation.errors import Refusal
from portal.management.base import PortalCommand, not_migrated, unapplied_migrations


class _Server(BaseApplication):
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        from portal.wsgi import application

        # The workers are about to fork, and must not share a connection.
        connections.close_all()
        return application


class Command(PortalCommand):
    help = "Serves the portal with gunicorn, on loopback unless told otherwise. With --demo, serves the demo."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")
        parser.add_argument("--host", default="127.0.0.1", help="the IPv4 address to listen on")
        parser.add_argument("--workers", type=int, default=2, choices=range(1, 65), metavar="N")

    def handle(self, **given: Any) -> None:
        if unapplied_migrations():
            raise not_migrated()
        try:
            listener = socket.create_server((given["host"], given["port"]))
        except (OSError, OverflowError) as error:
            raise Refusal(f"Cannot listen on port {given['port']}: {error}. Choose another with --port.") from None
        call_command("collectstatic", interactive=False, verbosity=0)
        what = "the simulated demo market" if settings.PORTAL_DEMO else "the market"
        self.stdout.write(f"Serving {what} at http://{given['host']}:{listener.getsockname()[1]}/ (Ctrl-C stops it)")
        self.stdout.flush()
        options = {
            "bind": f"fd://{listener.detach()}",
            "workers": given["workers"],
            # Threads keep pages coming while one request runs an import.
            "worker_class": "gthread",
            "threads": 8,
            "preload_app": True,
            "loglevel": "warning",
            "graceful_timeout": 5,
            "control_socket_disable": True,
        }
        _Server(options).run()
