import runpy
import traceback

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.views.debug import get_default_exception_reporter_filter
from kombu.utils.url import parse_url as as_celery_reads
from redis.connection import parse_url as as_redis_reads

from portal import addresses


@pytest.fixture
def load_settings(monkeypatch):
    def load(**variables):
        for name, value in {"DATABASE_URL": "postgres:///portal", **variables}.items():
            monkeypatch.setenv(name, value)
        return runpy.run_module("portal.settings")

    return load


pytestmark = pytest.mark.filterwarnings("ignore:.*found in sys.modules")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        *[(text, text) for text in ("se#cret", "12#34", "a/b?c=d", "p@ss/w:rd", "[año]", "50%", "a%ffb", "a b,c", "℀")],
        ("se%23cret", "se#cret"),
        ("a%C3%B1o", "año"),
    ],
)
def test_a_password_may_hold_any_character(load_settings, written, meant):
    loaded = load_settings(
        EMAIL_URL=f"smtp+tls://me@firm.invalid:{written}@mail.invalid:587",
        DATABASE_URL=f"postgres://portal:{written}@db.invalid:5433/market?sslmode=require",
        REDIS_URL=f"redis://:{written}@queue.invalid:6380/1",
    )
    mail = [loaded[f"EMAIL_{name}"] for name in ("HOST_USER", "HOST_PASSWORD", "HOST", "PORT", "USE_TLS", "BACKEND")]
    assert mail == ["me@firm.invalid", meant, "mail.invalid", 587, True, "portal.smtp.EmailBackend"]
    database = loaded["DATABASES"]["default"]
    assert [database[name] for name in ("PASSWORD", "HOST", "PORT", "NAME")] == [meant, "db.invalid", 5433, "market"]
    for read in (as_celery_reads, as_redis_reads):
        assert read(loaded["REDIS_URL"])["password"] == meant


@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("EMAIL_URL", "smtp://me:hunter#2"),
        ("EMAIL_URL", "me:hunter@mail.invalid"),
        ("EMAIL_URL", "hunter://2@mail.invalid"),
        ("EMAIL_URL", "smtp://mail.invalid@me:hunter"),
        ("DATABASE_URL", "postgres://me:hunter,2/market"),
        ("REDIS_URL", "redis://:hunter"),
        ("REDIS_URL", "redis://:hunter@queue.invalid:99999"),
    ],
)
def test_a_bad_address_is_named_and_not_shown(load_settings, name, address):
    with pytest.raises(ImproperlyConfigured, match=name) as refusal:
        load_settings(**{name: address})
    assert "hunter" not in "".join(traceback.format_exception(refusal.value))


@pytest.mark.parametrize(
    "address",
    [
        "postgres:///market?host=/run/postgresql",
        "postgres://db.invalid:5432/market?sslmode=require&user=me@firm",
        "postgres://me:secret@one.invalid:5432,[::1]:5433/market",
        "postgres://me@%2Frun%2Fpostgresql/market",
        "postgres://me:secret@//cloudsql/project:region:name/market",
        "filemail:////var/mail@portal",
        "consolemail://",
    ],
)
def test_a_sound_address_stays_as_it_is(address):
    assert addresses.escaped("ANY_URL", address, has_several_servers=True) == address


def test_the_page_of_an_error_hides_addresses(settings):
    settings.REDIS_URL = "redis://:hunter@queue.invalid"
    assert "hunter" not in str(get_default_exception_reporter_filter().get_safe_settings())
