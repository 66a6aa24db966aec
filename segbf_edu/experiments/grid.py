"""A grid of scenes, seeds, methods and settings, run through joblib."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import islice, product
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.table_rows import Cells, distinct, method_settings
from segbf_edu.experiments.trial import Trial
from segbf_edu.limits import MAX_GRID_RUNS, MAX_JOBS, MAX_SEEDS
from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes import Recording, Scene, load_scene, render
from segbf_edu.scenes.arrays_and_sources import MOTIONS

Value = TypeVar("Value")
_Loaded: TypeAlias = Scene | Recording | Callable[[int], Recording | Scene]
SceneLike: TypeAlias = _Loaded | str | Path
_Axes = dict[str, list[object]]  # the values to try, by the name of a setting or a field

# The fields that can be varied: the scene's own, every interferer's, and every array's.
_SCENE_FIELDS = ("t60", "duration", "noise_db", "height", "rate", "max_order")
_INTERFERER_FIELDS = ("level_db", "dwell", "speed", "motion", "voice", "start", "stop")
_ARRAY_FIELDS = ("mics", "width", "shape", "rotation")
_VARIABLE = (*_SCENE_FIELDS, *_INTERFERER_FIELDS, *_ARRAY_FIELDS)

# A recording, a scene to render, or a function that a worker calls to get either.
_Source: TypeAlias = Recording | Scene | Callable[[], Recording | Scene]


class _Case(NamedTuple):
    """One recording, and the table cells that identify it."""

    cells: Cells
    source: _Source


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
    **axes: object,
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
    given: _Axes = {key: _several(value, key) for key, value in axes.items() if value is not None}
    listed: list[MethodLike] = _several(methods, "methods")
    chosen = [Method.of(method) for method in listed]
    settings = {key for method in chosen for key in method.settings}
    grid = _grid(chosen, given)
    fields = {key: values for key, values in given.items() if key not in settings}
    cases = _cases(scene, seeds, fields)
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
            trials = list(parallel(delayed(_prepare)(case.source) for case in batch))
            runs = (
                delayed(_row)(trial, method, case.cells | cells, stoi, pesq)
                for trial, case in zip(trials, batch, strict=True)
                for method, cells in grid.items()
            )
            for row in parallel(runs):
                rows.append(row)
                bar.update()
    return pd.DataFrame(rows)


def _check_size(runs: int) -> None:
    if runs > MAX_GRID_RUNS:
        raise InputError(
            f"This grid has at least {runs:,} runs, and the limit is {MAX_GRID_RUNS:,}: "
            "give fewer values, or vary fewer things at once."
        )


def _several(given: Iterable[Value] | Value, what: str) -> list[Value]:
    """One value or several, as a list. NumPy's numbers become Python's."""
    checks.refuse_masked(what, given)
    values = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    listed = list(islice(values, MAX_GRID_RUNS + 1))  # they may never end
    _check_size(len(listed))
    if not listed:
        raise InputError(f"{what} is empty: give at least one value.")
    return [value.item() if isinstance(value, np.generic) else value for value in listed]


def _combinations(axes: _Axes) -> list[Cells]:
    _check_size(math.prod(map(len, axes.values())))
    return [dict(zip(axes, values, strict=True)) for values in product(*axes.values())]


def _grid(methods: list[Method], given: _Axes) -> dict[Method, Cells]:
    """Every distinct method, with its table cells. A bad value is refused before anything runs."""
    # Two functions of one name get different names in the table.
    own_names = {method.identity: method.name for method in methods}
    names = dict(zip(own_names, distinct(own_names.values()), strict=True))
    grid = {}
    for base in methods:
        axes = {setting: values for setting, values in given.items() if setting in base.settings}
        for settings in _combinations(axes):
            method = Method.of(base, **settings)
            grid[method] = method_settings(method) | {"method": names[base.identity]}
    return grid


def _cases(
    given: SceneLike | Iterable[SceneLike] | Mapping[str, SceneLike],
    given_seeds: int | Iterable[int] | None,
    fields: _Axes,
) -> list[_Case]:
    """Every combination of a scene, values for its fields, and a seed."""
    if unknown := [key for key in fields if key not in _VARIABLE]:
        raise InputError(
            f"None of these methods has a {unknown[0]}: leave it out, or add one. "
            f"Of a scene, you can vary the seeds and {', '.join(_VARIABLE)}."
        )
    listed: list[SceneLike] = _several(
        given.values() if isinstance(given, Mapping) else given, "scene"
    )
    is_collection = listed[0] is not given
    scenes = [load_scene(each) if isinstance(each, str | Path) else each for each in listed]
    names = list(given) if isinstance(given, Mapping) else distinct(map(_name_of, scenes))
    seeds = None if given_seeds is None else _seeds(given_seeds)
    if seeds is not None and any(isinstance(each, Recording) for each in scenes):
        raise InputError("A Recording has no seeds: give a Scene, or a function of the seed.")
    if "dwell" in fields and "hop" not in fields.get("motion", _motions(scenes)):
        raise InputError('Only a talker who changes seats has a dwell: add motion="hop".')
    seeds_each = 1 if seeds is None else len(seeds)
    _check_size(len(scenes) * seeds_each * math.prod(map(len, fields.values())))

    cases = []
    for name, scene in zip(names, scenes, strict=True):
        scene_cells: Cells = {"scene": name} if is_collection else {}
        own_seeds = [getattr(scene, "seed", 0)] if seeds is None else seeds
        for values, seed in product(_combinations(fields), own_seeds):
            cells = {**scene_cells, **values, "seed": seed}
            cases.append(_Case(cells, _source(scene, seed, values)))
    return cases


def _name_of(scene: _Loaded) -> str:
    """The name of a scene or a function."""
    return getattr(scene, "name", getattr(scene, "__name__", "recording"))


def _seeds(given: int | Iterable[int]) -> list[int]:
    if isinstance(given, int | np.integer):
        given = range(checks.count("seeds", given, least=1, most=MAX_SEEDS))
    seeds: list[int] = _several(given, "seeds")
    checks.count("The number of seeds", len(seeds), most=MAX_SEEDS)
    return [checks.count("seed", seed) for seed in seeds]


def _motions(scenes: Iterable[_Loaded]) -> set[str]:
    """The interferers' motions. A function's scenes are not made yet, so they may have any."""
    motions: set[str] = set()
    for scene in scenes:
        if not isinstance(scene, Scene):
            return set(MOTIONS)
        motions.update(talker.motion for talker in scene.interferers)
    return motions


def _source(scene: _Loaded, seed: int, values: Cells) -> _Source:
    if isinstance(scene, Scene):
        return _varied(replace(scene, seed=seed), values)
    if isinstance(scene, Recording):
        return _varied(scene, values)
    if not callable(scene):
        raise InputError("Give a Scene, a preset's name, a Recording, or a function of the seed.")
    return lambda: _varied(scene(seed), values)


def _varied(scene: Scene | Recording, values: Cells) -> Scene | Recording:
    """The scene with these values in its fields. The scene and its parts check them."""
    if not values:
        return scene
    if not isinstance(scene, Scene):
        raise InputError(f"A Recording has no {next(iter(values))} to vary: give a Scene.")
    if values.keys() & {"mics", "width", "shape"} and any(each.offsets for each in scene.arrays):
        raise InputError(f"{scene.name} lists its microphones one by one, so they cannot vary.")

    def changes(fields: tuple[str, ...]) -> dict[str, Any]:
        return {field: values[field] for field in fields if field in values}

    interferers = tuple(replace(each, **changes(_INTERFERER_FIELDS)) for each in scene.interferers)
    arrays = tuple(replace(each, **changes(_ARRAY_FIELDS)) for each in scene.arrays)
    return replace(scene, interferers=interferers, arrays=arrays, **changes(_SCENE_FIELDS))


def _prepare(source: _Source) -> Trial:
    made = source() if callable(source) else source
    recording = render(made) if isinstance(made, Scene) else made
    return Trial(recording).lean()


def _row(trial: Trial, method: Method, cells: Cells, stoi: bool, pesq: bool) -> Cells:
    run = trial.run(method)
    row = cells | {"si_sdr": trial.input_si_sdr + run.gain, "si_sdr_gain": run.gain}
    if stoi or pesq:
        scores = trial.score(run, pesq=pesq)
        row["stoi"] = scores.stoi
        if pesq:
            row["pesq"] = scores.pesq
    row["segments_per_bin"] = run.segments_per_bin
    return row
