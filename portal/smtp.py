"""Django's SMTP backend, for any password: Python's own client signs in only with ASCII."""

import hmac
import smtplib
from base64 import b64decode, b64encode
from contextlib import suppress

from django.core.mail.backends import smtp

_GO_ON = 334
_SIGNED_IN = (235, 503)
_Reply = tuple[int, bytes]


class _Client(smtplib.SMTP):
    def login(self, user: str, password: str, *, initial_response_ok: bool = True) -> _Reply:
        """Signs in with UTF-8, as RFC 4616 says, by the first method that the server offers and accepts."""
        if user.isascii() and password.isascii():
            return super().login(user, password, initial_response_ok=initial_response_ok)
        self.ehlo_or_helo_if_needed()
        offered = self.esmtp_features.get("auth", "").upper().split()
        methods = {"CRAM-MD5": self._by_digest, "PLAIN": self._at_once, "LOGIN": self._in_turn}
        failure = smtplib.SMTPException("The mail server offers no known way to sign in.")
        for name, sign_in in methods.items():
            if name not in offered:
                continue
            code, text = sign_in(user.encode(), password.encode())
            if code in _SIGNED_IN:
                return code, text
            failure = smtplib.SMTPAuthenticationError(code, text)
        raise failure

    def _by_digest(self, user: bytes, password: bytes) -> _Reply:
        code, challenge = self.docmd("AUTH", "CRAM-MD5")
        if code != _GO_ON:
            return code, challenge
        digest = hmac.new(password, b64decode(challenge), "md5").hexdigest()
        return self._answer(user + b" " + digest.encode())

    def _at_once(self, user: bytes, password: bytes) -> _Reply:
        return self._converse("PLAIN", [b"\0" + user + b"\0" + password])

    def _in_turn(self, user: bytes, password: bytes) -> _Reply:
        return self._converse("LOGIN", [user, password])

    def _converse(self, method: str, answers: list[bytes]) -> _Reply:
        code, text = self.docmd("AUTH", method)
        for answer in answers:
            if code == _GO_ON:
                code, text = self._answer(answer)
        return code, text

    def _answer(self, answer: bytes) -> _Reply:
        return self.docmd(b64encode(answer).decode())


class _SecureClient(_Client, smtplib.SMTP_SSL):
    pass


class EmailBackend(smtp.EmailBackend):
    @property
    def connection_class(self) -> type[smtplib.SMTP]:
        """Returns the client for a plain connection, or for one that is secure from its start."""
        return _SecureClient if self.use_ssl else _Client

    def open(self) -> bool | None:
        """Connects and signs in. If that fails it hangs up, since a server allows only so many connections."""
        try:
            return super().open()
        except OSError:
            with suppress(OSError):
                self.close()
            raise
