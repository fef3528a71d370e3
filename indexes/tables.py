"""The columns that show indexes."""

from django.utils.translation import gettext_lazy as _

from contracts.tables import PRICE_UNIT
from indexes import labels
from indexes.rules.catalogue import DOUBTFUL
from pagekit.blocks import Text
from pagekit.tables import Column, Row, number


def method_badge(method: str) -> Text:
    return labels.METHODS[method] if method in DOUBTFUL else ""


def incomplete_badge(row: Row) -> Text:
    return _("Incomplete") if row["missing_days"] else ""


def publication_url(row: Row) -> str | None:
    return row["date"] and f"/indexes/{row['index']}/{row['date']}/"


INDEX = Column("index", _("Index"), link=lambda row: f"/indexes/{row['index']}/")
VALUE = number("value", _("Value"), PRICE_UNIT, link=publication_url, badge=lambda row: method_badge(row["method"]))
METHOD = Column("method", _("Method"), words=labels.METHODS)
DAY_COUNTS = (number("days", _("Days")), number("backup_days", _("Days with a backup value")))
MISSING_DAYS = number("missing_days", _("Days missing"))
SOURCE = (
    Column("file", _("File"), wraps=True),
    Column("sha256", "SHA-256", wraps=True),
    Column("by", _("By")),
    Column("at", _("When")),
)
