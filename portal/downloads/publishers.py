"""What to ask each publisher for, and what the reply must be."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from django.conf import settings

from foundation import clock
from foundation.days import DAY, day_start
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.wording import some_of
from indexes.queries.prices import held_curves
from indexes.readers.entsoe_xml import AREAS
from indexes.readers.records import GasReading, SpotReading
from indexes.rules.catalogue import GERMAN_SPLIT
from portal.downloads.client import Client
from portal.downloads.holes import lacking
from portal.importing.recognition import KINDS, Reading

OMIE_DAILY_FILES_FROM = 2023
OMIE_REVISIONS = 4
REVISION_DAYS = 7
ENTSOE_PAGE = 100
ENTSOE_DAYS = 180


@dataclass(frozen=True)
class Fetched:
    """A reply, with the kind of file, the days and the zone that were asked for."""

    name: str
    content: bytes
    kind: str
    first: date = date.min
    last: date = date.max
    zone: str = ""

    def check(self, kind: str, reading: Reading) -> None:
        """Raises a `Refusal` unless what was read from the reply is what was asked for."""
        if kind != self.kind:
            raise Refusal(_("The reply is not what was asked for, but: {kind}.").format(kind=KINDS[kind]))
        if not self._fits(reading):
            raise Refusal(_("The reply is for other days or another zone than was asked for."))

    def _fits(self, reading: Reading) -> bool:
        if isinstance(reading, SpotReading):
            return all(self._covers(curve.day) and self.zone in ("", curve.zone) for curve in reading.curves)
        if isinstance(reading, GasReading):
            return any(self._covers(quote.traded) for quote in reading.quotes)
        return True

    def _covers(self, day: date) -> bool:
        return self.first <= day <= self.last


def _absent(names: Sequence[str]) -> Refusal:
    reason = _("The publisher should have this by now, but answers “not found” (HTTP 404): {names}.")
    return Refusal(reason.format(names=some_of(names)))


def omie(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    """Yields OMIE's yearly zips and daily files for these days. At the end, it refuses if any that is due is absent."""
    absent = []
    zipped_years = {day.year for day in days if day.year < OMIE_DAILY_FILES_FROM}
    for year in sorted(zipped_years):
        name = f"marginalpdbc_{year}.zip"
        content = _omie_file(client, name)
        if content is None:
            absent.append(name)
        else:
            yield Fetched(name, content, "omie-daily", date(year, 1, 1), date(year, 12, 31))
    single_days = [day for day in days if day.year >= OMIE_DAILY_FILES_FROM]
    for day in single_days:
        reply = _latest_revision(client, day)
        if reply and _has_a_row_of(day, reply.content):
            yield reply
        elif _is_missed(day):
            if reply:
                # It is junk. Its refusal says what came in place of the file.
                yield reply
            else:
                absent.append(f"marginalpdbc_{day:%Y%m%d}")
    if absent:
        raise _absent(absent)


def _omie_file(client: Client, name: str) -> bytes | None:
    return client.get(settings.OMIE_URL, {"parents": "marginalpdbc", "filename": name})


def _latest_revision(client: Client, day: date) -> Fetched | None:
    """The highest revision that is the day's file; failing that, the last junk that came in its place."""
    held = held_curves([day]).get(("ES", day))
    known = held.standing.revision if held else 0
    # A revision replaces the file before it, and a file can be rewritten under its name.
    lowest = max(known, 1)
    highest = max(OMIE_REVISIONS, known + 1)
    reply = None
    for revision in reversed(range(lowest, highest + 1)):
        name = f"marginalpdbc_{day:%Y%m%d}.{revision}"
        content = _omie_file(client, name)
        if content is None:
            continue
        reply = Fetched(name, content, "omie-daily", day, day)
        if _has_a_row_of(day, content):
            break
    return reply


def _is_missed(day: date) -> bool:
    """An older day whose prices came another way is no longer missed."""
    today = clock.today()
    if day > today:
        return False
    is_recent = day > today - REVISION_DAYS * DAY
    return is_recent or bool(lacking("omie", day, day))


def _has_a_row_of(day: date, content: bytes) -> bool:
    """Whether a reply is the day's file, even a damaged one, which an earlier revision must not stand in for.

    For a revision that does not exist, OMIE can answer 200 with an empty body or with junk.
    """
    row = rf"^\s*{day.year};0?{day.month};0?{day.day};"
    return re.search(row.encode(), content, re.MULTILINE) is not None


def mibgas(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    """Yields MIBGAS's yearly workbooks for these days. At the end, it refuses if any that is due is absent."""
    absent = []
    # The first gas days of a year were traded in the year before.
    first_year = (days[0] - 6 * DAY).year
    last_year = min(days[-1], clock.today()).year
    for year in range(first_year, last_year + 1):
        name = f"MIBGAS_Data_{year}.xlsx"
        content = client.get(f"{settings.MIBGAS_URL}/{name}", {"path": f"AGNO_{year}/XLS"})
        if content is not None:
            yield Fetched(name, content, "mibgas", date(year, 1, 1), date(year, 12, 31))
        elif clock.today() > date(year, 1, 2):
            # A year's workbook is due once its first trading day has been published.
            absent.append(name)
    if absent:
        raise _absent(absent)


def omip(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    """Yields the workbook of the latest trading day, which is always there. Earlier days are on the results pages."""
    content = client.get(settings.OMIP_URL)
    if content is None:
        raise _absent(["omipdaily.xlsx"])
    yield Fetched("omipdaily.xlsx", content, "omip")


def entsoe(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    """Yields ENTSO-E's documents for these days, zone by zone."""
    for area, zone in AREAS.items():
        first = max(days[0], GERMAN_SPLIT) if zone == "DE-LU" else days[0]
        end = min(days[-1], GERMAN_SPLIT - DAY) if zone == "DE-AT-LU" else days[-1]
        while first <= end:
            last = min(first + (ENTSOE_DAYS - 1) * DAY, end)
            yield from _entsoe_pages(client, area, first, last)
            first = last + DAY


def _entsoe_pages(client: Client, area: str, first: date, last: date) -> Iterator[Fetched]:
    zone = AREAS[area]
    token = settings.ENTSOE_TOKEN
    query = {
        "securityToken": token,
        "documentType": "A44",
        "in_Domain": area,
        "out_Domain": area,
        "contract_MarketAgreement.type": "A01",
        "periodStart": f"{day_start(first):%Y%m%d%H%M}",
        "periodEnd": f"{day_start(last + DAY):%Y%m%d%H%M}",
    }
    # A day has at most a few series, which bounds the pages even if a server ignores the offset.
    for offset in range(0, 5 * ENTSOE_DAYS, ENTSOE_PAGE):
        content = client.get(settings.ENTSOE_URL, query | {"offset": str(offset)}, also=(400,))
        # "No data" comes as an acknowledgement. A 404 is an outage, or an address that has moved.
        if content is None and first <= clock.today():
            raise _absent([f"{zone} {first}/{last}"])
        if content is None or b"No matching data found" in content:
            return
        if b"<Publication_MarketDocument" not in content:
            # An error page may quote the request.
            content = content.replace(token.encode(), b"(token)")
        yield Fetched(f"entsoe-{zone}-{first}-{offset}.xml", content, "entsoe", first - DAY, last + DAY, zone)
        if content.count(b"<TimeSeries>") < ENTSOE_PAGE:
            return


PUBLISHERS: dict[str, Callable[[Client, Sequence[date]], Iterator[Fetched]]] = {
    "omie": omie,
    "mibgas": mibgas,
    "omip": omip,
    "entsoe": entsoe,
}
