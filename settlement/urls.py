from django.urls import path

from settlement.views import explanation, overview, records, statements, trade_entry

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("positions/", overview.positions, name="positions"),
    path("trades/", records.trades, name="trades"),
    path("trades/new/", trade_entry.new_trade, name="new-trade"),
    path("trades/<int:pk>/", trade_entry.trade_page, name="trade"),
    path("ledger/", records.ledger, name="ledger"),
    path("ledger/<int:pk>/", explanation.line_page, name="line"),
    path("payments/", records.payments, name="payments"),
    path("payments/<int:pk>/", records.payment_page, name="payment"),
    path("statement/", statements.statement_page, name="statement"),
]
