"""Shows the library's real source in a notebook, so that no lesson holds a copy."""

from __future__ import annotations

import ast
import html
import inspect
import textwrap
from collections.abc import Callable, Sequence
from types import ModuleType

from segbf_edu.errors import InputError, warn


def show_source(
    code: Callable[..., object] | ModuleType,
    *,
    highlight: Sequence[str] = (),
    docstring: bool = True,
) -> None:
    """Display source code from the installed package, in a notebook.

    Parameters
    ----------
    code
        A function, class or module.
    highlight
        Lines that contain any of these texts are highlighted.
    docstring
        Show the opening docstring too.
    """
    from IPython.display import display
    from pygments import highlight as colour
    from pygments.formatters import HtmlFormatter
    from pygments.lexers import PythonLexer

    code = getattr(code, "py_func", code)  # the Python function behind one that numba compiled
    if callable(code):
        code = inspect.unwrap(code)
    try:
        text = textwrap.dedent(inspect.getsource(code))
    except (OSError, TypeError):
        raise InputError(
            "show_source needs a function, class or module written in Python."
        ) from None
    if not docstring:
        text = _without_docstring(text)
    lines = text.splitlines()
    marks = [highlight] if isinstance(highlight, str) else highlight
    for mark in marks:
        if not any(mark in line for line in lines):
            # Not an error: a notebook must still run after the library's wording has changed.
            missing = f"No line of {code.__name__} contains {mark!r}, so it is not highlighted."
            warn(missing)
    marked = [n for n, line in enumerate(lines, 1) if any(mark in line for mark in marks)]
    formatter = HtmlFormatter(
        noclasses=True,
        hl_lines=marked,
        cssclass="",
        cssstyles="color:#111;padding:8px 12px;overflow-x:auto",
        prestyles="color:#111;background:none;margin:0;white-space:pre",
    )
    if isinstance(code, ModuleType):
        name = code.__name__
    else:
        name = f"{code.__module__}.{code.__qualname__}"
    page = (
        '<div style="border:1px solid #8884"><div style="padding:4px 12px;background:#8882">'
        f"Source of <code>{html.escape(name)}</code></div>"
        f"{colour(text, PythonLexer(), formatter)}</div>"
    )
    display({"text/html": page, "text/plain": text}, raw=True)


def _without_docstring(text: str) -> str:
    tree = ast.parse(text)
    owner = tree if ast.get_docstring(tree) else tree.body[0]
    if not isinstance(owner, ast.Module | ast.FunctionDef | ast.ClassDef):
        return text
    if ast.get_docstring(owner) is None:
        return text
    lines = text.splitlines(keepends=True)
    docstring = owner.body[0]
    del lines[docstring.lineno - 1 : docstring.end_lineno]
    return "".join(lines)
