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
    target, interferer = (f"{g if g.imag else g.real:.7g}" for g in gains.round(6) + 0)
    return f"On one input, wᴴν is `{target}` and wᴴa is `{interferer}`. Aim for 1 and 0."


def weights_and_snapshots(rng: np.random.Generator) -> tuple[Array, Array]:
    X, _ = snapshots(rng)
    return gaussian(rng, len(X)), X


def two_directions(rng: np.random.Generator) -> tuple[Array, Array]:
    mics = int(rng.integers(3, 7))
    return steering(rng, mics), steering(rng, mics)


def mix_snapshots(nu: Array, s: Array, a: Array, s1: Array, noise: Array) -> Array:
    return np.outer(nu, s) + np.outer(a, s1) + noise


def source_inputs(rng: np.random.Generator, mics: int, frames: int) -> tuple[Array, ...]:
    shapes = (mics,), (frames,), (mics,), (frames,), (mics, frames)
    return tuple(gaussian(rng, *shape) for shape in shapes)
