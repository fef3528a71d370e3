"""Finds the accounts that trades name, and opens those that are new."""

from foundation.errors import Refusal
from foundation.messages import either
from foundation.messages import message as _
from settlement.models import CLEARING_HOUSE, Account, Member
from settlement.models.trades import CODE_LENGTH
from settlement.queries.codes import Codes, account_codes, member_codes
from settlement.queries.state import Accounts
from settlement.rules.codes import is_clearing_house


def check_code(code: str) -> None:
    """Raises `Refusal` for a code or an id that cannot be stored or shown."""
    if len(code) > CODE_LENGTH or not code.isprintable():
        reason = _("“{value}” is longer than {length} characters, or has one that cannot be printed")
        raise Refusal(reason.format(value=repr(code[:40])[1:-1], length=CODE_LENGTH))


def _no_such_account(code: str) -> str:
    in_a_file = _("there is no account {code}; add it in the admin, or import with {choice.create_accounts}")
    elsewhere = _("there is no account {code}; add it in the admin")
    return either(in_a_file.format(code=code), elsewhere.format(code=code))


class AccountFinder:
    """The caller holds the write lock."""

    def __init__(self, *, create: bool, only: Accounts | None = None) -> None:
        """With `only`, any other account is as if it did not exist."""
        self._create = create
        self._members = member_codes()
        self.is_restricted = only is not None
        house = dict(Account.objects.filter(member=None).values_list("pk", "code"))
        self._accounts = account_codes() if only is None else Codes({**only, **house})
        self._created: list[str] = []
        self._joined: list[str] = []

    def held(self, code: str) -> int | None:
        """Returns the account if it exists and is in reach. A blank code is the clearing house.

        So is a name such as OMIClear, unless an account has that code.
        """
        account_id = self._accounts.find(code or CLEARING_HOUSE)
        return self._accounts.find(CLEARING_HOUSE) if not account_id and is_clearing_house(code) else account_id

    def find(self, code: str) -> int:
        """Returns the account, and opens it first if that is allowed. A blank code is the clearing house."""
        if account_id := self.held(code):
            return account_id
        if self.is_restricted:
            raise Refusal(_("{code} is not one of your accounts").format(code=code[:CODE_LENGTH]))
        if not self._create:
            raise Refusal(_no_such_account(code[:CODE_LENGTH]))
        check_code(code)
        if held := self._members.find(code):
            member = Member.objects.get(pk=held)
            note = _("The new account {account} belongs to the member {member}. If it is another firm's, move it.")
            self._joined.append(note.format(account=code, member=member.code))
        else:
            member = Member.objects.create(code=code, name=code)
        account = Account.objects.create(code=code, member=member)
        self._accounts.add(account.pk, code)
        self._created.append(code)
        return account.pk

    def warnings(self) -> list[str]:
        """Returns the notes on the accounts that were opened."""
        if not self._created:
            return []
        return [_("Accounts created: {codes}.").format(codes=", ".join(self._created)), *self._joined]
