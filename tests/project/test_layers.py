import ast
import subprocess
import sys
from pathlib import Path

import segbf_edu

PACKAGE = Path(segbf_edu.__file__).parent
LAYERS = [
    "errors limits checks arrays resources _lazy",
    "files",
    "scenes",
    "capon segmentation recursion weighting blending",
    "engine",
    "searches baselines streaming taps results weights batches __init__",
    "audio",
    "experiments",
    "plots",
    "widgets",
    "exercises",
    "course",
    "commands cli __main__",
]
RANK = {name: rank for rank, names in enumerate(LAYERS) for name in names.split()}


def imported_parts(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Import):
            names = [f"{alias.name}.__init__" for alias in node.names]
        for package, part, *_ in (name.split(".") for name in names):
            if package == "segbf_edu":
                yield part if part in RANK else "__init__"


def test_imports_point_one_way():
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {part}"
        for path in PACKAGE.rglob("*.py")
        for part in imported_parts(path)
        if RANK[part] > RANK[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert not wrong


def test_importing_the_package_loads_nothing_heavy():
    code = "import sys, segbf_edu; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert "segbf_edu.segmentation" in loaded
    assert not loaded & {"matplotlib", "IPython", "ipywidgets", "numba", "pyroomacoustics"}
