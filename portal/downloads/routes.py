"""The way to each host: the environment's proxy and certificates, read only when a request needs them."""

import os
import socket
import ssl
import threading
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.request import getproxies, proxy_bypass

import httpx

from foundation.errors import Refusal
from foundation.messages import message as _


class _Route(NamedTuple):
    # Empty for a direct connection.
    proxy: str
    is_secure: bool


class Routes(httpx.BaseTransport):
    """httpx reads the whole environment at once, and fails on settings that are valid or that no request uses."""

    def __init__(self) -> None:
        self._open: dict[_Route, httpx.HTTPTransport] = {}

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        route = _Route(_proxy_for(request.url), is_secure=request.url.scheme == "https")
        if route not in self._open:
            self._open[route] = _transport(route.proxy, route.is_secure)
        if route.proxy.startswith("socks"):
            request.extensions["trace"] = _HandshakeWatch(request.extensions["timeout"]["connect"])
        return self._open[route].handle_request(request)

    def close(self) -> None:
        for transport in self._open.values():
            transport.close()


class _HandshakeWatch:
    """httpx puts no time-out on the SOCKS handshake, so a silent proxy would hold the cycle for ever."""

    def __init__(self, seconds: float) -> None:
        self._timer = threading.Timer(seconds, self._hang_up)

    def __call__(self, event: str, info: dict[str, Any]) -> None:
        if event == "socks.connect_tcp.complete":
            self._socket = info["return_value"].get_extra_info("socket")
            self._timer.start()
        elif event in ("socks.setup_socks5_connection.complete", "socks.setup_socks5_connection.failed"):
            self._timer.cancel()

    def _hang_up(self) -> None:
        with suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)


def _proxy_for(url: httpx.URL) -> str:
    proxies = getproxies()
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy:
        return ""
    exempt = {name.strip() for name in proxies.get("no", "").split(",")}
    names_of_the_host = {"*", url.host, f"{url.scheme}://{url.host}"}
    if exempt & names_of_the_host or proxy_bypass(url.netloc.decode()):
        return ""
    return proxy if "://" in proxy else f"http://{proxy}"


def _trust(proxy: str, is_secure: bool) -> ssl.SSLContext:
    if not proxy and not is_secure:
        # This route checks no certificate, and they are slow to read. An empty context trusts nobody.
        return ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return httpx.create_ssl_context(trust_env=is_secure)
    except OSError:
        name = "SSL_CERT_FILE" if os.environ.get("SSL_CERT_FILE") else "SSL_CERT_DIR"
        reason = _("The certificates that {setting} names cannot be read: {path}")
        raise Refusal(reason.format(setting=name, path=os.environ.get(name, ""))) from None


def _transport(proxy: str, is_secure: bool) -> httpx.HTTPTransport:
    trust = _trust(proxy, is_secure)
    try:
        return httpx.HTTPTransport(verify=trust, proxy=proxy or None)
    except ImportError:
        raise Refusal(_("A SOCKS proxy is set, which needs the Python package socksio.")) from None
    except (ValueError, httpx.InvalidURL):
        # The address is not quoted, since it may hold a password.
        raise Refusal(
            _("The proxy in HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is no http, https or socks5 address.")
        ) from None
