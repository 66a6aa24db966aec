"""Splitting a cell into its statements."""

import ast

import nbformat
import pytest
from IPython.core.inputtransformer2 import TransformerManager

from segbf_edu.course.marker.statements import statements
from segbf_edu.files.bundled import notebooks_dir

WHOLE = [
    "@cache\n@other(\n1)\ndef f(x):\n    # remark\n\n    return x",
    'text = """\nx = (\nelse\n"""',
    "if a:\n    b\n# remark\nelse:\n    c",
    "try:\n    a\nexcept E:\n    b\nfinally:\n    c",
    "values = [\n1,\n2,\n]",
    "(a +\n b)",
    "await f('é\u2028')",
]


@pytest.mark.parametrize("fault", ["x = 1", "f(1", "a b", "def f():\n  a\n b", "'''", "x = \0"])
def test_statements_stay_whole_with_or_without_a_syntax_error_beside_them(fault):
    found = statements("\n".join([*WHOLE, fault, WHOLE[0], *WHOLE[2:]]))
    assert [each.strip() for each in found] == [*WHOLE, fault, WHOLE[0], *WHOLE[2:]]


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("é = 'ü'; b = 2  # remark\r\nc = 3", ["é = 'ü'", "b = 2", "c = 3"]),
        ("  a\n  b", ["a", "b"]),
        ("%%capture --no-stderr\na\nb", ["a", "b"]),
        ("%%bash\na\nb", ["get_ipython().run_cell_magic('bash', '', 'a\\nb\\n')"]),
        ("%pip install -q git+https://example.org/segbf_edu\na", ["pass", "a"]),
        ("if colab:\n    !python -m pip install segbf-edu", ["if colab:\n    pass"]),
        ("# nothing", []),
    ],
)
def test_ipythons_syntax_is_understood(cell, expected):
    assert statements(cell) == expected


def test_the_lessons_mean_the_same_in_pieces():
    notebooks = [nbformat.read(path, 4) for path in notebooks_dir().rglob("[01]*.ipynb")]
    cells = [cell.source for each in notebooks for cell in each.cells if cell.cell_type == "code"]
    assert len(cells) > 300
    for cell in cells:
        whole = ast.parse(TransformerManager().transform_cell(cell))
        assert ast.dump(ast.parse("\n".join(statements(cell)))) == ast.dump(whole)
