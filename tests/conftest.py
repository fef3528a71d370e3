import fcntl
import gc
import os

import pytest
from django.contrib.auth.models import User
from django.core.cache import caches
from django.test import Client
from django.utils import translation
from django_otp import DEVICE_ID_SESSION_KEY
from django_otp.plugins.otp_totp.models import TOTPDevice
from hypothesis import HealthCheck, settings

from settlement.models import Member, Membership
from tests.support import market

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
_LONGEST = ("tests/running/", "tests/portal/")


def pytest_addoption(parser):
    parser.addoption("--with-database", action="store_true", help="run only the tests that use Django's database")


def pytest_xdist_auto_num_workers():
    # Tests wait for servers and browsers, and the spare worker uses that time.
    return (os.cpu_count() or 1) + 1


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(config, items):
    # The longest files start first, so that no worker is left alone with one at the end.
    items.sort(key=lambda item: not item.nodeid.startswith(_LONGEST))
    if config.getoption("--with-database"):
        config.hook.pytest_deselected(items=[item for item in items if not _uses_the_database(item)])
        items[:] = filter(_uses_the_database, items)


def _uses_the_database(item):
    return bool(item.get_closest_marker("django_db")) or not {"db", "transactional_db"}.isdisjoint(item.fixturenames)


def pytest_make_parametrize_id(val, argname):
    # A zip holds the time of its making, and parallel workers must agree on each test's name.
    return argname if isinstance(val, bytes) else None


def pytest_collection_finish():
    # What is loaded by now lives to the end, and the collector would scan it over and over. The commands do the same.
    gc.freeze()
    gc.set_threshold(100_000)


@pytest.fixture(autouse=True)
def clean_caches():
    for cache in caches.all():
        cache.clear()


@pytest.fixture(autouse=True)
def default_language():
    # A request leaves its language active in the thread, and messages are worded in the active language.
    translation.deactivate()


@pytest.fixture(scope="session")
def built_once(tmp_path_factory):
    """Gives the folder of that name, which `build(folder)` fills once for all the workers of this run."""
    own = tmp_path_factory.getbasetemp()
    common = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own

    def folder_of(name, build):
        folder = common / f"built-{name}"
        with (common / f"{name}.lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not folder.exists():
                draft = tmp_path_factory.mktemp(name)
                build(draft)
                draft.rename(folder)
        return folder

    return folder_of


@pytest.fixture
def shared():
    return market.shared_folder()


@pytest.fixture
def worked_example(db):
    """The example of docs/settlement.md, settled through 2026-02-01."""
    market.settled_worked_example()


def signed_in(user):
    client = Client()
    client.force_login(user, "django.contrib.auth.backends.ModelBackend")
    client.user = user
    return client


@pytest.fixture
def operator(db):
    """A client whose session has passed the second factor."""
    client = signed_in(User.objects.create_superuser("operator", "operator@example.invalid", "secret"))
    session = client.session
    session[DEVICE_ID_SESSION_KEY] = TOTPDevice.objects.create(user=client.user, name="app").persistent_id
    session.save()
    return client


@pytest.fixture
def member(db):
    """Gives a client that is signed in as a user of the member with that code."""

    def sign_in(code):
        name = f"user{User.objects.count()}"
        user = User.objects.create_user(name, f"{name}@example.invalid", "secret")
        Membership.objects.create(user=user, member=Member.objects.get(code=code))
        return signed_in(user)

    return sign_in
