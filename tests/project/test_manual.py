import ast
import inspect
import re
from importlib import import_module
from pathlib import Path
from urllib.parse import unquote

import nbformat
import numpy as np
import pytest

from segbf_edu import capon, segmentation
from segbf_edu.cli import main
from tests.project.surface import PACKAGES

ROOT = Path(__file__).resolve().parents[2]
MANUAL = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [*MANUAL, ROOT / "data" / "README.md", ROOT / "segbf_edu" / "README.md"]
# A block of Python, and the block of text that may follow it with what it prints.
EXAMPLE = re.compile(r"```python\n(.*?)```(?:\s*```text\n(.*?)```)?", re.DOTALL)


def text(path):
    return path.read_text(encoding="utf-8")


def run_examples(page, capsys, *, build_on_each_other=False):
    """Run a page's examples, and return the names that they define.

    Each must print exactly what the page states, or nothing if the page states nothing.
    """
    examples = EXAMPLE.findall(text(ROOT / page))
    assert examples
    names = {"__name__": "__main__"}
    for code, stated in examples:
        if not build_on_each_other:
            names = {}
        exec(code, names)
        assert capsys.readouterr().out == stated, code
    return names


def lines_of_code(*definitions):
    """Count the source lines that are not blank, a comment or a docstring."""
    count = 0
    for definition in definitions:
        source = inspect.getsource(definition)
        lines = dict(enumerate(source.splitlines(), start=1))
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
                docstring = node.body[0]
                for number in range(docstring.lineno, docstring.end_lineno + 1):
                    del lines[number]
        count += sum(line.strip()[:1] not in ("", "#") for line in lines.values())
    return count


@pytest.mark.parametrize("page", ["README.md", "docs/api.md", "docs/scenes.md"])
def test_the_examples_print_what_the_page_states(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_examples(page, capsys)


def test_the_readme_counts_the_lines_of_the_method():
    costs = re.search(r"^COSTS.*?^}", inspect.getsource(segmentation), re.DOTALL | re.MULTILINE)
    beamformer = lines_of_code(segmentation.Candidate, capon.woodbury_step)
    online = lines_of_code(segmentation.online) + beamformer + len(costs[0].splitlines())
    offline = lines_of_code(segmentation.offline, segmentation.backtrack)
    stated = re.search(r"takes (\d+) lines of Python.*? adds (\d+)", text(ROOT / "README.md"))
    assert (int(stated[1]), int(stated[2])) == (online, offline)


def test_the_readme_links_to_every_page():
    readme = text(ROOT / "README.md")
    names = [page.relative_to(ROOT).as_posix() for page in MANUAL[1:]]
    assert not [name for name in names if f"]({name})" not in readme]


@pytest.mark.slow
def test_the_page_on_adding_a_method_runs_in_order(tmp_path, monkeypatch, strict, capsys):
    monkeypatch.chdir(tmp_path)
    names = run_examples("docs/adding-a-method.md", capsys, build_on_each_other=True)
    assert names["run"].gain > names["trial"].run("delay-and-sum").gain + 3
    assert np.allclose(names["by_weights"].samples, names["trial"].run(names["canceller"]).samples)
    assert 1 < names["by_rule"].segments_per_bin < 20
    assert names["report"].summary.causal[["canceller", "on_power_jumps"]].tolist() == [True, True]
    assert names["view"].wait() and names["view"].shown.weights is not None

    page = text(ROOT / "docs" / "adding-a-method.md")
    Path("mine.py").write_text(EXAMPLE.search(page)[1], encoding="utf-8")
    assert main(["simulate", "still", "-o", "."]) == 0
    command = re.search(r"segbf-edu (enhance .*)", page)[1]
    assert main(command.split()) == 0


def test_the_page_on_your_own_dashboard_is_true(strict, capsys):
    names = run_examples("docs/your-own-dashboard.md", capsys, build_on_each_other=True)
    assert names["room"].caption.value == "5.9 dB better, and the best window 6.7 dB"
    assert names["view"].caption.value == "Segments: 5"
    names["view"].set(name="still", C=1000)
    assert names["view"].caption.value == "Segments: 1"

    page = text(ROOT / "docs" / "your-own-dashboard.md")
    linked = unquote(re.search(r"urlpath=voila%2Frender%2F(\S+)", page)[1])
    code = nbformat.read(ROOT / linked, 4).cells[-1].source
    assert f"{len(code.splitlines())} lines" in page


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", text(page)):
        name, _, anchor = link.removesuffix("?raw=true").partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_is_in_the_manual(package):
    manual = text(ROOT / "docs" / "api.md")
    names = import_module(package).__all__
    assert not [name for name in names if not re.search(rf"[`.]{name}[`(]", manual)]
