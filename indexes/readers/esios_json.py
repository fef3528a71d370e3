"""An indicator as Red Eléctrica's ESIOS API answers it."""

import csv
import io
import json

from foundation.errors import Refusal
from foundation.messages import message as _
from indexes.readers import spot_table
from indexes.readers.records import SpotReading
from tabular.documents import Document
from tabular.json_sheets import check_json
from tabular.layouts import Unclear


def read(document: Document) -> SpotReading | None:
    """Returns the indicator's prices, read as a table, or None for another format."""
    if not document.opening.startswith("{") or '"indicator"' not in document.opening:
        return None
    text = io.StringIO()
    try:
        indicator = json.loads(check_json(document.text), parse_float=str)["indicator"]
        number = str(indicator["id"])
        if number != spot_table.DAY_AHEAD_INDICATOR:
            raise spot_table.other_indicator(number)
        writer = csv.writer(text)
        writer.writerow(["start", "geo_name", "price", "indicator"])
        for entry in indicator["values"]:
            start = entry.get("datetime_utc") or entry["datetime"]
            writer.writerow([start, entry["geo_name"], entry["value"], number])
        content = text.getvalue().encode()
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, csv.Error):
        raise Refusal(_("The file is damaged or cut short.")) from None
    try:
        reading = spot_table.read(Document(document.name, content)) if indicator["values"] else None
    except Unclear as question:
        # The reply has no columns that a person could give a role.
        if question.doubts[0].subject:
            raise Refusal(spot_table.sums_or_means()) from None
        raise
    if reading is None:
        raise Refusal(_("The file holds no prices."))
    return reading
