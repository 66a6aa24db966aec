"""Lesson 11's solutions, and inputs to test answers on. `slip` selects a common mistake."""

import numpy as np


def make_sweep(t: np.ndarray, T: float, low: float, high: float, *, slip: str = "") -> np.ndarray:
    growth = (np.log10 if slip == "log10" else np.log)(high / low) / T
    cycles = {
        "product": low * np.exp(growth * t) * t,
        "linear": low * t + (high - low) * t**2 / (2 * T),
        "constant": low * np.exp(growth * t) / growth,
    }.get(slip, low * (np.exp(growth * t) - 1) / growth)
    return np.sin(cycles * (1 if slip == "cycles" else 2 * np.pi))


def sweep_inputs(rng: np.random.Generator) -> tuple[np.ndarray, float, float, float]:
    T = rng.uniform(0.5, 2)
    return np.linspace(0, T, 200), T, rng.uniform(2, 5), rng.uniform(20, 40)


def divide_out(
    recorded: np.ndarray, played: np.ndarray, floor: float, *, slip: str = ""
) -> np.ndarray:
    n = len(recorded)
    Y, X = np.fft.rfft(recorded), np.fft.rfft(played, n)
    power = {"magnitude": np.abs(X) + floor, "bare": np.abs(X) ** 2, "matched": np.ones(len(X))}
    power |= dict.fromkeys(["square", "real"], X**2 + floor)
    H = Y * (X if slip in ("plain", "real") else X.conj()) / power.get(slip, np.abs(X) ** 2 + floor)
    return np.fft.irfft(H, n)


def measurement(rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray, float]:
    played = rng.standard_normal(rng.integers(30, 50))
    return np.convolve(played, rng.standard_normal(12)), played, rng.uniform(0.5, 3)
