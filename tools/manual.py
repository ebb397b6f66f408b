"""The hooks with which `mkdocs build` makes a site of docs/, whose pages also read well in a checkout."""

import importlib
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import griffe
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
# Where the site keeps the files from outside docs/ that a page links to.
COPIES = "repository/"
LOCAL_LINK = re.compile(r"(?<=\]\()(?!https?:)[^)#\s]+(?=[)#])")
API_REFERENCE = re.compile(r"^<!-- API reference: ([\w.]+) -->$", re.MULTILINE)


def on_config(config: MkDocsConfig) -> None:
    """The navigation is the index page: a section for each heading, and a page for each row of its table."""
    config.nav = [{"Overview": "index.md"}]
    for section in (DOCS / "index.md").read_text("utf-8").split("\n## ")[1:]:
        rows = re.findall(r"^\| \[(.+?)\]\((.+?)\)", section, flags=re.MULTILINE)
        config.nav.append({section.splitlines()[0]: [{title: _in_site(DOCS / to)} for title, to in rows]})


def on_files(files: Files, config: MkDocsConfig) -> None:
    """Add the files that pages link to, such as schemas, and those that these link to."""
    pages = list(DOCS.rglob("*.md"))
    while pages:
        page = pages.pop()
        for link in LOCAL_LINK.findall(page.read_text("utf-8")):
            target = page.parent / link
            if target.is_file() and not files.get_file_from_path(_in_site(target)):
                files.append(File.generated(config, _in_site(target), abs_src_path=str(target.resolve())))
                if target.suffix == ".md":
                    pages.append(target)


def on_page_markdown(markdown: str, page: Page, **_: Any) -> str:
    """Point links at the site's files, and fill in the API reference."""
    source = Path(str(page.file.abs_src_path))

    def relinked(link: re.Match[str]) -> str:
        relative = os.path.relpath(_in_site(source.parent / link[0]), Path(page.file.src_uri).parent)
        return Path(relative).as_posix()

    markdown = LOCAL_LINK.sub(relinked, markdown)
    return API_REFERENCE.sub(lambda marker: "\n\n".join(_entries(marker[1])), markdown)


def _in_site(path: Path) -> str:
    path = path.resolve()
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return COPIES + path.relative_to(ROOT).as_posix()


def _entries(module_name: str) -> Iterator[str]:
    """Imports the module, since its source does not show where a lazily exported name is defined."""
    module = importlib.import_module(module_name)
    for name in sorted(module.__all__, key=lambda name: (name[0].isupper(), name)):
        if callable(value := getattr(module, name)):
            yield f"::: {value.__module__}.{value.__name__}"


class ExamplesAsCode(griffe.Extension):
    """Griffe shows `>>>` lines as code only under the heading "Examples", and ours is "Example"."""

    def on_instance(self, *, obj: griffe.Object, **_: Any) -> None:
        if obj.docstring and ">>>" in obj.docstring.value:
            obj.docstring.value = re.sub(r"^Example:$", "Examples:", obj.docstring.value, flags=re.MULTILINE)
