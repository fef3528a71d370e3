"""The manual names only files, pages and headings that exist."""

import re
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PAGES = sorted([ROOT / "README.md", ROOT / "CHANGELOG.md", ROOT / "CONTRIBUTING.md", *ROOT.glob("docs/*.md")])
FOLDERS = {path.name for path in ROOT.iterdir() if (path / "__init__.py").exists()}
FOLDERS |= {".ci", "deploy", "docs", "static", "templates", "tests"}
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def prose(page):
    return re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(page, link):
    name, _mark, anchor = link.partition("#")
    target = page.parent / name if name else page
    return target.exists() and (not anchor or anchor in anchors(target))


def is_missing(name):
    """A bare module, such as `api.py`, may stand in any package. Other words in backticks are not paths."""
    if "/" not in name:
        places = [ROOT.glob(name), *((ROOT / folder).rglob(name) for folder in FOLDERS)]
        return name.endswith(".py") and not any(any(found) for found in places)
    return (name.endswith(".py") or name.split("/")[0] in FOLDERS) and not (ROOT / name).exists()


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    links = [link for link in re.findall(r"\]\(([^)\s]+)\)", prose(page)) if "://" not in link]
    assert [link for link in links if not leads_somewhere(page, link)] == []


@each_page
def test_named_files_exist(page):
    assert [name for name in re.findall(r"`([\w./-]+)`", prose(page)) if is_missing(name)] == []


def test_the_readme_lists_every_page():
    readme = prose(ROOT / "README.md")
    assert [page.name for page in PAGES if f"]({page.relative_to(ROOT).as_posix()})" not in readme] == ["README.md"]


def test_the_changelog_starts_with_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["version"]
    assert re.findall(r"^## (.+)$", prose(ROOT / "CHANGELOG.md"), flags=re.MULTILINE)[0] == version
