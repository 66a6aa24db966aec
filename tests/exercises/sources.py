"""The code of the lessons' sources, as a student's kernel would hold it."""

import ast
import re

from segbf_edu.course.build import sources
from segbf_edu.course.notebooks import lesson_of
from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from segbf_edu.exercises.kinds import Code

LESSON_OF = {e.name: n for n in all_lessons() for e in exercises_of(n) if isinstance(e, Code)}


def cells(lesson):
    (source,) = (path for path in sources() if lesson_of(path) == lesson)
    return re.findall(r"^```python\n(.*?)^```", source.read_text(encoding="utf-8"), re.M | re.S)


def run(node, namespace):
    module = ast.fix_missing_locations(ast.Module([node], []))
    exec(compile(module, "<cell>", "exec"), namespace)


def shown_solution(name):
    """The definition that the source shows, and the imports and functions that come before it."""
    namespace = {"__name__": "notebook"}
    for cell in cells(LESSON_OF[name]):
        for node in ast.parse(cell).body:
            if isinstance(node, ast.FunctionDef) and node.name == name:
                return node, namespace
            if isinstance(node, ast.Import | ast.ImportFrom) or (
                isinstance(node, ast.FunctionDef)
                and (node.name in LESSON_OF or f"def {name}(" in cell)
            ):
                run(node, namespace)
    raise LookupError(f"The source of lesson {LESSON_OF[name]} does not define {name}.")


def defined(node, namespace):
    """The function that a definition makes. The namespace is left as it was."""
    namespace = dict(namespace)
    run(node, namespace)
    return namespace[node.name]
