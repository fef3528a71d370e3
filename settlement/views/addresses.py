"""The addresses of a member's pages, which carry the chosen member and account along."""

from datetime import date
from urllib.parse import urlencode

from settlement.access import Scope
from settlement.forms import AccountFilter


def member_url(path: str, form: AccountFilter, **query: object) -> str:
    """Returns the address of another page of the same member and account."""
    member = form.scope.member if form.scope.is_operator else ""
    parameters = {"member": member, "account": form.values()["account"], **query}
    given = {name: str(value) for name, value in parameters.items() if value}
    return f"/member/{path}?{urlencode(given)}"


def results_url(form: AccountFilter, first: date, last: date, **more: object) -> str:
    """Returns the address of the results of these days."""
    return member_url("results/", form, **{"from": first, "to": last}, **more)


def member_query(scope: Scope) -> str:
    """Returns the query that keeps an operator with this member. A member's own users need none."""
    if not scope.is_operator:
        return ""
    return f"?{urlencode({'member': scope.member})}"
