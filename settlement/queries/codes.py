"""Finds members and accounts by their codes, however those are typed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from foundation.errors import Refusal
from foundation.messages import message as _
from settlement.models import Account, Member
from settlement.rules.codes import fold_code


class AmbiguousCode(Refusal):
    """A code could be either of two that are held."""


class Codes:
    """Ids by code. A market from version 1.0 may hold two codes that fold alike."""

    def __init__(self, codes: Mapping[int, str]) -> None:
        # By folded code, the codes as they are held, by id.
        self._spellings: dict[str, dict[int, str]] = defaultdict(dict)
        for pk, code in codes.items():
            self.add(pk, code)

    def add(self, pk: int, code: str) -> None:
        """Makes one more code known."""
        self._spellings[fold_code(code)][pk] = code

    def find(self, code: str) -> int | None:
        """Returns the id that has this code, or None. Raises `AmbiguousCode` if several have."""
        matches = self._spellings.get(fold_code(code), {})
        if len(matches) > 1:
            reason = _("{code} could be {codes}. An operator must rename one of them in the admin.")
            raise AmbiguousCode(reason.format(code=code, codes=" / ".join(sorted(matches.values()))))
        return next(iter(matches), None)

    def twins(self) -> list[list[str]]:
        """Returns each group of codes that fold alike."""
        return [sorted(alike.values()) for alike in self._spellings.values() if len(alike) > 1]


def member_codes() -> Codes:
    """Returns the codes of all members."""
    return Codes(dict(Member.objects.values_list("pk", "code")))


def account_codes() -> Codes:
    """Returns the codes of all accounts."""
    return Codes(dict(Account.objects.values_list("pk", "code")))


def twin_warnings() -> Iterator[str]:
    """Yields a warning for each group of members' or accounts' codes that pass for one."""
    # Of two such codes, only one is stored folded. Without that sign, no code needs to be read.
    if not (Member.objects.filter(folded=None).exists() or Account.objects.filter(folded=None).exists()):
        return
    for codes in (*member_codes().twins(), *account_codes().twins()):
        yield _("The codes {codes} are too alike to tell apart. Rename one of them in the admin.").format(
            codes=" / ".join(codes)
        )
