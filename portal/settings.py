"""Settings, from the environment. docs/deployment.md lists the variables."""

from pathlib import Path

import environ
from django.core.exceptions import ImproperlyConfigured

from portal import addresses, environment

env = environ.Env()
PACKAGE_DIR = Path(__file__).resolve().parent
# In a checkout, templates and static files stand beside the package; a wheel has them inside it.
PAGES_DIR = PACKAGE_DIR if (PACKAGE_DIR / "templates").is_dir() else PACKAGE_DIR.parent

DEBUG = env.bool("DEBUG", False)
PORTAL_DEMO = environment.is_demo()
PORTAL_DATA_DIR = environment.data_dir(demo=PORTAL_DEMO)
# The demo never touches a real database or broker, whatever the environment names.
DATABASE_URL = "" if PORTAL_DEMO else env.str("DATABASE_URL", "")
REDIS_URL = "" if PORTAL_DEMO else env.str("REDIS_URL", "")

try:
    PORTAL_DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
except OSError as error:
    raise ImproperlyConfigured(f"Cannot use {PORTAL_DATA_DIR} ({error.strerror}). Set PORTAL_DATA_DIR.") from error

DATABASES: dict[str, dict[str, object]]
if DATABASE_URL:
    if not DATABASE_URL.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured(
            "DATABASE_URL must start with postgres://. Leave it unset for the embedded database."
        )
    if not env.str("SECRET_KEY", ""):
        raise ImproperlyConfigured(
            "With DATABASE_URL, set SECRET_KEY to 50 random characters, the same for every process."
        )
    DATABASE_URL = addresses.escaped("DATABASE_URL", DATABASE_URL, has_several_servers=True)
    _postgres = env.db_url_config(DATABASE_URL)
    _postgres["OPTIONS"] = {"connect_timeout": 5, **_postgres.get("OPTIONS", {})}
    DATABASES = {"default": {**_postgres, "CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}}
else:
    if REDIS_URL:
        raise ImproperlyConfigured("REDIS_URL needs DATABASE_URL: workers share a PostgreSQL database.")
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": PORTAL_DATA_DIR / environment.DATABASE_FILE,
            "CONN_MAX_AGE": 600,
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                # A writer waits its turn behind a long import; readers never wait.
                "timeout": 600,
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-65536; PRAGMA wal_autocheckpoint=10000",
            },
        }
    }
if REDIS_URL:
    if not REDIS_URL.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must start with redis:// or rediss://.")
    REDIS_URL = addresses.escaped("REDIS_URL", REDIS_URL)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
SECRET_KEY = env.str("SECRET_KEY", "") or environment.stored_secret_key(PORTAL_DATA_DIR)

INSTALLED_APPS = [
    "portal",
    "risk",
    "settlement",
    "forward_curve",
    "indexes",
    "contracts",
    "foundation",
    # Admin modules load with the URLs, not with every command.
    "django.contrib.admin.apps.SimpleAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "portal.middleware.refuse_null_characters",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "portal.middleware.throttle_sign_in",
    "django_otp.middleware.OTPMiddleware",
    "portal.middleware.require_second_factor",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "portal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [PAGES_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "portal.context.site",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "pagekit.filters"],
        },
    }
]
FORM_RENDERER = "pagekit.focus.FocusingRenderer"
STATIC_URL = "/static/"
STATIC_ROOT = PORTAL_DATA_DIR / "static"
STATICFILES_DIRS = [PAGES_DIR / "static"]
STATICFILES_FINDERS = [
    "django.contrib.staticfiles.finders.FileSystemFinder",
    "django.contrib.staticfiles.finders.AppDirectoriesFinder",
    "portal.assets.PackageFinder",
]
# `serve` collects the files first. Elsewhere, as in tests, they are served from where they lie.
WHITENOISE_USE_FINDERS = WHITENOISE_AUTOREFRESH = DEBUG
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "portal.assets.CollectedStorage"},
}
# In each process, so that pages and sign-in never depend on Redis.
CACHES = {
    name: {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "LOCATION": name,
        "OPTIONS": {"MAX_ENTRIES": size},
    }
    for name, size in (("default", 10_000), ("pages", 300), ("files", 16))
}

TIME_ZONE = "Europe/Madrid"
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("pt", "Português"), ("es", "Español")]
LANGUAGE_COOKIE_AGE = 365 * 86400
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
DATA_UPLOAD_MAX_NUMBER_FILES = 2000
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "portal.importing.spool.SharedSpoolHandler",
]

# Naming the hosts is what turns a loopback portal into a public one, behind HTTPS.
ALLOWED_HOSTS = [] if PORTAL_DEMO else env.list("ALLOWED_HOSTS", default=[])
PORTAL_HTTPS = not PORTAL_DEMO and env.bool("PORTAL_HTTPS", bool(ALLOWED_HOSTS))
ALLOWED_HOSTS = ALLOWED_HOSTS or ["127.0.0.1", "localhost", "[::1]"]
PORTAL_PROXIES = env.int("PORTAL_PROXIES", 1 if PORTAL_HTTPS else 0)
if PORTAL_HTTPS:
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if PORTAL_PROXIES else None
_EMPTY = "'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        # Only the empty string may stand inline: Plotly adds empty styles, then fills them by script.
        "style-src": ["'self'", _EMPTY],
        "style-src-attr": ["'unsafe-hashes'", _EMPTY],
        "img-src": ["'self'", "data:", "blob:"],
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
SESSION_COOKIE_AGE = 12 * 3600
CSRF_FAILURE_VIEW = "portal.views.site.form_expired"

LOGIN_URL = "login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "dashboard"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = 0.25
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True
AXES_LOCKOUT_TEMPLATE = "429.html"
AXES_CLIENT_IP_CALLABLE = "pagekit.throttle.client_address"
AXES_ENABLE_ADMIN = False
AXES_VERBOSE = False
OTP_TOTP_ISSUER = "mibel-portal"

PORTAL_API_RATE = env.int("PORTAL_API_RATE", 600)
REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "portal.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["pagekit.api.ExactJSONParser"],
    "DEFAULT_THROTTLE_CLASSES": ["pagekit.api.Throttle"],
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "pagekit.api.handle_exception",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "mibel-portal",
    "DESCRIPTION": "Not OMIP's official service. Decimals are strings; days are on Madrid's clock.",
    "VERSION": "1",
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
}

PORTAL_CELERY_APP = "portal.celery.app"
PORTAL_BATCH_ACCOUNTS = max(1, env.int("PORTAL_BATCH_ACCOUNTS", 128))

PORTAL_SOURCES = [] if PORTAL_DEMO else env.list("PORTAL_SOURCES", default=["omie", "mibgas", "omip", "entsoe"])
OMIE_URL = env.str("OMIE_URL", "https://www.omie.es/es/file-download")
MIBGAS_URL = env.str("MIBGAS_URL", "https://www.mibgas.es/en/file-access")
OMIP_URL = env.str("OMIP_URL", "https://www.omip.pt/sites/default/files/dados/eod/omipdaily.xlsx")
# The source `omip-pages` is off until an operator turns it on, since its site reserves all rights.
OMIP_PAGES_URL = env.str("OMIP_PAGES_URL", "https://www.omip.pt/en/dados-mercado")
ENTSOE_URL = env.str("ENTSOE_URL", "https://web-api.tp.entsoe.eu/api")
ENTSOE_TOKEN = env.str("ENTSOE_TOKEN", "")
PORTAL_FETCH_TIMEOUT = env.float("PORTAL_FETCH_TIMEOUT", 30)
# Without it, each source has its usual pause.
PORTAL_FETCH_PAUSE: float | None = env.float("PORTAL_FETCH_PAUSE", None)
if PORTAL_FETCH_PAUSE is not None and PORTAL_FETCH_PAUSE < 0:
    raise ImproperlyConfigured("PORTAL_FETCH_PAUSE is a number of seconds, and cannot be negative.")

if env.str("EMAIL_URL", "") and not PORTAL_DEMO:
    _mail_address = addresses.escaped("EMAIL_URL", env.str("EMAIL_URL"))
    _mail_backend = "portal.smtp.EmailBackend" if _mail_address.lower().startswith("smtp") else None
    if _mail_address.partition(":")[0].lower() not in env.EMAIL_SCHEMES:
        raise ImproperlyConfigured("EMAIL_URL must start with smtp://, smtp+tls:// or smtp+ssl://.")
    vars().update(env.email_url_config(_mail_address, _mail_backend))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = PORTAL_DATA_DIR / "mail"
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = env.str("DEFAULT_FROM_EMAIL", "mibel-portal@localhost")

DEFAULT_EXCEPTION_REPORTER_FILTER = "portal.debugging.WithoutAddresses"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": env.str("LOG_LEVEL", "WARNING").upper()},
    "loggers": {
        "django": {"handlers": [], "level": "ERROR"},
        # They log each address in full, and ENTSO-E's token is part of one.
        "httpx": {"level": "ERROR"},
        "httpcore": {"level": "ERROR"},
        "axes": {"level": "WARNING"},
        # Each task logs its own day and time.
        "celery.app.trace": {"level": "INFO" if REDIS_URL else "WARNING"},
    },
}
