"""The `mibel-portal` command, which `manage.py` also runs."""

import gc
import io
import os
import sys

from portal import environment

_LONG_RUNNING = ("serve", "start", "daily")


def main() -> None:
    """Runs the command that the arguments name, on the real market or on the demo."""
    arguments = [argument for argument in sys.argv if argument != "--demo"]
    command = arguments[1] if len(arguments) > 1 else ""
    if _is_for_the_demo(command):
        os.environ["PORTAL_DEMO"] = "1"
    if command in _LONG_RUNNING:
        os.environ.setdefault("LOG_LEVEL", "INFO")
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    if command not in ("serve", "start"):
        # Bulk work makes millions of tuples and few cycles; at the default the collector scans them over and over.
        # A server sets a lower threshold in `wsgi.py`, since a request would wait for such long collections.
        # Loading a command makes fewer objects than this, so its start waits for no collection.
        gc.set_threshold(200_000)

    from django.conf import settings
    from django.core.exceptions import ImproperlyConfigured
    from django.core.management import execute_from_command_line
    from django.db import DatabaseError

    try:
        settings.INSTALLED_APPS  # noqa: B018 - loads the settings
    except (ImproperlyConfigured, ValueError) as error:
        sys.exit(f"Bad settings: {error}")
    try:
        execute_from_command_line(arguments)
    except DatabaseError as error:  # From one of Django's own commands, such as `migrate`.
        from portal.management.base import database_trouble

        sys.exit(str(database_trouble(error)))


def _is_for_the_demo(command: str) -> bool:
    if command == "demo" or "--demo" in sys.argv:
        return True
    return command == "serve" and _has_only_the_demo()


def _has_only_the_demo() -> bool:
    has_real = os.environ.get("DATABASE_URL") or environment.has_market(demo=False)
    return not has_real and environment.has_market(demo=True)
