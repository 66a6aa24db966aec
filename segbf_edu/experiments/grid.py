"""A grid of scenes, seeds, methods and settings, run through joblib."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import distinct, method_settings
from segbf_edu.experiments.trial import Trial
from segbf_edu.limits import MAX_GRID_RUNS, MAX_JOBS, MAX_SEEDS
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes import Recording, Scene, load_scene, render
from segbf_edu.scenes.arrays_and_sources import MOTIONS

SceneLike: TypeAlias = Scene | str | Path | Recording | Callable[[int], Recording | Scene]
# The fields that can be varied: the scene's own, every interferer's, and every array's.
_FIELDS = {
    "": ("t60", "duration", "noise_db", "height", "rate", "max_order"),
    "interferers": ("level_db", "dwell", "speed", "motion", "voice", "start", "stop"),
    "arrays": ("mics", "width", "shape", "rotation"),
}
_VARIABLE = [field for fields in _FIELDS.values() for field in fields]


class _Case(NamedTuple):
    """One recording, and the table cells that identify it."""

    cells: dict[str, Any]
    make: Callable[[], Any] | Recording


def sweep(
    scene: SceneLike | Iterable[SceneLike] | Mapping[str, SceneLike],
    *,
    methods: MethodLike | Iterable[MethodLike] = "paper",
    penalty: float | Iterable[float] | None = None,
    loading: float | Iterable[float] | None = None,
    tau: int | Iterable[int] | None = None,
    cost: str | Iterable[str] | None = None,
    window: int | Iterable[int] | None = None,
    seeds: int | Iterable[int] | None = None,
    stoi: bool = False,
    pesq: bool = False,
    jobs: int | None = None,
    progress: bool = True,
    **axes: Any,
) -> pd.DataFrame:
    """Score every combination of scenes, seeds, methods and settings.

    Parameters
    ----------
    scene
        A `Scene`, a `Recording`, a preset's name, a scene file, or a function from a seed to a
        `Scene` or `Recording`. A list or dict of these adds the column `scene`, with their names or
        the dict's keys.
    methods
        A method's name, a `Method` or a function, or a list of these.
    penalty, loading, tau, cost, window
        One value or several of each setting: see `Method`. None keeps the method's own. A method is
        not repeated for a setting that it lacks, and has an empty cell there.
    seeds
        The seeds, or how many to use from 0. By default, each scene's own.
    stoi, pesq
        Add these scores, which are slower than SI-SDR.
    jobs
        The number of processes: joblib's `n_jobs`. Inside `joblib.parallel_config(backend="dask")`
        the same call runs on the Dask cluster, whose workers need this package and any files that
        the scene names.
    progress
        Show a progress bar.
    **axes
        One value or several of any other setting of a method, such as a keyword of your function.
        Or of a field of the scene (`t60`, `duration`, `noise_db`, `height`, `rate`, `max_order`),
        of every interferer (`level_db`, `dwell`, `speed`, `motion`, `voice`, `start`, `stop`) or of
        every array (`mics`, `width`, `shape`, `rotation`).

    Returns
    -------
    pandas.DataFrame
        One row for each run, with its settings, `si_sdr` and the SI-SDR improvement `si_sdr_gain`
        in dB, and `segments_per_bin`.

    Examples
    --------
    >>> table = sweep("changing-seats", penalty=[1, 100], duration=1, progress=False)
    >>> len(table), "si_sdr_gain" in table
    (2, True)
    """
    if jobs == 0:
        raise InputError("jobs is 0: give a number of processes, or -1 for one on each core.")
    if jobs is not None:
        jobs = checks.count("jobs", jobs, least=-MAX_JOBS, most=MAX_JOBS)
    if isinstance(scene, np.ndarray) and scene.dtype.kind in "iufc":
        raise InputError(
            "sweep needs a Scene or a Recording, not an array. For your own samples, give "
            "Trial.from_audio(...).recording."
        )
    axes |= {"penalty": penalty, "loading": loading, "tau": tau, "cost": cost, "window": window}
    given = {key: _several(value, key) for key, value in axes.items() if value is not None}
    chosen = [Method.of(method) for method in _several(methods, "methods")]
    settings = {key for method in chosen for key in method.settings}
    grid = _grid(chosen, given)
    cases = _cases(scene, seeds, {k: v for k, v in given.items() if k not in settings})
    _check_size(len(grid) * len(cases))
    rows = []
    with (
        progress_bar(len(grid) * len(cases), "Sweep", progress) as bar,
        Parallel(n_jobs=jobs, return_as="generator", mmap_mode="c") as parallel,
    ):
        # Only as many recordings as there are workers are in memory at once.
        at_once = max(effective_n_jobs(jobs), 1)
        for first in range(0, len(cases), at_once):
            batch = cases[first : first + at_once]
            trials = list(parallel(delayed(_prepare)(case.make) for case in batch))
            for row in parallel(
                delayed(_row)(trial, method, case.cells | cells, stoi, pesq)
                for trial, case in zip(trials, batch, strict=True)
                for method, cells in grid.items()
            ):
                rows.append(row)
                bar.update()
    return pd.DataFrame(rows)


def _check_size(runs: int) -> None:
    if runs > MAX_GRID_RUNS:
        raise InputError(
            f"This grid has at least {runs:,} runs, and the limit is {MAX_GRID_RUNS:,}: "
            "give fewer values, or vary fewer things at once."
        )


def _several(given: Any, what: str) -> list[Any]:
    checks.refuse_masked(what, given)
    single = isinstance(given, str) or not isinstance(given, Iterable)
    listed = [given] if single else list(islice(given, MAX_GRID_RUNS + 1))  # it may never end
    _check_size(len(listed))
    if not listed:
        raise InputError(f"{what} is empty: give at least one value.")
    return [value.item() if isinstance(value, np.generic) else value for value in listed]


def _combinations(axes: dict[str, list[Any]]) -> list[dict[str, Any]]:
    _check_size(math.prod(map(len, axes.values())))
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _grid(methods: list[Method], given: dict[str, list[Any]]) -> dict[Method, dict[str, Any]]:
    """Every distinct method, with its table cells. A bad value is refused before anything runs."""
    grid, sources = {}, {method.identity: method.name for method in methods}
    names = dict(zip(sources, distinct(sources.values()), strict=True))
    for base in methods:
        for values in _combinations({k: v for k, v in given.items() if k in base.settings}):
            method = Method.of(base, **values)
            grid[method] = method_settings(method)
            grid[method]["method"] = names[base.identity]
    return grid


def _cases(scenes: Any, seeds: Any, fields: dict[str, list[Any]]) -> list[_Case]:
    if unknown := [key for key in fields if key not in _VARIABLE]:
        raise InputError(
            f"None of these methods has a {unknown[0]}: leave it out, or add one. "
            f"Of a scene, you can vary the seeds and {', '.join(_VARIABLE)}."
        )
    listed = _several(scenes.values() if isinstance(scenes, Mapping) else scenes, "scene")
    several = listed[0] is not scenes
    listed = [load_scene(each) if isinstance(each, str | Path) else each for each in listed]
    own = (getattr(each, "name", getattr(each, "__name__", "recording")) for each in listed)
    names = scenes if isinstance(scenes, Mapping) else distinct(own)
    if seeds is not None:
        if isinstance(seeds, int | np.integer):
            seeds = range(checks.count("seeds", seeds, least=1, most=MAX_SEEDS))
        seeds = _several(seeds, "seeds")
        checks.count("The number of seeds", len(seeds), most=MAX_SEEDS)
        seeds = [checks.count("seed", seed) for seed in seeds]
        if any(isinstance(each, Recording) for each in listed):
            raise InputError("A Recording has no seeds: give a Scene, or a function of the seed.")
    if "dwell" in fields and "hop" not in fields.get("motion", _motions(listed)):
        raise InputError('Only a talker who changes seats has a dwell: add motion="hop".')
    _check_size(len(listed) * len(seeds or [0]) * math.prod(map(len, fields.values())))
    return [
        _Case(({"scene": name} if several else {}) | values | {"seed": seed}, make)
        for name, scene in zip(names, listed, strict=True)
        for values in _combinations(fields)
        for seed in seeds or [getattr(scene, "seed", 0)]
        for make in [_source(scene, seed, values)]
    ]


def _motions(scenes: list[Any]) -> set[str]:
    """The interferers' motions. A function's scenes are not made yet, so they may have any."""
    if not all(isinstance(scene, Scene) for scene in scenes):
        return set(MOTIONS)
    return {talker.motion for scene in scenes for talker in scene.interferers}


def _source(scene: Any, seed: int, values: dict[str, Any]) -> Callable[[], Any] | Recording:
    if isinstance(scene, Scene):
        return partial(render, _varied(replace(scene, seed=seed), values))
    if isinstance(scene, Recording):
        return _varied(scene, values)
    if not callable(scene):
        raise InputError("Give a Scene, a preset's name, a Recording, or a function of the seed.")
    return lambda: _varied(scene(seed), values)


def _varied(scene: Any, values: dict[str, Any]) -> Any:
    """The scene with these values in its fields."""
    if not values:
        return scene
    if not isinstance(scene, Scene):
        raise InputError(f"A Recording has no {next(iter(values))} to vary: give a Scene.")
    if values.keys() & {"mics", "width", "shape"} and any(each.offsets for each in scene.arrays):
        raise InputError(f"{scene.name} lists its microphones one by one, so they cannot vary.")
    own, *parts = ({k: values[k] for k in keys if k in values} for keys in _FIELDS.values())
    for part, changes in zip(("interferers", "arrays"), parts, strict=True):
        own[part] = tuple(replace(each, **changes) for each in getattr(scene, part))
    return replace(scene, **own)


def _prepare(make: Callable[[], Any] | Recording) -> Trial:
    made = make() if callable(make) else make
    return Trial(render(made) if isinstance(made, Scene) else made).lean()


def _row(
    trial: Trial, method: Method, cells: dict[str, Any], stoi: bool, pesq: bool
) -> dict[str, Any]:
    run = trial.run(method)
    row = cells | {"si_sdr": trial.input_si_sdr + run.gain, "si_sdr_gain": run.gain}
    if stoi or pesq:
        scores = trial.score(run, pesq=pesq)
        row |= {"stoi": scores.stoi} | ({"pesq": scores.pesq} if pesq else {})
    return row | {"segments_per_bin": run.segments_per_bin}
