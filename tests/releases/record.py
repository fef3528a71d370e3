"""Records the names of a release: `python -m tests.releases.record COMMIT` writes `tests/releases/VERSION.json`."""

import hashlib
import json
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from tests.support.processes import ROOT, Portal

HERE = Path(__file__).parent
# Runs in the release's own shell. `names.py` is today's, and everything that it looks at is the release's.
_LIST = """
import json, pathlib, names
names.load_market(pathlib.Path.cwd())
print(json.dumps({
    "python": names.python_names(),
    "commands": names.command_flags(),
    "exports": names.export_columns(),
    "routes": sorted({route for route in names.routes() if not route.startswith("/admin/")}),
}))
"""


def record(commit):
    """Writes the names of the release at that commit, and returns the file."""
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(scratch, "release")
        release.mkdir()
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE, check=True)
        subprocess.run(["tar", "-x"], input=archive.stdout, cwd=release, check=True)
        version = tomllib.loads((release / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
        portal = Portal(Path(scratch, "market"), PYTHONPATH=os.fspath(HERE))
        portal.program = [sys.executable, release / "manage.py"]
        portal.run("migrate")
        names = json.loads(portal.run("shell", "-v", "0", "-c", _LIST).stdout)
        names["migrations"] = migrations_in(release)
    file = HERE / f"{version}.json"
    file.write_text(json.dumps({"commit": commit, **names}, indent=1, sort_keys=True) + "\n", encoding="utf-8")
    return file


def recorded():
    """Returns the names of each recorded release, by its version."""
    return {file.stem: json.loads(file.read_text(encoding="utf-8")) for file in sorted(HERE.glob("*.json"))}


def migrations_in(checkout):
    """Returns a digest of each migration, by its path."""
    digests = {}
    for file in checkout.glob("*/migrations/0*.py"):
        text = file.read_text(encoding="utf-8")
        digests[file.relative_to(checkout).as_posix()] = hashlib.sha256(text.encode()).hexdigest()[:16]
    return digests


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(f"Wrote {record(sys.argv[1]).relative_to(ROOT)}")
