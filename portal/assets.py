"""Static files: scripts from their Python packages, collected under names that can be cached for good."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from django.contrib.staticfiles.finders import BaseFinder
from django.core.checks import CheckMessage
from django.core.files.storage import FileSystemStorage
from whitenoise.storage import CompressedManifestStaticFilesStorage


class _Place(NamedTuple):
    package: str
    folder: str


_SWAGGER = _Place("drf_spectacular_sidecar", "static/drf_spectacular_sidecar/swagger-ui-dist")
# The packages hold much else that no page needs.
_PACKAGED = {
    "plotly.min.js": _Place("plotly", "package_data"),
    "swagger-ui-bundle.js": _SWAGGER,
    "swagger-ui.css": _SWAGGER,
}


def _folder_of(name: str) -> Path:
    package, folder = _PACKAGED[name]
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent / folder


@cache
def plotly_map_style_ids() -> list[str]:
    """Returns the ids that a page needs, or Plotly injects its maps' stylesheet, which our policy forbids."""
    script = (_folder_of("plotly.min.js") / "plotly.min.js").read_text(encoding="utf-8")
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', script)


class PackageFinder(BaseFinder):
    def check(self, **kwargs: object) -> list[CheckMessage]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: object) -> Any:
        if path not in _PACKAGED:
            return []
        file = str(_folder_of(path) / path)
        return [file] if find_all else file

    def list(self, ignore_patterns: Iterable[str] | None) -> Iterator[tuple[str, FileSystemStorage]]:
        return ((name, FileSystemStorage(_folder_of(name))) for name in _PACKAGED)


def _stylesheet_links() -> tuple[object, object]:
    """Django's patterns for `url()` and `@import`. Its others are for source maps, which are not shipped."""
    url, at_import, *_source_maps = dict(CompressedManifestStaticFilesStorage.patterns)["*.css"]
    return url, at_import


class CollectedStorage(CompressedManifestStaticFilesStorage):
    patterns = (("*.css", _stylesheet_links()),)

    def stored_name(self, name: str) -> str:
        """Returns a file's collected name, or its own until `serve` has collected the files, as in tests."""
        return str(super().stored_name(name)) if self.hashed_files else name
