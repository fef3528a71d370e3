"""ENTSO-E's price document (A44)."""

import io
from datetime import datetime, timedelta
from xml.etree.ElementTree import Element, ParseError

from foundation.errors import Refusal
from foundation.exact import Price
from foundation.messages import message as _
from indexes.readers.records import CurveBuilder, SpotReading, spot_price
from indexes.readers.timestamps import period_of
from tabular import limits
from tabular.documents import Document
from tabular.text import BadCell

AREAS = {
    "10YES-REE------0": "ES",
    "10YPT-REN------W": "PT",
    "10YFR-RTE------C": "FR",
    "10Y1001A1001A82H": "DE-LU",
    "10Y1001A1001A63L": "DE-AT-LU",
}
PUBLISHES = ("DE-LU", "DE-AT-LU", "FR")
_MINUTES = {"PT60M": 60, "PT1H": 60, "PT15M": 15}
_DAY_AHEAD = "A01"
_REPEATS_LEFT_OUT = "A03"


class NothingPublished(Refusal):
    """The document is sound, but has no day-ahead price of ours."""


def read(document: Document) -> SpotReading | None:
    """Returns the document's day-ahead prices, or None for another format."""
    if not document.opening.startswith("<") or "_MarketDocument" not in document.opening:
        return None
    root = _parse(document)
    if root.tag.startswith("Acknowledgement"):
        reason = _("This is an ENTSO-E acknowledgement, not prices: {text}")
        raise NothingPublished(reason.format(text=_text(root, "Reason/text")[:300]))
    document_type = _text(root, "type")
    if document_type != "A44":
        raise Refusal(_("This ENTSO-E document is of type {type}, not prices (A44).").format(type=document_type[:9]))
    builder = CurveBuilder()
    left_out = []
    count = 0
    for series in root.iterfind("TimeSeries"):
        if objection := _why_not_ours(series):
            left_out.append(objection)
            continue
        for period in series.iterfind("Period"):
            try:
                count = _add_period(builder, series, period, count)
            except BadCell as error:
                raise Refusal(str(error)) from None
            except (ValueError, KeyError, OverflowError, TypeError):
                raise Refusal(_("The file is damaged or cut short.")) from None
    if left_out and not count:
        raise NothingPublished(left_out[0])
    notes = [_("Left out: {what}").format(what=what) for what in dict.fromkeys(left_out)]
    reading = builder.reading(PUBLISHES, notes)
    reading.skipped = len(left_out)
    return reading


def _parse(document: Document) -> Element:
    """The tree without its namespaces, which differ by version."""
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import iterparse

    limits.check_markup(document.content)
    depth = 0
    try:
        for event, element in iterparse(io.StringIO(document.text.lstrip()), ("start", "end"), forbid_dtd=True):
            if event == "start":
                depth += 1
                _namespace, _brace, element.tag = element.tag.rpartition("}")
                if depth > limits.XML_DEPTH:
                    raise limits.TooLarge(_("The XML is nested more than {limit} deep.").format(limit=limits.XML_DEPTH))
            else:
                depth -= 1
    except DefusedXmlException:
        raise Refusal(_("The XML has a document type definition (DTD), which is not read. Remove it.")) from None
    except (ParseError, ValueError):
        raise Refusal(_("The file is damaged or cut short.")) from None
    root: Element = element
    return root


def _text(element: Element, path: str, default: str = "") -> str:
    return (element.findtext(path) or default).strip()


def _why_not_ours(series: Element) -> str | None:
    area = _text(series, "in_Domain.mRID")
    if area not in AREAS:
        return other_zone(area)
    if _text(series, "contract_MarketAgreement.type", _DAY_AHEAD) != _DAY_AHEAD:
        return _("These are intraday prices, not day-ahead prices.")
    if _text(series, "classificationSequence_AttributeInstanceComponent.position", "1") != "1":
        return other_auction()
    currency = _text(series, "currency_Unit.name")
    unit = _text(series, "price_Measure_Unit.name").upper()
    if currency != "EUR" or unit != "MWH":
        return _("The prices are not in euros per MWh.")
    return None


def other_zone(area: str) -> str:
    """Returns the reason to leave out the prices of a zone that no index uses."""
    return _("These prices are for the zone {zone}, which no index uses.").format(zone=area[:40])


def other_auction() -> str:
    """Returns the reason to leave out the prices of a second auction."""
    return _("These are another auction's prices (sequence 2), not the coupled day-ahead market's.")


def _add_period(builder: CurveBuilder, series: Element, period: Element, count: int) -> int:
    """Returns the number of prices so far, which a forward fill could make far larger than the file."""
    start = datetime.fromisoformat(_text(period, "timeInterval/start"))
    end = datetime.fromisoformat(_text(period, "timeInterval/end"))
    minutes = _MINUTES[_text(period, "resolution")]
    step = timedelta(minutes=minutes)
    length = (end - start) // step
    limits.check_rows(count + length, limits.HELD_ROWS)
    prices = _prices_by_position(period, length)
    if start.tzinfo is None:
        raise ValueError("The start has no offset.")
    zone = AREAS[_text(series, "in_Domain.mRID")]
    repeats_are_left_out = _text(series, "curveType") == _REPEATS_LEFT_OUT
    price = None
    for position in range(1, length + 1):
        if position in prices or not repeats_are_left_out:
            price = prices.get(position)
        day, number = period_of(start + step * (position - 1), minutes)
        builder.add(0, zone, day, minutes, number, price)
    return count + length


def _prices_by_position(period: Element, length: int) -> dict[int, Price]:
    points = period.findall("Point")
    prices = {}
    for point in points:
        position = int(_text(point, "position"))
        prices[position] = spot_price(_text(point, "price.amount"), ".")
    if len(prices) < len(points) or not all(1 <= position <= length for position in prices):
        raise ValueError("A position is repeated, or lies outside its period.")
    return prices
