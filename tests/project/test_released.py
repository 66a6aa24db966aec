import json
import subprocess
import sys
from importlib import import_module

import pytest

from segbf_edu._moved import MOVED
from tests.project import surface


@pytest.fixture(scope="module")
def released():
    return json.loads(surface.RELEASED.read_text())


@pytest.fixture(scope="module")
def current():
    return surface.current()


@pytest.mark.parametrize("new", ["b= a *c=", "a b *c=", "a b=", "a *b= *c=", "a b= *c= *d"])
def test_a_broken_signature_is_noticed(new):
    assert surface.still_accepted("a b= *c=", "a b= e= *d= *c=")
    assert not surface.still_accepted("a b= *c=", new)


def test_everything_released_still_works_and_everything_public_is_recorded(released, current):
    assert surface.broken(released, current) == []
    assert surface.merged(released, current) == released, "run python -m tests.project.surface"


@pytest.mark.parametrize(
    ("kind", "name", "value"),
    [
        ("members", "segbf_edu.experiments.trial.Trial.run", "self method *once_allowed="),
        ("members", "segbf_edu.beamformers.results.OnlineResult.weights_at", surface.ATTRIBUTE),
        ("members", "segbf_edu.experiments.trial.Trial.once_there", surface.ATTRIBUTE),
        ("defaults", "segbf_edu.online_segmented(tau)", "99"),
        ("paths", "segbf_edu.once_there", ""),
        ("paths", "segbf_edu.capon:once_there", ""),
    ],
)
def test_a_lost_method_attribute_default_or_path_is_noticed(released, current, kind, name, value):
    earlier = released | {kind: released[kind] | {name: value}}
    assert surface.broken(earlier, current) == [name]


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
