"""OMIE's daily files are imported without loading the other readers."""

import os
import subprocess
import sys

import pytest

from portal.importing.kinds import KINDS_OF_TABLE
from portal.importing.recognition import TABLES
from tests.support.market import attempt, omie
from tests.support.processes import ROOT


def test_the_command_offers_every_kind_of_table():
    assert list(KINDS_OF_TABLE) == list(TABLES)


def test_the_command_starts_without_the_other_readers(tmp_path):
    program = (
        "import sys, django; django.setup()\n"
        "import portal.management.commands.import_files\n"
        "print([name for name in sys.modules if name.startswith(('risk.readers', 'settlement.readers'))])"
    )
    environment = os.environ | {"DJANGO_SETTINGS_MODULE": "portal.settings", "PORTAL_DATA_DIR": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", program], env=environment, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[]\n", done.stderr


@pytest.mark.django_db
@pytest.mark.parametrize("name", ["marginalpdbc_20250105.1", "marginalpdbc_20250106.1"])
@pytest.mark.parametrize("length", [None, 14, 200])
def test_a_dry_run_which_loads_every_reader_says_the_same_of_the_file(name, length):
    content = omie("2025-01-05", [50] * 24)[:length]
    (tried,) = attempt(content, name, dry_run=True).files
    (taken,) = attempt(content, name).files
    assert (taken.kind, taken.headline()) == (tried.kind, tried.headline())
