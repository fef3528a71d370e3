"""Says a thing once, however many rows it holds for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from django.utils.translation import gettext as _

_EXAMPLES, _LONG_EXAMPLES = 5, 3


def some_of(names: Sequence[str], count: int | None = None) -> str:
    """The first few names, and how many more there are of `count`."""
    shown = names[:_EXAMPLES]
    rest = (len(names) if count is None else count) - len(shown)
    return ", ".join(shown) + (" " + _("and {count} more").format(count=rest) if rest > 0 else "")


def said_once(warning: str, cases: Iterable[str]) -> list[str]:
    """A warning with a count and the first few of its cases; nothing if there is none. A case may hold commas."""
    distinct = list(dict.fromkeys(cases))
    if not distinct:
        return []
    examples = "; ".join(distinct[:_LONG_EXAMPLES])
    if len(distinct) > _LONG_EXAMPLES:
        examples = _("{count} in all, such as {examples}").format(count=len(distinct), examples=examples)
    return [f"{warning} ({examples})"]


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
