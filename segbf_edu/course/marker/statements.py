"""Splits a cell into statements, so that the others still run if one fails."""

import ast
import re

from IPython.core.inputtransformer2 import TransformerManager

from segbf_edu.errors import hide_warnings

# These cell magics run the code below them unchanged. Under any other, it may not be Python.
_WATCHING = re.compile(r"\A\s*%%(time|prun|capture)( +-\S+)* *\n")
# Installing the course, as on Colab, would replace the code that does the marking.
_INSTALL = re.compile(r"^([ \t]*)[%!].*\bpip3? .*\binstall .*segbf.*", re.M | re.I)
_OPENING = re.compile(r"^(?=[^\s#)\]}])(?!(?:else|elif|except|finally)\b)", re.M)
_UNFINISHED = re.compile("never closed|unterminated triple|EOF")  # in Python's messages


def statements(cell: str) -> list[str]:
    """The code of each top-level statement. One with a syntax error is left for the kernel."""
    cell = _WATCHING.sub("", cell)
    cell = _INSTALL.sub(r"\1pass", cell)
    try:
        return _split(cell)
    except Exception:  # not only SyntaxError: IPython's tokenizer has errors of its own
        pieces = _OPENING.split(cell)
    found = []
    while pieces:
        count, first = _first_of(pieces)
        found += first
        del pieces[:count]
    return found


def _first_of(pieces: list[str]) -> tuple[int, list[str]]:
    """How many pieces the first statement takes, and its code.

    Each piece starts at the margin, so a decorated function or a long string takes several.
    """
    for count, last in enumerate(pieces, 1):
        try:
            return count, _split("".join(pieces[:count]))
        except Exception as error:
            decorating = pieces[0].startswith("@") and not last.startswith(("def ", "class "))
            if not (decorating or _UNFINISHED.search(str(error))):
                break
    return 1, pieces[:1]


def _split(code: str) -> list[str]:
    with hide_warnings():
        code = TransformerManager().transform_cell(code)
        body = ast.parse(code).body
    lines = re.split(rb"\r\n|\r|\n", code.encode())
    found = []
    for node in body:
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
        own = lines[first - 1 : node.end_lineno]
        own[-1] = own[-1][: node.end_col_offset]
        found.append(b"\n".join(own)[node.col_offset :].decode())
    return found
