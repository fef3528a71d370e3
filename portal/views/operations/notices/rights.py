"""These pages ask for the same permissions as the admin's."""

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest


def require(request: HttpRequest, action: str) -> None:
    """Raises `PermissionDenied` unless the user may `add`, `change` or `delete` a notice."""
    if not request.user.has_perm(f"contracts.{action}_notice"):
        raise PermissionDenied


def may_edit_rows(request: HttpRequest, model: type[Model]) -> bool:
    """Returns whether the user may add, change and delete this kind of effect or attachment."""
    name = model._meta.model_name
    return request.user.has_perms([f"contracts.{action}_{name}" for action in ("add", "change", "delete")])
