"""The address of every page, taken from the URL patterns, so that a new page is swept without being listed."""

import re

from tests.releases.names import routes

# The admin site and the API have sweeps of their own.
_NOT_PAGES = ("/admin/", "/api/")


def page_routes():
    """Returns every route outside the admin site and the API, once."""
    return list(dict.fromkeys(route for route in routes() if not route.startswith(_NOT_PAGES)))


def plain_pages():
    """Returns the routes that name no row, and so show in any market."""
    return [route for route in page_routes() if "<" not in route]


def filled(route, *values):
    """Returns the route with the values in the places of its arguments."""
    return re.sub("<[^>]+>", "{}", route).format(*values)
