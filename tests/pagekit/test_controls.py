from datetime import date

import pytest
from django.utils.translation import override

from pagekit.controls import button, links


@pytest.mark.parametrize("language", ["en", "pt", "es"])
def test_a_button_posts_a_day_as_iso_in_every_language(rf, language):
    with override(language):
        html = button(rf.get("/"), "/settle/", "Go", "day", date(2026, 1, 5))
    assert ('name="day" value="2026-01-05"' in html, 'name="csrfmiddlewaretoken"' in html) == (True, True)


def test_links_keep_their_words_as_text():
    html = links(("/a?x=1&y=2", "<b>"), ("/b", "B"), after="<i>")
    assert html.strip() == '&lt;i&gt; <a href="/a?x=1&amp;y=2">&lt;b&gt;</a> · <a href="/b">B</a>'
