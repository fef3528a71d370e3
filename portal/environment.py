"""Where the market's data lives. Read before Django starts, so it imports nothing of ours."""

import contextlib
import os
import secrets
import tempfile
from pathlib import Path

DATABASE_FILE = "market.sqlite3"


def is_demo() -> bool:
    """Returns whether `PORTAL_DEMO` asks for the simulated market."""
    return os.environ.get("PORTAL_DEMO", "").lower() in ("1", "true", "yes", "on")


def base_data_dir() -> Path:
    """Returns `PORTAL_DATA_DIR`; else `data/` in a checkout; else a folder in the user's home."""
    if chosen := os.environ.get("PORTAL_DATA_DIR"):
        return Path(chosen).expanduser().absolute()
    checkout = Path(__file__).resolve().parent.parent
    if (checkout / "manage.py").exists():
        return checkout / "data"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / "mibel-portal"


def data_dir(*, demo: bool) -> Path:
    """Returns the folder of the real market, or of the demo."""
    return base_data_dir() / "demo" if demo else base_data_dir()


def has_market(*, demo: bool) -> bool:
    """Returns whether that folder holds an embedded market."""
    file = data_dir(demo=demo) / DATABASE_FILE
    return file.exists() and file.stat().st_size > 0


def stored_secret_key(folder: Path) -> str:
    """Returns the secret key that the folder holds, and makes it first if there is none."""
    file = folder / "secret-key"
    if not file.exists():
        with tempfile.TemporaryDirectory(dir=folder) as scratch:
            draft = Path(scratch, "key")
            draft.touch(0o600)
            draft.write_text(secrets.token_urlsafe(50), encoding="ascii")
            # Put in place whole and never over another, so that two first starts agree on one key.
            put_in_place = os.rename if os.name == "nt" else os.link
            with contextlib.suppress(FileExistsError):
                put_in_place(draft, file)
    return file.read_text(encoding="utf-8").strip()
