"""Shows two functions' real source in two columns, with the lines that differ marked."""

from __future__ import annotations

import ast
import difflib
import html
import inspect
import io
import textwrap
import tokenize
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import zip_longest

from segbf_edu.errors import InputError

_TABLE = (
    "table-layout:fixed;width:100%;margin:0;border-collapse:collapse;"
    "color:#111;background:#fff;font:12px/1.45 monospace"
)
_CELL = "padding:0 6px;text-align:left;vertical-align:top;overflow-wrap:anywhere;border:0"
_SAME = "background:#fff;border-left:4px solid #e4e7eb"
_DIFFERENT = "background:#fff3c4;border-left:4px solid #b45309"
_HEADING = "background:#e4e7eb;border-left:4px solid #fff;padding:4px 6px"
_COMMENT = "display:inline-block;text-indent:0;color:#52606d;font-family:sans-serif"


@dataclass(frozen=True)
class _Line:
    """A line of a function's body. Either part may be empty."""

    code: str  # with its indentation
    comment: str


@dataclass(frozen=True)
class _Row:
    """A line of each function, or None where only the other has one."""

    left: _Line | None
    right: _Line | None
    same: bool


def show_side_by_side(left: Callable[..., object], right: Callable[..., object]) -> None:
    """Display the bodies of two functions in two columns, in a notebook.

    Lines with the same code stand beside each other, and the others are marked. Comments are shown,
    but not compared.

    Parameters
    ----------
    left, right
        Two functions that are written in Python.
    """
    from IPython.display import display

    rows = list(_aligned(_body(left), _body(right)))
    heading = f"<tr>{_heading(left)}{_heading(right)}</tr>"
    body = "".join(f"<tr>{_cell(row.left, row)}{_cell(row.right, row)}</tr>" for row in rows)
    page = f'<table style="{_TABLE}">{heading}{body}</table>'
    display({"text/html": page, "text/plain": "\n".join(_as_diff(rows))}, raw=True)


def _body(function: Callable[..., object]) -> list[_Line]:
    """The lines after a function's signature and docstring, without the blank ones."""
    try:
        text = textwrap.dedent(inspect.getsource(function))
        definition = ast.parse(text).body[0]
    except (OSError, TypeError, SyntaxError):
        definition = None
    if not isinstance(definition, ast.FunctionDef) or definition.name != function.__name__:
        raise InputError("show_side_by_side needs two functions that are defined with `def`.")
    first = definition.body[0]
    skipped = first.end_lineno if ast.get_docstring(definition) else first.lineno - 1
    body_lines = text.splitlines(keepends=True)[skipped:]
    body = textwrap.dedent("".join(body_lines))
    lines = [_Line(line, "") for line in body.splitlines()]
    for token in tokenize.generate_tokens(io.StringIO(body).readline):
        if token.type == tokenize.COMMENT:
            number, column = token.start
            lines[number - 1] = _Line(token.line[:column], token.string)
    return [line for line in lines if line.code.strip() or line.comment]


def _aligned(left: list[_Line], right: list[_Line]) -> Iterator[_Row]:
    matcher = difflib.SequenceMatcher(None, _compared(left), _compared(right), autojunk=False)
    for change, left_start, left_end, right_start, right_end in matcher.get_opcodes():
        for one, other in zip_longest(left[left_start:left_end], right[right_start:right_end]):
            yield _Row(one, other, same=change == "equal")


def _compared(lines: list[_Line]) -> list[str]:
    """Each line's code, or its comment if it has no code."""
    return [line.code.rstrip() or line.comment for line in lines]


def _heading(function: Callable[..., object]) -> str:
    arguments = ", ".join(inspect.signature(function).parameters)
    return f'<th style="{_CELL};{_HEADING}">{html.escape(function.__name__)}({arguments})</th>'


def _cell(line: _Line | None, row: _Row) -> str:
    """A table cell in which a long line wraps, and stays indented."""
    from pygments import highlight
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    if line is None:
        return f'<td style="{_CELL};{_SAME}"></td>'
    code = line.code.strip()
    indent = len(line.code) - len(line.code.lstrip())
    coloured = highlight(code, PythonLexer(), HtmlFormatter(noclasses=True, nowrap=True))
    comment = f'<span style="{_COMMENT}">{html.escape(line.comment)}</span>'
    marked = bool(code) and not row.same
    # The indentation is text, because an untrusted notebook loses styles such as this one.
    hanging = f"padding-left:{indent + 2}ch;text-indent:-{indent + 2}ch"
    return (
        f'<td style="{_CELL};{_DIFFERENT if marked else _SAME}">'
        f'<div style="{hanging}">{"&nbsp;" * indent}{coloured} {comment}</div></td>'
    )


def _as_diff(rows: list[_Row]) -> Iterator[str]:
    """The code as plain text. `<` marks a line of the left function only, and `>` of the right."""
    for row in rows:
        sides = {" ": row.left} if row.same else {"<": row.left, ">": row.right}
        for mark, line in sides.items():
            if line and line.code.strip():
                yield f"{mark} {line.code.rstrip()}"
