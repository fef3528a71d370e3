"""Mail through a small SMTP server on the loopback address."""

import hmac
import socketserver
from base64 import b64decode, b64encode
from threading import Thread

import pytest
from django.contrib.auth.models import User

from portal import mail
from settlement.models import Membership
from settlement.operations.summaries import send_summaries

PASSWORD = "contraseña#1"
CHALLENGE = b"<1@mail.invalid>"


class Conversation(socketserver.StreamRequestHandler):
    def say(self, text):
        self.wfile.write(f"{text}\r\n".encode())

    def ask(self, challenge=b""):
        self.say(f"334 {b64encode(challenge).decode()}")
        return b64decode(self.rfile.readline())

    def signs_in(self, method):
        password = PASSWORD.encode()
        if method == "PLAIN":
            return self.ask() == b"\0portal\0" + password
        if method == "LOGIN":
            return [self.ask(b"Username:"), self.ask(b"Password:")] == [b"portal", password]
        return self.ask(CHALLENGE).decode() == f"portal {hmac.new(password, CHALLENGE, 'md5').hexdigest()}"

    def handle(self):
        self.server.connections += 1
        self.say("220 ready")
        for line in self.rfile:
            verb, _space, rest = line.decode().strip().partition(" ")
            match verb.upper():
                case "EHLO":
                    self.say(f"250-hello\r\n250 AUTH {self.server.method}")
                case "AUTH":
                    self.say("235 welcome" if self.signs_in(rest) else "535 wrong password")
                case "RCPT" if "hangs-up" in rest:
                    return
                case "RCPT":
                    mailbox = rest[4:-1]
                    self.say("550 no such mailbox" if "gone" in mailbox else "250 ok")
                case "DATA":
                    self.say("354 go on")
                    while self.rfile.readline() not in (b".\r\n", b""):
                        pass
                    self.server.delivered.append(mailbox)
                    self.say("250 ok")
                case _:
                    self.say("250 ok")


@pytest.fixture
def server(settings):
    with socketserver.TCPServer(("127.0.0.1", 0), Conversation) as server:
        server.method, server.delivered, server.connections = "PLAIN", [], 0
        settings.EMAIL_BACKEND = "portal.smtp.EmailBackend"
        settings.EMAIL_HOST, settings.EMAIL_PORT = server.server_address
        settings.EMAIL_HOST_USER, settings.EMAIL_HOST_PASSWORD = "portal", PASSWORD
        Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield server
        server.shutdown()


def add_operators(*addresses):
    for number, address in enumerate(addresses):
        User.objects.create(username=f"operator{number}", email=address, is_staff=True)


@pytest.mark.parametrize("bad", ["b-gone@x.invalid", "b-hangs-up@x.invalid", "b@x@x.invalid"])
def test_one_bad_mailbox_does_not_stop_the_mail_to_the_others(db, server, caplog, bad):
    add_operators("a@x.invalid", bad, "c@x.invalid")
    assert mail.tell_operators("Blocked", "Prices are missing.")
    assert server.delivered == ["a@x.invalid", "c@x.invalid"]
    assert bad in caplog.text


@pytest.mark.parametrize("method", ["PLAIN", "LOGIN", "CRAM-MD5"])
def test_a_password_need_not_be_ascii(db, server, method):
    server.method = method
    add_operators("a@x.invalid")
    assert mail.tell_operators("Blocked", "Prices are missing.")


def test_a_wrong_password_is_tried_once_and_not_shown(db, server, settings, caplog):
    settings.EMAIL_HOST_PASSWORD = "añejo"
    add_operators("a@x.invalid", "b@x.invalid")
    assert not mail.tell_operators("Blocked", "Prices are missing.")
    assert (server.connections, "535" in caplog.text) == (1, True)
    assert not any(part in caplog.text for part in ("ñ", "xf1", "ejo"))


def test_a_summary_counts_as_sent_only_once_the_server_has_taken_it(worked_example, member, server, settings):
    reader = Membership.objects.filter(user=member("SWAP").user)
    reader.update(summary_language="en")
    settings.EMAIL_HOST_PASSWORD = "añejo"
    send_summaries()
    assert (server.delivered, reader.get().summarised_through) == ([], None)
    settings.EMAIL_HOST_PASSWORD = PASSWORD
    send_summaries()
    assert server.delivered == [reader.get().user.email]
