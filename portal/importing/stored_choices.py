"""What a person has said of an upload, as a job and its files store it."""

from typing import TypedDict, cast


class StoredChoices(TypedDict, total=False):
    """The fields of `tabular.layouts.Choices` that were given for one file."""

    kind: str
    roles: dict[str, str]
    account: str
    product: str
    zone: str
    clock: str
    sheet: str
    dates: str
    name: str
    words: dict[str, str]
    energy: str
    answer: str
    rows: dict[str, str]
    times: str
    unit: str
    flow: str
    side: str


def only(choices: StoredChoices, *names: str) -> StoredChoices:
    """Returns the choices that have these names."""
    return cast(StoredChoices, {name: value for name, value in choices.items() if name in names})


def without(choices: StoredChoices, *names: str) -> StoredChoices:
    """Returns the choices that have other names than these."""
    return only(choices, *(name for name in choices if name not in names))
