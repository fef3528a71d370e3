"""A profile's agreements, and the share of it that they leave open."""

from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING, NamedTuple

from foundation.days import DAY, hours_between
from risk.models import Profile
from risk.rules.agreements import Terms, stretches

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


class TermsRow(NamedTuple):
    name: str
    first: date
    last: date
    share: Decimal
    price: Decimal | None
    account: str
    id: int


def terms_rows(profile: Profile) -> list[TermsRow]:
    """Returns a row for each of the profile's agreements, earliest first."""
    rows = []
    for agreement in profile.agreements.order_by("first", "last", "pk"):
        terms = agreement.terms
        share = terms.share.normalize()
        account = profile.account.code
        rows.append(TermsRow(profile.name, terms.first, terms.last, share, terms.shown_price, account, agreement.pk))
    return rows


def terms_of(profile: Profile) -> list[Terms]:
    """Returns the terms of the profile's agreements, earliest first."""
    # Through `all`, so that a caller with many profiles can prefetch them.
    agreements = sorted(profile.agreements.all(), key=lambda agreement: (agreement.first, agreement.last, agreement.pk))
    return [agreement.terms for agreement in agreements]


def open_shares(profile: Profile, first: date, last: date) -> "NDArray[np.float64]":
    """Returns, for each hour of these days, the share of the profile that no agreement covers."""
    import numpy as np

    shares = np.ones(max(0, hours_between(first, last + DAY)))
    for stretch in stretches(terms_of(profile)):
        # An agreement may begin or end before the first day.
        start = max(0, hours_between(first, stretch.first))
        end = max(0, hours_between(first, stretch.last + DAY))
        shares[start:end] = float(1 - stretch.share)
    return shares
