"""Writes self-contained web pages: the exported lessons, and the feedback for students."""

import html
import os
import re
import zlib
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from segbf_edu.errors import InputError, warn
from segbf_edu.files.atomic import atomic_path, is_read_only
from segbf_edu.files.outputs import check_ours, check_outputs
from segbf_edu.files.text import readable

_GENERATOR = '<meta name="generator" content="segbf-edu">'
_CHECKSUM = re.compile(rb'<meta name="checksum" content="(\w+)">')


def check_free(folder: Path, pages: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Raise `InputError` if the pages cannot be written, or would replace a file of the user's."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file: give a folder for the pages.")
    pages = list(pages)
    check_outputs(pages, inputs)
    for page in pages:
        check_ours(page, is_ours, "choose another folder")


def page_for_each(
    notebooks: Iterable[Path], folder: Path, ending: str, *, with_index: bool = False
) -> dict[Path, Path]:
    """Name a page after each notebook. Raise `InputError` unless all can be written."""
    pages = {path: folder / f"{path.stem}{ending}" for path in notebooks}
    taken = {"index.html": "the index"} if with_index else {}
    others = [folder / name for name in taken]
    for path, page in pages.items():
        other = taken.setdefault(page.name.lower(), str(path))
        if other != str(path):
            raise InputError(f"{path} and {other} would both be {page.name}: rename the notebook.")
    check_free(folder, [*others, *pages.values()], inputs=pages.keys())
    return pages


def is_ours(page: Path) -> bool:
    """Tell whether a file is a page that `write_page` wrote."""
    start = _start(page)
    return start.startswith("<!doctype") and _GENERATOR in start


def has_title(page: Path, pattern: re.Pattern[str]) -> bool:
    """Tell whether a file is a page of ours with such a title."""
    title = re.search("<title>(.*?)</title>", _start(page))
    return is_ours(page) and title is not None and pattern.fullmatch(title[1]) is not None


def _start(page: Path) -> str:
    try:
        with page.open("rb") as stream:
            return stream.read(2000).decode(errors="replace")
    except OSError:
        return ""


def remove_stale(earlier: Iterable[Path], current: Iterable[Path]) -> None:
    """Remove an earlier run's pages that are not among the `current` ones, and say so.

    A page that has been edited, renamed or protected is the user's, and is kept.
    """
    current = [page for page in current if page.exists()]
    removed = []
    for page in filter(is_ours, earlier):
        if any(os.path.samefile(page, other) for other in current):
            continue
        if page.is_symlink() or is_read_only(page) or _was_changed(page):
            warn(f"{page} is from an earlier run. It is kept, because it has been changed since.")
        else:
            page.unlink()
            removed.append(page)
    if removed:
        names = ", ".join(page.name for page in removed)
        warn(f"Pages of an earlier run were removed from {removed[0].parent}: {names}.")


def _checksum(path: Path, content: bytes) -> bytes:
    return b"%08x" % zlib.crc32(readable(path.name).encode() + content)


def _was_changed(page: Path) -> bool:
    content = page.read_bytes()
    stated = _CHECKSUM.search(content)
    if not stated:  # earlier releases wrote none
        return False
    return stated[1] != _checksum(page, content.replace(stated[0], b"", 1))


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
    content = readable(page).encode()
    checksum = b'<meta name="checksum" content="%s">' % _checksum(path, content)
    with atomic_path(path) as temporary:
        temporary.write_bytes(content.replace(b"<title>", checksum + b"<title>", 1))
    return path
