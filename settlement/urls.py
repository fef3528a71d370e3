from django.urls import path

from settlement.views import explanation, overview, records, statements

urlpatterns = [
    path("", overview.overview, name="overview"),
    path("positions/", overview.positions, name="positions"),
    path("trades/", records.trades, name="trades"),
    path("ledger/", records.ledger, name="ledger"),
    path("ledger/<int:pk>/", explanation.line_page, name="line"),
    path("payments/", records.payments, name="payments"),
    path("payments/<int:pk>/", records.payment_page, name="payment"),
    path("statement/", statements.statement_page, name="statement"),
    path("reconcile/", statements.reconcile_page, name="reconcile"),
]
