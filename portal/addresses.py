"""The settings that are addresses with a password in them. No message here repeats any part of an address."""

import re
from urllib.parse import quote, unquote

from django.core.exceptions import ImproperlyConfigured

_SCHEME = re.compile(r"[a-z+]+://", re.I)
# These options may hold an `@` of their own, which does not end the password.
_OPTION = re.compile(r"[?&](user|username|password|passfile|host|options|service|\w+_name|ssl\w+)=")
_SERVER = re.compile(r"(\[[0-9a-f:.]+(%\w+)?\]|[\w.%~+-]*)(:(?P<port>[0-9]{0,5}))?", re.I)
_HIGHEST_PORT = 65535


def escaped(setting: str, address: str, *, has_several_servers: bool = False) -> str:
    """Returns the address with its user and password escaped, so that every library finds where they end.

    A library takes a bare `#`, `/` or `?` for the end of the server's name, and then prints the password's start as a
    bad port. Raises `ImproperlyConfigured` if the rest is no address.
    """
    address = address.strip()
    scheme = _SCHEME.match(address)
    if scheme is None:
        raise _malformed(setting)
    rest = address[scheme.end() :]
    option = _OPTION.search(rest)
    before_options = rest[: option.start()] if option else rest
    credentials, at, _server = before_options.rpartition("@")
    if credentials.startswith("/"):
        # An address with no server has only a path, such as a folder for mail.
        return address
    place = rest.removeprefix(credentials + at)
    servers = re.split("[/?#]", place)[0]
    each_server = servers.split(",") if has_several_servers else [servers]
    if not all(map(_is_server, each_server)):
        raise _malformed(setting)
    user, colon, password = credentials.partition(":")
    return f"{scheme[0]}{_escaped_once(user)}{colon}{_escaped_once(password)}{at}{place}"


def _is_server(text: str) -> bool:
    server = _SERVER.fullmatch(text)
    return server is not None and int(server["port"] or 0) <= _HIGHEST_PORT


def _escaped_once(text: str) -> str:
    try:
        meant = unquote(text, errors="strict")
    except UnicodeError:
        # Its `%` starts no escape, and so stands for itself.
        meant = text
    return quote(meant, safe="", errors="surrogateescape")


def _malformed(setting: str) -> ImproperlyConfigured:
    return ImproperlyConfigured(
        f"{setting} must have the form scheme://user:password@host:port. It is not shown, since it may hold a password."
    )
