import pytest

from settlement.models import CLEARING_HOUSE, Account, Member
from tests.portal.views.test_uploads import upload
from tests.support.market import table

pytestmark = pytest.mark.django_db
SHEET = table("Fecha;Producto;Periodo;Sentido;MW;Precio", "15/12/2025;SPB;Ene-26;Compra;1;71,50")


@pytest.mark.parametrize(("codes", "likely"), [([], None), (["SOL"], "SOL"), (["SOL", "MAR"], None)])
def test_the_only_account_beside_the_clearing_house_is_the_likely_one(operator, codes, likely):
    assert Account.objects.filter(code=CLEARING_HOUSE).exists()
    for code in codes:
        Account.objects.create(code=code, member=Member.objects.create(code=code, name=code))
    form = upload(operator, SHEET).context["cards"][0]["form"]
    assert form["account"].value() == likely
