"""What each reader's menus hold, and where a member lands."""

import re

import pytest
from django.contrib.auth.models import AnonymousUser, User
from django.urls import resolve

from portal.views.menus import menus_for
from settlement.models import Membership, Payment
from tests.support.pages import page_routes

BROWSER = {"Accept": "text/html,*/*"}
SECTIONS = ["Overview", "Positions and trades", "Results", "Risk and hedging", "Cash and statements"]


@pytest.fixture
def menus(rf):
    def at(address, user):
        request = rf.get(address)
        request.user = user
        request.resolver_match = resolve(request.path)
        return menus_for(request)

    return at


def labels(row):
    return [str(item.label) for item in row]


def trail(menus):
    rows = (*menus.main_menu, *menus.section_menu, *menus.page_menu)
    return labels(item for item in rows if item.is_current)


def test_a_member_meets_five_sections_and_one_entry_for_the_market(worked_example, member, menus):
    user = member("SWAP").user
    desk = menus("/member/", user)
    assert (labels(desk.main_menu), desk.section_menu, desk.home_url) == ([*SECTIONS, "Market"], [], "/member/")
    assert trail(menus("/member/ledger/7/", user)) == ["Results", "Ledger"]
    assert trail(menus("/curves/hourly/", user)) == ["Market", "Forward curves", "Hourly curve"]
    assert labels(menus("/member/trades/", user).section_menu) == ["Positions", "Trades"]
    Membership.objects.update(may_trade=True)
    assert trail(menus("/member/trades/new/", user)) == ["Positions and trades", "New trade"]


def test_every_page_of_a_member_lies_in_a_section(worked_example, member, menus):
    user = member("SWAP").user
    Membership.objects.update(may_trade=True)
    routes = [route for route in page_routes() if route.startswith("/member/") and route != "/member/"]
    addresses = [re.sub("<[^>]+>", "1", route.replace("<day:day>", "2026-01-01")) for route in routes]
    assert len(addresses) > 30
    assert [address for address in addresses if len(trail(menus(address, user))) != 2] == []


def test_a_visitor_and_a_user_of_no_member_get_the_public_pages(db, menus):
    for user in (AnonymousUser(), User.objects.create_user("stray")):
        found = menus("/indexes/SPEL-BASE/", user)
        assert (len(found.main_menu), trail(found), found.home_url) == (8, ["Indexes", "History"], "/")


def test_an_operator_keeps_the_member_also_from_a_page_that_does_not_name_it(worked_example, operator, menus):
    payment = Payment.objects.filter(account__code="SWAP").first()
    for address in ("/member/payments/?member=SWAP", f"/member/payments/{payment.pk}/"):
        found = menus(address, operator.user)
        assert trail(found) == ["Member", "Cash and statements", "Payments"]
        assert {item.url.partition("?")[2] for item in found.section_menu + found.page_menu} == {"member=SWAP"}


def test_a_member_lands_on_its_desk_and_can_still_open_the_dashboard(worked_example, member, client):
    browser = member("SWAP")
    assert browser.get("/", headers=BROWSER).url == "/member/"
    assert browser.get("/dashboard/", headers=BROWSER).status_code == 200
    assert client.get("/", headers=BROWSER).status_code == 200
    password = {"username": browser.user.username, "password": "secret"}
    assert client.post("/account/sign-in/?next=/member/ledger/", password).url == "/member/ledger/"
    assert client.get(client.post("/account/sign-in/", password).url).url == "/member/"
