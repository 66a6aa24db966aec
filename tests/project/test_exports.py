"""What a reader, an editor and a type checker see of the package."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import segbf_edu
from segbf_edu._moved import moved_from

PACKAGE = Path(segbf_edu.__file__).parent
LAZY = ["audio", "dashboards", "experiments", "files", "plots", "scenes", "widgets"]
SCRIPT = """\
import numpy as np
import segbf_edu as sb
from segbf_edu.audio import Method, enhance
from segbf_edu.experiments import Trial
from segbf_edu.scenes import load_scene, render

x = np.zeros((2, 16000))
enhance(x, 16000, target=x)
Trial(render(load_scene("still"))).run(Method("paper", penalty=5))
enhance(x, "16 kHz", target=x)  # wrong
sb.audio.enhance(x, 16000, target=x, methd="paper")  # wrong
Method("paper", penalty="high")  # wrong
render(3)  # wrong
from segbf_edu.audio import enhanse  # wrong
"""


@pytest.mark.parametrize("name", LAZY)
def test_type_checkers_are_told_of_exactly_the_lazy_exports(name):
    package = import_module(f"segbf_edu.{name}")
    tree = ast.parse(Path(package.__file__).read_text("utf-8"))
    (branch,) = [node for node in tree.body if isinstance(node, ast.If)]
    declared = {
        alias.asname: getattr(import_module(line.module), alias.name)
        for line in branch.body
        for alias in line.names
    }
    exported = set(package.__all__) - set(moved_from(package.__name__))
    assert declared == {each: getattr(package, each) for each in exported}


@pytest.mark.slow
def test_mypy_finds_the_wrong_arguments_in_a_users_script(tmp_path):
    script = tmp_path / "mine.py"
    script.write_text(SCRIPT)
    options = ["--ignore-missing-imports", "--follow-imports", "silent"]
    command = [sys.executable, "-m", "mypy", *options, "--cache-dir", tmp_path / "cache", script]
    report = subprocess.run(command, cwd=PACKAGE.parent, capture_output=True, text=True).stdout
    found = {int(number) for number in re.findall(r"mine\.py:(\d+): error", report)}
    lines = enumerate(SCRIPT.splitlines(), 1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, report


def test_every_folder_and_module_is_an_attribute_after_a_plain_import():
    program = (
        "import segbf_edu as sb\n"
        "sb.audio.enhance, sb.audio.rtf, sb.scenes.render, sb.files.read_audio, sb.blending.Blend\n"
        "assert not any(hasattr(sb, name) for name in ('nothing', 'audio.rtf', '__main__', ''))\n"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_readme_and_the_docstring_give_the_same_complete_map():
    readme = (PACKAGE / "README.md").read_text("utf-8")
    rows = re.findall(r"^\| \[(.+?)\]\(\1\) \| (.+) \|$", readme, re.MULTILINE)
    lines = re.findall(r"^ +(\w+(?:\.py|/)) +(.+)$", segbf_edu.__doc__, re.MULTILINE)
    assert [(name, words.lower()) for name, words in rows] == [
        (name, words.lower()) for name, words in lines
    ]
    folders = {f"{path.parent.name}/" for path in PACKAGE.glob("*/__init__.py")}
    assert folders == {name for name, _ in rows if name.endswith("/")}
    assert all((PACKAGE / name).exists() for name, _ in rows)
