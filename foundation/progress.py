"""How long jobs tell their caller how far they are."""

from collections.abc import Callable

# What is being worked on, how many steps are done, and how many there are.
Progress = Callable[[str, int, int], None]


def silent(label: str, done: int, total: int) -> None:
    """Does nothing, for a job that nobody watches."""
