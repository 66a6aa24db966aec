"""Writes self-contained web pages: the exported lessons, and the feedback for students."""

import contextlib
import html
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.files import atomic_path

_GENERATOR = '<meta name="generator" content="segbf-edu">'


def check_free(folder: Path, pages: Iterable[Path]) -> None:
    """Raise `InputError` if writing the pages would replace a file that we did not write."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give a folder for the pages.")
    for page in pages:
        if page.is_file() and not is_ours(page):
            raise InputError(f"{page} was not written by this command: choose another folder.")


def page_for_each(
    notebooks: Iterable[Path], folder: Path, ending: str, *, with_index: bool = False
) -> dict[Path, Path]:
    """Name a page after each notebook. Raise `InputError` unless all can be written."""
    pages = {path: folder / f"{path.stem}{ending}" for path in notebooks}
    taken = {"index.html": "the index"} if with_index else {}
    others = [folder / name for name in taken]
    for path, page in pages.items():
        if (other := taken.setdefault(page.name.lower(), str(path))) != str(path):
            raise InputError(f"{path} and {other} would both be {page.name}: rename the notebook.")
    check_free(folder, [*others, *pages.values()])
    return pages


def is_ours(page: Path) -> bool:
    """Tell whether a file is a page that `write_page` wrote."""
    with contextlib.suppress(OSError), page.open("rb") as stream:
        start = stream.read(1000)
        return start.startswith(b"<!doctype") and _GENERATOR.encode() in start
    return False


def resource(name: str) -> str:
    """Read a script or style sheet from this folder."""
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def write_page(path: Path, title: str, body: str, style: str = "") -> Path:
    """Write a page with the HTML `body`, the CSS `style` and page.css, and return its path."""
    page = (
        f'<!doctype html>\n<html lang="en"><head><meta charset="utf-8">{_GENERATOR}'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<link rel="icon" href="data:,"><title>{html.escape(title)}</title>'
        f"<style>{style}{resource('page.css')}</style></head>\n"
        f"<body><main>{body}</main></body></html>\n"
    )
    with atomic_path(path) as temporary:
        temporary.write_text(page, encoding="utf-8", errors="replace")
    return path
