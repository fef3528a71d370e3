"""Static files: scripts from their Python packages, collected under names that can be cached for good."""

import re
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import BaseFinder
from django.core.files.storage import FileSystemStorage
from whitenoise.storage import CompressedManifestStaticFilesStorage

# Each file, with its package and its folder there. The packages hold much else that no page needs.
_PACKAGED = {
    "plotly.min.js": ("plotly", "package_data"),
    "swagger-ui-bundle.js": ("drf_spectacular_sidecar", "static/drf_spectacular_sidecar/swagger-ui-dist"),
    "swagger-ui.css": ("drf_spectacular_sidecar", "static/drf_spectacular_sidecar/swagger-ui-dist"),
}


def _folder_of(name: str) -> Path:
    package, folder = _PACKAGED[name]
    spec = find_spec(package)
    assert spec and spec.origin
    return Path(spec.origin).parent / folder


@cache
def plotly_map_style_ids() -> list[str]:
    """Plotly injects its maps' stylesheet, which our policy forbids, unless the page has an element of that id."""
    script = (_folder_of("plotly.min.js") / "plotly.min.js").read_text(encoding="utf-8")
    return re.findall(r'getElementById\("([0-9a-f]{64})"\)', script)


class PackageFinder(BaseFinder):
    def check(self, **kwargs: Any) -> list[Any]:
        return []

    def find(self, path: str, find_all: bool = False, **kwargs: Any) -> Any:
        found = [str(_folder_of(path) / path)] if path in _PACKAGED else []
        return found if find_all or not found else found[0]

    def list(self, ignore_patterns: Any) -> Iterator[tuple[str, FileSystemStorage]]:
        return ((name, FileSystemStorage(_folder_of(name))) for name in _PACKAGED)


class CollectedStorage(CompressedManifestStaticFilesStorage):
    # Follow stylesheets' `url()`, but not source maps, which are not shipped.
    patterns = (("*.css", CompressedManifestStaticFilesStorage.patterns[0][1][:2]),)

    def stored_name(self, name: str) -> str:
        """Until `serve` has collected the files, as in tests, they go by their own names."""
        return str(super().stored_name(name)) if self.hashed_files else name
