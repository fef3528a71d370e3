import pytest

from pagekit.registry import all_tables
from tests.support.market import load, omie

pytestmark = pytest.mark.usefixtures("worked_example")
TRADE = '{"trade_id": "N1", "trade_date": "2026-02-02", "contract": "FST M Mar-26", "buyer": "SWAP", "quantity": 7, "price": -1.115}'


@pytest.mark.parametrize(
    ("address", "count", "first"),
    [
        ("products/", 9, {"code": "FDB", "size": "1.00"}),
        (
            "contracts/?on=2026-10-26&product=fst&tenor=season",
            3,
            {"contract": "FST Sum-27", "screen_tick_value_eur": "0.9150"},
        ),
        ("settlement-prices/?contract=SPB YR-26", 1, {"date": "2025-12-29", "contract": "FPB YR-26", "price": "61.00"}),
        ("indexes/?index=PTEL-BASE&from=2026-01-01&to=2026-01-02", 2, {"value": "50.00", "method": "imported"}),
        ("spot-prices/?zone=ES", 1, {"minutes": 60, "prices": ["-1.50"] * 23 + [None], "complete": False}),
        ("notices/?q=solar", 1, {"number": "TERMS-FTS", "version": 4}),
        ("trades/", 1, {"trade_id": "T2", "side": "buy", "price": "60.00"}),
        ("positions/?on=2025-12-29", 6, {"contract": "SPB M Jan-26", "quantity": 10}),
        ("ledger/?kind=delivery&product=SPB&to=2026-01-31", 31, {"date": "2026-01-01", "amount_eur": "-240.0000"}),
        ("payments/?account=swap", 1, {"value_date": "2026-02-02", "amount_eur": "10560.00"}),
    ],
)
def test_each_route_filters_and_gives_decimals_as_strings_in_any_language(member, address, count, first):
    load(omie("2025-01-15", ["-1.5"] * 23))
    answer = member("SWAP").get(f"/api/v1/{address}", headers={"Accept-Language": "es"}).json()
    assert answer["count"] == count
    assert first.items() <= answer["results"][0].items()


def test_pages_link_on_and_their_size_is_bounded(client, monkeypatch):
    first = client.get("/api/v1/indexes/?page_size=30").json()
    assert [row["date"] for row in client.get(first["next"]).json()["results"]] == ["2026-01-31", "2026-02-01"]
    monkeypatch.setattr("pagekit.api_lists.Paging.max_page_size", 7)
    assert len(client.get("/api/v1/indexes/?page_size=999999").json()["results"]) == 7


@pytest.mark.parametrize(
    "address",
    [
        "indexes/?from=x",
        "indexes/?from=2026-01-02&to=2026-01-01",
        "contracts/?on=9999-01-01",
        "positions/?on=2026-03-01",
        "settlement-prices/?contract=x",
    ],
)
def test_a_bad_filter_is_a_400(member, address):
    assert member("SWAP").get(f"/api/v1/{address}").status_code == 400


def test_registering_a_trade_is_safely_repeatable(operator):
    answers = [
        operator.post("/api/v1/trades/", body, "application/json") for body in (TRADE, TRADE, TRADE.replace("7,", "8,"))
    ]
    assert [answer.status_code for answer in answers] == [201, 200, 400]
    assert answers[0].json()["price"] == "-1.115"
    assert "already used" in answers[2].json()["problems"][0]


def test_the_api_is_throttled(client, settings, time_machine):
    time_machine.move_to("2026-02-02 10:00:00Z", tick=False)
    settings.PORTAL_API_RATE = 2
    spoofed = [client.get("/api/v1/products/", headers={"X-Forwarded-For": f"127.0.0.{n}"}) for n in range(3)]
    assert [response.status_code for response in spoofed] == [200, 200, 429]
    assert spoofed[2]["Retry-After"] == "60"


def test_the_kept_schema_is_the_one_that_is_made_afresh(client):
    for language in ("en", "es"):
        for media_type in ("application/json", "application/vnd.oai.openapi+json"):
            headers = {"accept-language": language, "accept": media_type}
            kept = client.get("/api/v1/schema/", headers=headers)
            afresh = client.get(f"/api/v1/schema/?lang={language}", headers=headers)
            assert (kept.content, kept["Content-Type"]) == (afresh.content, media_type)


def test_the_schema_is_valid_and_has_every_route(client):
    from drf_spectacular.drainage import GENERATOR_STATS
    from drf_spectacular.validation import validate_schema

    schema = client.get("/api/v1/schema/").json()
    validate_schema(schema)
    assert not GENERATOR_STATS
    declared = {f"/api/v1/{table.route_name}/" for table in all_tables().values()}
    assert "/api/v1/settlement-prices/" in declared
    assert declared - schema["paths"].keys() == set()
