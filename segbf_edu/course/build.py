"""Builds the student and solution notebooks from `notebooks/source/NN_name.md`.

    python -m segbf_edu.course.build [--check] [NN ...]

A source is Markdown. Each ```python block is a code cell, and each heading starts a text cell.
What students must write is marked in one of two ways, and becomes `...` in their notebook:

    gain = S @ x  # solution           an assignment, return, if or while, on one line
    # begin solution                   any lines, up to
    # end solution

Text between `<!-- begin teacher -->` and `<!-- end teacher -->` is for the solutions alone.

A line `![description](../../docs/images/diagrams/NAME.svg)` shows a diagram. The notebook gets
`source/diagrams/NAME.png` as a cell attachment, so it needs no other file, no kernel and no trust.
(JupyterLab does not show an attached SVG.) `python -m docs.diagrams` draws both files.

Cells keep the IDs that they have in the notebook being replaced: see `cell_ids.py`.
"""

import argparse
import base64
import re
from pathlib import Path

import nbformat

from segbf_edu.course.cell_ids import assign_ids, saved_cells
from segbf_edu.course.marker.lesson_detection import checked_in
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import notebooks_dir

_BLOCK = re.compile(r"^( *)# begin solution\n(.*?)^ *# end solution$\n?", re.M | re.S)
_LINE = re.compile(r"^( *)(.*?) +# solution$", re.M)
_TEACHER = re.compile(r"<!-- begin teacher -->\n(.*?)<!-- end teacher -->\n?", re.S)
_LINK = re.compile(r"\]\((dashboards/|\.\./docs/)")
_DIAGRAM = re.compile(r"\]\([./]*docs/images/diagrams/([^)]+)\.svg\)")
_PROMPT = "  # your answer"


def sources(folder: Path | None = None) -> list[Path]:
    """List the lessons' Markdown sources in order. `folder` holds `source/`."""
    return sorted(((folder or notebooks_dir()) / "source").glob("[0-9][0-9]_*.md"))


def build(source: Path) -> dict[Path, str]:
    """Make the student and solution notebooks of a source, and return their JSON text by path."""
    text = source.read_text(encoding="utf-8")
    student = _LINE.sub(_blank_line, _BLOCK.sub(rf"\1...{_PROMPT}\n", _TEACHER.sub("", text)))
    solved = _LINE.sub(r"\1\2", _BLOCK.sub(r"\2", _TEACHER.sub(r"\1", text)))
    if stray := re.search(r"# *(begin |end )?solution *$|<!-- (begin|end) teacher", solved, re.M):
        raise InputError(f"{source.name} has an unpaired or misspelt marker: {stray[0]!r}.")
    folder, name, lesson = source.parent.parent, f"{source.stem}.ipynb", int(source.stem[:2])
    stated = {"lesson": lesson, "exercises": checked_in(text)}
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
    import jupytext

    parsed = jupytext.reads(markdown, {"extension": ".md", "split_at_heading": True})
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.update(
        kernelspec={"display_name": "Python 3", "language": "python", "name": "python3"},
        language_info={"name": "python"},
        segbf_edu=stated,
    )
    makers = {"code": nbformat.v4.new_code_cell, "markdown": nbformat.v4.new_markdown_cell}
    for cell in parsed.cells:
        if text := cell.source.strip():
            notebook.cells.append(makers[cell.cell_type](text))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            _attach_diagrams(cell, source)
    assign_ids(notebook.cells, saved_cells(path))
    return str(nbformat.writes(notebook)) + "\n"


def _attach_diagrams(cell: nbformat.NotebookNode, source: Path) -> None:
    """Store the diagrams that a text cell shows in the cell itself."""
    for name in _DIAGRAM.findall(cell.source):
        picture = source.parent / "diagrams" / f"{name}.png"
        if not picture.is_file():
            raise InputError(
                f"{source.name} shows the diagram {name!r}, but there is no {picture}. "
                "Correct the name, or draw the diagram with `python -m docs.diagrams`."
            )
        data = base64.b64encode(picture.read_bytes()).decode()
        cell.setdefault("attachments", {})
        cell.attachments[picture.name] = {"image/png": data}
    cell.source = _DIAGRAM.sub(r"](attachment:\1.png)", cell.source)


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
    parser.add_argument("lessons", nargs="*", type=int, help="lesson numbers (default: all)")
    parser.add_argument("--check", action="store_true", help="write nothing; fail if out of step")
    args = parser.parse_args(argv)
    known = {int(source.stem[:2]): source for source in sources()}
    if missing := set(args.lessons) - set(known):
        parser.error(f"there is no source for lesson {min(missing)}")
    stale = False
    for source in (known[lesson] for lesson in args.lessons or known):
        for path in out_of_step(source):
            stale = True
            if not args.check:
                path.parent.mkdir(exist_ok=True)
                path.write_text(build(source)[path], encoding="utf-8", newline="\n")
            print("out of step:" if args.check else "wrote", path)
    return int(stale and args.check)


if __name__ == "__main__":
    raise SystemExit(main())
