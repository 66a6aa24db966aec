import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import segbf_edu
from segbf_edu._moved import MOVED
from segbf_edu.course.build import sources

PACKAGE = Path(segbf_edu.__file__).parent
LAYERS = [
    "errors limits checks _types _lazy _moved",
    "files",
    "scenes",
    "capon segmentation sharing recursion restarting weighting blending",
    "engine",
    "beamformers __init__",
    "audio methods",
    "experiments",
    "plots",
    "widgets",
    "dashboards",
    "exercises",
    "lessons",
    "course",
    "commands cli __main__",
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}


def imports(path):
    """Each name that a file takes from the package, as its parts after `segbf_edu`."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [f"{alias.name}.__init__" for alias in node.names]
        yield from (name.split(".")[1:] for name in names if name.startswith("segbf_edu."))


@pytest.fixture(scope="module")
def all_imports():
    return [
        (path.relative_to(PACKAGE).with_suffix("").parts, imported)
        for path in PACKAGE.rglob("*.py")
        for imported in imports(path)
    ]


def test_imports_point_one_way(all_imports):
    assert not [
        (file, name)
        for file, name in all_imports
        if RANK.get(name[0], RANK["__init__"]) > RANK[file[0]]
        and not (file == ("__init__",) and len(name) == 1)  # it names its folders for editors
    ]


@pytest.mark.parametrize("family", ["lessons", "dashboards"])
def test_a_lesson_or_a_dashboard_takes_nothing_from_another(family, all_imports):
    inside = [(file, name) for file, name in all_imports if file[0] == name[0] == family]
    assert inside
    assert not [(file, name) for file, name in inside if len(file) > 2 and file[1] != name[1]]


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.stem)
def test_a_notebook_imports_its_own_lesson_and_no_old_path(source):
    text = source.read_text(encoding="utf-8")
    assert set(re.findall(r"segbf_edu\.lessons\.lesson(\d+)", text)) <= {source.stem[:2]}
    for module, names in re.findall(r"from segbf_edu\.(\S+) import (\([^)]*\)|.*)", text):
        assert not {module, *(f"{module}:{name}" for name in re.findall(r"\w+", names))} & {*MOVED}


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, segbf_edu; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "segbf_edu.segmentation" in loaded
    assert not loaded & {"matplotlib", "IPython", "ipywidgets", "numba", "pyroomacoustics"}
