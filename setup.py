"""Puts the top-level `templates/` and `static/` inside the `portal` package of a wheel."""

from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithPages(build_py):
    def run(self) -> None:
        super().run()
        for folder in ("templates", "static"):
            self.copy_tree(folder, str(Path(self.build_lib, "portal", folder)))


setup(cmdclass={"build_py": BuildWithPages})
