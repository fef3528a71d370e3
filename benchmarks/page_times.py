"""Times pages and routes beside an empty view, inside a market's own process.

By hand, on a copy of a settled benchmark market, to which it adds two users and a few rows:

    export DJANGO_SETTINGS_MODULE=portal.settings PORTAL_DATA_DIR=FOLDER
    .venv/bin/python -m benchmarks.probes print_pages [START_OF_ADDRESS ...]
"""

import sys
import time
import traceback
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from statistics import median, quantiles
from typing import NamedTuple
from unittest.mock import patch

from django.conf import settings
from django.contrib.auth.models import User
from django.core.cache import caches
from django.http import HttpResponse
from django.test import Client
from django.urls import path
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice

from benchmarks.page_samples import MEMBER, Reader, add_sample_rows, every_address, reader_of, target_of
from foundation import clock, db
from foundation.days import DAY, MADRID
from portal.users import add_user
from settlement.queries.state import settled_through

_EMPTY = "/empty/"
_MOST_RUNS = 40
_FEWEST_RUNS = 5
_EMPTY_RUNS = 60
_SECONDS_AN_ADDRESS = 1
# The answers of an address that only a button posts to, or that leads to another.
_NO_PAGE = (301, 302, 405)


class _PageTimes(NamedTuple):
    """In seconds."""

    # These two are 95th percentiles.
    empty_view: float
    uncached: float
    median_empty_view: float
    median_uncached: float
    median_cached: float


class _FileTimes(NamedTuple):
    first: float
    # These two are 95th percentiles.
    later: float
    empty_view: float


def client_for(reader: Reader) -> Client:
    """Returns a client that is signed in as that reader. An operator's has passed the second factor."""
    client = Client(headers={"host": "127.0.0.1"}, raise_request_exception=False)
    if reader is Reader.VISITOR:
        return client
    name = f"bench-{reader.name.lower()}"
    if not User.objects.filter(username=name).exists():
        add_user(name, member=MEMBER if reader is Reader.MEMBER else None, email="", actor="bench", may_trade=True)
    user = User.objects.get(username=name)
    client.force_login(user)
    if reader is Reader.OPERATOR:
        device, _is_new = TOTPDevice.objects.get_or_create(user=user, name="app")
        session = client.session
        session[DEVICE_ID_SESSION_KEY] = device.persistent_id
        session.save()
    # This sets the cookie of the forms' token, without which no page is cached.
    client.get("/account/")
    return client


def member_cookies() -> dict[str, str]:
    """Returns the cookies of a member who has signed in."""
    return {name: morsel.value for name, morsel in client_for(Reader.MEMBER).cookies.items()}


def _as_a_server() -> None:
    from portal import urls, wsgi  # noqa: F401 - sets this probe's process up as a server's is

    urls.urlpatterns.append(path(_EMPTY.removeprefix("/"), lambda request: HttpResponse()))
    settings.PORTAL_API_RATE = 10**9


def _percentile_95(times: Sequence[float]) -> float:
    # With few runs, the usual method gives a time longer than the longest.
    return quantiles(times, n=20, method="inclusive")[-1]


def _timed(client: Client, address: str, *, cold: bool = False) -> float:
    if cold:
        caches["pages"].clear()
        caches["files"].clear()
    started = time.perf_counter()
    response = client.get(address)
    # A streamed response does its work only as it is read.
    response.getvalue()
    assert response.status_code == 200, address
    return time.perf_counter() - started


def _page_times(client: Client, address: str) -> _PageTimes:
    """Times an address. A slow one gets fewer runs, so that all of them together take a few minutes."""
    one_run = _timed(client, address, cold=True)
    runs = max(_FEWEST_RUNS, min(_MOST_RUNS, int(_SECONDS_AN_ADDRESS / one_run)))
    uncached = [_timed(client, address, cold=True) for _run in range(runs)]
    again = [_timed(client, address) for _run in range(_FEWEST_RUNS)]
    # The empty view is timed apart from the page, after which it would run slower and flatter the ratio.
    empty = [_timed(client, _EMPTY) for _run in range(_EMPTY_RUNS)]
    return _PageTimes(_percentile_95(empty), _percentile_95(uncached), median(empty), median(uncached), median(again))


def _with_steady_baselines(measured: Mapping[str, _PageTimes]) -> dict[str, _PageTimes]:
    """Gives all of a reader's addresses the same time for the empty view: the median of those taken beside them.

    One pause of the machine can multiply so short a time, and the address beside it would then seem quick.
    """
    by_reader = defaultdict(list)
    for address, times in measured.items():
        by_reader[reader_of(address)].append(times)
    steady = {}
    for address, times in measured.items():
        of_the_reader = by_reader[reader_of(address)]
        empty_view = median(each.empty_view for each in of_the_reader)
        median_empty_view = median(each.median_empty_view for each in of_the_reader)
        steady[address] = times._replace(empty_view=empty_view, median_empty_view=median_empty_view)
    return steady


def prepare_pages() -> list[str]:
    """Sets the process up as a server's on the morning after the last close, and returns every address."""
    close = settled_through()
    assert close, "the market must be settled"
    _stop_the_clock(close + DAY)
    # With no source, the start page would skip its plans of downloads. Showing a page downloads nothing.
    settings.PORTAL_SOURCES = ["omie", "mibgas"]
    add_sample_rows(close)
    addresses = every_address(close)
    _as_a_server()
    return addresses


def _stop_the_clock(day: date) -> None:
    # Many pages show the days up to today, and would be empty on the real day.
    morning = datetime(day.year, day.month, day.day, 9, tzinfo=MADRID)
    patch.object(clock, "now", lambda: morning).start()


def _chosen(addresses: Sequence[str], starts: Sequence[str]) -> list[str]:
    """Returns the addresses that start with any of the texts. A text with a `?` is an address of its own."""
    chosen = []
    for start in starts:
        chosen += [start] if "?" in start else [address for address in addresses if address.startswith(start)]
    return chosen


def _status_of(client: Client, address: str) -> int:
    try:
        response = client.get(address)
        response.getvalue()
    except Exception:
        # A file may fail while it is sent, and that must not end the run.
        traceback.print_exc()
        return 500
    return response.status_code


def print_pages(*starts: str) -> str:
    """Prints a line for every address, or for those that start so. Returns how many are within their targets."""
    addresses = prepare_pages()
    clients = {reader: client_for(reader) for reader in Reader}
    measured = {}
    failed = 0
    for address in _chosen(addresses, starts or ["/"]):
        client = clients[reader_of(address)]
        # This first request also loads the modules and templates that the page needs.
        status = _status_of(client, address)
        if status in _NO_PAGE:
            continue
        if status != 200:
            failed += 1
            _say(f"{address}: FAILED with status {status}")
            continue
        measured[address] = _page_times(client, address)
    within = missed = 0
    for address, times in _with_steady_baselines(measured).items():
        ratio = times.uncached / times.empty_view
        target = target_of(address)
        is_within = ratio <= target
        within += is_within
        missed += not is_within
        _say(
            f"{address}: uncached {times.uncached * 1000:.0f} ms against {times.empty_view * 1000:.2f} ms, "
            f"ratio {ratio:.0f} (at most {target}{'' if is_within else ', MISSED'}); "
            f"medians {times.median_uncached * 1000:.1f} ms against {times.median_empty_view * 1000:.2f} ms, "
            f"ratio {times.median_uncached / times.median_empty_view:.0f}; "
            f"again {times.median_cached / times.median_empty_view:.1f}"
        )
    return (
        f"Within their targets: {within} of {within + missed + failed} addresses. Missed: {missed}. Failed: {failed}."
    )


def _say(line: str) -> None:
    # A probe's standard output is for its result.
    print(line, file=sys.stderr, flush=True)


def time_held_pages(*addresses: str) -> dict[str, _PageTimes]:
    """Times each page of the market as it is, cached and uncached, beside an empty view."""
    _as_a_server()
    figures = {}
    for address in addresses:
        client = client_for(reader_of(address))
        _timed(client, address)
        figures[address] = _page_times(client, address)
    return _with_steady_baselines(figures)


def time_after_a_profile_changes(address: str) -> float:
    """Times a page that must add up the profiles' hours again."""
    _as_a_server()
    member = client_for(Reader.MEMBER)
    _timed(member, address)
    db.restamp("profiles")
    return _timed(member, address, cold=True)


def time_file(address: str) -> _FileTimes:
    """Times a file's first download and its later ones, beside an empty view."""
    _as_a_server()
    client = client_for(Reader.VISITOR)
    first = _timed(client, address)
    later = []
    empty = []
    for _run in range(100):
        later.append(_timed(client, address))
        empty.append(_timed(client, _EMPTY))
    return _FileTimes(first, _percentile_95(later), _percentile_95(empty))
