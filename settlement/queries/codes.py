"""Finds members and accounts by their codes, however those are typed."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from foundation.errors import Refusal
from foundation.messages import message as _
from settlement.models import Account, Member
from settlement.rules.codes import fold_code


class AmbiguousCode(Refusal):
    pass


class Codes:
    """Ids by code. A market from version 1.0 may hold two codes that fold alike."""

    def __init__(self, codes: Mapping[int, str]) -> None:
        self._found: dict[str, dict[int, str]] = defaultdict(dict)
        for pk, code in codes.items():
            self.add(pk, code)

    def add(self, pk: int, code: str) -> None:
        self._found[fold_code(code)][pk] = code

    def find(self, code: str) -> int | None:
        found = self._found.get(fold_code(code), {})
        if len(found) > 1:
            reason = _("{code} could be {codes}. An operator must rename one of them in the admin.")
            raise AmbiguousCode(reason.format(code=code, codes=" / ".join(sorted(found.values()))))
        return next(iter(found), None)

    def twins(self) -> list[list[str]]:
        return [sorted(found.values()) for found in self._found.values() if len(found) > 1]


def member_codes() -> Codes:
    return Codes(dict(Member.objects.values_list("pk", "code")))


def account_codes() -> Codes:
    return Codes(dict(Account.objects.values_list("pk", "code")))


def twin_warnings() -> Iterator[str]:
    for codes in (*member_codes().twins(), *account_codes().twins()):
        yield _("The codes {codes} pass for one. Rename one of them in the admin.").format(codes=" / ".join(codes))
