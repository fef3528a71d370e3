"""The product's settings, without two costs that most tests of real processes have no use for."""

from portal.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_SKIP_COMPRESS_EXTENSIONS = ["css", "js", "svg", "txt", "md", "png", "ico", "ttf", "woff", "woff2"]
