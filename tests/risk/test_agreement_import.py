from datetime import date
from decimal import Decimal

import pytest

from risk.models import Agreement, Profile
from risk.operations.agreements import delete_agreement
from settlement.models import Account, Member, Membership
from tabular.layouts import Choices
from tests.portal.views.test_uploads import cells, choose, press, upload
from tests.support.market import load, refusal, table, text_of, workbook

pytestmark = pytest.mark.django_db
HEADER = "name,first,last,share,price"
YEAR = "Plant,2027-01-01,2027-12-31"
KIND = Choices(kind="agreements")


@pytest.fixture(autouse=True)
def plant():
    return profile("A", "Plant")


def profile(code, name):
    account = Account.objects.create(code=code, member=Member.objects.create(code=code, name=code))
    return Profile.objects.create(account=account, name=name, zone="ES")


def held():
    rows = Agreement.objects.order_by("pk").values_list("share", "price")
    return [(float(share), price and float(price)) for share, price in rows]


def bring(*rows, **options):
    return load(table(HEADER, *rows), **{"choices": KIND} | options)


@pytest.mark.parametrize(
    "content",
    [
        table(HEADER, f"{YEAR},0.6,42.5", "plant,2027-06-01,2027-06-30,40%,"),
        table(
            "Perfil;Desde;Hasta;Cuota (%);Precio (€/MWh);Moneda;Contraparte;Ref",
            "Plant;01/01/2027;31/12/2027;60;42,50;EUR;Luz 24;7",
            "Plant;01/06/2027;30/06/2027;40,000 %;-;€;Sol;8",
        ),
        workbook(
            Sheet=[
                HEADER.split(","),
                ["Plant", date(2027, 1, 1), date(2027, 12, 31), 0.6, 42.5],
                ["Plant", date(2027, 6, 1), date(2027, 6, 30), 0.4],
            ]
        ),
    ],
    ids=["plain", "spanish", "workbook"],
)
def test_a_table_is_read_and_changes_nothing_when_brought_again(content):
    assert load(content, choices=KIND).summary() == "new: 2"
    assert load(content, choices=KIND).summary() == "unchanged: 2"
    assert [agreement.terms for agreement in Agreement.objects.order_by("pk")] == [
        (date(2027, 1, 1), date(2027, 12, 31), Decimal("0.6"), Decimal("42.5")),
        (date(2027, 6, 1), date(2027, 6, 30), Decimal("0.4"), None),
    ]


@pytest.mark.parametrize(("stored", "written"), [("\u00c9vora", "E\u0301vora"), ("E\u0301vora", "\u00c9vora")])
def test_an_accent_may_stand_apart_from_its_letter(stored, written):
    Profile.objects.update(name=stored)
    assert bring(f"{written},2027-01-01,2027-12-31,1,40").added == 1


def test_a_price_of_zero_is_a_price():
    bring(f"{YEAR},1,0")
    assert held() == [(1, 0)]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (f"{YEAR},60,42", "line 3: share: “60” is more than the whole; write the share from 0 to 1"),
        (f"{YEAR},160%,42", "line 3: The share must be more than 0%"),
        (f"{YEAR},half,42", "“half” is not a number"),
        (f"{YEAR},0.5,#N/A", "a formula that failed"),
        (f"{YEAR},0.5,$42", "is not a number"),
        (f"{YEAR},0.5", "cut short"),
        (f"{YEAR},0.95,42", "would cover 105% of it from 2027-01-01 to 2027-01-31"),
        ("Plant,2027-01-01,2027-01-31,0.1,40", "repeats line 2"),
        ("Plant,2027-02-01,2027-01-31,0.1,40", "is before the first day"),
        ("Mill,2027-01-01,2027-01-31,0.1,40", "no profile called “Mill”"),
    ],
)
def test_one_bad_row_refuses_the_whole_file(row, reason):
    assert reason in refusal(table(HEADER, "Plant,2027-01-01,2027-01-31,0.1,40", row), choices=KIND)
    assert held() == []


@pytest.mark.parametrize(
    ("header", "cells_after_days", "reason"),
    [
        ("share,price (USD/MWh)", "0.6,42", "not converted"),
        ("share,price (NOK/MWh)", "0.6,42", "not converted"),
        ("share,price,currency", "0.6,42,GBP", "not converted"),
        ("share,strike", "0.6,42", "lacks: price"),
        ("share (%),price", "1,42", "could be a share from 0 to 1, or in per cent"),
        ("share,price,floor", "0.6,,30", "“floor” says “30”"),
        ("share,price,extra", "0.6,42,2%", "“extra” says “2%”"),
        ("share,price,status", "0.6,42,talks", "“status” says “talks”"),
        ("share,price,notes", "0.6,42,cancelled in May", "“notes” says “cancelled in May”"),
    ],
)
def test_what_could_change_the_terms_is_never_passed_over(header, cells_after_days, reason):
    assert reason in refusal(table(f"name,first,last,{header}", f"{YEAR},{cells_after_days}"), choices=KIND)


def test_a_doubted_column_can_be_ignored():
    content = table(f"{HEADER},status", f"{YEAR},0.6,42,signed")
    load(content, choices=Choices(kind="agreements", roles={"status": "ignore"}))
    assert held() == [(0.6, 42)]


def test_the_kind_is_never_inferred():
    assert "looks like a table of agreements. If it is one, say so with --kind" in refusal(
        table(HEADER, f"{YEAR},0.6,42")
    )


def test_the_same_days_are_revised_and_an_old_file_undoes_that_only_if_asked():
    bring(f"{YEAR},0.6,42")
    revision = bring(f"{YEAR},0.7,43")
    assert (revision.summary(), held()) == ("revised: 1", [(0.7, 43)])
    assert "Plant: 60% at 42.00 €/MWh from 2027-01-01 to 2027-12-31" in revision.warnings[0]
    assert (bring(f"{YEAR},0.6,42").summary(), held()) == ("not used: 1", [(0.7, 43)])
    bring(f"{YEAR},0.6,42", replace=True)
    assert held() == [(0.6, 42)]
    delete_agreement(Agreement.objects.get(), "ana")
    assert (bring(f"{YEAR},0.6,42").summary(), held()) == ("not used: 1", [])


def test_two_agreements_on_the_same_days_are_revised_only_together():
    bring(f"{YEAR},0.6,42", f"{YEAR},0.4,")
    assert "could revise any of them" in refusal(table(HEADER, f"{YEAR},0.3,44"), choices=KIND)
    bring(f"{YEAR},0.3,44", f"{YEAR},0.6,42")
    assert held() == [(0.6, 42), (0.3, 44)]


def test_other_days_are_another_agreement_and_the_report_says_so():
    bring(f"{YEAR},0.3,42")
    assert "Both count." in bring("Plant,2027-01-01,2028-12-31,0.3,42").warnings[0]


def test_the_account_tells_namesakes_apart():
    profile("B", "Plant")
    assert "Say whose with --account: A, B" in refusal(table(HEADER, f"{YEAR},0.6,42"), choices=KIND)
    for code in "ba":
        bring(f"{YEAR},0.6,42", choices=Choices(kind="agreements", account=code))
    load(table(f"{HEADER},account", f"{YEAR},0.5,42,B"), choices=KIND)
    shares = Agreement.objects.values_list("profile__account__code", "share")
    assert dict(shares) == {"A": Decimal("0.6"), "B": Decimal("0.5")}


def test_a_member_uploads_agreements_of_its_own_profiles_only(member):
    profile("B", "Secret mill")
    client = member("A")
    Membership.objects.update(may_trade=True)
    for account, reason in (("", "These are held: Plant"), ("B", "There is no account B.")):
        content = table(f"{HEADER},account", f"Secret mill,2027-01-01,2027-12-31,0.6,42,{account}")
        assert reason in text_of(upload(client, content, at="/member/upload/", kind="agreements"))

    preview = choose(upload(client, table(HEADER, f"{YEAR},0.6,"), at="/member/upload/"))
    assert cells(preview)[-6:] == ["2", "Plant", "2027-01-01", "2027-12-31", "60", "The spot price is passed on."]
    assert held() == []
    press(preview)
    assert held() == [(0.6, None)]
    assert "Agreements · Plant" in text_of(client.get("/member/imports/"))


def own_sheet(title, share="70%"):
    header = f"Planta;Comprador;Inicio;Fin;{title};Precio (€/MWh)"
    return table(header, f"Plant;Luz;01/01/2027;31/12/2027;{share};38,50")


@pytest.mark.parametrize(("title", "share"), [("% producción", "70"), ("Volume sold", "70%"), ("%", "70")])
def test_a_column_in_per_cent_of_the_energy_is_the_share(title, share):
    load(own_sheet(title, share), choices=KIND)
    assert held() == [(0.7, 38.5)]


@pytest.mark.parametrize(("title", "share"), [("% descuento", "5%"), ("Producción", "0,7"), ("% PPA;% vendido", "7;8")])
def test_no_other_column_is_taken_for_the_share(title, share):
    assert "it lacks: share" in refusal(own_sheet(title, share), choices=KIND)


@pytest.mark.parametrize("title", ["% producción", "Tramo"])
def test_a_sheet_with_a_buyer_and_a_per_cent_is_offered_as_agreements_and_not_as_trades(title):
    assert "looks like a table of agreements" in refusal(own_sheet(title))
