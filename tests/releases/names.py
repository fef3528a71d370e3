"""Lists the names that a program may rely on. It runs against an old release too, so it imports none of the portal."""

import argparse
import csv
import inspect
import io
import pkgutil
import re
from datetime import date, timedelta
from importlib import import_module
from pathlib import Path
from types import FunctionType

from django.conf import settings
from django.core.management import call_command, get_commands, load_command_class
from django.core.management.base import BaseCommand
from django.urls import URLResolver, get_resolver

# What an export gets for each option that it requires, on the market of `load_market`.
_ANSWERS = {
    "--on": "2026-01-30",
    "--account": "SWAP",
    "--name": "Plant",
    "--product": "FPB",
    "--trades": "FPB Q2-26=1",
}


def packages():
    """Returns the names of the project's packages."""
    root = Path(settings.PACKAGE_DIR).parent
    found = [file.parent.name for file in sorted(root.glob("*/__init__.py"))]
    return [name for name in found if name not in ("tests", "benchmarks")]


def _public_modules():
    for package in packages():
        yield import_module(package)
        for module in pkgutil.walk_packages(import_module(package).__path__, f"{package}."):
            if not re.search(r"\._|\.migrations", module.name):
                yield import_module(module.name)


def arguments_of(thing):
    """Returns the arguments as in `a, b=, *, c=`, where `=` marks an optional one. None if it takes none of ours."""
    if isinstance(thing, type):
        written_here = [base for base in thing.__mro__ if base.__module__.partition(".")[0] in packages()]
        if not any("__init__" in vars(base) or "_fields" in vars(base) for base in written_here):
            return None
    try:
        signature = inspect.signature(thing)
    except (TypeError, ValueError):
        return None
    bare = []
    for parameter in signature.parameters.values():
        default = parameter.empty if parameter.default is parameter.empty else ...
        bare.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(bare))[1:-1].replace("=Ellipsis", "=")


def _members(owner):
    """Yields the public methods and properties that the class itself defines."""
    for name, member in vars(owner).items():
        if name.startswith("_"):
            continue
        if isinstance(member, FunctionType | classmethod | staticmethod):
            method = getattr(owner, name)
            # Django adds methods of its own to each model.
            if method.__module__ == owner.__module__:
                yield name, arguments_of(method)
        elif isinstance(member, property) or type(member).__name__ == "cached_property":
            yield name, None


def python_names():
    """Returns the arguments of each public function, class and method, by `module:name`."""
    found = {}
    for module in _public_modules():
        for name, thing in vars(module).items():
            if name.startswith("_") or not (inspect.isclass(thing) or inspect.isroutine(thing)):
                continue
            if thing.__module__ != module.__name__:
                continue
            found[f"{module.__name__}:{name}"] = arguments_of(thing)
            if inspect.isclass(thing):
                for member, arguments in _members(thing):
                    found[f"{module.__name__}:{name}.{member}"] = arguments
    return found


def _parsers():
    """Returns the parser of each command and subcommand, by the words that call it."""
    found = {}
    for name, app in get_commands().items():
        if app not in packages():
            continue
        found[name] = load_command_class(app, name).create_parser("manage.py", name)
        for action in found[name]._actions:
            if isinstance(action, argparse._SubParsersAction):
                found |= {f"{name} {word}": parser for word, parser in action.choices.items()}
    return found


def _is_required(parser, action):
    """The only member of a required group must be given too."""
    groups = parser._mutually_exclusive_groups
    return action.required or any(group.required and group._group_actions == [action] for group in groups)


def command_flags():
    """Returns each command's flags. A required one ends in `!`, and each choice stands as `--flag=choice`."""
    of_django = BaseCommand().create_parser("manage.py", "any")._option_string_actions
    found = {}
    for command, parser in _parsers().items():
        flags = []
        for flag, action in parser._option_string_actions.items():
            if flag in of_django:
                continue
            flags.append(f"{flag}!" if _is_required(parser, action) else flag)
            flags += [f"{flag}={choice}" for choice in action.choices or () if isinstance(choice, str)]
        found[command] = " ".join(flags)
    return found


def _command(*words):
    output = io.StringIO()
    call_command(*map(str, words), stdout=output, stderr=io.StringIO())
    return output.getvalue()


def load_market(scratch):
    """Fills an empty market with enough for every export to answer."""
    _command("import_files", Path(settings.PACKAGE_DIR).parent / "docs" / "example", "--create-accounts")
    _command("settle", "--to", "2026-02-01")
    if "export profiles" in _parsers():
        profile = scratch / "plant.csv"
        profile.write_text("date,hour,mwh\n" + "".join(f"2026-01-05,{hour},1\n" for hour in range(1, 25)))
        _command("import_files", profile, "--kind", "profile", "--name", "Plant", "--account", "SWAP", "--zone", "PT")
    if "export curve" in _parsers():
        _load_a_curve(scratch)


def _load_a_curve(scratch):
    """Adds a summer of day-ahead prices, a quote for each zone, and a month of the plant to value."""
    summer = [date(2025, 6, 1) + timedelta(days) for days in range(122)]
    hours = [f"{day},{hour}" for day in summer for hour in range(1, 25)]
    files = {
        "spot.csv": ["date,period,ES,PT", *(f"{hour},50,50" for hour in hours)],
        "quotes.csv": ["date,contract,price", "2026-01-30,FTB YR-27,60", "2026-01-30,FPB YR-27,60"],
        "summer.csv": ["date,hour,mwh", *(f"{hour},1" for hour in hours)],
    }
    for name, lines in files.items():
        (scratch / name).write_text("\n".join(lines))
    _command("import_files", scratch / "spot.csv", scratch / "quotes.csv")
    _command("import_files", scratch / "summer.csv", "--kind", "profile", "--name", "Plant")


def export_columns():
    """Returns the header that each export writes."""
    found = {}
    for command, parser in _parsers().items():
        if not command.startswith("export "):
            continue
        required = [action for action in parser._actions if action.required]
        required += [group._group_actions[0] for group in parser._mutually_exclusive_groups if group.required]
        words = command.split()
        for action in required:
            flag = action.option_strings[0]
            words += [flag, _ANSWERS[flag]]
        header = next(csv.reader(io.StringIO(_command(*words))))
        found[command.removeprefix("export ")] = " ".join(header)
    return found


def routes(patterns=None, prefix="/"):
    """Yields every route as its pattern is written, such as `/notices/<int:pk>/`."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        route = prefix + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from routes(pattern.url_patterns, route)
        else:
            yield route
