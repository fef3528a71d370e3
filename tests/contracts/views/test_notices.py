import re
from xml.etree import ElementTree

import pytest

from contracts.models import Attachment
from tests.support.market import draft, publish, text_of

pytestmark = pytest.mark.django_db


def test_notices_are_searched_and_shown_in_the_readers_language_but_drafts_are_not(client):
    notice = publish("2026-01-01", title="Storm", title_pt="Tempestade", text="**Wind**")
    hidden = draft("2026-01-01", "2/2026", title="Storm draft")
    assert "1/2026 Storm 1" in text_of(client.get("/notices/?q=wind"))
    page = client.get(notice.get_absolute_url(), headers={"Accept-Language": "pt-PT"}).text
    assert ("Tempestade" in page, "<strong>Wind</strong>" in page) == (True, True)
    assert client.get(hidden.get_absolute_url()).status_code == 404
    assert all(
        "Storm draft" not in client.get(address).text
        for address in ("/", "/notices/", "/notices/feed.atom", "/api/v1/notices/")
    )


def test_a_notices_text_stays_text(client):
    notice = publish(
        "2026-01-01",
        title="<script>A & B\x07",
        text="<script>x</script> [a](javascript:x) ![b](http://elsewhere.invalid/b)",
    )
    assert not re.search(r'<script>|href="javascript|<img', client.get(notice.get_absolute_url()).text)
    titles = ElementTree.fromstring(client.get("/notices/feed.atom").content).findall("{*}entry/{*}title")
    assert titles[0].text == "1/2026: <script>A & B"


def test_an_attachment_is_never_a_page(client):
    files = [
        Attachment.objects.create(notice=n, name='a"\r\n.html', content=b"<script>")
        for n in (publish("2026-01-01"), draft("2026-01-01", "2"))
    ]
    shown, hidden = (client.get(f"/notices/attachments/{file.pk}/") for file in files)
    assert (shown["Content-Type"], shown["X-Content-Type-Options"], hidden.status_code) == (
        "application/octet-stream",
        "nosniff",
        404,
    )
    assert shown["Content-Disposition"] == 'attachment; filename="a\\".html"'
