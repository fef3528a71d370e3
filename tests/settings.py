"""The product's settings in a throw-away folder. `TEST_DATABASE_URL` runs the suite on PostgreSQL."""

import atexit
import os
import shutil
import tempfile

from tests.support.processes import NO_PUBLISHERS, SETTINGS

_folder = tempfile.mkdtemp(prefix="mibel-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
for _name in SETTINGS:
    os.environ.pop(_name, None)
os.environ |= NO_PUBLISHERS | {
    "PORTAL_DATA_DIR": _folder,
    "DATABASE_URL": os.environ.get("TEST_DATABASE_URL", ""),
    "SECRET_KEY": "for tests only",
    "LOG_LEVEL": "WARNING",
}

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# No test may call on a real publisher; those that download start a server of their own.
PORTAL_SOURCES = []
