"""Lesson 11's solutions, and inputs to test answers on. `slip` selects a common mistake."""

import numpy as np


def make_sweep(t: np.ndarray, T: float, low: float, high: float, *, slip: str = "") -> np.ndarray:
    log = np.log10 if slip == "log10" else np.log
    growth = log(high / low) / T
    if slip == "product":
        cycles = low * np.exp(growth * t) * t
    elif slip == "linear":
        cycles = low * t + (high - low) * t**2 / (2 * T)
    elif slip == "constant":
        cycles = low * np.exp(growth * t) / growth
    else:
        cycles = low * (np.exp(growth * t) - 1) / growth
    if slip == "cycles":
        return np.sin(cycles)
    return np.sin(cycles * (2 * np.pi))


def sweep_inputs(rng: np.random.Generator) -> tuple[np.ndarray, float, float, float]:
    T = rng.uniform(0.5, 2)
    return np.linspace(0, T, 200), T, rng.uniform(2, 5), rng.uniform(20, 40)


def divide_out(
    recorded: np.ndarray, played: np.ndarray, floor: float, *, slip: str = ""
) -> np.ndarray:
    n = len(recorded)
    Y = np.fft.rfft(recorded)
    X = np.fft.rfft(played, n)
    numerator = Y * X if slip in ("plain", "real") else Y * X.conj()
    denominator: np.ndarray
    if slip == "magnitude":
        denominator = np.abs(X) + floor
    elif slip == "bare":
        denominator = np.abs(X) ** 2
    elif slip == "matched":
        denominator = np.ones(len(X))
    elif slip in ("square", "real"):
        denominator = X**2 + floor
    else:
        denominator = np.abs(X) ** 2 + floor
    return np.fft.irfft(numerator / denominator, n)


def measurement(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    played = rng.standard_normal(rng.integers(30, 50))
    return np.convolve(played, rng.standard_normal(12)), played, rng.uniform(0.5, 3)
