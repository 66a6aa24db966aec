"""Makes the files of a student's folder: the notebooks without stored results, and the manual."""

import json
import posixpath
import re
from collections.abc import Iterator, Mapping
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from segbf_edu.course.stored_results import FINGERPRINT

_LINK = re.compile(r"!?\[([^][]*)\]\(([\w./-]+)(#[^)\s]*)?\)")


def handout(notebooks: Path, *, solutions: bool) -> Iterator[tuple[str, bytes]]:
    """Yield the name and the content of each file. The manual, `docs`, is beside `notebooks`."""
    project = notebooks.parent
    places = _places(notebooks, solutions=solutions)
    for origin, place in places.items():
        path = project / origin
        if path.suffix == ".ipynb":
            notebook = _read_clean(path)
            for cell in notebook["cells"]:
                if cell["cell_type"] == "markdown":
                    text = _relinked("".join(cell["source"]), origin, places)
                    cell["source"] = text.splitlines(keepends=True)
            yield place, _encoded(notebook)
        elif path.suffix == ".md":
            yield place, _relinked(path.read_text(encoding="utf-8"), origin, places).encode()
        else:
            yield place, path.read_bytes()


def clear_results(path: Path) -> None:
    """Remove the stored results from a notebook's file."""
    path.write_bytes(_encoded(_read_clean(path)))


def _places(notebooks: Path, *, solutions: bool) -> dict[str, str]:
    """Map each file's path in the project to its path in the student's folder."""
    left_out = {"source", "__pycache__"}
    if not solutions:
        left_out.add("solutions")
    places = {}
    for path in sorted(notebooks.rglob("*")):
        name = path.relative_to(notebooks)
        if path.is_file() and not any(part in left_out or part[0] == "." for part in name.parts):
            places[f"{notebooks.name}/{name.as_posix()}"] = name.as_posix()
    for page in sorted(notebooks.parent.glob("docs/*.md")):
        pictures = re.findall(r"\]\((images/[^)]+)\)", page.read_text(encoding="utf-8"))
        for file in (page.name, *pictures):
            if (page.parent / file).is_file():
                places[f"docs/{file}"] = f"docs/{file}"
    return places


def _relinked(markdown: str, origin: str, places: Mapping[str, str]) -> str:
    """Point each link at the copy of its file. A link out of the folder becomes plain text."""

    def mend(link: re.Match[str]) -> str:
        words = link[1]
        address = link[2]
        target = posixpath.normpath(posixpath.join(posixpath.dirname(origin), address))
        if target in places:
            folder = posixpath.dirname(places[origin]) or "."
            moved = posixpath.relpath(places[target], folder)
            return link[0].replace(f"]({address}", f"]({moved}")
        return words if "/" in address else link[0]

    return _LINK.sub(mend, markdown)


def _read_clean(path: Path) -> NotebookNode:
    notebook = nbformat.from_dict(json.loads(path.read_text(encoding="utf-8")))
    notebook["metadata"].get("segbf_edu", {}).pop(FINGERPRINT, None)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return notebook


def _encoded(notebook: NotebookNode) -> bytes:
    """The file as Jupyter writes it, so that saving it changes no line that a merge relies on."""
    return (json.dumps(notebook, indent=1, sort_keys=True, ensure_ascii=False) + "\n").encode()
