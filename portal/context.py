"""What every page's frame needs: the menus, and whether this is the demo."""

from django.conf import settings
from django.http import HttpRequest

from portal.assets import plotly_map_style_ids
from portal.views.menus import menus_for


def site(request: HttpRequest) -> dict[str, object]:
    """Returns the values that every page's frame is drawn from."""
    return {
        "is_demo": settings.PORTAL_DEMO,
        "languages": settings.LANGUAGES,
        "plotly_map_style_ids": plotly_map_style_ids,
        **menus_for(request)._asdict(),
    }
