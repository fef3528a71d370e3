"""Behind proxies, poolers and a Redis with TLS."""

import shutil
import socket
import subprocess
import time
from datetime import UTC, datetime, timedelta

import pytest
from celery import Celery
from django.core.cache import cache
from django.urls import reverse
from kombu.exceptions import OperationalError

from foundation import broker
from pagekit.throttle import client_address, is_over
from tests.support.needs import need


@pytest.mark.parametrize(
    ("forwarded", "address"),
    [
        ("192.0.2.7:50123", "192.0.2.7"),
        ("[2001:DB8::7]:443", "2001:db8::7"),
        ("[2001:db8::7]", "2001:db8::7"),
        ("2001:db8::7", "2001:db8::7"),
        ("::ffff:192.0.2.7", "192.0.2.7"),
        ("fe80::1%eth0", "fe80::1"),
        ("192.0.2.7, unknown", "127.0.0.1"),
    ],
)
def test_a_forwarded_address_has_one_spelling(rf, settings, forwarded, address):
    settings.PORTAL_PROXIES = 1
    assert client_address(rf.get("/", HTTP_X_FORWARDED_FOR=forwarded)) == address


@pytest.mark.django_db
def test_a_lock_out_lasts_15_minutes_whatever_the_port_and_the_tries(client, settings, django_user_model, time_machine):
    settings.PORTAL_PROXIES = 1
    django_user_model.objects.create_user("member", password="right")

    def sign_in(minute, password, port):
        time_machine.move_to(datetime(2026, 3, 2, 9, tzinfo=UTC) + timedelta(minutes=minute))
        form = {"username": "member", "password": password}
        return client.post(reverse("login"), form, HTTP_X_FORWARDED_FOR=f"192.0.2.7:{port}").status_code

    assert [sign_in(0, "wrong", port) for port in range(5)] == [200, 200, 200, 200, 429]
    assert sign_in(14, "right", 5) == 429
    assert sign_in(16, "right", 6) == 302


@pytest.fixture(scope="module")
def tls_redis(tmp_path_factory):
    need(shutil.which("redis-server"), "Redis")
    need(shutil.which("openssl"), "OpenSSL")
    folder = tmp_path_factory.mktemp("tls")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key -out cert -subj /CN=redis"
    subprocess.run([*make.split(), "-addext", "subjectAltName=IP:127.0.0.1"], cwd=folder, check=True)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    start = f"redis-server --bind 127.0.0.1 --port 0 --tls-port {port} --tls-cert-file cert --tls-key-file key"
    with subprocess.Popen([*start.split(), "--tls-auth-clients", "no"], cwd=folder, stdout=subprocess.PIPE) as server:
        try:
            need(any(b"Ready to accept" in line for line in server.stdout), "Redis with TLS")
            yield {"port": port, "cert": folder / "cert"}
        finally:
            server.kill()


@pytest.mark.parametrize(
    ("address", "connects"),
    [
        ("127.0.0.1:{port}", False),
        ("127.0.0.1:{port}?ssl_ca_certs={cert}", True),
        ("localhost:{port}?ssl_ca_certs={cert}", False),
        ("127.0.0.1:{port}/1?ssl_cert_reqs=CERT_REQUIRED&ssl_ca_certs={cert}", True),
        ("127.0.0.1:{port}?ssl_cert_reqs=CERT_NONE", True),
        ("127.0.0.1:{port}?ssl_cert_reqs=none", True),
    ],
)
def test_celery_health_and_throttles_agree_on_tls(tls_redis, settings, address, connects):
    settings.REDIS_URL = "rediss://" + address.format(**tls_redis)
    assert broker.is_up() == connects

    with Celery(set_as_current=False, fixups=[]) as app:
        app.conf.update(broker.celery_connection())
        with app.connection_for_write() as link:
            if connects:
                assert link.ensure_connection(max_retries=0).connected
            else:
                with pytest.raises(OperationalError, match="certificate"):
                    link.ensure_connection(max_retries=0)

    window = int(time.time())
    cache.clear()
    assert not is_over(address, 1, window)
    cache.clear()  # As in another process.
    assert is_over(address, 1, window) == connects


def test_a_silent_redis_is_asked_once_and_the_process_counts_for_itself(settings, caplog):
    cache.clear()
    with socket.create_server(("127.0.0.1", 0)) as silent:
        settings.REDIS_URL = f"redis://127.0.0.1:{silent.getsockname()[1]}"
        assert [is_over("client", 2, 10**9) for _try in range(3)] == [False, False, True]
    assert caplog.text.count("without Redis") == 1
