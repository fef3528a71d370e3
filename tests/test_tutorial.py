"""The tutorial's files give the figures that it prints, by the buttons that it names."""

from pathlib import Path

import pytest
from django.urls import reverse

from risk.models import Profile
from tests.portal.views.test_uploads import choose, press, upload
from tests.support.market import export, text_of

DOCS = Path(__file__).resolve().parents[1] / "docs"
START = "/operations/start/"


def preview(operator, *names, **fields):
    contents = [(DOCS / "tutorial" / f"invented-{name}.csv").read_bytes() for name in names]
    return upload(operator, *contents, **fields)


def assert_both_say(page, *texts):
    tutorial = " ".join((DOCS / "tutorial.md").read_text(encoding="utf-8").split())
    assert [text for text in texts if text not in text_of(page)] == []
    assert [text for text in texts if text not in tutorial] == []


@pytest.mark.django_db
def test_the_tutorial_leads_to_its_statement_and_its_fair_price(operator):
    operator.post(START, {"open": "", "firm": "Sol Uno"})
    trades = choose(preview(operator, "trades"))
    assert_both_say(trades, "1,488", "8,760")
    press(trades)
    press(preview(operator, "day-ahead", "futures"))
    assert_both_say(operator.get(START), "Settle through 2026-02-01")
    settled = operator.post(reverse("start-settle"), {"day": "2026-02-01"}, follow=True)
    assert_both_say(settled, "Statement of 2026-01", "Plants and customers")

    # January delivers 2 MW x 744 h x (52 - 50), and the year is marked at 8,760 h x (51 - 50).
    statement = operator.get("/member/statement/?month=2026-01")
    assert_both_say(statement, "2,976.00", "8,760.00", "11,736.00")
    # It receives the mark of 31 December, 1,488, and 29 days of 96. The year's mark and two days stay unpaid.
    assert_both_say(statement, "4,272.00", "8,952.00")

    plant = choose(preview(operator, "plant", kind="profile"), name="Solar park")
    assert_both_say(plant, "10 MW", "29,200 MWh")
    assert "period's prices" not in text_of(plant)
    press(plant)
    press(choose(preview(operator, "ppa")))

    # In January, 2,480 MWh earn 30, the trade adds 1,488 x (55 - 50), and the PPA adds 1,736 x (40 - 30).
    profile = Profile.objects.get()
    page = operator.get(f"/member/profiles/{profile.pk}/")
    assert_both_say(page, "24,800.00", "74,400.00", "7,440.00", "17,360.00", "99,200.00")

    # On paper, 29,200 MWh and 30% of them are worth 30 €/MWh each. The curve may miss that by less than a cent.
    worth = operator.get(f"/member/profiles/{profile.pk}/value/")
    assert_both_say(worth, "30.00 €/MWh", "50.00 €/MWh", "-20.00 €/MWh", "8,760 MWh")
    days = ("--on", "2026-01-30", "--from", "2027-01-01", "--to", "2027-12-31")
    for flags, mwh in (([], 29_200), (["--rest"], 8_760)):
        total = export("value", "--name", "Solar park", *days, *flags)[-1]
        euros = float(total["value_eur"])
        assert euros == pytest.approx(30 * mwh, abs=0.001 * mwh)
        assert_both_say(worth, f"{euros:,.0f} €")
