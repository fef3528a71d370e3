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
    """Opens the firm if it is new, and the accounts that it lacks. With none named, it gets one of its own name."""
    for code in (firm, *codes):
        check_code(code)
    with db.writing():
        held = member_codes().find(firm) or Member.objects.filter(name=firm).values_list("pk", flat=True).first()
        member = Member.objects.get(pk=held) if held else Member.objects.create(code=firm, name=firm)
        accounts = account_codes()
        wanted = codes if codes or member.accounts.exists() else [firm]
        for code in wanted:
            account_id = accounts.find(code)
            if account_id is None:
                account = Account.objects.create(code=code, member=member)
                accounts.add(account.pk, code)
            elif not member.accounts.filter(pk=account_id).exists():
                reason = _("The account {code} belongs to another firm or to the clearing house. Choose another code.")
                raise Refusal(reason.format(code=code))
        audit(actor, "open-accounts", f"{member.code}: {', '.join(codes)}")
