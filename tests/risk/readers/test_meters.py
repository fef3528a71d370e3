from datetime import date

import pytest

from portal.importing.recognition import understand
from risk.readers.likeness import looks_like_a_profile
from risk.readers.meter_codes import codes_of
from risk.rules.profiles import MWH
from tabular.documents import Document
from tabular.layouts import Choices

CUPS = "ES0000000000000001AA"


def test_each_meter_is_kept_apart_and_a_day_that_lacks_one_is_incomplete():
    rows = ["a,2025-06-10,1,1", "A,2025-06-11,1,1", "A,2025-06-12,1,1", "B,2025-06-10,1,2", "B,2025-06-12,1,2"]
    content = "\n".join(["meter,date,hour,mwh", *rows])
    reading = understand(Document("meters.csv", content.encode()), Choices(kind="profile")).reading
    assert reading.meters["B"][date(2025, 6, 10)][0] == 2 * MWH
    assert [hours[0] for hours in reading.days.values()] == [3 * MWH, None, 3 * MWH]


@pytest.mark.parametrize("written", [CUPS.lower(), f"{CUPS}0F", f"{CUPS}1P", "ES 0000 0000 0000 0001 AA 0F"])
def test_a_supply_has_one_code_however_it_is_written(written):
    assert codes_of([written]) == {written: CUPS}


@pytest.mark.parametrize("suffixes", [["2F"], ["0F", "1P"]])
def test_other_points_of_a_supply_keep_their_suffixes(suffixes):
    names = [CUPS + suffix for suffix in suffixes]
    assert list(codes_of(names).values()) == names


@pytest.mark.parametrize(
    ("content", "is_like"),
    [
        ("Fecha;Hora;Consumo (kWh)\n10/06/2025;1;5", True),
        (f"CUPS;Fecha;Hora;Valor\n{CUPS};10/06/2025;1;5", True),
        ("date,hour,ES\n2025-06-10,1,50", False),
        ("date,hour,Price (EUR/MWh)\n2025-06-10,1,50", False),
        ("date,contract,mw\n2025-06-10,FTB YR-27,5", False),
    ],
)
def test_times_beside_energy_look_like_a_profile(content, is_like):
    assert looks_like_a_profile(Document("file.csv", content.encode())) is is_like
