"""Lesson 12's exercises as code: solutions, common mistakes, and test inputs."""

from collections.abc import Callable

import numpy as np

from segbf_edu.exercises.inputs import fixed_table, segment_table


def cut_savings(table: np.ndarray, h: int) -> np.ndarray:
    c = np.arange(h, len(table) - h + 1)
    return table[c - h, c + h - 1] - table[c - h, c - 1] - table[c, c + h - 1]


def savings_past_the_end(table: np.ndarray, h: int) -> np.ndarray:
    c = np.arange(h, len(table) - h + 1)
    return table[c - h, c + h] - table[c - h, c - 1] - table[c, c + h]


def savings_with_overlap(table: np.ndarray, h: int) -> np.ndarray:
    c = np.arange(h, len(table) - h + 1)
    return table[c - h, c + h - 1] - table[c - h, c] - table[c, c + h - 1]


def savings_without_second_segment(table: np.ndarray, h: int) -> np.ndarray:
    c = np.arange(h, len(table) - h + 1)
    return table[c - h, c + h - 1] - table[c - h, c - 1]


def summed_slices(table: np.ndarray, h: int) -> np.ndarray:
    def cost(first: int, stop: int) -> float:
        return float(table[first, first:stop].sum())

    cuts = range(h, len(table) - h + 1)
    return np.array([cost(c - h, c + h) - cost(c - h, c) - cost(c, c + h) for c in cuts])


def reads_many_entries(run: Callable[..., np.ndarray]) -> bool:
    """Whether the first saving depends on more than three entries of the table."""
    table = np.arange(64.0).reshape(8, 8) ** 2
    usual = run(table, 4)[0]
    if not np.isfinite(usual):
        return False
    entries_read = 0
    for entry in table.flat:  # no two are equal
        spoilt = np.where(table == entry, np.nan, table)
        if run(spoilt, 4)[0] != usual:
            entries_read += 1
    return entries_read > 3


def reads_past_the_end(run: Callable[..., object]) -> bool:
    error = run(fixed_table(9), 2)
    return isinstance(error, IndexError) and "index 9 is out of bounds" in str(error)


def pool_costs(tables: np.ndarray, power: np.ndarray) -> np.ndarray:
    return np.mean(tables / power[:, None, None], axis=0)


def table_inputs(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    table = segment_table(rng)
    bins = int(rng.integers(2, 6))
    tables = table * rng.uniform(0.5, 2, (bins, *table.shape))
    power = rng.uniform(0.2, 5, bins)
    return tables, power


def fixed_tables(bins: int, frames: int) -> np.ndarray:
    """A different table of the same size for each bin: the corner of a larger one."""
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
    T = int(found_at[-1] + rng.integers(3, 8))
    return np.append(0, starts), np.append(0, found_at), T
