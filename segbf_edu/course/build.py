"""Builds the student and solution notebooks from the Markdown in `notebooks/source`.

    python -m segbf_edu.course.build [--check] [LESSON ...]

A source is Markdown. Each ```python block is a code cell, and each heading starts a text cell.
What students must write is marked in one of two ways, and becomes `...` in their notebook:

    gain = S @ x  # solution           an assignment, return, if or while, on one line
    # begin solution                   any lines, up to
    # end solution

Text between `<!-- begin teacher -->` and `<!-- end teacher -->` is for the solutions alone.

A line `![description](../../docs/images/diagrams/NAME.svg)` shows a diagram. A line such as
`<!-- slide -->` puts the next cell on a slide. See `cells.py` for both.

Cells keep the IDs that they have in the notebook being replaced: see `cell_ids.py`.
"""

import argparse
import re
from pathlib import Path

import nbformat

from segbf_edu.course.cell_ids import assign_ids, saved_cells
from segbf_edu.course.cells import cells_of
from segbf_edu.course.marker.lesson_detection import checked_in
from segbf_edu.course.notebooks import files_of, lesson_named, lesson_of
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import notebooks_dir

_BLOCK = re.compile(r"^( *)# begin solution\n(.*?)^ *# end solution$\n?", re.M | re.S)
_LINE = re.compile(r"^( *)(.*?) +# solution$", re.M)
_TEACHER = re.compile(r"<!-- begin teacher -->\n(.*?)<!-- end teacher -->\n?", re.S)
_LINK = re.compile(r"\]\((dashboards/|\.\./docs/)")
_PROMPT = "  # your answer"


def sources(folder: Path | None = None) -> list[Path]:
    """List the lessons' Markdown sources, and then the tutorial's. `folder` holds `source/`."""
    return files_of((folder or notebooks_dir()) / "source", ".md")


def build(source: Path) -> dict[Path, str]:
    """Make the student and solution notebooks of a source, and return their JSON text by path."""
    text = source.read_text(encoding="utf-8")
    student = _LINE.sub(_blank_line, _BLOCK.sub(rf"\1...{_PROMPT}\n", _TEACHER.sub("", text)))
    solved = _LINE.sub(r"\1\2", _BLOCK.sub(r"\2", _TEACHER.sub(r"\1", text)))
    if stray := re.search(r"# *(begin |end )?solution *$|<!-- (begin|end) teacher", solved, re.M):
        raise InputError(f"{source.name} has an unpaired or misspelt marker: {stray[0]!r}.")
    folder = source.parent.parent
    name = f"{source.stem}.ipynb"
    stated = {"lesson": lesson_of(source), "exercises": checked_in(text)}
    versions = {folder / name: student, folder / "solutions" / name: _LINK.sub(r"](../\1", solved)}
    return {path: _notebook(text, stated, source, path) for path, text in versions.items()}


def _blank_line(match: re.Match[str]) -> str:
    """Replace the answer in a line marked `# solution` with `...`."""
    indent, statement = match.groups()
    if branch := re.match(r"(if|elif|while) .*:$", statement):
        return f"{indent}{branch[1]} ...:{_PROMPT}"
    if start := re.match(r"return |[^=]+? [-+*/]?= ", statement):
        return f"{indent}{start[0]}...{_PROMPT}"
    return f"{indent}...{_PROMPT}"


def _notebook(markdown: str, stated: dict[str, object], source: Path, path: Path) -> str:
    """The JSON text of the notebook that will replace the file at `path`."""
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.update(
        kernelspec={"display_name": "Python 3", "language": "python", "name": "python3"},
        language_info={"name": "python"},
        segbf_edu=stated,
    )
    notebook.cells = cells_of(markdown, source)
    assign_ids(notebook.cells, saved_cells(path))
    return str(nbformat.writes(notebook)) + "\n"


def out_of_step(source: Path) -> list[Path]:
    """List the notebooks that are missing, or differ from what their source makes."""
    return [
        path
        for path, text in build(source).items()
        if not path.is_file() or path.read_text(encoding="utf-8") != text
    ]


def main(argv: list[str] | None = None) -> int:
    """Build or check the notebooks, and return the exit status."""
    parser = argparse.ArgumentParser(description="Build the notebooks from their sources.")
    parser.add_argument("lessons", nargs="*", help="lesson numbers, or `tutorial` (default: all)")
    parser.add_argument("--check", action="store_true", help="write nothing; fail if out of step")
    args = parser.parse_args(argv)
    try:
        lessons = [lesson_named(text) for text in args.lessons]
        chosen = files_of(notebooks_dir() / "source", ".md", lessons)
    except InputError as error:
        parser.error(str(error))
    stale = False
    for source in chosen:
        for path in out_of_step(source):
            stale = True
            if not args.check:
                path.parent.mkdir(exist_ok=True)
                path.write_text(build(source)[path], encoding="utf-8", newline="\n")
            print("out of step:" if args.check else "wrote", path)
    return int(stale and args.check)


if __name__ == "__main__":
    raise SystemExit(main())
