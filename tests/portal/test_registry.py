"""One declaration gives a table its export, its route, its schema and its links."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from datetime import date
from decimal import Decimal
from importlib import reload
from pathlib import Path
from typing import NamedTuple

import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.urls import clear_url_caches, reverse

import portal.urls
from indexes import data_tables as index_tables
from pagekit.api_tables import view_of
from pagekit.forms import RangeFilter
from pagekit.registry import (
    Access,
    Between,
    DataTable,
    DownloadBox,
    Option,
    PublicFile,
    SeenOnADay,
    Switch,
    all_tables,
)
from portal.exports import EXPORTS, Request
from risk.reports import REPORTS, Question
from settlement import api as settlement_api
from settlement import data_tables as settlement_tables
from settlement.declared.statements import StatementRow
from settlement.models import Account
from settlement.operations.trades import cancel_trade
from settlement.queries import statements
from tests.conftest import signed_in
from tests.support.market import D, command, settle_to

NEW_ROUTES = ["margins/?on=2026-01-15", "exposure/?on=2026-01-15", "statement/?month=2026-01"]


class Tide(NamedTuple):
    day: date
    port: str
    metres: Decimal | None


def tides(asked):
    asked.remarks.append("The gauge is new.")
    return [Tide(asked.last, asked.text("port"), Decimal("3.10") if asked.is_on("with_height") else None)]


TIDES = DataTable(
    name="tides",
    about="the tides",
    access=Access.PUBLIC,
    row=Tide,
    rows=tides,
    when=Between(),
    options=(Option("port", default="Sines", choices=["Sines", "Vigo"]), Switch("with_height", "add the height")),
    file=PublicFile(
        form=lambda request: RangeFilter(request, last=D("2026-01-31"), days=7),
        boxes=(DownloadBox("High water", ("from", "to")),),
    ),
)


class Forecast(NamedTuple):
    made: date
    first: date
    last: date


FORECAST = DataTable(
    name="forecast",
    about="the tides to come",
    access=Access.PUBLIC,
    row=Forecast,
    rows=lambda asked: [Forecast(asked.on, asked.first, asked.last)],
    when=SeenOnADay(lambda: D("2026-01-02"), "Default: the last forecast."),
)


def load_urls_again():
    reload(portal.urls)
    clear_url_caches()


@pytest.fixture
def declared_tides(db):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(index_tables, "TABLES", (*index_tables.TABLES, TIDES, FORECAST))
        load_urls_again()
        yield
    load_urls_again()


def exported(*arguments):
    return json.loads(command("export", *arguments, "--format=json"))


def test_one_declaration_gives_an_export_a_route_a_schema_a_file_and_links(declared_tides, client):
    wanted = [{"day": "2026-01-05", "port": "Vigo", "metres": "3.10"}]
    assert exported("tides", "--to=2026-01-05", "--port=Vigo", "--with-height") == wanted
    for switch in ("with_height", "with-height"):
        answer = client.get("/api/v1/tides/", {"to": "2026-01-05", "port": "Vigo", switch: "true"}).json()
        assert (answer["results"], answer["remarks"]) == (wanted, ["The gauge is new."])
    assert client.get("/api/v1/tides/?port=Madrid").status_code == 400

    schema = client.get("/api/v1/schema/").json()
    parameters = {parameter["name"] for parameter in schema["paths"]["/api/v1/tides/"]["get"]["parameters"]}
    assert parameters == {"from", "to", "port", "with_height", "page", "page_size"}
    assert list(schema["components"]["schemas"]["Tide"]["properties"]) == ["day", "port", "metres"]

    assert client.get("/files/tides.csv").getvalue() == b"day,port,metres\n2026-01-31,Sines,\n"
    page = client.get("/downloads/").text
    assert "High water" in page
    assert 'formaction="/files/tides.xlsx"' in page


def test_a_table_can_take_both_a_day_and_a_range(declared_tides, client):
    wanted = [{"made": "2026-01-05", "first": "2026-02-01", "last": "2026-02-28"}]
    assert exported("forecast", "--on=2026-01-05", "--from=2026-02-01", "--to=2026-02-28") == wanted
    with pytest.raises(CommandError, match="--on"):
        exported("forecast", "--from=2026-02-01")

    route = "/api/v1/forecast/?from=2026-02-01&to=2026-02-28"
    assert client.get(f"{route}&on=2026-01-05").json()["results"] == wanted
    assert client.get(route).json()["results"][0]["made"] == "2026-01-02"


def test_a_private_table_gets_neither_a_public_file_nor_a_public_view():
    with pytest.raises(ValueError, match="not public"):
        replace(TIDES, access=Access.MEMBERS)
    with pytest.raises(ValueError, match="not for the readers"):
        view_of(settlement_tables.NEEDED)


def test_two_tables_cannot_share_a_name(monkeypatch):
    monkeypatch.setattr(index_tables, "TABLES", (replace(TIDES, name="ledger"),))
    with pytest.raises(ValueError, match="Two tables are named ledger"):
        all_tables()


def test_the_statements_route_and_its_page_have_the_same_columns():
    assert settlement_tables.STATEMENT.columns == statements.COLUMNS


def test_the_export_command_loads_neither_the_api_nor_numpy(tmp_path):
    program = (
        "import sys, django; django.setup()\n"
        "from portal.management.commands.export import Command\n"
        "Command().create_parser('', 'export')\n"
        "print([name for name in ('rest_framework.serializers', 'drf_spectacular.utils', 'numpy') if name in sys.modules])"
    )
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "portal.settings", "PORTAL_DATA_DIR": str(tmp_path)}
    root = Path(__file__).resolve().parents[2]
    done = subprocess.run([sys.executable, "-c", program], env=environment, cwd=root, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


def test_the_new_routes_give_a_member_only_its_own_rows(worked_example, member, operator, client):
    swap, future = member("SWAP"), member("FUTURE")
    stray = signed_in(User.objects.create_user("stray"))

    def accounts_shown(reader, address):
        return {row["account"] for row in reader.get(address).json()["results"]}

    for route in NEW_ROUTES:
        address = f"/api/v1/{route}&page_size=5000"
        # The operator asks first, so that a cache that mixed readers up would show.
        assert accounts_shown(operator, address) >= {"SWAP", "FUTURE", "SELLER"}
        assert accounts_shown(swap, address) == {"SWAP"}
        assert accounts_shown(future, address) == {"FUTURE"}
        assert accounts_shown(swap, f"{address}&member=FUTURE") == {"SWAP"}
        assert swap.get(f"{address}&account=FUTURE").status_code == 404
        assert (client.get(address).status_code, stray.get(address).status_code) == (401, 403)
    readers = (client, stray, swap, operator)
    assert [reader.get("/api/v1/prices-to-fill/?to=2026-02-01").status_code for reader in readers] == [
        401,
        403,
        403,
        200,
    ]


def test_the_statements_route_is_restated_unless_asked_for_as_issued(worked_example, member):
    cancel_trade("T2", "A mistake", "tester")
    settle_to("2026-02-01")
    client = member("SWAP")

    def result_and_remarks(query):
        answer = client.get(f"/api/v1/statement/?month=2026-01{query}").json()
        (result,) = [row["amount_eur"] for row in answer["results"] if row["section"] == "result"]
        return Decimal(result), [remark[:26] for remark in answer["remarks"]]

    assert result_and_remarks("") == (0, ["This statement is restated"])
    assert result_and_remarks("&as_issued=true") == (10560, [])


def test_every_row_of_the_statements_route_has_only_the_declared_columns(worked_example, member):
    # The first row is a balance. Later ones are made from positions and ledger lines, which know more.
    rows = member("SWAP").get("/api/v1/statement/?month=2026-01").json()["results"]
    assert {"opening-unpaid", "opening-position", "delivery"} <= {row["section"] for row in rows}
    assert {tuple(row) for row in rows} == {tuple(StatementRow.__annotations__)}


def test_the_new_routes_refuse_bad_days(worked_example, member):
    client = member("SWAP")
    for route, cause in {
        "margins/?on=2026-03-01": "not settled yet",
        "exposure/?on=2026-03-01": "not settled yet",
        "statement/?month=2026-03": "not settled yet",
        "statement/?month=2026-13": "like 2026-01",
        "statement/?month=2026-01&on=2026-01-05": "either a day or a month",
    }.items():
        response = client.get(f"/api/v1/{route}")
        assert (response.status_code, cause in response.text) == (400, True), route


def test_the_new_routes_have_no_rows_before_the_first_settlement(operator):
    for name in ("margins", "exposure", "statement"):
        assert operator.get(f"/api/v1/{name}/").json()["results"] == []


def test_an_export_takes_the_filters_of_its_route(worked_example):
    deliveries = exported("ledger", "--product=spb", "--kind=delivery", "--account=SWAP", "--to=2026-01-31")
    assert len(deliveries) == 31
    assert {(row["product"], row["kind"]) for row in deliveries} == {("SPB", "delivery")}
    assert {row["trade_id"] for row in exported("trades", "--product=SPB")} == {"T2"}
    assert [row["price"] for row in exported("prices", "--contract=SPB YR-26")] == ["61.00"]
    assert exported("indexes", "--index=SPEL-SOLAR") == []
    with pytest.raises(CommandError, match=r"--product: .*XYZ"):
        exported("trades", "--product=XYZ")


def test_the_released_registries_and_views_still_give_rows(worked_example):
    accounts = dict(Account.objects.filter(code="SWAP").values_list("pk", "code"))
    first, last = D("2026-01-01"), D("2026-02-02")
    (payment,) = EXPORTS["payments"].rows(Request(first, last, accounts))
    assert payment["amount_eur"] == 10560
    assert (EXPORTS["payments"].by_account, EXPORTS["needed"].by_account) == (True, False)

    close = D("2025-12-29")
    assert len(settlement_api.Positions().on(accounts, close)) == 6
    question = Question(accounts, close, close, {"netted": True})
    assert [row.var_eur for row in REPORTS["risk"].rows(question)] == [None]
    assert question.remarks
    assert [REPORTS[name].when for name in ("risk", "hedge", "profiles")] == ["on", "range", ""]
    assert (REPORTS["open-position"].counts_pending, REPORTS["risk"].counts_pending) == (True, False)
    assert reverse("price-file", args=["csv"]) == "/files/prices.csv"
