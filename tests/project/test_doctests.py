"""Every example in a docstring gives what it shows. As in NumPy's own, `np` is imported."""

import doctest
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import segbf_edu

PACKAGE = Path(segbf_edu.__file__).parent
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in PACKAGE.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


def test_the_modules_with_examples_are_found():
    assert {"segbf_edu.capon", "segbf_edu.commands.enhance_inputs"} <= set(WITH_EXAMPLES)


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_hold(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(import_module(module), extraglobs={"np": np})
    assert tried and not failed
