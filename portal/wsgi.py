import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "portal.settings")
application = get_wsgi_application()
# Load the views now, so that the first visitor does not wait for them. What is loaded lives for good,
# and each full collection that scanned it would hold up a request by a tenth of a second.
get_resolver().url_patterns  # noqa: B018
gc.freeze()
# A page makes thousands of objects that live until it is sent. At the defaults, the collector scans them several times
# in each request, and stops every twentieth request for a full collection. Much higher values make each pause long.
gc.set_threshold(2000, 10, 30)
