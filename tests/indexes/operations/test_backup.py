import pytest

from foundation.errors import Refusal
from foundation.operations import Origin
from indexes.operations.backup import Filling, enter_model_value, fill_day
from indexes.queries.publications import open_challenges
from indexes.rules.curves import Curve
from tests.support.market import D, command, load, omie, publication, published, spot

pytestmark = pytest.mark.django_db
DAY = "2025-01-29"


@pytest.fixture(autouse=True)
def hours_3_and_4_are_missing():
    load(spot(DAY, [10, 10, None, None, *[40] * 20]))


def fill(method, reason="The file was cut", dry_run=False, day=DAY, **more):
    approval = fill_day(Filling(D(day), ["ES"], method, **more), reason, Origin("form", "tester"), dry_run=dry_run)
    return [price for _zone, _period, price in approval.filled]


def test_interpolation_draws_a_straight_line_and_a_preview_saves_nothing():
    assert (fill("interpolation", dry_run=True), published(DAY)) == ([20_000, 30_000], {})
    fill("interpolation")
    assert publication(DAY, "SPEL-BASE") == ("36.25", 1, "backup")
    command("verify")


def test_previous_days_are_the_same_weekday_over_four_weeks():
    for day, price in (("2025-01-22", 10), ("2025-01-01", 21), ("2025-01-28", 99), ("2024-12-25", 99)):
        load(spot(day, [0, 0, price, 2 * price, *[0] * 20]))
    assert fill("previous-days") == [15_500, 31_000]


def test_another_market_gets_its_mean_spread_for_that_hour():
    for day, spain in (("2025-01-28", 12), ("2024-12-30", 16), ("2024-12-29", 99)):
        load(spot(day, [0, 0, spain, 10, *[0] * 20]))
        load(spot(day, [10] * 24, "FR"))
    load(spot(DAY, [50] * 24, "FR"))
    assert fill("other-market", other_zone="FR") == [54_000, 50_000]


@pytest.mark.parametrize("method", ["intraday", "third-party"])
def test_supplied_prices_fill_only_the_gaps(method):
    assert fill(method, supplied=[Curve("ES", D(DAY), 60, (7_000,) * 24)]) == [7_000, 7_000]
    assert published(DAY)["SPEL-PEAK"] == "40.00"


@pytest.mark.parametrize("method", ["previous-days", "other-market", "intraday"])
def test_a_method_with_nothing_to_go_on_is_refused(method):
    with pytest.raises(Refusal, match="no prices to work from for ES, periods 3-4"):
        fill(method, other_zone="FR")


def test_a_backup_needs_a_reason_and_a_gap():
    with pytest.raises(Refusal, match="reason"):
        fill("interpolation", reason=" ")
    load(spot("2025-01-30", [1] * 24))
    with pytest.raises(Refusal, match="not missing"):
        fill("interpolation", day="2025-01-30")
    with pytest.raises(Refusal, match="not missing"):
        enter_model_value("SPEL-BASE", D("2025-01-30"), 1000, "model", Origin("form", "tester"))


def test_the_same_gapped_file_again_leaves_the_backup_alone():
    fill("interpolation")
    load(spot(DAY, [10, 10, None, None, *[40] * 20]))
    assert (publication(DAY, "SPEL-BASE"), open_challenges().count()) == (("36.25", 1, "backup"), 0)


@pytest.mark.parametrize("is_modelled", [False, True])
def test_when_real_prices_arrive_the_operator_is_told_and_can_replace_the_backup(is_modelled):
    if is_modelled:
        enter_model_value("SPEL-BASE", D(DAY), 36_250, "model", Origin("form", "tester"))
    else:
        fill("interpolation")
    warnings = load(omie(DAY, [40] * 24)).warnings
    assert any("the prices give 40.00, but the portal keeps 36.25 (Backup value)" in text for text in warnings)
    assert publication(DAY, "SPEL-BASE") == ("36.25", 1, "backup")
    command("accept_computed", "SPEL-BASE", DAY)
    assert publication(DAY, "SPEL-BASE") == ("40.00", 2, "computed")
