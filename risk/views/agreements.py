"""A profile's agreements: their terms, what they earn in each month, and the hours behind that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.http import Http404, HttpRequest, HttpResponseBase
from django.utils.translation import gettext_lazy as _

from contracts.tables import PRICE
from foundation import clock
from foundation.days import FIRST_DAY, LAST_DAY, month_end, month_start
from foundation.messages import Text
from pagekit.blocks import Block, Fact, Facts, Message
from pagekit.caching import read_only_page
from pagekit.formatting import Style, show, show_month, show_period
from pagekit.pages import page
from pagekit.tables import Column, Table, number
from risk.forms import MonthsFilter
from risk.models import Profile
from risk.queries.agreement_amounts import AgreementMonth, Amounts
from risk.queries.agreements import terms_of, terms_rows
from risk.rules.agreements import per_cent
from risk.tables import MONTH
from risk.views.addresses import allowed_profile, profile_url
from settlement.access import Scope, for_members

# Unless asked, the months stop this far from today.
_MONTHS_BACK, _MONTHS_AHEAD = 24, 120
_ENERGY = number("mwh", _("Energy"), "MWh")
_AGREED_PRICE = PRICE.named("price", _("Agreed price"))
_RESULT = number("result_eur", _("Result"), "€")
_DELIVERED = Column("delivered", _("Delivered"), words={True: _("Yes"), False: _("No")})
_HOURS = (
    Column("start", _("Start"), text=show_period),
    number("profile_mwh", _("Whole profile"), "MWh", minor=True),
    _ENERGY.as_minor(),
    number("fixed_mwh", _("At a fixed price"), "MWh", minor=True),
    _AGREED_PRICE.as_minor(),
    PRICE.named("spot_price", _("Spot price")),
    _RESULT,
    _DELIVERED.as_minor(),
)
_HOW_IT_EARNS = _(
    "The result is the energy that has a fixed price, multiplied by the difference between that price and the "
    "day-ahead price. It is what the agreements add, compared with selling or buying at day-ahead prices."
)


@dataclass
class _TermsTable(Table):
    template = "blocks/agreements.html"
    # Each button's address and label.
    actions: Sequence[tuple[str, Text]] = ()


def agreements_block(request: HttpRequest, scope: Scope, profile: Profile) -> Block:
    """Returns the table of a profile's agreements. Whoever keeps the book can add and change them from it."""
    table = _terms_table(scope, profile)
    if table.source:
        table.actions = [*table.actions, (profile_url(scope, f"{profile.pk}/agreements/"), _("Results by month"))]
    return table


def _terms_table(scope: Scope, profile: Profile) -> _TermsTable:
    first_day = Column("first", _("From"))
    actions: list[tuple[str, Text]] = []
    note: Text = ""
    rows = terms_rows(profile)
    if scope.may_trade:
        first_day = replace(first_day, link=lambda row: profile_url(scope, f"{profile.pk}/agreements/{row.id}/"))
        actions.append((profile_url(scope, f"{profile.pk}/agreements/new/"), _("Add an agreement")))
        note = _("To change or delete an agreement, click its first day.") if rows else ""
    columns = (
        Column("name", _("Profile"), on_screen=False),
        first_day,
        Column("last", _("To")),
        number("share", _("Share"), "%", text=_in_per_cent),
        replace(PRICE, text=_price_or_spot),
        Column("account", _("Account"), on_screen=False),
        Column("id", _("Number"), on_screen=False),
    )
    empty = _("No agreement is held, so all of this profile is exposed to day-ahead prices.")
    return _TermsTable("agreements", columns, rows, empty, title=_("Agreements"), note=note, actions=actions)


def _in_per_cent(share: Decimal, style: Style) -> str:
    return show(per_cent(share), style)


def _price_or_spot(price: Decimal | None, style: Style) -> str:
    return str(_("Spot")) if price is None else show(price, style)


def _usual_days(profile: Profile) -> tuple[date, date]:
    """The agreements' own days, less the ends of a very long one."""
    today = clock.today()
    agreements = terms_of(profile)
    first = min((terms.first for terms in agreements), default=today)
    last = max((terms.last for terms in agreements), default=today)
    first = max(month_start(first), month_start(min(last, today), -_MONTHS_BACK))
    last = min(last, month_start(max(first, today), _MONTHS_AHEAD))
    return first, month_end(last)


def _messages(amounts: Amounts) -> list[Block]:
    blocks: list[Block] = []
    if gaps := amounts.gaps():
        blocks.append(
            Message(_("A month has no figures unless all of its hours can be worked out."), gaps, warning=True)
        )
    if remarks := amounts.remarks():
        blocks.append(Message(remarks[0], remarks[1:]))
    return blocks


@for_members
@read_only_page
def months_page(request: HttpRequest, scope: Scope, pk: int) -> HttpResponseBase:
    """Shows what a profile's agreements have earned in each month, and what the months to come are worth."""
    profile = allowed_profile(scope, pk)
    first, last = _usual_days(profile)
    form = MonthsFilter(request, scope, last=last, days=(last - first).days + 1)
    amounts = Amounts(profile, *form.days())
    months = amounts.months()

    def hours_url(row: AgreementMonth) -> str:
        return profile_url(scope, f"{pk}/agreements/{row.month}-01/")

    columns = (
        replace(MONTH, link=hours_url),
        _ENERGY.as_minor(),
        _AGREED_PRICE.as_minor(),
        replace(_RESULT, link=hours_url),
        _DELIVERED,
    )
    return page(
        request,
        f"{profile.name} · {_('Agreements')}",
        _sums(months),
        *_messages(amounts),
        Table("months", columns, months, _("None."), page_size=60, title=_("By month"), note=_HOW_IT_EARNS),
        _terms_table(scope, profile),
        filters=form,
        actions=[(profile_url(scope, f"{pk}/"), _("Open the profile"))],
    )


def _sums(months: Sequence[AgreementMonth]) -> Facts | None:
    """Each sum says how many of the months it holds, and what is exact is never added to an estimate."""
    if len(months) == 1:
        labels = {True: _("Result of the month, delivered"), False: _("Result of the month, estimated")}
    else:
        labels = {
            True: _("Result in {count} of {total} months, delivered"),
            False: _("Result in {count} of {total} months, estimated"),
        }
    facts = []
    for is_delivered, label in labels.items():
        results = [row.result_eur for row in months if row.result_eur is not None and row.delivered == is_delivered]
        if results:
            facts.append(Fact(label.format(count=len(results), total=len(months)), sum(results), "€", is_result=True))
    return Facts(facts, headline=True) if facts else None


@for_members
@read_only_page
def hours_page(request: HttpRequest, scope: Scope, pk: int, day: date) -> HttpResponseBase:
    """Shows the hours that a month's result adds up."""
    profile = allowed_profile(scope, pk)
    if not FIRST_DAY <= day <= LAST_DAY:
        raise Http404
    amounts = Amounts(profile, day, day)
    facts = []
    for month in amounts.months():
        if month.result_eur is not None:
            for column in (_RESULT, _ENERGY, _AGREED_PRICE):
                facts.append(Fact(column.label, getattr(month, column.key), column.unit, is_result=column is _RESULT))
    return page(
        request,
        f"{profile.name} · {_('Agreements')} · {show_month(day)}",
        Facts(facts, headline=True) if facts else None,
        *_messages(amounts),
        Table("hours", _HOURS, list(amounts.hours()), _("None."), page_size=96, note=_HOW_IT_EARNS),
        actions=[(profile_url(scope, f"{pk}/agreements/"), _("By month"))],
    )
