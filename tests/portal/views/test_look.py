import itertools
import json
import math
import re

import pytest

from contracts.labels import index_colour
from contracts.rules.names import make_name, make_strip_name
from contracts.rules.periods import Period, Tenor
from indexes.labels import zone_colour
from indexes.rules.catalogue import INDEXES, Formula
from pagekit import charts
from tests.support.market import PRICES, D, load, omie, table
from tests.support.processes import ROOT

STATIC = ROOT / "static" / "portal"


def colours_on(client, address):
    """Returns the colour of each line in the page's charts, by its name."""
    colours = {}
    for figure in re.findall(r'application/json">(.*?)</script>', client.get(address).text):
        for trace in json.loads(figure)["data"]:
            colours[trace["name"]] = trace["meta"]["colour"]
    return colours


@pytest.mark.parametrize("theme", [0, 1], ids=["light", "dark"])
def test_every_index_has_a_colour_unlike_the_others(theme):
    styles = (STATIC / "portal.css").read_text()
    colours = {}
    for code in INDEXES:
        in_each_theme = re.findall(rf"--{index_colour(code)}: #(\w{{6}});", styles)
        colours[code] = bytes.fromhex(in_each_theme[theme])

    for one, other in itertools.combinations(colours, 2):
        assert math.dist(colours[one], colours[other]) > 55, (one, other)


def test_an_index_keeps_its_colour_whatever_is_drawn_beside_it(db, client, time_machine):
    time_machine.move_to("2026-01-05 20:00Z")
    load(table(PRICES, "2026-01-05,FPB YR-27,60", "2026-01-05,FTS YR-27,30"))
    load(omie("2026-01-05", [75] * 96))
    portuguese, solar = "index-ptel-base", "index-spel-solar"

    dashboard = colours_on(client, "/")
    assert (dashboard["PT"], dashboard["PTEL Base Futures"]) == (portuguese, portuguese)
    assert dashboard["SPEL Solar Futures"] == solar
    assert colours_on(client, "/indexes/?index=PTEL-BASE") == {"PTEL-BASE": portuguese}
    assert colours_on(client, "/indexes/capture/")["SPEL Solar"] == solar
    assert colours_on(client, "/curves/?product=FTS")["2026-01-05"] == solar
    assert colours_on(client, "/contracts/FPB_YR-27/") == {"Settlement price": portuguese}


def test_a_zone_takes_the_colour_of_its_index_if_it_has_one():
    assert zone_colour("PT", Formula.PEAK) == "index-ptel-peak"
    assert zone_colour("DE-AT-LU") == zone_colour("DE-LU") == "index-deel-base"
    assert zone_colour("PT", Formula.SOLAR) == charts.FAINT


def test_two_lines_of_one_colour_differ_in_their_dashes():
    lines = [charts.coloured(charts.line("", []), colour) for colour in ("a", "b", "a")]

    assert [trace["line"]["dash"] for trace in charts.told_apart(lines)] == ["solid", "solid", "dash"]


def test_the_quote_board_has_a_button_for_each_product_and_starts_with_the_first(db, client, time_machine):
    time_machine.move_to("2026-01-05 20:00Z")
    load(table(PRICES, "2026-01-05,FTB YR-27,60", "2026-01-05,FTS YR-27,30"))

    # The style sheet shows the table that follows the checked button and its label.
    buttons = re.findall(r'name="quotes"[^>]*?( checked)?><label[^>]*>(.*?)</label>\s*<table>', client.get("/").text)
    assert buttons == [(" checked", "FTB"), ("", "FTS"), ("", "FTS \u2212 FTB")]


def test_the_script_that_keeps_names_whole_knows_every_kind_of_name():
    pattern = re.search(r"CONTRACT_NAME = /(.*)/;", (STATIC / "names.js").read_text())[1]
    starts = {Tenor.WEEKEND: "2029-01-06", Tenor.BOM: "2029-01-09", Tenor.SEASON: "2029-04-01"}
    names = [make_name("FTB", Period.starting(tenor, D(starts.get(tenor, "2029-01-01")))) for tenor in Tenor]
    names.append(make_strip_name("FTS", 2027, 2031))

    assert re.findall(pattern, f"On 2029-01-01 it holds {', '.join(names)}.") == names
