from django.urls import path

from contracts.views import calendar, contracts, curves, notices, products

urlpatterns = [
    path("products/", products.product_list, name="products"),
    path("products/<slug:code>/", products.product_page, name="product"),
    path("contracts/", contracts.contract_list, name="contracts"),
    path("contracts/<path:name>/", contracts.contract_page, name="contract"),
    path("curves/", curves.curves, name="curves"),
    path("calendar/", calendar.calendar_page, name="calendar"),
    path("calendar.ics", calendar.calendar_feed, name="calendar-feed"),
    path("notices/", notices.notice_list, name="notices"),
    path("notices/feed.atom", notices.NoticeFeed(), name="notice-feed"),
    path("notices/<int:pk>/", notices.notice_page, name="notice"),
    path("notices/attachments/<int:pk>/", notices.attachment, name="attachment"),
]
