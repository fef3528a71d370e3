"""The API's private routes: a member's own trades, positions, ledger and payments."""

from collections.abc import Iterable, Sequence
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Q
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from contracts.api import ProductCode
from foundation.exact import LARGEST_PRICE, LARGEST_QUANTITY, PRICE_PLACES, to_units
from pagekit.api_lists import Day, Fields, Filters, RangeQuery, RowList, WithRemarks, decimal
from pagekit.api_rows import fields_of
from settlement.access import accounts_of
from settlement.models import Membership
from settlement.models.trades import CODE_LENGTH
from settlement.operations.trades import enter_trade
from settlement.queries.book import BookRow, LadderRow, desk_at, latest_close
from settlement.queries.codes import Codes
from settlement.queries.ledger import LineRows, line_values, narrowed, visible_lines
from settlement.queries.payments import issued_payments, payment_row
from settlement.queries.positions import books, position_rows, require_settled
from settlement.queries.results import ResultRow, result_rows
from settlement.queries.state import Accounts, settled_through
from settlement.queries.trades import trade_rows, trade_sides
from settlement.queries.unmarked import unmarked_sentences
from settlement.rules.day import KIND_NAMES


class MemberList(RowList):
    permission_classes = (permissions.IsAuthenticated,)

    @cached_property
    def own(self) -> Accounts:
        accounts = accounts_of(self.request.user)
        if accounts is None:
            raise exceptions.PermissionDenied("This user belongs to no member.")
        return accounts

    def reader(self) -> Any:
        return self.own

    def accounts(self, filters: Filters) -> Accounts:
        if not filters.get("account"):
            return self.own
        if (found := Codes(self.own).find(filters["account"])) is None:
            raise exceptions.NotFound("You have no such account.")
        return {found: self.own[found]}


class AccountQuery(Fields):
    account = serializers.CharField(required=False, max_length=CODE_LENGTH)


class PaymentQuery(AccountQuery, RangeQuery):
    pass


class TradeQuery(PaymentQuery):
    product = ProductCode(required=False)


class TradeRow(Fields):
    trade_id = serializers.CharField()
    trade_date = Day()
    account = serializers.CharField()
    side = serializers.CharField(help_text="buy or sell")
    contract = serializers.CharField()
    quantity = serializers.IntegerField()
    price = decimal()
    mode = serializers.CharField()
    cancelled = serializers.CharField(help_text="The reason; empty unless the trade was cancelled.")
    booked_as = serializers.CharField(help_text="Empty unless the row is one leg of a trade, as a PPA strip's year is.")


class NewTrade(Fields):
    trade_id = serializers.CharField(max_length=CODE_LENGTH)
    trade_date = Day()
    contract = serializers.CharField(max_length=40)
    buyer = serializers.CharField(max_length=CODE_LENGTH, allow_blank=True, default="")
    seller = serializers.CharField(max_length=CODE_LENGTH, allow_blank=True, default="")
    quantity = serializers.IntegerField(min_value=1, max_value=LARGEST_QUANTITY)
    price = serializers.DecimalField(8, PRICE_PLACES, min_value=-LARGEST_PRICE, max_value=LARGEST_PRICE)
    mode = serializers.ChoiceField(["bilateral", "continuous", "auction"], default="bilateral")
    override_limit = serializers.CharField(
        max_length=500, required=False, help_text="A reason to let the price pass its limit. It is audited."
    )


class RegisteredTrade(NewTrade):
    warnings = serializers.ListField(child=serializers.CharField())


class Trades(MemberList):
    serializer_class, query_class = TradeRow, TradeQuery

    def source(self, filters: Filters) -> Any:
        product = Q(contract__product=filters["product"]) if "product" in filters else None
        return trade_sides(self.accounts(filters), filters["from"], filters["to"], product)

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return trade_rows(chosen)

    @extend_schema(parameters=[TradeQuery])
    def get(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        """Your accounts' sides of their trades, newest first."""
        return super().get(request)

    @extend_schema(request=NewTrade, responses={200: RegisteredTrade, 201: RegisteredTrade})
    def post(self, request: Request) -> Response:
        """Register a trade: for operators, and users who may keep their member's book. A repeat answers 200."""
        is_operator = request.user.is_staff
        if not (is_operator or Membership.objects.filter(user=request.user.pk or 0, may_trade=True).exists()):
            raise exceptions.PermissionDenied
        trade = NewTrade(data=request.data)
        trade.is_valid(raise_exception=True)
        values = trade.validated_data | {"price": to_units(trade.validated_data["price"], PRICE_PLACES)}
        reason = values.pop("override_limit", "")
        row = [values[name] for name in trade.fields if name in values]
        outcome = enter_trade(
            row, request.user.get_username(), override_limit=reason, own_accounts=None if is_operator else self.own
        )
        return Response({**trade.data, "warnings": outcome.warnings}, status=201 if outcome.added else 200)


class PositionQuery(AccountQuery):
    on = Day(required=False, help_text="Default: the last settled day.")


class PositionRow(Fields):
    account = serializers.CharField()
    contract = serializers.CharField()
    quantity = serializers.IntegerField()
    cost = decimal(help_text="The sum of quantity times price.")


class AtAClose(MemberList):
    """Rows for one settled day."""

    query_class = PositionQuery

    def on(self, accounts: Accounts, day: date) -> Sequence[Any]:
        raise NotImplementedError

    def source(self, filters: Filters) -> Any:
        accounts, day = self.accounts(filters), filters.get("on") or settled_through()
        if day is None:
            return []
        require_settled(day)
        return self.on(accounts, day)

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return (row._asdict() for row in chosen)


@extend_schema(parameters=[PositionQuery])
class Positions(AtAClose):
    """Open positions at the close of a settled day."""

    serializer_class = PositionRow

    def on(self, accounts: Accounts, day: date) -> Sequence[Any]:
        return list(position_rows(books(accounts, day)))

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return chosen


class LedgerQuery(TradeQuery):
    kind = serializers.ChoiceField(list(KIND_NAMES.values()), required=False)


class LedgerRow(Fields):
    date = Day()
    account = serializers.CharField()
    product = serializers.CharField()
    contract = serializers.CharField()
    kind = serializers.CharField()
    amount_eur = decimal(help_text="Positive if paid to the account.")
    quantity = serializers.IntegerField()
    price = decimal(allow_null=True)
    line = serializers.IntegerField()
    cause = serializers.CharField(help_text="Empty unless the line is a correction.")
    index_method = serializers.CharField()


@extend_schema(parameters=[LedgerQuery])
class Ledger(MemberList):
    """Ledger lines of settled days, by account and day."""

    serializer_class, query_class = LedgerRow, LedgerQuery

    def source(self, filters: Filters) -> Any:
        lines = visible_lines(self.accounts(filters), filters["from"], filters["to"])
        lines = narrowed(lines, filters.get("product", ""), filters.get("kind", ""))
        return line_values(lines.order_by("account_id", "day", "pk"))

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return LineRows(self.own)(chosen)


class PaymentRow(Fields):
    value_date = Day()
    account = serializers.CharField()
    amount_eur = decimal()
    exact_eur = decimal()
    rounding_eur = decimal()


@extend_schema(parameters=[PaymentQuery])
class Payments(MemberList):
    """Issued payments, by value date."""

    serializer_class, query_class = PaymentRow, PaymentQuery

    def source(self, filters: Filters) -> Any:
        return issued_payments(self.accounts(filters), filters["from"], filters["to"])

    def rows(self, chosen: Sequence[Any]) -> Iterable[Any]:
        return map(payment_row, chosen)


@extend_schema(parameters=[PositionQuery])
class Results(WithRemarks, AtAClose):
    """A day's result by account and contract, split four ways. It adds up to that day's ledger."""

    serializer_class = fields_of(ResultRow)

    def on(self, accounts: Accounts, day: date) -> Sequence[Any]:
        self.remarks = unmarked_sentences(accounts, day, day)
        return result_rows(accounts, day, day)


class _WithPendingTrades(AtAClose):
    """Rows that count pending trades, and so exist before the first settlement too."""

    def source(self, filters: Filters) -> Any:
        return self.on(self.accounts(filters), filters.get("on") or latest_close())


@extend_schema(parameters=[PositionQuery])
class Book(_WithPendingTrades):
    """Positions netted over the accounts, in MW, with their value."""

    serializer_class = fields_of(BookRow)

    def on(self, accounts: Accounts, day: date) -> Sequence[Any]:
        return desk_at(accounts, day).rows()


@extend_schema(parameters=[PositionQuery])
class Ladder(_WithPendingTrades):
    """Net MW and MWh by month, then quarter, then year."""

    serializer_class = fields_of(LadderRow)

    def on(self, accounts: Accounts, day: date) -> Sequence[Any]:
        return desk_at(accounts, day).ladder()
