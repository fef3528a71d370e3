"""A program that was written against a release keeps working. CONTRIBUTING.md states the promise."""

import pkgutil
import re
import tomllib

import pytest

from tests.releases import names
from tests.releases.record import migrations_in, recorded
from tests.support.processes import ROOT

RELEASES = recorded()
each_release = pytest.mark.parametrize("release", RELEASES.values(), ids=RELEASES)


class Arguments:
    """What `names.arguments_of` wrote, taken apart."""

    def __init__(self, text):
        words = [word for word in text.split(", ") if word not in ("", "/")]
        self.catch_alls = {word.count("*") for word in words if word.startswith("*") and word != "*"}
        self.required = {word for word in words if "*" not in word and not word.endswith("=")}
        self.named = {word.rstrip("=") for word in words if "*" not in word}
        self.positional = []
        for word in words:
            if word.startswith("*"):
                break
            self.positional.append(word.rstrip("="))


def takes_every_old_call(released, today):
    old, new = Arguments(released), Arguments(today)
    keeps_order = new.positional[: len(old.positional)] == old.positional
    return keeps_order and old.named <= new.named and new.required <= old.required and old.catch_alls <= new.catch_alls


@pytest.mark.parametrize(
    ("today", "is_kept"),
    [
        ("a, b=, *, c=", True),
        ("a=, b=, more=, *, c=, d=", True),
        ("a, b=, c=", True),
        ("a, b, *, c=", False),
        ("a, more=, b=, *, c=", False),
        ("renamed, b=, *, c=", False),
        ("a, *, b=, c=", False),
        ("a, b=", False),
        ("a, b=, *, c=, d", False),
    ],
)
def test_only_optional_arguments_may_be_added(today, is_kept):
    assert takes_every_old_call("a, b=, *, c=", today) == is_kept


@each_release
def test_functions_and_classes_import_and_take_their_arguments(release):
    broken = []
    for name, released in release["python"].items():
        try:
            thing = pkgutil.resolve_name(name)
        except (ImportError, AttributeError):
            if not is_field(name):
                broken.append(f"{name} is gone")
            continue
        # Django calls a command's `handle`, with all of its options. Programs give those as flags.
        if released is None or name.endswith(":Command.handle"):
            continue
        today = names.arguments_of(thing)
        if today is None or not takes_every_old_call(released, today):
            broken.append(f"{name} took ({released}) and now takes ({today})")
    assert broken == []


def is_field(name):
    """A property may become a field of its dataclass."""
    owner, _dot, member = name.rpartition(".")
    try:
        return member in pkgutil.resolve_name(owner).__dataclass_fields__
    except (ImportError, AttributeError):
        return False


@each_release
def test_commands_take_their_flags_and_require_no_more(release):
    today = names.command_flags()
    for command, flags in release["commands"].items():
        assert command in today
        assert set(flags.replace("!", "").split()) <= set(today[command].replace("!", "").split()), command
        assert {flag for flag in today[command].split() if flag.endswith("!")} <= set(flags.split()), command


@pytest.mark.django_db
def test_exports_get_new_columns_only_at_the_end(tmp_path):
    names.load_market(tmp_path)
    today = names.export_columns()
    for version, release in RELEASES.items():
        for table, header in release["exports"].items():
            columns = header.split()
            assert today[table].split()[: len(columns)] == columns, f"{table} of {version}"


@each_release
def test_routes_are_still_there(release):
    def shapes(routes):
        # An argument may be renamed, and `path` takes all that `str` does.
        return {re.sub(r":\w+>", ">", route).replace("<path>", "<str>") for route in routes}

    assert shapes(release["routes"]) - shapes(names.routes()) == set()


@each_release
def test_no_released_migration_is_edited(release):
    today = migrations_in(ROOT)
    assert [file for file, digest in release["migrations"].items() if today.get(file) != digest] == []


def test_every_release_in_the_changelog_is_recorded():
    versions = set(re.findall(r"^## ([\d.]+)$", (ROOT / "CHANGELOG.md").read_text(encoding="utf-8"), re.MULTILINE))
    # A release is recorded from its commit, so only after that commit.
    this = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert versions - {this} == set(RELEASES) - {this}
