"""Says a thing once, however many rows it holds for."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from foundation.messages import Text, joined
from foundation.messages import message as _

_EXAMPLES, _LONG_EXAMPLES = 5, 3


def some_of(names: Sequence[str], count: int | None = None) -> str:
    """Returns the first few names, and how many more there are of `count`."""
    examples = names[:_EXAMPLES]
    total = len(names) if count is None else count
    if not examples and not total:
        return ""
    listed = joined(", ", examples)
    if total <= len(examples):
        return listed
    return joined(" ", [listed, _("and {count} more").format(count=total - len(examples))])


def said_once(warning: str, cases: Iterable[str]) -> list[str]:
    """Returns a warning with a count and the first few of its cases, or nothing. A case may hold commas."""
    distinct = list(dict.fromkeys(cases))
    if not distinct:
        return []
    examples = joined("; ", distinct[:_LONG_EXAMPLES])
    if len(distinct) > _LONG_EXAMPLES:
        examples = _("{count} in all, such as {examples}").format(count=len(distinct), examples=examples)
    return [with_aside(warning, examples)]


def with_aside(text: object, aside: object) -> str:
    """Returns `text (aside)` as one message."""
    return joined("", [text, " (", aside, ")"])


class Remarks:
    """Counts the cases of each sentence, which names a few of them at `{cases}`."""

    def __init__(self) -> None:
        self._counts: Counter[Text] = Counter()
        self._cases: dict[Text, list[str]] = defaultdict(list)
        self._unsaid: set[Text] = set()

    def leave_unsaid(self, sentence: Text) -> None:
        """Ignores the cases of this sentence from now on."""
        self._unsaid.add(sentence)

    def add(self, sentence: Text, case: object) -> None:
        """Counts one more case of the sentence."""
        if sentence in self._unsaid:
            return
        self._counts[sentence] += 1
        if self._counts[sentence] <= _EXAMPLES:
            self._cases[sentence].append(str(case))

    def __iter__(self) -> Iterator[str]:
        for sentence, cases in self._cases.items():
            yield str(sentence).format(cases=some_of(cases, self._counts[sentence]))
