from django.urls import path

from settlement.views import cash, explanation, journal, overview, positions, records, results, statements, trade_entry

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("positions/", positions.positions, name="positions"),
    path("results/", results.results, name="results"),
    path("trades/", records.trades, name="trades"),
    path("trades/new/", trade_entry.new_trade, name="new-trade"),
    path("trades/<int:pk>/", trade_entry.trade_page, name="trade"),
    path("ledger/", records.ledger, name="ledger"),
    path("ledger/<int:pk>/", explanation.line_page, name="line"),
    path("payments/", records.payments, name="payments"),
    path("payments/<int:pk>/", records.payment_page, name="payment"),
    path("cash/", cash.cash_page, name="cash"),
    path("statement/", statements.statement_page, name="statement"),
    path("journal/", journal.journal_page, name="journal"),
    path("journal/codes/", journal.codes_page, name="ledger-codes"),
]
