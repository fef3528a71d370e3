from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError

from foundation.progress import silent
from portal.demo import loading, simulation
from risk.models import Agreement
from settlement.queries.state import settled_through
from tests.support.market import D, command, export, published

pytestmark = pytest.mark.django_db


def test_the_demo_catches_up_on_a_later_day_and_keeps_its_past(monkeypatch):
    monkeypatch.setattr(loading, "MONTHS", 0)
    loading.load_demo(D("2026-03-20"), silent)
    before = export("ledger")
    loading.load_demo(D("2026-04-08"), silent)
    assert (settled_through(), export("ledger", "--to", "2026-03-20")) == (D("2026-04-08"), before)
    assert len(published("2026-04-08")) == 11
    trades = {(row["account"], row["side"], row["contract"][:3]) for row in export("trades")}
    assert {trade for trade in trades if trade[0] in ("SOLANA", "NORTE-HOUSE")} == {
        ("SOLANA", "sell", "FTS"),
        ("NORTE-HOUSE", "buy", "FTB"),
    }
    assert {(row["first"], row["last"]) for row in export("profiles")} == {("2025-03-01", "2026-04-08")}
    (ppa,) = Agreement.objects.all()
    assert (ppa.profile.name, ppa.first, ppa.share) == ("Solar park (simulated)", D("2026-03-01"), Decimal("0.3"))
    command("verify")


def test_spring_has_solar_dips_negative_hours_and_split_prices():
    days = [simulation.spot_prices(D(f"2026-05-{day:02}")) for day in range(1, 32)]
    assert all(prices["ES"][55] < prices["ES"][82] for prices in days)
    assert any(min(prices["ES"]) < 0 for prices in days)
    assert 0 < sum(prices["ES"] != prices["PT"] for prices in days) < 31


def test_passwords_that_were_generated_beforehand_let_new_and_old_users_sign_in(monkeypatch):
    monkeypatch.setattr(loading, "USERS", {"operator": None})
    for _start in range(2):
        generated = loading.generate_passwords()
        assert loading.fresh_passwords(generated) == {"operator": generated["operator"].text}
        assert User.objects.get(username="operator").check_password(generated["operator"].text)


def test_the_demo_is_never_loaded_into_a_real_market():
    with pytest.raises(CommandError, match="never loaded into a real market"):
        command("demo")
