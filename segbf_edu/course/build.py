"""Builds the student and solution notebooks from the Markdown in `notebooks/source`.

    python -m segbf_edu.course.build [--refresh] [--check | --clear] [LESSON ...]

A source is Markdown. Each ```python block is a code cell, and each heading starts a text cell.
What students must write is marked in one of two ways, and becomes `...` in their notebook:

    gain = S @ x  # solution           an assignment, return, if or while, on one line
    # begin solution                   any lines, up to
    # end solution

Text between `<!-- begin teacher -->` and `<!-- end teacher -->` is for the solutions alone.

A line `![description](../../docs/images/diagrams/NAME.svg)` shows a diagram. A line such as
`<!-- slide -->` puts the next cell on a slide. See `cells.py` for both.

Cells keep the IDs that they have in the notebook being replaced: see `cell_ids.py`.
They also keep their stored results, which `--refresh` makes again: see `refresh.py`.
"""

import argparse
import re
from collections.abc import Mapping
from pathlib import Path

import nbformat

from segbf_edu.course.cell_ids import assign_ids, saved_notebook
from segbf_edu.course.cells import cells_of
from segbf_edu.course.handout import clear_results
from segbf_edu.course.marker.lesson_detection import checked_in
from segbf_edu.course.notebooks import files_of, lesson_named, lesson_of
from segbf_edu.course.refresh import refresh
from segbf_edu.course.stored_results import are_current, carry_over
from segbf_edu.errors import InputError
from segbf_edu.files import atomic_path
from segbf_edu.files.bundled import notebooks_dir

_BLOCK = re.compile(r"^( *)# begin solution\n(.*?)^ *# end solution$\n?", re.M | re.S)
_LINE = re.compile(r"^( *)(.*?) +# solution$", re.M)
_TEACHER = re.compile(r"<!-- begin teacher -->\n(.*?)<!-- end teacher -->\n?", re.S)
_LINK = re.compile(r"\]\((dashboards/|\.\./)")
_PROMPT = "  # your answer"


def sources(folder: Path | None = None) -> list[Path]:
    """List the lessons' Markdown sources, and then the tutorial's. `folder` holds `source/`."""
    return files_of((folder or notebooks_dir()) / "source", ".md")


def build(source: Path) -> dict[Path, str]:
    """Make the student and solution notebooks of a source, and return their JSON text by path."""
    text = source.read_text(encoding="utf-8")
    student = _TEACHER.sub("", text)
    student = _BLOCK.sub(rf"\1...{_PROMPT}\n", student)
    student = _LINE.sub(_blank_line, student)

    solved = _TEACHER.sub(r"\1", text)
    solved = _BLOCK.sub(r"\2", solved)
    solved = _LINE.sub(r"\1\2", solved)
    if stray := re.search(r"# *(begin |end )?solution *$|<!-- (begin|end) teacher", solved, re.M):
        raise InputError(f"{source.name} has an unpaired or misspelt marker: {stray[0]!r}.")
    student_path = _student_path(source)
    solved_path = student_path.parent / "solutions" / student_path.name
    stated = {"lesson": lesson_of(source), "exercises": checked_in(text)}
    solved = _LINK.sub(r"](../\1", solved)  # the solutions are one folder further down
    return {
        student_path: _notebook(student, stated, source, student_path),
        solved_path: _notebook(solved, stated, source, solved_path),
    }


def _blank_line(match: re.Match[str]) -> str:
    """Replace the answer in a line marked `# solution` with `...`."""
    indent, statement = match.groups()
    if branch := re.match(r"(if|elif|while) .*:$", statement):
        return f"{indent}{branch[1]} ...:{_PROMPT}"
    if start := re.match(r"return |[^=]+? [-+*/]?= ", statement):
        return f"{indent}{start[0]}...{_PROMPT}"
    return f"{indent}...{_PROMPT}"


def _notebook(markdown: str, stated: Mapping[str, object], source: Path, path: Path) -> str:
    """The JSON text of the notebook that will replace the file at `path`."""
    notebook = nbformat.v4.new_notebook()
    notebook.metadata.update(
        kernelspec={"display_name": "Python 3", "language": "python", "name": "python3"},
        language_info={"name": "python"},
        segbf_edu=stated,
    )
    notebook.cells = cells_of(markdown, source)
    earlier = saved_notebook(path)
    assign_ids(notebook.cells, earlier.cells)
    carry_over(earlier, notebook)
    return _json(notebook)


def out_of_step(source: Path) -> list[Path]:
    """List the notebooks that are missing, or differ from what their source makes."""
    return _differing(build(source))


def has_current_results(source: Path) -> bool:
    """Tell whether the students' notebook has the results of the code that is in its source."""
    text = build(source)[_student_path(source)]
    return are_current(nbformat.reads(text, 4))


def update(source: Path, *, run: bool, write: bool) -> list[Path]:
    """Bring a source's notebooks up to date, and list those that were not.

    With `run`, the students' notebook is run, and gets new results where they have changed.
    """
    texts = build(source)
    if run:
        student = _student_path(source)
        notebook = nbformat.reads(texts[student], 4)
        refresh(notebook, student.name)
        texts[student] = _json(notebook)
    changed = _differing(texts)
    if write:
        for path in changed:
            with atomic_path(path) as temporary:
                temporary.write_text(texts[path], encoding="utf-8", newline="\n")
    return changed


def _differing(texts: Mapping[Path, str]) -> list[Path]:
    return [
        path
        for path, text in texts.items()
        if not path.is_file() or path.read_text(encoding="utf-8") != text
    ]


def _student_path(source: Path) -> Path:
    return source.parent.parent / f"{source.stem}.ipynb"


def _json(notebook: nbformat.NotebookNode) -> str:
    return str(nbformat.writes(notebook)) + "\n"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description="Build the notebooks from their sources.")
    parser.add_argument("lessons", nargs="*", help="lesson numbers, or `tutorial` (default: all)")
    parser.add_argument("--refresh", action="store_true", help="run them, and store their results")
    only = parser.add_mutually_exclusive_group()
    only.add_argument("--check", action="store_true", help="write nothing; fail if out of step")
    only.add_argument("--clear", action="store_true", help="only remove the stored results")
    return parser


def main(argv: list[str] | None = None) -> int:
    """Build or check the notebooks, and return the exit status."""
    parser = _parser()
    args = parser.parse_args(argv)
    if args.clear and args.refresh:
        parser.error("--clear removes the results that --refresh stores: give one of them")
    try:
        lessons = [lesson_named(text) for text in args.lessons]
        chosen = files_of(notebooks_dir() / "source", ".md", lessons)
    except InputError as error:
        parser.error(str(error))
    if args.clear:
        for source in chosen:
            clear_results(_student_path(source))
        return 0
    succeeded = [_update_and_tell(source, run=args.refresh, check=args.check) for source in chosen]
    return 0 if all(succeeded) else 1


def _update_and_tell(source: Path, *, run: bool, check: bool) -> bool:
    """Update or check one lesson, print what happened, and return whether it succeeded."""
    try:
        changed = update(source, run=run, write=not check)
    except InputError as error:
        print("failed:", error, flush=True)
        return False
    for path in changed:
        print("out of step:" if check else "wrote", path, flush=True)
    if run and not changed:
        print("unchanged:", _student_path(source), flush=True)
    current = run or has_current_results(source)
    if not current:
        print("results need --refresh:", _student_path(source), flush=True)
    if check:
        return current and not changed
    return True


if __name__ == "__main__":
    raise SystemExit(main())
