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
        if kind != self.kind:
            raise Refusal(_("The reply is not what was asked for, but: {kind}.").format(kind=KINDS[kind]))
        if isinstance(reading, SpotReading):
            fits = all(self.first <= c.day <= self.last and self.zone in ("", c.zone) for c in reading.curves)
        else:
            fits = not isinstance(reading, GasReading) or any(
                self.first <= q.traded <= self.last for q in reading.quotes
            )
        if not fits:
            raise Refusal(_("The reply is for other days or another zone than was asked for."))


def _absent(names: Sequence[str]) -> Refusal:
    reason = _("The publisher should have this by now, but answers “not found” (HTTP 404): {names}.")
    return Refusal(reason.format(names=some_of(list(names[:5]), len(names))))


def omie(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    def get(name: str) -> bytes | None:
        return client.get(settings.OMIE_URL, {"parents": "marginalpdbc", "filename": name})

    absent, today = [], clock.today()
    for year in sorted({day.year for day in days if day.year < OMIE_DAILY_FILES_FROM}):
        if (content := get(name := f"marginalpdbc_{year}.zip")) is not None:
            yield Fetched(name, content, "omie-daily", date(year, 1, 1), date(year, 12, 31))
        else:
            absent.append(name)
    for day in (day for day in days if day.year >= OMIE_DAILY_FILES_FROM):
        held = held_curves([day]).get(("ES", day))
        known = held.standing.revision if held else 0
        junk = None
        # A revision replaces the file before it, and a file can be rewritten under its name.
        for revision in range(max(OMIE_REVISIONS, known + 1), max(known, 1) - 1, -1):
            if (content := get(name := f"marginalpdbc_{day:%Y%m%d}.{revision}")) is None:
                continue
            reply = Fetched(name, content, "omie-daily", day, day)
            if _has_a_row_of(day, content):
                yield reply
                break
            junk = reply
        else:
            # An older day whose prices came another way is no longer missed.
            is_missed = day <= today and (day > today - REVISION_DAYS * DAY or lacking("omie", day, day))
            if is_missed and junk:
                # Its refusal says what came in place of the file.
                yield junk
            elif is_missed:
                absent.append(f"marginalpdbc_{day:%Y%m%d}")
    if absent:
        raise _absent(absent)


def _has_a_row_of(day: date, content: bytes) -> bool:
    """Whether a reply is the day's file, even a damaged one, which an earlier revision must not stand in for.

    For a revision that does not exist, OMIE can answer 200 with an empty body or with junk.
    """
    row = rf"^\s*{day.year};0?{day.month};0?{day.day};"
    return re.search(row.encode(), content, re.MULTILINE) is not None


def mibgas(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    absent = []
    # The first gas days of a year were traded in the year before.
    for year in range((days[0] - 6 * DAY).year, min(days[-1], clock.today()).year + 1):
        name = f"MIBGAS_Data_{year}.xlsx"
        if (content := client.get(f"{settings.MIBGAS_URL}/{name}", {"path": f"AGNO_{year}/XLS"})) is not None:
            yield Fetched(name, content, "mibgas", date(year, 1, 1), date(year, 12, 31))
        elif clock.today() > date(year, 1, 2):
            # A year's workbook is due once its first trading day has been published.
            absent.append(name)
    if absent:
        raise _absent(absent)


def omip(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    """The workbook of the latest trading day is always there. Earlier days are on the results pages."""
    if (content := client.get(settings.OMIP_URL)) is None:
        raise _absent(["omipdaily.xlsx"])
    yield Fetched("omipdaily.xlsx", content, "omip")


def entsoe(client: Client, days: Sequence[date]) -> Iterator[Fetched]:
    for area, zone in AREAS.items():
        first = max(days[0], GERMAN_SPLIT) if zone == "DE-LU" else days[0]
        end = min(days[-1], GERMAN_SPLIT - DAY) if zone == "DE-AT-LU" else days[-1]
        while first <= end:
            last = min(first + (ENTSOE_DAYS - 1) * DAY, end)
            yield from _entsoe_pages(client, area, first, last)
            first = last + DAY


def _entsoe_pages(client: Client, area: str, first: date, last: date) -> Iterator[Fetched]:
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
            raise _absent([f"{AREAS[area]} {first}/{last}"])
        if content is None or b"No matching data found" in content:
            return
        # An error page may quote the request.
        content = (
            content.replace(token.encode(), b"(token)") if b"<Publication_MarketDocument" not in content else content
        )
        yield Fetched(
            f"entsoe-{AREAS[area]}-{first}-{offset}.xml", content, "entsoe", first - DAY, last + DAY, AREAS[area]
        )
        if content.count(b"<TimeSeries>") < ENTSOE_PAGE:
            return


PUBLISHERS: dict[str, Callable[[Client, Sequence[date]], Iterator[Fetched]]] = {
    "omie": omie,
    "mibgas": mibgas,
    "omip": omip,
    "entsoe": entsoe,
}
