"""Fractional delays by a windowed sinc. These are the simulator's two compiled loops."""

import numpy as np
from numba import njit

from segbf_edu.files.code_cache import cached

TAPS = 64
LEAD = TAPS // 2 - 1  # taps before the sample that a delay rounds down to
PHASES = 512


def _sinc_table() -> np.ndarray:
    """Row q is the filter that delays by q / PHASES of a sample."""
    t = np.arange(TAPS) - LEAD - np.arange(PHASES + 1)[:, None] / PHASES
    return (np.sinc(t) * np.cos(np.pi * t / TAPS) ** 2).astype(np.float32)


_TABLE = _sinc_table()


def add_pulses(responses: np.ndarray, delays: np.ndarray, gains: np.ndarray) -> None:
    """Add pulses (mics, pulses) to float32 `responses` (mics, n), whose time 0 is at `LEAD`."""
    _add_pulses(responses, np.ascontiguousarray(delays), np.ascontiguousarray(gains), _TABLE)


def read_between(signal: np.ndarray, instants: np.ndarray) -> np.ndarray:
    """The band-limited value of a signal at fractional sample numbers; zero outside it."""
    padded = np.pad(signal.astype(np.float32, copy=False), TAPS)
    return _read_between(padded, instants + (TAPS - LEAD), _TABLE)


@cached
@njit(nogil=True, fastmath=True)
def _add_pulses(
    responses: np.ndarray, delays: np.ndarray, gains: np.ndarray, table: np.ndarray
) -> None:
    for m in range(delays.shape[0]):
        for k in range(delays.shape[1]):
            delay = delays[m, k]
            gain = np.float32(gains[m, k])
            if gain != 0 and 0 <= delay < responses.shape[1] - TAPS:
                first = int(delay)
                phase = int((delay - first) * PHASES + 0.5)
                taps = table[phase]
                span = responses[m, first : first + TAPS]
                for j in range(len(span)):
                    span[j] += gain * taps[j]


@cached
@njit(nogil=True, fastmath=True)
def _read_between(padded: np.ndarray, firsts: np.ndarray, table: np.ndarray) -> np.ndarray:
    result = np.zeros(len(firsts), np.float32)
    for n in range(len(firsts)):
        if 0 <= firsts[n] < len(padded) - TAPS:
            first = int(firsts[n])
            phase = int((firsts[n] - first) * PHASES + 0.5)
            taps = table[phase]
            span = padded[first : first + TAPS]
            total = np.float32(0)
            for j in range(len(span)):
                total += span[j] * taps[j]
            result[n] = total
    return result
