"""Goes through every route. A new one is private until it is listed here as public."""

import re

import pytest
from django.contrib.auth.models import User
from django.urls import URLResolver, get_resolver

from portal.authentication import make_token
from settlement.models import LedgerLine, Membership, Payment
from tests.conftest import signed_in

pytestmark = pytest.mark.usefixtures("worked_example")
PUBLIC = re.compile(
    r"/$|/(dashboard|products|contracts|curves|calendar|notices|files|indexes|downloads|language|healthz|admin/log(in|out))\b"
    r"|/account/(sign-in|sign-out|reset)/|/api/v1/($|docs|schema|products|contracts|settlement-prices|notices|indexes|averages|strips|quotes|spot-prices)"
    r"|/api/v1/curve(-months|-seasons|-heat-map|-quotes)?/"
)
FOR_OPERATORS = ("/operations/", "/admin/")


def routes(patterns=None, prefix="/"):
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        path = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, path)
        elif "(?P" not in path:
            yield re.sub("<[^>]*>", "1", path.replace("<day:day>", "2026-01-01"))


def is_refused(response):
    return response.status_code in (401, 403) or re.search(
        "sign-in|admin/login|second-factor", response.get("Location", "")
    )


def content(response):
    return response.getvalue().decode(errors="ignore")


@pytest.mark.parametrize("method", ["get", "post"])
def test_an_outsider_is_refused_everywhere_but_on_the_public_routes(client, method):
    private = [route for route in routes() if not PUBLIC.match(route)]
    assert len(private) > 80
    assert [route for route in private if not is_refused(getattr(client, method)(route))] == []


@pytest.mark.parametrize("method", ["get", "post"])
def test_a_member_is_refused_on_every_operators_route(member, method):
    client = member("SWAP")
    theirs = [route for route in routes() if route.startswith(FOR_OPERATORS) and not re.search("/log(in|out)/", route)]
    assert [route for route in theirs if not is_refused(getattr(client, method)(route))] == []
    assert client.post("/api/v1/trades/", {}, "application/json").status_code == 403


def test_an_operator_without_the_second_factor_is_refused_on_every_private_route():
    client = signed_in(User.objects.create_superuser("new"))
    private = [route for route in routes() if not PUBLIC.match(route) and "second-factor" not in route]
    assert [route for route in private if not is_refused(client.get(route))] == []


def test_a_user_of_no_member_sees_no_figures():
    client = signed_in(User.objects.create_user("stray"))
    figures = [route for route in routes() if route.startswith(("/member/", "/api/")) and not PUBLIC.match(route)]
    assert {client.get(route).status_code for route in figures} == {403}


def test_no_page_file_or_route_shows_a_member_anything_of_anothers(member):
    client, seen = member("SWAP"), 0
    line, payment = (model.objects.filter(account__code="SWAP").first().pk for model in (LedgerLine, Payment))
    own = [f"/member/ledger/{line}/", f"/member/payments/{payment}/"]
    for route in [*own, *(route for route in routes() if not route.startswith(FOR_OPERATORS))]:
        for query in ({"from": "2025-12-01", "month": "2025-12"}, {"account": "SELLER"}, {"member": "SELLER"}):
            page = content(client.get(route, query))
            files = [
                content(client.get(route + link.replace("&amp;", "&")))
                for link in re.findall(r'href="(\?[^"]*\.csv)"', page)
            ]
            seen += len(files)
            for text in (page, *files):
                # The page may repeat the address that was asked for, or refuse it by name.
                text = re.sub(r"(=|%3D)SELLER|SELLER is not one of", "", text)
                assert not re.search(r"SELLER|FUTURE|\bT1\b", text), (route, query)
    assert seen > 15


def test_another_members_line_and_payment_do_not_exist(member, operator):
    for name, model in (("ledger", LedgerLine), ("payments", Payment)):
        address = f"/member/{name}/{model.objects.filter(account__code='FUTURE').first().pk}/"
        assert [client.get(address).status_code for client in (member("FUTURE"), member("SWAP"), operator)] == [
            200,
            404,
            200,
        ]


def test_a_cached_page_goes_neither_to_another_reader_nor_to_one_who_has_left(member):
    one, other = member("FUTURE"), member("SWAP")
    for address in ("/member/positions/", "/api/v1/positions/") * 2:
        assert "FPB Q2-26" in one.get(address).text
        assert "FPB Q2-26" not in other.get(address).text
    Membership.objects.filter(user=one.user).delete()
    assert one.get("/member/positions/").status_code == one.get("/api/v1/positions/").status_code == 403


def test_a_member_cannot_reconcile_its_way_into_another_account(member):
    from django.core.files.uploadedfile import SimpleUploadedFile

    file = SimpleUploadedFile("a.csv", b"date,account,amount_eur\n2025-12-29,FUTURE,1\n")
    page = member("SWAP").post("/member/reconcile/", {"file": file}).text
    assert ">Only in the file</td>" in page
    assert "8,760" not in page


def test_a_member_cannot_revoke_anothers_token(member):
    owner = member("FUTURE").user
    make_token(owner, "mine")
    assert member("SWAP").post(f"/account/tokens/{owner.api_tokens.get().pk}/revoke/").status_code == 404
