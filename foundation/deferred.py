"""Lists whose length is known at once, and whose items are made only when they are read."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TypeVar, overload

_Item = TypeVar("_Item")
_Source = TypeVar("_Source")


class Deferred(Sequence[_Item]):
    """`make` returns the items of a slice, which is never empty and lies within the length."""

    def __init__(self, length: int, make: Callable[[slice], Iterable[_Item]]) -> None:
        self._length = length
        self._make = make

    def __len__(self) -> int:
        return self._length

    def __iter__(self) -> Iterator[_Item]:
        return iter(self._whole)

    @overload
    def __getitem__(self, wanted: int) -> _Item: ...
    @overload
    def __getitem__(self, wanted: slice) -> list[_Item]: ...
    def __getitem__(self, wanted: int | slice) -> _Item | list[_Item]:
        if isinstance(wanted, int):
            return self._whole[wanted]
        places = range(self._length)[wanted]
        if not places:
            return []
        if places.step != 1 or len(places) == self._length:
            return self._whole[wanted]
        return list(self._make(slice(places.start, places.stop)))

    @cached_property
    def _whole(self) -> list[_Item]:
        return list(self._make(slice(0, self._length))) if self._length else []


def converted(source: Sequence[_Source], convert: Callable[[Sequence[_Source]], Iterable[_Item]]) -> Deferred[_Item]:
    """Returns an item for each one of the source. `convert` is given only those that are read."""
    return Deferred(len(source), lambda wanted: convert(source[wanted]))


def chained(parts: Sequence[Sequence[_Item]]) -> Deferred[_Item]:
    """Returns the items of one part after another."""

    def items(wanted: slice) -> Iterator[_Item]:
        before = 0
        for part in parts:
            yield from part[max(wanted.start - before, 0) : max(wanted.stop - before, 0)]
            before += len(part)

    return Deferred(sum(map(len, parts)), items)
