"""An address for every page and route, taken from the URL patterns and the registry, and the rows that they name."""

from datetime import date
from decimal import Decimal
from enum import Enum, auto
from typing import NamedTuple
from urllib.parse import urlencode

from django.db.models import Model, QuerySet

from benchmarks.inputs import HEADER, YEAR
from benchmarks.pages import TEN_YEARS
from contracts.models import Attachment, Notice
from foundation.days import DAY, month_start
from foundation.models import Source
from pagekit.registry import Access, Between, DataTable, OnADay, Option, all_tables
from portal import jobs, notices
from portal.demo.files import profile_files
from portal.importing.importer import Options, import_files
from portal.models import Job, MemberImport
from risk.models import Agreement, Profile
from risk.operations.agreements import add_agreement
from settlement.models import LedgerLine, Member, Payment, Trade
from tabular.layouts import Choices
from tests.releases.names import routes
from tests.support.pages import filled

MEMBER = "A1"
_PLANT = "Plant"
_API = "/api/v1/"
# The target is 100 for these, and for the routes of the apps below. It is 25 for all others.
_HEAVY_PAGES = ("/member/risk/", "/member/profiles/", "/curves/hourly/")
_HEAVY_APPS = ("risk", "forward_curve")
_REQUIRED_OPTIONS = {"name": _PLANT, "product": "FTB", "trades": "FTB Cal-27=5"}
# With these, an address has more to show than it has by default.
_QUERIES = {
    "/indexes/<slug:code>/": TEN_YEARS,
    "/member/risk/what-if/": "contract1=FTB+Cal-27&mw1=5",
    f"{_API}indexes/": f"index=SPEL-BASE&{TEN_YEARS}&page_size=5000",
}


class Reader(Enum):
    VISITOR = auto()
    MEMBER = auto()
    OPERATOR = auto()


class _Rows(NamedTuple):
    """The ids that addresses name. One is 0 where the market has no such row, and its page then fails."""

    profile: int
    agreement: int
    notice: int
    attachment: int
    trade: int
    line: int
    payment: int
    source: int
    preview: int
    reconciliation: int


def _table_at(address: str) -> DataTable | None:
    for table in all_tables().values():
        if address.startswith(f"{_API}{table.route_name}/"):
            return table
    return None


def reader_of(address: str) -> Reader:
    """Returns who must ask for an address to get its page."""
    table = _table_at(address)
    access = table.access if table else None
    if access is Access.OPERATORS or address.startswith("/operations/"):
        return Reader.OPERATOR
    is_own_account = address.startswith("/account/") and not address.startswith(("/account/sign-in", "/account/reset"))
    if access is Access.MEMBERS or address.startswith("/member/") or is_own_account:
        return Reader.MEMBER
    return Reader.VISITOR


def target_of(address: str) -> int:
    """Returns how many times the empty view's time an address may take."""
    table = _table_at(address)
    is_heavy_route = table is not None and table.rows.__module__.startswith(_HEAVY_APPS)
    return 100 if is_heavy_route or address.startswith(_HEAVY_PAGES) else 25


def add_sample_rows(close: date) -> None:
    """Gives the member a plant with an agreement and two jobs, and the market a notice. It does so only once."""
    if Profile.objects.filter(name=_PLANT).exists():
        return
    plant = next(profile_files(YEAR))._replace(choices=Choices("profile", account=MEMBER, zone="ES", name=_PLANT))
    assert not import_files([plant], Options("bench")).refused
    member_id = Member.objects.get(code=MEMBER).pk
    MemberImport.objects.create(member_id=member_id, source=Source.objects.latest("pk"))
    add_agreement(Profile.objects.get(name=_PLANT), YEAR[0], close + 380 * DAY, Decimal("0.4"), Decimal(45), "bench")

    notice = Notice.objects.create(number="1/2027", in_force_from=date(2027, 1, 4), title="A notice", text="Its text.")
    notice.attachments.create(name="terms.txt", content=b"Terms")
    notices.publish(notice, "bench")

    trades = HEADER + "".join(f"N{number},{close + DAY},FTB YR-27,{MEMBER},,1,60\n" for number in range(20))
    preview = jobs.start(Job.Kind.PREVIEW, {}, "bench", [("trades.csv", trades.encode())], member_id=member_id)
    jobs.run(preview.pk)
    amounts = [("amounts.csv", f"date,account,amount_eur\n{close},{MEMBER},1\n".encode())]
    reconciliation = jobs.start(Job.Kind.RECONCILE, {"tolerance": "0.01"}, "bench", amounts, member_id=member_id)
    jobs.run(reconciliation.pk)


def _newest(rows: QuerySet[Model]) -> int:
    return rows.order_by("-pk").values_list("pk", flat=True).first() or 0


def _sample_rows(close: date) -> _Rows:
    return _Rows(
        profile=_newest(Profile.objects.filter(name=_PLANT)),
        agreement=_newest(Agreement.objects.all()),
        notice=_newest(Notice.objects.all()),
        attachment=_newest(Attachment.objects.all()),
        trade=_newest(Trade.objects.filter(buyer__code=MEMBER, trade_date__lte=close)),
        line=_newest(LedgerLine.objects.filter(account__code=MEMBER)),
        payment=_newest(Payment.objects.filter(account__code=MEMBER)),
        source=_newest(Source.objects.all()),
        preview=_newest(Job.objects.filter(kind=Job.Kind.PREVIEW)),
        reconciliation=_newest(Job.objects.filter(kind=Job.Kind.RECONCILE)),
    )


def _arguments(rows: _Rows, close: date) -> dict[str, list[object]]:
    """Returns the values for the routes that start with each text. The first text that fits a route counts."""
    return {
        "/products/": ["FTB"],
        "/contracts/": ["FTB_YR-27"],
        "/notices/attachments/": [rows.attachment],
        "/notices/": [rows.notice],
        "/files/": ["csv"],
        "/indexes/": ["SPEL-BASE", close],
        "/member/profiles/<int:pk>/agreements/<int:": [rows.profile, rows.agreement],
        "/member/profiles/": [rows.profile, close],
        "/member/trades/": [rows.trade],
        "/member/ledger/": [rows.line],
        "/member/payments/": [rows.payment],
        "/member/upload/templates/": ["trades"],
        "/member/upload/": [rows.preview],
        "/member/imports/": [rows.source],
        "/member/reconcile/": [rows.reconciliation],
        "/account/reset/": ["MQ", "expired"],
        "/account/tokens/": [1],
        "/operations/choices/": ["SPEL-BASE", close],
        "/operations/upload/templates/": ["prices"],
        "/operations/imports/": [rows.source],
        "/operations/notices/": [rows.notice],
        "/operations/jobs/": [rows.preview],
    }


def _query(route: str, close: date) -> str:
    """Returns what a route must be given. A table of a range gets the year so far, and one of a month a whole month."""
    table = _table_at(route)
    if route in _QUERIES or not table:
        return _QUERIES.get(route, "")
    required = [option.name for option in table.options if isinstance(option, Option) and option.required]
    parameters = {name: _REQUIRED_OPTIONS.get(name, "") for name in required}
    if isinstance(table.when, Between):
        parameters |= {"from": f"{close.year}-01-01", "to": str(close)}
    elif isinstance(table.when, OnADay) and table.when.or_whole == "month":
        parameters["month"] = f"{month_start(close, -1):%Y-%m}"
    return urlencode(parameters)


def every_address(close: date) -> list[str]:
    """Returns an address for each route outside Django's admin site. A route without a sample is left as written."""
    arguments = _arguments(_sample_rows(close), close)
    addresses = []
    for route in dict.fromkeys(routes()):
        if route.startswith("/admin/"):
            continue
        values = next((values for start, values in arguments.items() if route.startswith(start)), [])
        path = filled(route, *values) if len(values) >= route.count("<") else route
        query = _query(route, close)
        addresses.append(f"{path}?{query}" if query else path)
    return addresses
