"""Which sources are on."""

from django.conf import settings
from django.db import transaction

from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import audit
from portal.models import ChosenSource

OMIP_PAGES = "omip-pages"
OMIP_TERMS_URL = "https://www.omip.pt/en/legal-information-omip"


def sources_on() -> list[str]:
    """Returns the sources to fetch from. An empty `PORTAL_SOURCES` forbids all, whatever was ticked."""
    if not settings.PORTAL_SOURCES:
        return []
    chosen = ChosenSource.objects.values_list("source", flat=True)
    sources = list(dict.fromkeys([*settings.PORTAL_SOURCES, *chosen]))
    if "entsoe" in sources and not settings.ENTSOE_TOKEN:
        sources.remove("entsoe")
    return sources


def turn_pages_on(actor: str) -> None:
    """Lets the portal read OMIP's results pages, and records who decided so."""
    if not settings.PORTAL_SOURCES:
        raise Refusal(_("Downloads are turned off here. Upload the files instead."))
    with transaction.atomic():
        _row, is_new = ChosenSource.objects.get_or_create(source=OMIP_PAGES)
        if is_new:
            audit(actor, "source-on", f"{OMIP_PAGES}, beside a link to {OMIP_TERMS_URL}")


def turn_pages_off(actor: str) -> None:
    """Takes the tick back. A download that is running asks for no further page."""
    if OMIP_PAGES in settings.PORTAL_SOURCES:
        raise Refusal(_("The server's setting PORTAL_SOURCES names omip-pages. Remove it there to turn them off."))
    with transaction.atomic():
        count, _by_model = ChosenSource.objects.filter(source=OMIP_PAGES).delete()
        if count:
            audit(actor, "source-off", OMIP_PAGES)
