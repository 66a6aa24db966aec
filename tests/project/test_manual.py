import re
from importlib import import_module
from pathlib import Path
from urllib.parse import unquote

import nbformat
import numpy as np
import pytest

from segbf_edu.cli import main
from tests.project.surface import PACKAGES

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", ROOT / "data" / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", ["README.md", "docs/api.md"])
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", text(ROOT / page), re.DOTALL)
    assert examples
    for example in examples:
        exec(example, {})
        assert re.search(r"\d", capsys.readouterr().out)


def test_the_readme_shows_what_its_example_prints(capsys):
    readme = text(ROOT / "README.md")
    code, printed = re.search(
        r"```python\n(.*?)```\s*```text\n(.*?)```", readme, re.DOTALL
    ).groups()
    exec(code, {})
    assert capsys.readouterr().out == printed


@pytest.mark.slow
def test_the_page_on_adding_a_method_runs_from_top_to_bottom(tmp_path, monkeypatch, strict):
    monkeypatch.chdir(tmp_path)
    page, names = text(ROOT / "docs" / "adding-a-method.md"), {"__name__": "__main__"}
    examples = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    for example in examples:
        exec(example, names)
    assert names["run"].gain > names["trial"].run("delay-and-sum").gain + 3
    assert np.allclose(names["by_weights"].samples, names["trial"].run(names["canceller"]).samples)
    assert 1 < names["by_rule"].segments_per_bin < 20
    assert names["report"].summary.causal[["canceller", "on_power_jumps"]].tolist() == [True, True]
    assert names["view"].wait() and names["view"].shown.weights is not None

    Path("mine.py").write_text(examples[0], encoding="utf-8")
    assert main(["simulate", "still", "-o", "."]) == 0
    command = re.search(r"segbf-edu (enhance .*)", page)[1]
    assert main(command.split()) == 0


def test_the_page_on_your_own_dashboard_is_true(strict):
    page = text(ROOT / "docs" / "your-own-dashboard.md")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example, names)
    assert names["room"].caption.value == "5.9 dB better, and the best window 6.7 dB"
    assert names["view"].caption.value == "Segments: 5"
    names["view"].set(name="still", C=1000)
    assert names["view"].caption.value == "Segments: 1"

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
