"""API tokens: `Authorization: Bearer <token>`."""

import secrets

from django.contrib.auth.models import User
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions
from rest_framework.request import Request

from portal.models import ApiToken


def make_token(user: User, name: str) -> str:
    """Returns the secret, which is not stored and cannot be shown again."""
    secret = f"mibel_{secrets.token_urlsafe(32)}"
    ApiToken.objects.create(user=user, name=name, digest=ApiToken.digest_of(secret.encode()))
    return secret


class TokenAuthentication(authentication.BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, ApiToken] | None:
        scheme, _space, secret = authentication.get_authorization_header(request).partition(b" ")
        if scheme.lower() not in (b"bearer", b"token"):
            return None
        tokens = ApiToken.objects.select_related("user").filter(user__is_active=True)
        try:
            token = tokens.get(digest=ApiToken.digest_of(secret.strip()))
        except ApiToken.DoesNotExist:
            raise exceptions.AuthenticationFailed("The token is unknown or revoked.") from None
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class TokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = TokenAuthentication
    name = "token"

    def get_security_definition(self, auto_schema: object) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}
