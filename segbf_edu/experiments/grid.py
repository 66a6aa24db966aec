"""A grid of methods, settings and seeds, run through joblib."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib import Parallel, delayed, effective_n_jobs

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.experiments.contenders import method_settings
from segbf_edu.experiments.scoreboard import progress_bar
from segbf_edu.experiments.trial import Trial
from segbf_edu.methods.method import Method
from segbf_edu.scenes import Recording, Scene, load_scene, render


def sweep(
    scene: Scene | str | Path | Recording | Callable[[int], Recording],
    *,
    methods: str | Method | Iterable[str | Method] = "paper",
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
) -> pd.DataFrame:
    """Score every combination of the settings, one row for each method, setting and seed.

    `scene` is a `Scene`, a preset's name, a scene file, a function from a seed to a `Recording`,
    or one `Recording`. Each setting is one value or several; None keeps the method's own. A
    method is not repeated for a setting that it lacks, and has an empty cell there. `seeds` lists
    seeds, or is how many to take from 0; None keeps the scene's own.

    `jobs` is joblib's `n_jobs`. Inside `joblib.parallel_config(backend="dask")` the same call runs
    on the Dask cluster, whose workers need this package and any files that the scene names.
    """
    settings = {"penalty": penalty, "loading": loading, "tau": tau, "cost": cost, "window": window}
    grid = _grid(_several(methods, "methods"), settings)
    make, chosen = _source(scene, seeds)
    chosen = [checks.count("seed", seed) for seed in chosen]
    if jobs == 0:
        raise InputError("jobs is 0: give a number of processes, or -1 for one on each core.")
    rows = []
    with (
        progress_bar(len(grid) * len(chosen), "Sweep", progress) as bar,
        Parallel(n_jobs=jobs, return_as="generator", mmap_mode="c") as parallel,
    ):
        # Only as many recordings as there are workers are in memory at once.
        at_once = max(effective_n_jobs(jobs), 1)
        for first in range(0, len(chosen), at_once):
            batch = chosen[first : first + at_once]
            trials = list(parallel(delayed(_prepare)(make, seed) for seed in batch))
            for row in parallel(
                delayed(_row)(trial, seed, method, stoi, pesq)
                for (trial, seed), method in product(zip(trials, batch, strict=True), grid)
            ):
                rows.append(row)
                bar.update()
    return pd.DataFrame(rows)


def _several(given: Any, what: str) -> list[Any]:
    single = isinstance(given, str) or not isinstance(given, Iterable)
    listed = [given] if single else list(given)
    if not listed:
        raise InputError(f"{what} is empty: give at least one value.")
    return [value.item() if isinstance(value, np.generic) else value for value in listed]


def _grid(methods: list[str | Method], settings: dict[str, Any]) -> list[Method]:
    """Every distinct method. Building them all first refuses a bad value before any work."""
    given = {key: _several(value, key) for key, value in settings.items() if value is not None}
    grid, used = [], set()
    for base in map(Method.of, methods):
        own = [key for key in given if key in base.settings]
        used.update(own)
        for values in product(*(given[key] for key in own)):
            grid.append(replace(base, **dict(zip(own, values, strict=True))))
    if unused := sorted(set(given) - used):
        raise InputError(f"None of these methods has a {unused[0]}: leave it out, or add one.")
    return list(dict.fromkeys(grid))


def _source(scene: Any, seeds: Any) -> tuple[Callable[[int], Recording] | Recording, list[int]]:
    if isinstance(scene, Recording):
        if seeds is not None:
            raise InputError("A Recording has no seeds: give a Scene, or a function of the seed.")
        return scene, [0]
    if isinstance(scene, str | Path):
        scene = load_scene(scene)
    if isinstance(seeds, int | np.integer):
        seeds = range(seeds)
    if isinstance(scene, Scene):
        return partial(_render, scene), _several(scene.seed if seeds is None else seeds, "seeds")
    if not callable(scene):
        raise InputError("Give a Scene, a preset's name, a Recording, or a function of the seed.")
    return scene, _several(0 if seeds is None else seeds, "seeds")


def _render(scene: Scene, seed: int) -> Recording:
    return render(replace(scene, seed=seed))


def _prepare(make: Callable[[int], Recording] | Recording, seed: int) -> Trial:
    return Trial(make(seed) if callable(make) else make).lean()


def _row(trial: Trial, seed: int, method: Method, stoi: bool, pesq: bool) -> dict[str, Any]:
    run = trial.run(method)
    row = {"seed": seed, **method_settings(method)}
    row |= {"si_sdr": trial.input_si_sdr + run.gain, "si_sdr_gain": run.gain}
    if stoi or pesq:
        scores = trial.score(run, pesq=pesq)
        row |= {"stoi": scores.stoi} | ({"pesq": scores.pesq} if pesq else {})
    return row | {"segments_per_bin": run.segments_per_bin}
