"""Lesson 8's exercises as code: solutions, common mistakes, and test inputs.

The argument `slip` makes a solution commit one of the mistakes that `exercises.py` names.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from segbf_edu.exercises.inputs import gaussian


def decay_curve(h: np.ndarray, *, slip: str = "") -> np.ndarray:
    energy = np.abs(h) if slip == "amplitude" else h**2
    if slip == "forwards":
        to_come = np.cumsum(energy)
    else:
        to_come = np.cumsum(energy[::-1])[:: 1 if slip == "reversed" else -1]
    return 10 * np.log10(to_come / (1 if slip == "absolute" else energy.sum()))


def starts_a_tap_late(run: Callable[..., Any]) -> bool:
    """Whether an answer sums the energy from tap t + 1, where it should sum from tap t.

    Only the curve's first steps are compared, so that its normalisation does not matter. Nor does
    its last value, the logarithm of zero, which depends on rounding.
    """
    h = np.array([0.9, -0.7, 0.3, 0.5, -0.1, 0.2])
    return np.allclose(np.diff(run(h)[:5]), np.diff(decay_curve(h)[1:]))


def response_inputs(rng: np.random.Generator) -> tuple[np.ndarray]:
    taps = rng.integers(40, 80)
    return (rng.standard_normal(taps) * np.exp(-np.linspace(0, 3, taps)),)


def suppression_db(w: np.ndarray, R: np.ndarray, *, slip: str = "") -> float:
    after = {"plain": w @ R @ w, "side": w @ R @ w.conj()}.get(slip, w.conj() @ R @ w)
    before = np.trace(R) if slip == "trace" else R[0, 0]
    return float(10 * np.log10(before.real / abs(after)))


def weights_and_covariance(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    columns = gaussian(rng, int(rng.integers(3, 7)), 9)
    return columns[:, 0] / 10, columns[:, 1:] @ columns[:, 1:].conj().T


def missing_conjugate(part: Callable[[Any], Any]) -> Callable[..., Any]:
    """A wrong `suppression_db` that computes wᵀRw, and makes it real with the function `part`."""
    return lambda w, R: 10 * np.log10(R[0, 0].real / part(w @ R @ w))


def arc(
    centre: np.ndarray, radius: float, first: float, last: float, count: int, *, slip: str = ""
) -> np.ndarray:
    bearings = np.linspace(first, last, count, endpoint=slip != "short")
    angles = bearings if slip == "degrees" else np.radians(bearings)
    steps = np.column_stack([np.sin(angles), np.cos(angles)])
    return np.asarray(centre) * (slip != "origin") + radius * steps[:, :: -1 if slip == "x" else 1]


def arc_inputs(rng: np.random.Generator) -> tuple[Any, ...]:
    first, last = rng.uniform(-120, -10), rng.uniform(10, 120)
    return rng.uniform(2, 4, 2), rng.uniform(0.5, 2), first, last, int(rng.integers(3, 8))
