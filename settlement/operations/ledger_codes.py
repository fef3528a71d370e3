"""Sets the ledger codes of a member's journal."""

import re

from foundation import db
from foundation.errors import Refusal
from foundation.messages import message as _
from foundation.operations import audit
from settlement.models import LedgerCode, Member
from settlement.models.journal import LEDGER_CODE_LENGTH
from settlement.queries.journal import Codes, ledger_codes

# It starts with a letter or a digit, so that no spreadsheet takes it for a formula.
_CODE = re.compile(r"[^\W_][\w ./:-]*")


def check_ledger_code(code: str) -> None:
    """Raises `Refusal` for a code that a journal could not carry unchanged."""
    if len(code) > LEDGER_CODE_LENGTH or not _CODE.fullmatch(code):
        reason = _(
            "A ledger code starts with a letter or a digit, and has at most {length} characters. "
            "It may also hold spaces and the signs . / : - _"
        )
        raise Refusal(reason.format(length=LEDGER_CODE_LENGTH))


def set_ledger_codes(member: Member, codes: Codes, actor: str) -> None:
    """Replaces all of the member's ledger codes. A purpose that is left out or empty has none afterwards."""
    given = {purpose: code for purpose, code in codes.items() if code}
    for code in given.values():
        check_ledger_code(code)
    with db.writing(private=True):
        if given == ledger_codes(member.code):
            return
        LedgerCode.objects.filter(member=member).delete()
        for purpose, code in given.items():
            LedgerCode.objects.create(member=member, purpose=purpose, code=code)
        listed = ", ".join(f"{purpose}={code}" for purpose, code in given.items())
        audit(actor, "set-ledger-codes", f"{member.code}: {listed}")
