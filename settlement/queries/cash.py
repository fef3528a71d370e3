"""The cash ahead of a settled close: what is unpaid, what the positions will yet pay, and what a price move calls."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from foundation.days import DAY, month_start
from foundation.exact import Price, Volume, amount_decimal, amount_of, in_cents, to_price, volume_decimal
from foundation.messages import message as _
from foundation.wording import some_of
from settlement.models import Trade
from settlement.queries.payments import UnpaidAccrual, unpaid_accruals
from settlement.queries.pending_trades import pending_condition
from settlement.queries.positions import Books, books, of_accounts, valuation_at
from settlement.queries.state import Accounts, latest_run, through
from settlement.rules.cash import Estimate, Forecast
from settlement.rules.margins import Valuation

ISSUED, ACCRUED, ESTIMATED = "issued", "accrued", "estimated"
_SUREST_FIRST = (ISSUED, ACCRUED, ESTIMATED)
# In €/MWh.
MOVE = Decimal(10)


class CashRow(NamedTuple):
    value_date: date
    account: str
    # Exact, as the ledger is. None where a price is lacking.
    amount_eur: Decimal | None
    state: str


class CallRow(NamedTuple):
    value_date: date
    account: str
    marked_mwh: Decimal
    delivered_mwh: Decimal
    up_eur: Decimal
    down_eur: Decimal
    not_yet_marked_eur: Decimal | None


class NextPayment(NamedTuple):
    value_date: date
    amount_eur: Decimal | None
    # That of its least certain part.
    state: str


class PeriodSum(NamedTuple):
    """The rows of a month or of one value date. A sum that lacks a price is None."""

    first: date
    unpaid_eur: Decimal | None
    estimated_eur: Decimal | None
    amount_eur: Decimal | None
    running_total_eur: Decimal | None


def whole_sum(amounts: Iterable[Decimal | None]) -> Decimal | None:
    """Returns the sum of the amounts, or None if one is lacking, since the sum of the others would mislead."""
    total = Decimal(0)
    for amount in amounts:
        if amount is None:
            return None
        total += amount
    return total


class CashAhead:
    """The accounts' cash after the close of a settled day.

    A caller that has already read the books or the valuation of that day can pass them on.
    """

    def __init__(
        self, accounts: Accounts, day: date, held: Books | None = None, valuation: Valuation | None = None
    ) -> None:
        self._accounts = accounts
        self._day = day
        self._books = list(books(accounts, day) if held is None else held)
        self.forecast = Forecast(valuation or valuation_at(day))

    @cached_property
    def rows(self) -> list[CashRow]:
        """Returns the amounts that are not zero, by value date, account and state."""
        rows = self._unpaid_rows()
        for account, estimate in self._estimates.items():
            for value_date, amount in estimate.amounts.items():
                rows.append(CashRow(value_date, account, None if amount is None else amount_decimal(amount), ESTIMATED))
        # The sort is stable, so an estimate follows what has accrued for the same payment.
        rows.sort(key=attrgetter("value_date", "account"))
        return [row for row in rows if row.amount_eur != 0]

    @cached_property
    def _estimates(self) -> dict[str, Estimate]:
        return {account: self.forecast.estimate(book) for account, book in self._books}

    @cached_property
    def unpaid(self) -> list[UnpaidAccrual]:
        """Returns the sums that are booked, and are paid after this close."""
        return list(unpaid_accruals(self._accounts, self._day))

    def _unpaid_rows(self) -> list[CashRow]:
        sums: dict[tuple[date, str], Decimal] = defaultdict(Decimal)
        for accrual in self.unpaid:
            sums[accrual.value_date, accrual.account] += accrual.amount
        rows = []
        for (value_date, account), amount in sums.items():
            # A close issues only the next day's payments. Later ones were still accruing then.
            state = ISSUED if value_date == self._day + DAY else ACCRUED
            rows.append(CashRow(value_date, account, amount, state))
        return rows

    def next_payment(self) -> NextPayment | None:
        """Returns the net of the soonest value date, if there is one. Each account is rounded as its payment is."""
        if not self.rows:
            return None
        value_date = self.rows[0].value_date
        due = [row for row in self.rows if row.value_date == value_date]
        payments = []
        for _account, parts in groupby(due, attrgetter("account")):
            exact = whole_sum(part.amount_eur for part in parts)
            payments.append(None if exact is None else in_cents(exact))
        least_certain = max((row.state for row in due), key=_SUREST_FIRST.index)
        return NextPayment(value_date, whole_sum(payments), least_certain)

    def sums(self, *, by_month: bool) -> list[PeriodSum]:
        """Returns the accounts' sums for each month, or else for each value date, that has any row."""

        def period_of(row: CashRow) -> date:
            return month_start(row.value_date) if by_month else row.value_date

        sums = []
        running_total: Decimal | None = Decimal(0)
        for first, rows_of_period in groupby(self.rows, period_of):
            rows = list(rows_of_period)
            unpaid = whole_sum(row.amount_eur for row in rows if row.state != ESTIMATED)
            estimated = whole_sum(row.amount_eur for row in rows if row.state == ESTIMATED)
            amount = whole_sum([unpaid, estimated])
            running_total = whole_sum([running_total, amount])
            sums.append(PeriodSum(first, unpaid, estimated, amount, running_total))
        return sums

    @cached_property
    def calls(self) -> list[CallRow]:
        """Returns how a move of all prices changes the payment of the next marks, for each account that it concerns."""
        move = to_price(MOVE)
        rows = []
        for account, book in self._books:
            marked, delivered = self.forecast.called_volume(book)
            not_yet_marked = self.forecast.not_yet_marked(book)
            if not marked and not delivered and not_yet_marked == 0:
                continue
            volume = Volume(marked + delivered)
            row = CallRow(
                value_date=self.forecast.call_date,
                account=account,
                marked_mwh=volume_decimal(marked),
                delivered_mwh=volume_decimal(delivered),
                up_eur=amount_decimal(amount_of(volume, move)),
                down_eur=amount_decimal(amount_of(volume, Price(-move))),
                not_yet_marked_eur=None if not_yet_marked is None else amount_decimal(not_yet_marked),
            )
            rows.append(row)
        return rows

    def lacking_prices(self) -> list[str]:
        """Returns a sentence that names the contracts without a price, if there are any."""
        names: set[str] = set()
        for estimate in self._estimates.values():
            names.update(contract.name for contract in estimate.unpriced)
        if not names:
            return []
        sentence = _(
            "These contracts lack a settlement price: {contracts}. The value dates on which they are paid have no "
            "estimate, and there is no total. An operator must import the prices of {day}."
        )
        trading_day = self.forecast.last_trading_day
        return [sentence.format(contracts=some_of(sorted(names)), day=trading_day)]

    def left_out(self) -> list[str]:
        """Returns a sentence for each kind of cash that is known to come, but is not in the rows."""
        sentences: list[str] = []
        if any(row.not_yet_marked_eur != 0 for row in self.calls):
            not_yet_marked = _(
                "Some futures are not yet marked at this close's prices, as happens after a cascade or with an opening "
                "position. Like the variation margin, the cash ahead leaves that amount out. It is shown with the call "
                "that a price move would make."
            )
            sentences.append(not_yet_marked)
        return sentences + self.pending_trades()

    def pending_trades(self) -> list[str]:
        """Returns a sentence if this is the latest close, and trades of later days wait for settlement."""
        run = latest_run()
        if self._day != through(run):
            return []
        is_new = pending_condition(run).added
        if not Trade.objects.filter(of_accounts(self._accounts), is_new, trade_date__gt=self._day).exists():
            return []
        return [_("Trades made after {day} are not settled yet, and are not in these figures.").format(day=self._day)]
