"""What Django's page of an error may show while `DEBUG` is on."""

import re

from django.views.debug import SafeExceptionReporterFilter


class WithoutAddresses(SafeExceptionReporterFilter):
    """Also hides the settings and variables that are addresses, since those can hold passwords."""

    hidden_settings = re.compile(f"{SafeExceptionReporterFilter.hidden_settings.pattern}|_URL$|_PROXY$", re.I)
