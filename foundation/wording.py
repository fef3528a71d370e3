"""Says a thing once, however many rows it holds for."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from django.utils.translation import gettext as _

_EXAMPLES = 5


def some_of(names: Sequence[str], count: int | None = None) -> str:
    """The first few names, and how many more there are of `count`."""
    shown = names[:_EXAMPLES]
    rest = (len(names) if count is None else count) - len(shown)
    return ", ".join(shown) + (" " + _("and {count} more").format(count=rest) if rest > 0 else "")


class Remarks:
    """Counts the cases of each sentence, which names a few of them at `{cases}`."""

    def __init__(self) -> None:
        self._counts: Counter[object] = Counter()
        self._cases: dict[object, list[str]] = defaultdict(list)

    def add(self, sentence: object, case: object) -> None:
        self._counts[sentence] += 1
        if self._counts[sentence] <= _EXAMPLES:
            self._cases[sentence].append(str(case))

    def __iter__(self) -> Iterator[str]:
        for sentence, cases in self._cases.items():
            yield str(sentence).format(cases=some_of(cases, self._counts[sentence]))
