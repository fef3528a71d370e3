from datetime import date
from decimal import Decimal

import pytest

from risk.models import Agreement, Profile
from risk.queries.agreements import terms_of
from settlement.models import Account, Member, Membership
from tests.risk.test_agreement_amounts import agree, give
from tests.support.market import load, spot, text_of

pytestmark = pytest.mark.django_db
TYPED = {"first": "2027-01-01", "last": "31/12/2027", "percent": "60 %", "price": "42,5"}


@pytest.fixture
def plant():
    for code in "BA":
        account = Account.objects.create(code=code, member=Member.objects.create(code=code, name=code))
        profile = Profile.objects.create(account=account, name="Plant", zone="ES")
    agree(profile, "2023-02-01", "2023-02-01", "0.5", "40")
    return profile


@pytest.fixture
def keeper(member, plant):
    def sign_in(code):
        client = member(code)
        Membership.objects.filter(user=client.user).update(may_trade=True)
        return client

    return sign_in


def at(profile, path=""):
    return f"/member/profiles/{profile.pk}/agreements/{path}"


def test_an_agreement_is_entered_changed_and_deleted(keeper, plant):
    client = keeper("A")
    assert client.post(at(plant, "new/"), TYPED).url == f"/member/profiles/{plant.pk}/"
    assert terms_of(plant)[1] == (date(2027, 1, 1), date(2027, 12, 31), Decimal("0.6"), Decimal("42.5"))
    address = at(plant, f"{Agreement.objects.last().pk}/")
    assert address in client.get(at(plant)).text
    assert 'name="percent" value="60"' in client.get(address).text
    client.post(address, TYPED | {"percent": "100", "price": ""})
    assert "2027-01-01 2027-12-31 100 Spot" in text_of(client.get(at(plant)))
    client.post(address, {"delete": ""})
    assert len(terms_of(plant)) == 1


def test_a_refusal_keeps_what_was_typed_and_a_tiny_share_is_queried(keeper, plant):
    client = keeper("A")
    refused = client.post(at(plant, "new/"), TYPED | {"first": "2023-01-01"})
    assert "would cover 110% of it" in text_of(refused)
    assert 'value="42,5"' in refused.text
    assert "only 1 per cent or less" in text_of(client.post(at(plant, "new/"), TYPED | {"percent": "0.6"}, follow=True))


def test_the_profile_shows_its_agreements_and_warns_before_they_go_with_it(keeper, plant):
    client = keeper("A")
    profile_page = client.get(f"/member/profiles/{plant.pk}/")
    assert "2023-02-01 2023-02-01 50 40.00" in text_of(profile_page)
    assert at(plant, "new/") in profile_page.text
    assert "Its agreements are deleted too: 1." in text_of(client.get(f"/member/profiles/{plant.pk}/delete/"))


def test_a_month_opens_to_its_hours(member, plant):
    load(spot("2023-02-01", [30] * 24))
    give(plant, "2023-02-01", "2023-02-01", lambda hour: 2)
    client = member("A")
    months = client.get(at(plant))
    assert "2023-02 24 40.00 240.00 Yes" in text_of(months)
    assert at(plant, "2023-02-01/") in months.text
    assert "2023-02-01 23:00+01:00 2 1 1 40.00 30.00 10.00 Yes" in text_of(client.get(at(plant, "2023-02-01/")))


def test_colleagues_only_read_and_outsiders_get_nothing(member, keeper, plant):
    own = f"{Agreement.objects.get().pk}/"
    colleague, outsider = member("A"), keeper("B")
    assert at(plant, own) not in colleague.get(at(plant)).text
    for path, data in (("new/", TYPED), (own, TYPED), (own, {"delete": ""})):
        assert colleague.post(at(plant, path), data).status_code == 403
        assert outsider.post(at(plant, path), data).status_code == 404
    for path in ("", "2023-02-01/", "new/", own):
        assert outsider.get(at(plant, path)).status_code == 404
    namesake = Profile.objects.get(account__code="B")
    assert outsider.post(at(namesake, own), {"delete": ""}).status_code == 404
    for route in ("agreements/?name=Plant", "agreement-hours/?name=Plant&on=2023-02-01", "agreement-terms/"):
        assert colleague.get(f"/api/v1/{route}").json()["results"]
        assert not outsider.get(f"/api/v1/{route}").json()["results"]
    assert terms_of(plant) == [(date(2023, 2, 1), date(2023, 2, 1), Decimal("0.5"), 40)]
