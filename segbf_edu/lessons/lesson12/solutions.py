"""Lesson 12's solutions, and inputs to test answers on. `slip` selects a common mistake."""

from collections.abc import Callable
from typing import Any

import numpy as np

from segbf_edu.exercises.inputs import fixed_table, segment_table


def cut_savings(table: np.ndarray, h: int, *, slip: str = "") -> np.ndarray:
    c = np.arange(h, len(table) - h + (slip != "short"))
    last = c + h if slip == "past" else c + h - 1
    whole, after = table[c - h, last], table[c, last]
    before = table[c - h, c if slip == "twice" else c - 1]
    return whole - before - (0 if slip == "half" else after)


def summed_slices(table: np.ndarray, h: int) -> np.ndarray:
    def cost(first: int, stop: int) -> float:
        return float(table[first, first:stop].sum())

    cuts = range(h, len(table) - h + 1)
    return np.array([cost(c - h, c + h) - cost(c - h, c) - cost(c, c + h) for c in cuts])


def reads_many_entries(run: Callable[..., Any]) -> bool:
    """Whether the first saving depends on more than three entries of the table."""
    table = np.arange(64.0).reshape(8, 8) ** 2
    usual = run(table, 4)[0]
    changed = [run(np.where(table == entry, np.nan, table), 4)[0] != usual for entry in table.flat]
    return bool(np.isfinite(usual)) and sum(changed) > 3


def reads_past_the_end(run: Callable[..., Any]) -> bool:
    error = run(fixed_table(9), 2)
    return isinstance(error, IndexError) and "index 9 is out of bounds" in str(error)


def pool_costs(tables: np.ndarray, power: np.ndarray) -> np.ndarray:
    return np.mean(tables / power[:, None, None], axis=0)


def table_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    table, bins = segment_table(rng), int(rng.integers(2, 6))
    return table * rng.uniform(0.5, 2, (bins, *table.shape)), rng.uniform(0.2, 5, bins)


def fixed_tables(bins: int, frames: int) -> np.ndarray:
    return np.array([fixed_table(frames + k)[k:, k:] for k in range(bins)])


def start_in_force(
    starts: np.ndarray, found_at: np.ndarray, T: int, *, late: int = 1
) -> np.ndarray:
    in_force = np.zeros(T, dtype=int)
    for start, found in zip(starts, found_at, strict=True):
        in_force[found + late :] = start
    return in_force


def boundaries(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, int]:
    starts = np.cumsum(rng.integers(6, 10, 3))
    found_at = starts + rng.integers(1, 5, 3)
    return np.append(0, starts), np.append(0, found_at), int(found_at[-1] + rng.integers(3, 8))
