import pytest
from django.contrib.auth.models import User
from django.core.management import CommandError
from django.db import IntegrityError, transaction

from settlement.models import Account, Member
from tests.support.market import TRADES, command, export, load, refusal, table

pytestmark = pytest.mark.django_db


def trade(account, trade_id="T1"):
    return table(TRADES, f"{trade_id},2025-12-02,FPB YR-26,{account},,1,60,")


@pytest.fixture
def twins():
    """As an upgrade leaves them."""
    load(trade("EDP"))
    load(trade("other", "T2"))
    for model in (Member, Account):
        model.objects.filter(code="other").update(code="Edp" if model is Member else "\uff25DP", folded=None)


@pytest.mark.parametrize("spelling", ["ENERGÍA", "energi\u0301a"])
def test_a_code_is_one_however_it_is_typed(spelling):
    load(trade("Energía"))
    load(trade(spelling, "T2"))
    assert [row["account"] for row in export("trades", "--member", spelling)] == ["Energía"] * 2
    assert len(export("trades", "--account", spelling)) == 2
    for model in (Member, Account):
        with pytest.raises(IntegrityError), transaction.atomic():
            model.objects.bulk_create([model(code=spelling)])


def test_a_new_account_joins_the_member_of_its_code_and_says_so():
    Member.objects.create(code="EDP", name="EDP")
    assert "The new account Edp belongs to the member EDP" in " ".join(load(trade("Edp")).warnings)
    assert list(Member.objects.values_list("code", flat=True)) == ["EDP"]


def test_the_admin_refuses_a_second_spelling(operator):
    load(trade("Energía"))
    form = {"code": "ENERGÍA", "member": Member.objects.get().pk}
    assert "This code is taken." in operator.post("/admin/settlement/account/add/", form).text


def test_a_look_up_that_fits_two_is_refused(twins):
    for arguments in (
        ("add_user", "bob", "--member", "Edp"),
        ("export", "trades", "--member", "Edp"),
        ("export", "trades", "--account", "edp"),
    ):
        with pytest.raises(CommandError, match="could be EDP / "):
            command(*arguments)
    assert "could be EDP / " in refusal(trade("EDP", "T3"))
    assert not User.objects.exists()


def test_an_operator_is_told_of_twins_and_can_rename_one(twins, operator):
    assert "EDP / Edp are too alike" in operator.get("/operations/").text
    account = Account.objects.get(folded=None, member__isnull=False)
    operator.post(f"/admin/settlement/account/{account.pk}/change/", {"code": "EDP-2", "member": account.member_id})
    assert [row["trade_id"] for row in export("trades", "--account", "edp-2")] == ["T2"]
