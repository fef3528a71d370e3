"""Who may read a member's routes, and the registering of trades. The routes follow from `data_tables.py`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property

from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, permissions, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from foundation.exact import LARGEST_PRICE, LARGEST_QUANTITY, PRICE_PLACES, to_price
from pagekit.api_lists import Day, Fields, Filters, RowList
from pagekit.api_tables import TableList, serves, view_of
from pagekit.registry import Access, Asked, Row, Source, as_mapping
from settlement import data_tables
from settlement.access import accounts_of
from settlement.declared.results import RESULTS
from settlement.models import Membership
from settlement.models.trades import CODE_LENGTH
from settlement.operations.trades import enter_trade
from settlement.queries.codes import Codes
from settlement.queries.positions import require_settled
from settlement.queries.state import Accounts, settled_through


class MemberList(RowList):
    permission_classes = (permissions.IsAuthenticated,)

    @cached_property
    def own(self) -> Accounts:
        """Returns the accounts that the reader may see: all of them, for an operator."""
        accounts = accounts_of(self.request.user)
        if accounts is None:
            raise exceptions.PermissionDenied("This user belongs to no member.")
        return accounts

    def reader(self) -> object:
        return self.own

    def accounts(self, filters: Filters) -> Accounts:
        """Returns the reader's accounts, or the one of them that the filters name."""
        if not filters.get("account"):
            return self.own
        if (found := Codes(self.own).find(filters["account"])) is None:
            raise exceptions.NotFound("You have no such account.")
        return {found: self.own[found]}


class AccountQuery(Fields):
    account = serializers.CharField(required=False, max_length=CODE_LENGTH)


class MemberTableList(MemberList, TableList):
    """The route of a table for members. It asks the table only for the reader's own accounts."""

    access = Access.MEMBERS
    common_query = AccountQuery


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


@serves(data_tables.TRADES)
class Trades(MemberTableList):
    @extend_schema(request=NewTrade, responses={200: RegisteredTrade, 201: RegisteredTrade})
    def post(self, request: Request) -> Response:
        """Register a trade: for operators, and users who may keep their member's book. A repeat answers 200."""
        is_operator = request.user.is_staff
        if not (is_operator or Membership.objects.filter(user=request.user.pk or 0, may_trade=True).exists()):
            raise exceptions.PermissionDenied
        trade = NewTrade(data=request.data)
        trade.is_valid(raise_exception=True)
        values = trade.validated_data | {"price": to_price(trade.validated_data["price"])}
        reason = values.pop("override_limit", "")
        row = [values[name] for name in trade.fields if name in values]
        outcome = enter_trade(
            row, request.user.get_username(), override_limit=reason, own_accounts=None if is_operator else self.own
        )
        return Response({**trade.data, "warnings": outcome.warnings}, status=201 if outcome.added else 200)


# Kept for the promise to programs written against version 1.1.
class _TableAtAClose(MemberTableList):
    def on(self, accounts: Accounts, day: date) -> Sequence[Row]:
        """Returns the table's rows at the close of a day."""
        asked = Asked(accounts, day, day)
        self.remarks = asked.remarks
        return list(self.table.rows(asked))


# Kept for the promise to programs written against version 1.0.
TradeQuery, TradeRow = Trades.query_class, Trades().serializer_class
Positions = view_of(data_tables.POSITIONS, _TableAtAClose)
PositionQuery, PositionRow = Positions.query_class, Positions.serializer_class
Ledger = view_of(data_tables.LEDGER, MemberTableList)
LedgerQuery, LedgerRow = Ledger.query_class, Ledger.serializer_class
Payments = view_of(data_tables.PAYMENTS, MemberTableList)
PaymentQuery, PaymentRow = Payments.query_class, Payments.serializer_class

# Kept for the promise to programs written against version 1.1.
Results = view_of(RESULTS, _TableAtAClose)
Book = view_of(data_tables.BOOK, _TableAtAClose)
Ladder = view_of(data_tables.LADDER, _TableAtAClose)


# Kept for the promise to programs written against version 1.1.
class AtAClose(MemberList):
    """Rows for one settled day."""

    query_class = PositionQuery

    def on(self, accounts: Accounts, day: date) -> Sequence[Row]:
        """Returns the rows at the close of a day."""
        raise NotImplementedError

    def source(self, filters: Filters) -> Source:
        accounts = self.accounts(filters)
        day = filters.get("on") or settled_through()
        if day is None:
            return []
        require_settled(day)
        return self.on(accounts, day)

    def rows(self, chosen: Sequence[Row]) -> Iterable[Mapping[str, object]]:
        return map(as_mapping, chosen)
