"""Writes self-contained web pages: the exported lessons, and the feedback for students."""

import html
from collections.abc import Iterable
from importlib.resources import files
from pathlib import Path

from segbf_edu.errors import InputError, warn
from segbf_edu.files.atomic import atomic_path
from segbf_edu.files.outputs import check_ours, check_outputs
from segbf_edu.files.text import readable

_GENERATOR = '<meta name="generator" content="segbf-edu">'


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
    try:
        with page.open("rb") as stream:
            start = stream.read(1000)
    except OSError:
        return False
    return start.startswith(b"<!doctype") and _GENERATOR.encode() in start


def warn_of_earlier(found: Iterable[Path], current: Iterable[Path]) -> None:
    """Name the pages among those `found` that we wrote, but not in this run.

    They are kept, because a teacher may add one lesson to a site, or mark one late hand-in.
    """
    written = [page for page in current if page.exists()]
    earlier = [
        page
        for page in sorted(found)
        if is_ours(page) and not any(page.samefile(other) for other in written)
    ]
    if not earlier:
        return
    count = "1 page" if len(earlier) == 1 else f"{len(earlier)} pages"
    verb = "is" if len(earlier) == 1 else "are"
    names = ", ".join(page.name for page in earlier)
    warn(
        f"{count} of an earlier run {verb} still in {earlier[0].parent}: {names}. "
        "Delete what should not be handed out with the new pages."
    )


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
        temporary.write_text(readable(page), encoding="utf-8")
    return path
