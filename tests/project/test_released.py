import json
import subprocess
import sys
from importlib import import_module

import pytest

from segbf_edu._moved import MOVED
from tests.project import surface


def still_accepted(old, new):
    """Whether every call that fitted the old arguments fits the new ones."""
    old, new = old.split(), new.split()
    positional = [[a.strip("=") for a in each if a[0] != "*"] for each in (old, new)]
    required = [{a.strip("*") for a in each if a[-1] != "="} for each in (old, new)]
    names = [{a.strip("*=") for a in each} for each in (old, new)]
    in_order = positional[1][: len(positional[0])] == positional[0]
    return in_order and required[1] <= required[0] and names[0] <= names[1]


@pytest.mark.parametrize("new", ["b= a *c=", "a b *c=", "a b=", "a *b= *c=", "a b= *c= *d"])
def test_a_broken_signature_is_noticed(new):
    assert still_accepted("a b= *c=", "a b= e= *d= *c=")
    assert not still_accepted("a b= *c=", new)


def test_everything_released_still_works_and_everything_public_is_recorded():
    released, current = json.loads(surface.RELEASED.read_text()), surface.current()
    for name, old in released["names"].items():
        assert still_accepted(old, surface.arguments(name)), name
    for kind in ("flags", "exercises"):
        assert released[kind].keys() <= current[kind].keys()
    for kind, entries in current.items():
        assert entries.items() <= released[kind].items(), "run python -m tests.project.surface"


@pytest.mark.slow
def test_released_paths_import_in_every_form_without_a_warning():
    names = [name.rpartition(".") for name in json.loads(surface.RELEASED.read_text())["names"]]
    lines = [f"from {module} import {name}" for module, _, name in names]
    lines += [f"import {m}; assert {m}.{name} is not None" for m, _, name in names]
    lines += [
        "from segbf_edu.plots.lessons import lesson03",
        "from segbf_edu.lessons.lesson03.figures import plot_smear",
        "assert lesson03.plot_smear is plot_smear",
        "del room_view, plot_bearings",
        "from segbf_edu.widgets import *",
        "from segbf_edu.plots.lessons.lesson03 import *",
        "room_view, plot_bearings",
    ]
    done = subprocess.run([sys.executable], input="\n".join(lines), capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize("old", [old for old in MOVED if ":" not in old])
def test_a_renamed_module_keeps_its_old_path(old):
    before, now = (import_module(f"segbf_edu.{name}") for name in (old, MOVED[old]))
    public = {name: value for name, value in vars(now).items() if not name.startswith("_")}
    assert public and all(getattr(before, name) is value for name, value in public.items())


def test_a_renamed_class_keeps_its_old_name_at_its_old_path():
    from segbf_edu.audio.watch import Watch

    from segbf_edu.audio.microphone_checks.monitor import ChannelMonitor

    assert Watch is ChannelMonitor


def test_a_path_that_never_existed_is_not_invented():
    with pytest.raises(ModuleNotFoundError):
        __import__("segbf_edu.plots.lessons.lesson99")
