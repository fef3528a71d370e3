"""The columns that show indexes."""

from django.utils.translation import gettext_lazy as _

from contracts.tables import PRICE_UNIT
from foundation.messages import Text
from indexes import labels
from indexes.rules.catalogue import DOUBTFUL
from pagekit.tables import Column, Row, number


def method_badge(method: str) -> Text:
    """Returns the words that mark a doubtful value, or nothing."""
    return labels.METHODS[method] if method in DOUBTFUL else ""


def incomplete_badge(row: Row) -> Text:
    """Returns the word that marks a period with missing days, or nothing."""
    return _("Incomplete") if row["missing_days"] else ""


def publication_url(row: Row) -> str | None:
    """Returns the address of a row's publication, if the row has a date."""
    return f"/indexes/{row['index']}/{row['date']}/" if row["date"] else None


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
