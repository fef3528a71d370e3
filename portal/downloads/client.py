"""HTTP with time-outs, a pause between requests, and bounded retries."""

import ssl
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

import httpx
from django.conf import settings

from foundation.errors import Refusal
from foundation.messages import message as _
from portal.downloads.routes import Routes
from tabular import limits

ATTEMPTS = 4
LONGEST_WAIT = 60
# Seconds. It keeps below ENTSO-E's 400 requests a minute.
_USUAL_PAUSE = 0.25


class Unreachable(Refusal):
    """Its message never holds the address, which may hold a token."""


class Reply(NamedTuple):
    status: int
    content: bytes
    retry_after: str = ""


def _asks_for_a_short_wait(reply: Reply) -> bool:
    return reply.status == 429 and reply.retry_after.isdecimal() and int(reply.retry_after) <= LONGEST_WAIT


def _refuse_if_certificate(error: BaseException | None) -> None:
    while error is not None:
        if isinstance(error, ssl.SSLCertVerificationError):
            reason = _(
                "The server's certificate could not be verified ({reason}). "
                "If your network inspects secure traffic, name its authority's certificate in SSL_CERT_FILE."
            )
            raise Unreachable(reason.format(reason=error.verify_message)) from None
        error = error.__cause__ or error.__context__


def pause_or(usual: float = _USUAL_PAUSE) -> float:
    """Returns the seconds to wait before each request: `PORTAL_FETCH_PAUSE` if it is set, or else the usual."""
    chosen: float | None = settings.PORTAL_FETCH_PAUSE
    return usual if chosen is None else chosen


class Client:
    """Asks a publisher for files. `sleep` lets a caller watch the pauses, and stop in one."""

    def __init__(self, usual_pause: float = _USUAL_PAUSE, sleep: Callable[[float], None] | None = None) -> None:
        self.pause = pause_or(usual_pause)
        self._sleep = sleep or time.sleep
        self._http = httpx.Client(
            timeout=settings.PORTAL_FETCH_TIMEOUT,
            follow_redirects=True,
            headers={"User-Agent": "mibel-portal"},
            transport=Routes(),
            trust_env=False,
        )

    def close(self) -> None:
        """Closes its connections."""
        self._http.close()

    def get(self, url: str, query: Mapping[str, str] | None = None, *, also: tuple[int, ...] = ()) -> bytes | None:
        """Returns the body, or None for 404. `also` are statuses whose body is wanted too."""
        wait = self.pause
        for attempt in range(ATTEMPTS):
            self._sleep(wait)
            wait = self.pause * 4 ** (attempt + 1)
            try:
                reply = self._ask_once(url, query)
            except (httpx.HTTPError, httpx.InvalidURL) as error:
                _refuse_if_certificate(error)
                trouble = type(error).__name__
                continue
            trouble = f"HTTP {reply.status}"
            if reply.status == 404:
                return None
            if reply.status == 200 or reply.status in also:
                return reply.content
            if _asks_for_a_short_wait(reply):
                wait = max(wait, int(reply.retry_after))
            elif reply.status < 500:
                # Asking again after a plain 429 would only lengthen ENTSO-E's ban.
                break
        raise Unreachable(_("The download failed ({trouble}). The next fetch tries again.").format(trouble=trouble))

    def _ask_once(self, url: str, query: Mapping[str, str] | None) -> Reply:
        content = bytearray()
        deadline = time.monotonic() + 10 * settings.PORTAL_FETCH_TIMEOUT
        with self._http.stream("GET", url, params=query) as response:
            for block in response.iter_bytes():
                content += block
                limits.check_size(len(content))
                if time.monotonic() > deadline:
                    raise httpx.ReadTimeout("too slow")
        return Reply(response.status_code, bytes(content), response.headers.get("Retry-After", ""))
