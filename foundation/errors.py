"""Refusals: errors that name their cause and reach the user without a traceback."""

from collections.abc import Iterable

from django.utils.translation import gettext as _

MOST_PROBLEMS_SHOWN = 1000


class Refusal(Exception):
    """The portal will not do what was asked, and has changed nothing."""

    def __init__(self, message: str, details: Iterable[str] = ()) -> None:
        self.message = message
        self.details = list(details)
        super().__init__("\n  ".join([message, *self.details]))


class Problems:
    """Collects a file's bad rows, so that all are reported at once."""

    def __init__(self) -> None:
        self.count = 0
        self._found: list[tuple[int, str]] = []

    def add(self, line: int, reason: str) -> None:
        """Line 0 is a row that came from a form, not from a file."""
        self.count += 1
        if len(self._found) < MOST_PROBLEMS_SHOWN:
            self._found.append((line, reason))

    def refuse_if_any(self) -> None:
        if not self.count:
            return
        details = [
            _("line {line}: {reason}").format(line=line, reason=reason) if line else reason
            for line, reason in sorted(self._found, key=lambda found: found[0])
        ]
        if self.count > len(details):
            details.append(_("and {count} more").format(count=self.count - len(details)))
        raise Refusal(_("Nothing was saved. Problems: {count}.").format(count=self.count), details)
