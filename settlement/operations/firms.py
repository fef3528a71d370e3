"""Opens a firm and its accounts."""

from collections.abc import Sequence

from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import audit
from settlement.models import Account, Member
from settlement.operations.accounts import check_code
from settlement.queries.codes import account_codes, member_codes


def open_accounts(firm: str, codes: Sequence[str], actor: str) -> None:
    """A firm that is held gains the accounts that it lacks. With none named, a new firm gets one of its own name."""
    for code in (firm, *codes):
        check_code(code)
    with db.writing():
        held = member_codes().find(firm) or Member.objects.filter(name=firm).values_list("pk", flat=True).first()
        member = Member.objects.get(pk=held) if held else Member.objects.create(code=firm, name=firm)
        accounts = account_codes()
        for code in codes or ([] if member.accounts.exists() else [firm]):
            if (found := accounts.find(code)) is None:
                accounts.add(Account.objects.create(code=code, member=member).pk, code)
            elif not member.accounts.filter(pk=found).exists():
                reason = _("The account {code} belongs to another firm or to the clearing house. Choose another code.")
                raise Refusal(reason.format(code=code))
        audit(actor, "open-accounts", f"{member.code}: {', '.join(codes)}")
