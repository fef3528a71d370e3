from django.contrib import admin
from django.contrib.auth.views import LogoutView
from django.urls import URLPattern, URLResolver, include, path
from django.views.decorators.cache import cache_page
from django.views.generic import RedirectView

import indexes.urls
from contracts import api as contracts_api
from indexes import api as indexes_api
from pagekit.table_files import file_routes
from portal.models import Job
from portal.views import account, dashboard, reconciliation, schema, site
from portal.views.api import table_routes
from portal.views.operations import backup, challenges, corrections, entries, jobs, marking, overview
from portal.views.uploads import urls as uploads

admin.autodiscover()

_api = [
    path("", RedirectView.as_view(pattern_name="api-docs")),
    path("docs/", site.api_docs, name="api-docs"),
    path("schema/", cache_page(3600, cache="pages")(schema.Schema.as_view()), name="api-schema"),
    path("products/", contracts_api.Products.as_view()),
    path("notices/", contracts_api.Notices.as_view()),
    path("spot-prices/", indexes_api.SpotPrices.as_view()),
    *table_routes(),
]
_account = [
    path("", account.account, name="account"),
    path("home/", site.home, name="home"),
    path("sign-in/", account.SignIn.as_view(), name="login"),
    path("sign-out/", LogoutView.as_view(), name="logout"),
    path("second-factor/", account.second_factor, name="second-factor"),
    path("password/", account.ChangePassword.as_view(), name="password_change"),
    path("reset/", account.ResetPassword.as_view(), name="password_reset"),
    path("reset/<uidb64>/<token>/", account.ChooseNewPassword.as_view(), name="password_reset_confirm"),
    path("tokens/<int:pk>/revoke/", account.revoke_token, name="revoke-token"),
]
_operations: list[URLPattern | URLResolver] = [
    path("", overview.overview, name="operations"),
    path("start/", include("portal.views.start.urls")),
    path("notices/", include("portal.views.operations.notices.urls")),
    path("corrections/", corrections.corrections, name="corrections"),
    path("choices/<slug:code>/<day:day>/", challenges.decide, name="decide"),
    path("", include(uploads.for_operators)),
    path("settle/", jobs.start, {"kind": Job.Kind.SETTLE}, name="start-settle"),
    path(
        "settle/without-prices/", marking.start_settlement, {"choice": "without_prices"}, name="settle-without-prices"
    ),
    path("settle/mark-again/", marking.start_settlement, {"choice": "mark_again"}, name="mark-again"),
    path("fetch/", jobs.start, {"kind": Job.Kind.FETCH}, name="start-fetch"),
    path("jobs/<int:pk>/", jobs.job_page, name="job"),
    path("prices/", entries.prices, name="needed-prices"),
    path("trades/", entries.trades, name="operator-trades"),
    path("limit/", entries.limit, name="limit"),
    path("backup/", backup.backup, name="backup"),
]
urlpatterns = [
    path("", site.front_page, name="dashboard"),
    path("dashboard/", dashboard.dashboard),
    path("", include("contracts.urls")),
    path("", include(indexes.urls)),
    path("", include("forward_curve.urls")),
    *file_routes(),
    path("member/", include("risk.urls")),
    path("member/", include("settlement.urls")),
    path("member/", include(uploads.for_members)),
    path("member/reconcile/", reconciliation.reconcile_page, name="reconcile"),
    path("member/reconcile/<int:pk>/", reconciliation.result_page, name="reconciliation"),
    path("api/v1/", include(_api)),
    path("account/", include(_account)),
    path("operations/", include(_operations)),
    path("downloads/", site.downloads, name="downloads"),
    path("language/", site.switch_language, name="language"),
    path("healthz", site.health, name="health"),
    path("admin/", admin.site.urls),
]
handler500 = site.server_error
