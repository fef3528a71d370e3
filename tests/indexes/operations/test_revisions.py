import hashlib

import pytest

from indexes.models import Publication, SpotCurve
from indexes.operations.publishing import decide_challenge
from indexes.queries.publications import open_challenges
from tests.support.market import VALUES, D, command, load, omie, publication, spot, table

pytestmark = pytest.mark.django_db
DAY = "2025-01-15"


def base(day=DAY):
    return publication(day, "SPEL-BASE")


def from_omie(price, revision=1):
    return load(omie(DAY, [price] * 24), f"marginalpdbc_20250115.{revision}")


def test_the_same_prices_change_nothing_from_whichever_source():
    from_omie(10)
    assert (from_omie(10).unchanged, load(spot(DAY, [10] * 96)).unchanged) == (2, 1)
    assert (SpotCurve.objects.count(), Publication.objects.count()) == (2, 7)


def test_only_the_indexes_that_change_get_a_revision_and_the_old_stay_readable():
    from_omie(10)
    content = omie(DAY, [34] + [10] * 23)
    assert (
        "ES on 2025-01-15: prices that differ from those held: 1."
        in load(content, "marginalpdbc_20250115.2").warnings[0]
    )
    assert (base(), publication(DAY, "SPEL-PEAK")) == (("11.00", 2, "computed"), ("10.00", 1, "computed"))
    old, new = Publication.objects.filter(index="SPEL-BASE").order_by("revision")
    assert SpotCurve.objects.get(pk=old.inputs[0]).prices == [10_000] * 24
    assert (new.source.name, new.source.actor) == ("marginalpdbc_20250115.2", "tester")
    assert new.source.sha256 == hashlib.sha256(content.encode()).hexdigest()


def test_an_older_revision_is_reported_but_a_rewritten_one_is_used():
    from_omie(20, revision=2)
    assert (from_omie(10, revision=1).withheld, base()[0]) == (2, "20.00")
    from_omie(30, revision=2)
    assert base()[0] == "30.00"


def test_second_hand_prices_yield_to_each_other_and_to_the_publisher():
    load(spot(DAY, [10] * 24))
    assert load(spot(DAY, [20] * 24)).warnings
    from_omie(30)
    assert base() == ("30.00", 3, "computed")


def test_the_publishers_prices_yield_only_to_replace_even_if_they_came_second():
    load(spot(DAY, [10] * 24))
    from_omie(10)
    assert "only with --replace" in load(spot(DAY, [20] * 24)).warnings[0]
    assert base()[0] == "10.00"
    load(spot(DAY, [20] * 24), replace=True)
    assert base()[0] == "20.00"


def test_an_incomplete_day_never_displaces_a_complete_one_but_can_be_completed():
    load(omie(DAY, [10] * 23))
    load(spot(DAY, [10] * 24))
    assert load(omie(DAY, [20] * 23)).withheld == 1
    assert base() == ("10.00", 1, "computed")


def test_rounded_hours_agree_with_their_quarters_and_yield_to_them():
    load(spot("2025-10-15", ["10.00"] * 24))
    load(spot("2025-10-15", [10, 10, 10, "10.01"] * 24))
    assert load(spot("2025-10-15", ["10.00"] * 24)).unchanged == 1
    assert base("2025-10-15") == ("10.00", 2, "computed")


def test_an_imported_value_displaces_a_computed_one_only_with_replace():
    from_omie(10)
    assert "only with --replace" in load(table(VALUES, f"{DAY},SPEL-BASE,11")).warnings[0]
    assert base()[0] == "10.00"
    load(table(VALUES, f"{DAY},spel base,11"), replace=True)
    assert base() == ("11.00", 2, "imported")


def test_the_operator_chooses_between_an_imported_value_and_a_computed_one():
    load(table(VALUES, f"{DAY},SPEL-BASE,11"))
    assert "until an operator chooses" in from_omie(10).warnings[0]
    decide_challenge("SPEL-BASE", D(DAY), accept=False, actor="tester")
    assert (base()[0], open_challenges().count()) == ("11.00", 0)
    from_omie(12)
    assert open_challenges().count() == 1
    command("accept_computed", "SPEL-BASE", DAY)
    assert (base(), open_challenges().count()) == (("12.00", 2, "computed"), 0)


def test_an_imported_value_that_the_prices_confirm_counts_as_computed():
    load(table(VALUES, f"{DAY},SPEL-BASE,10"))
    from_omie(10)
    assert "only with --replace" in load(table(VALUES, f"{DAY},SPEL-BASE,99")).warnings[0]
    assert base()[0] == "10.00"


def test_another_imported_value_leaves_the_choice_open():
    load(table(VALUES, f"{DAY},SPEL-BASE,11"))
    from_omie(10)
    assert (
        "the prices give 10.00, but the portal keeps 12.00" in load(table(VALUES, f"{DAY},SPEL-BASE,12")).warnings[-1]
    )
    assert open_challenges().count() == 1


def test_filling_a_gap_leaves_the_publishers_prices_their_standing():
    load(omie(DAY, [50] * 23))
    load(spot(DAY, [50] * 24))
    assert (load(spot(DAY, [99] * 24)).withheld, base()[0]) == (1, "50.00")


def test_the_missing_hour_alone_does_not_displace_the_other_twenty_three():
    load(omie(DAY, [50] * 23))
    assert "holds more of this day's periods" in load(spot(DAY, [None] * 23 + [50])).warnings[0]
    assert SpotCurve.objects.get(zone="ES").curve().gaps == [24]


def test_quarter_hours_cut_off_after_24_rows_do_not_displace_their_day():
    load(spot("2026-01-08", range(1, 97)))
    assert (load(spot("2026-01-08", range(1, 25))).withheld, base("2026-01-08")[0]) == (1, "48.50")
