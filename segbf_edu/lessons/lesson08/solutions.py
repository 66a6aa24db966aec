"""Lesson 8's exercises as code: solutions, common mistakes, and test inputs."""

from collections.abc import Callable

import numpy as np

from segbf_edu.exercises.inputs import gaussian


def decay_curve(h: np.ndarray) -> np.ndarray:
    energy = h**2
    return 10 * np.log10(_sums_to_the_end(energy) / energy.sum())


def _sums_to_the_end(values: np.ndarray) -> np.ndarray:
    return np.cumsum(values[::-1])[::-1]


def decay_summed_forwards(h: np.ndarray) -> np.ndarray:
    energy = h**2
    return 10 * np.log10(np.cumsum(energy) / energy.sum())


def decay_of_magnitudes(h: np.ndarray) -> np.ndarray:
    magnitude = np.abs(h)
    return 10 * np.log10(_sums_to_the_end(magnitude) / magnitude.sum())


def decay_not_normalised(h: np.ndarray) -> np.ndarray:
    return 10 * np.log10(_sums_to_the_end(h**2))


def starts_a_tap_late(run: Callable[..., np.ndarray]) -> bool:
    """Whether an answer sums the energy from tap t + 1, where it should sum from tap t.

    Only the curve's first steps are compared, so that its normalisation does not matter. Nor does
    its last value, the logarithm of zero, which depends on rounding.
    """
    h = np.array([0.9, -0.7, 0.3, 0.5, -0.1, 0.2])
    their_steps = np.diff(run(h)[:5])
    late_steps = np.diff(decay_curve(h)[1:])
    return np.allclose(their_steps, late_steps)


def response_inputs(rng: np.random.Generator) -> tuple[np.ndarray]:
    taps = rng.integers(40, 80)
    envelope = np.exp(-np.linspace(0, 3, taps))
    return (rng.standard_normal(taps) * envelope,)


def suppression_db(w: np.ndarray, R: np.ndarray) -> float:
    return power_ratio_db(R[0, 0], w.conj() @ R @ w)


def power_ratio_db(before: complex, after: complex) -> float:
    return float(10 * np.log10(before.real / abs(after)))


def weights_and_covariance(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    mics = int(rng.integers(3, 7))
    columns = gaussian(rng, mics, 9)
    w = columns[:, 0] / 10
    X = columns[:, 1:]
    return w, X @ X.conj().T


def arc(centre: np.ndarray, radius: float, first: float, last: float, count: int) -> np.ndarray:
    angles = np.radians(np.linspace(first, last, count))
    return _on_circle(centre, radius, angles)


def _on_circle(centre: np.ndarray, radius: float, angles: np.ndarray) -> np.ndarray:
    directions = np.column_stack([np.sin(angles), np.cos(angles)])
    return np.asarray(centre) + radius * directions


def arc_with_degrees(
    centre: np.ndarray, radius: float, first: float, last: float, count: int
) -> np.ndarray:
    return _on_circle(centre, radius, np.linspace(first, last, count))


def arc_from_x_axis(
    centre: np.ndarray, radius: float, first: float, last: float, count: int
) -> np.ndarray:
    angles = np.radians(np.linspace(first, last, count))
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.asarray(centre) + radius * directions


def arc_one_step_short(
    centre: np.ndarray, radius: float, first: float, last: float, count: int
) -> np.ndarray:
    angles = np.radians(np.linspace(first, last, count, endpoint=False))
    return _on_circle(centre, radius, angles)


def arc_inputs(rng: np.random.Generator) -> tuple[np.ndarray, float, float, float, int]:
    first = rng.uniform(-120, -10)
    last = rng.uniform(10, 120)
    centre = rng.uniform(2, 4, 2)
    radius = rng.uniform(0.5, 2)
    count = int(rng.integers(3, 8))
    return centre, radius, first, last, count
