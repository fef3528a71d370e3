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


def read(document: Document) -> SpotReading | None:
    if not document.opening.startswith("{") or '"indicator"' not in document.opening:
        return None
    text = io.StringIO()
    try:
        indicator = json.loads(check_json(document.text), parse_float=str)["indicator"]
        if (number := str(indicator["id"])) != spot_table.DAY_AHEAD_INDICATOR:
            raise spot_table.other_indicator(number)
        rows = [(v.get("datetime_utc") or v["datetime"], v["geo_name"], v["value"]) for v in indicator["values"]]
        csv.writer(text).writerows([("start", "zone", "price"), *rows])
        content = text.getvalue().encode()
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, csv.Error):
        raise Refusal(_("The file is damaged or cut short.")) from None
    if reading := rows and spot_table.read(Document(document.name, content)):
        return reading
    raise Refusal(_("The file holds no prices."))
