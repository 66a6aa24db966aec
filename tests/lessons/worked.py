"""The values that a solved lesson computes, so that its prose is tested on its own scene."""

import ast
import html
import re
from types import SimpleNamespace

import nbformat

from segbf_edu.resources import notebooks_dir


def solved(stem):
    """Every name that the solution notebook defines. What a cell only displays is skipped."""
    names = {"__name__": "lesson"}
    for cell in nbformat.read(notebooks_dir() / "solutions" / f"{stem}.ipynb", 4).cells:
        if cell.cell_type == "code":
            tree = ast.parse(cell.source)
            if isinstance(tree.body[-1], ast.Expr):
                tree.body.pop()
            exec(compile(tree, stem, "exec"), names)
    return SimpleNamespace(**names)


def reading(view, **values):
    """The numbers under a view's picture, by name, once its controls have these values."""
    view.set(**values)
    view.wait()
    assert not view.picture.error
    found = re.findall(r"<span>(.*?)</span><b>([-+]?[\d.]+)", view.caption.value)
    return {html.unescape(name): float(number) for name, number in found}
