"""A numba that lacks a private name, or refuses a private option, costs only time."""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import engine
from segbf_edu.audio import Enhancer, Method, Stft, beamform
from segbf_edu.engine import jit
from segbf_edu.experiments import Trial
from segbf_edu.files import code_cache
from segbf_edu.scenes import load_scene, render

NO_CACHE = "cannot keep compiled code on disk"
PLAIN_OPTIONS = "refuses an option"
NOT_COMPILED = "cannot compile the beamformers"

# numba itself needs most of these names, so they are hidden only from our own files.
PROGRAM = """
import builtins, sys, warnings
import numba, numpy as np
import numba.core.caching, numba.core.cpu, numba.core.serialize, numba.np.arrayobj
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.dispatcher import Dispatcher

def ours(frame):
    return frame.f_globals.get("__name__", "").startswith("segbf_edu")

def hide_import(path):
    usual = builtins.__import__
    def guarded(name, globals=None, locals=None, fromlist=(), level=0):
        asked = {name, *(f"{name}.{each}" for each in fromlist or ())}
        if path in asked and ours(sys._getframe(1)):
            raise ImportError(f"cannot import {path}")
        return usual(name, globals, locals, fromlist, level)
    builtins.__import__ = guarded

def hide(owner, hidden):
    if not isinstance(owner, type):
        owner.__class__ = type("Module", (type(owner),), {})
        owner = type(owner)
    usual = owner.__getattribute__
    def guarded(self, name):
        if name == hidden and ours(sys._getframe(1)):
            raise AttributeError(hidden)
        return usual(self, name)
    owner.__getattribute__ = guarded

def remove_option(name):
    for options in numba.core.cpu.CPUTargetOptions.__mro__:
        if name in vars(options):
            delattr(options, name)

def rename_the_cache():
    Dispatcher._cache = property(
        lambda self: self._renamed, lambda self, value: setattr(self, "_renamed", value)
    )

exec(sys.argv[1])
import segbf_edu as sb
from segbf_edu.engine.inverse import inverses
from segbf_edu.engine.jit import can_compile
from segbf_edu.scenes.delays import read_between

warnings.simplefilter("always", sb.InputWarning)
rng = np.random.default_rng(0)
x = rng.normal(size=(3, 40)) * np.repeat([[9, 1], [1, 9], [1, 1]], 20, axis=1)
expected = sb.sliding_mpdr(x, [1, 1, 1], 3, engine="reference").output
for name in "auto", "fast":
    np.testing.assert_allclose(sb.sliding_mpdr(x, [1, 1, 1], 3, engine=name).output, expected)
np.testing.assert_allclose(inverses(np.full((1, 1, 1), 4.0)), 0.25)
np.testing.assert_allclose(read_between(np.arange(5.0), np.array([3.0])), 3, rtol=1e-6)
print(can_compile())
"""

CHANGES = {
    "remove_option('_nrt')": PLAIN_OPTIONS,
    "hide_import('numba.core.caching')": NO_CACHE,
    "hide_import('numba.core.serialize.dumps')": NO_CACHE,
    "hide(numba.core.caching.FunctionCache, '_impl')": NO_CACHE,
    "hide(numba.core.caching.FunctionCache, '_cache_file')": NO_CACHE,
    "hide(numba.core.caching.FunctionCache, 'save_overload')": NO_CACHE,
    "rename_the_cache()": NO_CACHE,
    "hide_import('llvmlite.ir')": NOT_COMPILED,
    "hide_import('numba.core.cgutils')": NOT_COMPILED,
    "hide_import('numba.extending.lower_builtin')": NOT_COMPILED,
    "hide_import('numba.np.arrayobj.populate_array')": NOT_COMPILED,
    "hide(cgutils, 'pack_struct')": NOT_COMPILED,
    "hide(cgutils, 'unpack_tuple')": NOT_COMPILED,
    "hide(cgutils._StructProxy, '_getvalue')": NOT_COMPILED,
    "hide(BaseContext, 'cast')": NOT_COMPILED,
    "hide(BaseContext, 'make_array')": NOT_COMPILED,
    "numba.config.DISABLE_JIT = 1": NOT_COMPILED,
}


@pytest.mark.slow
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_in_numba_gives_one_warning_and_the_same_answers(change, tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-c", PROGRAM, change]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    (warning,) = (line for line in done.stderr.splitlines() if "Warning: " in line)
    assert CHANGES[change] in warning and "install numba" in warning
    assert done.stdout.strip() == str(CHANGES[change] != NOT_COMPILED)


def test_the_numba_that_is_installed_needs_no_fallback():
    engine.warm_up()
    assert jit.can_compile() and not code_cache._warned


@pytest.fixture
def stop_compiling(monkeypatch):
    """A function after which no kernel compiles, for the rest of the test."""

    def refuse(*_):
        raise AttributeError("a private name has gone")

    def stop():
        monkeypatch.setattr(jit, "_compile", refuse)
        monkeypatch.setattr(code_cache, "_warned", set())
        for name, module in list(sys.modules.items()):
            if name.startswith("segbf_edu.engine."):
                for each in vars(module).values():
                    if isinstance(each, jit.Kernel):
                        monkeypatch.setattr(each, "compiled", None)
                        monkeypatch.setattr(each, "_failed", False)
        jit.can_compile.cache_clear()

    engine.warm_up()
    yield stop
    jit.can_compile.cache_clear()


def snapshots(bins=9, mics=3, frames=30):
    """An interferer that moves half way through, and one snapshot that needs the stable path."""
    rng = np.random.default_rng(0)
    x = rng.normal(size=(bins, mics, frames, 2)).view(complex)[..., 0]
    x[:, 0, : frames // 2] *= 10
    x[:, 1, frames // 2 :] *= 10
    x[1, :, 4] *= 1000
    return x, np.exp(1j * rng.uniform(0, 6, (bins, mics)))


def everything(result):
    return [result.output, result.best_cost, result.total_cost]


def streamed(x, nu, **settings):
    stream = sb.OnlineStream(nu, **settings)
    return [stream.process(x[..., :11]), stream.process(x[..., 11:])]


def enhanced_in_blocks(x, nu):
    samples = np.random.default_rng(0).normal(size=(2, 3000))
    enhancer = Enhancer(np.ones((len(Stft().frequencies), 2)), 16000)
    return [enhancer.process(samples)]


def gains_in_a_trial(x, nu):
    """The second search on the same costs uses the table that a `Trial` keeps."""
    trial = Trial(render(replace(load_scene("changing-seats"), duration=0.5)))
    runs = [trial.run("window"), trial.run("shared"), trial.run("shared", penalty=1)]
    return [trial.gain(run) for run in runs]


FAST = {"engine": "fast"}
USES = {
    "online": lambda x, nu: everything(sb.online_segmented(x, nu, max_window=8, **FAST)),
    "offline": lambda x, nu: everything(sb.offline_segmented(x, nu, **FAST)),
    "online shared": lambda x, nu: everything(
        sb.online_segmented(x, nu, max_window=8, shared=True, **FAST)
    ),
    "offline shared": lambda x, nu: everything(sb.offline_segmented(x, nu, shared=True, **FAST)),
    "short window": lambda x, nu: [sb.sliding_mpdr(x, nu, 3, **FAST).output],
    "long window": lambda x, nu: [sb.sliding_mpdr(x, nu, 8, **FAST).output],
    "look-ahead": lambda x, nu: [sb.sliding_mpdr(x, nu, 8, lookahead=2, **FAST).output],
    "forgetting": lambda x, nu: [sb.forgetting_mpdr(x, nu, **FAST).output],
    "stream": lambda x, nu: streamed(x, nu, max_window=8),
    "enhancer": enhanced_in_blocks,
    "trial": gains_in_a_trial,
    **{
        f"method {name}": lambda x, nu, name=name: [beamform(x, nu, Method(name)).output]
        for name in ("blend", "paper", "weighted", "shared", "offline", "window", "forgetting")
    },
}


@pytest.mark.parametrize("use", USES)
@pytest.mark.usefixtures("no_garbage")
def test_without_compiling_the_answers_are_the_same(use, stop_compiling):
    x, nu = snapshots()
    expected = USES[use](x, nu)
    stop_compiling()
    with pytest.warns(sb.InputWarning, match=NOT_COMPILED) as caught:
        found = USES[use](x, nu)
    assert len(caught) == 1
    for ours, compiled in zip(found, expected, strict=True):
        np.testing.assert_allclose(ours, compiled, rtol=1e-6, atol=1e-8)


def test_without_compiling_auto_is_the_readable_code_and_warming_up_works(stop_compiling):
    x, nu = snapshots(bins=2)
    stop_compiling()
    with pytest.warns(sb.InputWarning, match=NOT_COMPILED):
        engine.warm_up()
    for beamformer in sb.online_segmented, sb.offline_segmented, sb.sliding_mpdr:
        readable = beamformer(x, nu, engine="reference").output
        np.testing.assert_array_equal(beamformer(x, nu).output, readable)
