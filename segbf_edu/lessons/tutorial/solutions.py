"""Solutions and test inputs for the tutorial's exercises."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.exercises.inputs import segment_table, snapshots


def split_saving(table: Array, i: int) -> float:
    return table[0, -1] - table[0, i - 1] - table[i, -1]


def saving_inputs(rng: np.random.Generator) -> tuple[Array, int]:
    table = segment_table(rng)
    return table, int(rng.integers(2, len(table) - 1))


def displayed_totals(table: Array, E: Array, t_p: int, t: int, C: float) -> list[float]:
    before = [0.0, *table[t_p, t_p:t]]  # 𝓔(t_p, i − 1), which is empty for i = t_p
    return [table[i, t] + C + cost + E[t_p - 1] for i, cost in enumerate(before, t_p)]


def with_two_penalties(table: Array, E: Array, t_p: int, t: int, C: float) -> list[float]:
    extended, *split = displayed_totals(table, E, t_p, t, C)
    return [extended, *(total + C for total in split)]


def with_overlap(table: Array, E: Array, t_p: int, t: int, C: float) -> list[float]:
    before = [0.0, *table[t_p, t_p + 1 : t + 1]]  # 𝓔(t_p, i), which ends a snapshot too late
    return [table[i, t] + C + cost + E[t_p - 1] for i, cost in enumerate(before, t_p)]


def totals_inputs(rng: np.random.Generator) -> tuple[Array, Array, int, int, float]:
    table = segment_table(rng)
    totals = np.cumsum(rng.uniform(1, 3, len(table)))
    E = np.append(totals, 0)  # so that E[-1] = 0
    t_p = int(rng.integers(1, 3))
    t = int(rng.integers(t_p + 2, len(table)))
    return table, E, t_p, t, float(rng.uniform(0.5, 3))


def segment_weights(segment: Array, nu: Array, delta: float) -> Array:
    return mvdr_weights(loaded_covariance(segment, delta), nu)


def filter_each_segment(X: Array, nu: Array, starts: list[int], delta: float) -> Array:
    segments = np.split(X, starts[1:], axis=1)
    return np.concatenate([segment_weights(each, nu, delta).conj() @ each for each in segments])


def unconjugated(X: Array, nu: Array, starts: list[int], delta: float) -> Array:
    segments = np.split(X, starts[1:], axis=1)
    return np.concatenate([segment_weights(each, nu, delta) @ each for each in segments])


def averaged(X: Array, nu: Array, starts: list[int], delta: float) -> Array:
    segments = np.split(X, starts[1:], axis=1)
    outputs = [filter_each_segment(each, nu, [0], delta * each.shape[1]) for each in segments]
    return np.concatenate(outputs)


def partition_inputs(rng: np.random.Generator) -> tuple[Array, Array, list[int], float]:
    X, nu = snapshots(rng)
    starts = [0, int(rng.integers(3, 6)), int(rng.integers(8, 11))]
    return X, nu, starts, float(rng.uniform(0.5, 3))


def longest_delay(starts: list[int], detected_at: list[int]) -> int:
    return int(np.max(np.subtract(detected_at, starts)))


def detection_inputs(rng: np.random.Generator) -> tuple[list[int], list[int]]:
    boundaries = np.cumsum(rng.integers(40, 90, size=4))
    detected_at = boundaries + rng.permutation(30)[:4]
    return [0, *boundaries.tolist()], [0, *detected_at.tolist()]
