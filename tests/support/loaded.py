"""The process that `forks.py` forks. Importing this module loads the portal, with no market."""

import gc
import logging
import os
import pkgutil
import runpy
import sys
import tempfile
from importlib import import_module

import django
from django.conf import global_settings, settings
from django.db import connections
from django.utils.functional import empty

from tests.support.processes import SETTINGS

# None of these reads a setting as it is imported. Pages and the Celery app do, so each fork loads those for itself.
_SLOW_TO_IMPORT = """
    celery.app.base celery.apps.beat celery.apps.worker celery.bin.celery celery.concurrency.prefork
    celery.worker.consumer django.core.management.commands.migrate django.db.backends.postgresql.base
    kombu.transport.redis numpy redis
"""


def _load():
    for name in SETTINGS:
        os.environ.pop(name, None)
    with tempfile.TemporaryDirectory() as folder:
        os.environ |= {"DJANGO_SETTINGS_MODULE": "portal.settings", "PORTAL_DATA_DIR": folder}
        django.setup()
        commands = import_module("portal.management.commands")
        for command in pkgutil.iter_modules(commands.__path__):
            import_module(f"{commands.__name__}.{command.name}")
        for name in _SLOW_TO_IMPORT.split():
            import_module(name)
    gc.freeze()


def _forget_settings():
    """Makes Django read the settings from the environment again, and connect to the database that they name."""
    for connection in connections.all(initialized_only=True):
        del connections[connection.alias]
    del connections.settings
    connections._settings = None
    # django-axes writes its defaults into the settings only once, when it is imported.
    for name in dir(settings):
        if name.startswith("AXES_"):
            setattr(global_settings, name, getattr(settings, name))
    del sys.modules["portal.settings"]
    settings._wrapped = empty
    logging.root.handlers.clear()


def become(command, variables, folder, stdout, stderr):
    """Turns this fork into `python manage.py ...` or `python -m ...`."""
    os.setsid()
    os.chdir(folder)
    for descriptor, file in ((1, stdout), (2, stderr)):
        os.dup2(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_APPEND), descriptor)
    os.environ.clear()
    os.environ.update(variables, DJANGO_SETTINGS_MODULE="tests.support.fork_settings")
    _forget_settings()
    _python, *sys.argv = command
    if sys.argv[0] == "-m":
        del sys.argv[0]
        runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
    else:
        runpy.run_path(sys.argv[0], run_name="__main__")


_load()
