"""Lesson 1's exercises: solutions, helpers for the common mistakes, and test inputs."""

import numpy as np

from segbf_edu._types import Array
from segbf_edu.exercises.inputs import gaussian, snapshots, steering
from segbf_edu.scenes.microphones import line_array, steering_vector


def plane_wave(mics: int, spacing: float, bearing: float) -> Array:
    return steering_vector(line_array(mics, spacing=spacing), bearing)


def beamformer_output(w: Array, X: Array) -> Array:
    return w.conj() @ X


def null_weights(nu: Array, a: Array) -> Array:
    return rescaled(nu - a * np.vdot(a, nu) / np.vdot(a, a), nu)


def rescaled(u: Array, nu: Array) -> Array:
    """Scale `u` so that its response to the steering vector `nu` is 1."""
    return u / np.vdot(nu, u)


def two_responses(gains: Array) -> str:
    """Tell the student their weights' responses to the target and to the interferer."""
    target, interferer = gains.round(6) + 0  # adding 0 turns −0 into 0
    return (
        f"On one input, wᴴν is `{_as_text(target)}` and wᴴa is `{_as_text(interferer)}`. "
        "Aim for 1 and 0."
    )


def _as_text(gain: complex) -> str:
    if gain.imag == 0:
        return f"{gain.real:.7g}"
    return f"{gain:.7g}"


def weights_and_snapshots(rng: np.random.Generator) -> tuple[Array, Array]:
    X, _ = snapshots(rng)
    return gaussian(rng, len(X)), X


def two_directions(rng: np.random.Generator) -> tuple[Array, Array]:
    mics = int(rng.integers(3, 7))
    return steering(rng, mics), steering(rng, mics)


def mix_snapshots(nu: Array, s: Array, a: Array, s1: Array, noise: Array) -> Array:
    return np.outer(nu, s) + np.outer(a, s1) + noise


def source_inputs(rng: np.random.Generator, mics: int, frames: int) -> tuple[Array, ...]:
    nu = gaussian(rng, mics)
    s = gaussian(rng, frames)
    a = gaussian(rng, mics)
    s1 = gaussian(rng, frames)
    noise = gaussian(rng, mics, frames)
    return nu, s, a, s1, noise


def mixture_inputs(rng: np.random.Generator) -> tuple[Array, ...]:
    mics = int(rng.integers(2, 6))
    frames = int(rng.integers(7, 12))
    return source_inputs(rng, mics, frames)


def wave_inputs(rng: np.random.Generator) -> tuple[int, float, float]:
    mics = int(rng.integers(3, 9))
    spacing = rng.uniform(0.2, 0.9)
    bearing = rng.uniform(5, 80)
    return mics, spacing, bearing
