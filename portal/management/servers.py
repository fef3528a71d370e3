"""Runs the web application: under gunicorn, or under waitress where gunicorn cannot run, as on Windows."""

import os
import socket

from django.core.handlers.wsgi import WSGIHandler
from django.db import connections

# Threads keep pages coming while one request runs an import.
_THREADS = 8


def serve(listener: socket.socket, workers: int) -> None:
    """Serves the portal on a socket until the process is stopped."""
    if _has_gunicorn():
        _gunicorn(listener, workers)
    else:
        _waitress(listener, workers)


def _has_gunicorn() -> bool:
    try:
        import gunicorn.app.base
        import gunicorn.workers.gthread  # noqa: F401
    except ImportError:
        return False
    return hasattr(os, "fork")


def _application() -> WSGIHandler:
    from portal.wsgi import application

    # The workers are about to start, and must not share a connection.
    connections.close_all()
    return application


def _waitress(listener: socket.socket, workers: int) -> None:
    import waitress

    # The portal itself decides, by `PORTAL_PROXIES`, which forwarded headers to trust.
    waitress.serve(_application(), sockets=[listener], threads=_THREADS * workers, clear_untrusted_proxy_headers=False)


def _gunicorn(listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "worker_class": "gthread",
        "threads": _THREADS,
        "preload_app": True,
        "loglevel": "warning",
        "graceful_timeout": 5,
        "control_socket_disable": True,
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> WSGIHandler:
            return _application()

    Server().run()
