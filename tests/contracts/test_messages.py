import pytest
from django.utils.translation import override

from contracts.queries.market import NoSuchContract, current_market, find_contract
from foundation.messages import TERMINAL, worded
from pagekit.audiences import PAGE, UPLOAD_PAGE

pytestmark = pytest.mark.django_db


def refusal_of(name):
    with pytest.raises(NoSuchContract) as refused:
        find_contract(current_market(), name)
    return refused.value.message


@pytest.mark.parametrize("name", ["Cal-27", "PPA 27/31"])
def test_a_bare_period_gets_a_remedy_that_its_reader_can_follow(name):
    refusal = refusal_of(name)
    assert worded(refusal, TERMINAL).endswith("give it with --product")
    assert worded(refusal, UPLOAD_PAGE).endswith("give it with “Product”")
    assert worded(refusal, PAGE).endswith("write the product before it, as in FTB Cal-27")


def test_a_refusal_of_two_sentences_is_worded_in_the_language_of_its_reader():
    refusal = refusal_of("FGF M Jan-27")
    with override("es"):
        assert worded(refusal, PAGE) == refusal_of("FGF M Jan-27") != refusal
