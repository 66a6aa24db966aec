"""Recordings made from measured impulse responses, with talkers who sit or change seats."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy import signal
from scipy.ndimage import uniform_filter1d

from segbf_edu import checks, limits
from segbf_edu.errors import InputError
from segbf_edu.files import read_audio
from segbf_edu.scenes import setting_values as values
from segbf_edu.scenes.corpora import audio_files
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.setting_values import MAX_SEED
from segbf_edu.scenes.sine_sweeps import deconvolve, exponential_sweep
from segbf_edu.scenes.speech import SPEECH_RMS, TAKE_SECONDS

HIGHPASS_HZ = 80.0
_BLOCK_SECONDS = 0.025
_FADE_SECONDS = 0.02
_MICS_AT_ONCE = 4


@dataclass(frozen=True, eq=False)
class Responses:
    """The measured impulse responses of one room.

    Parameters
    ----------
    impulses : (positions, mics, taps)
        The response from each loudspeaker position to each microphone.
    rate
        The sample rate, in Hz.
    ambient : (mics, samples)
        The room's background noise, if it was recorded.
    """

    impulses: np.ndarray
    rate: int = 16000
    ambient: np.ndarray | None = None

    def __post_init__(self) -> None:
        impulses = checks.reals("The responses", self.impulses)
        if impulses.ndim != 3 or not impulses.size or not np.isfinite(impulses).all():
            raise InputError(
                f"Responses must be finite numbers, (positions, mics, taps), not {impulses.shape}."
            )
        if impulses.shape[1] > max(limits.MAX_CHANNELS, impulses.shape[2]):
            raise InputError(
                f"The responses have shape {impulses.shape}, which looks transposed: "
                "give (positions, mics, taps), with time last."
            )
        if self.ambient is not None:
            noise = checks.numbers("The noise", self.ambient)
            mics = impulses.shape[1]
            if noise.shape[:-1] != (mics,) or not noise.any():
                raise InputError(f"The noise must be ({mics} mics, n), and not silent.")
        values.settle(self, impulses=impulses)

    def channels(self, chosen: Sequence[int]) -> Responses:
        """Select some of the microphones.

        Parameters
        ----------
        chosen
            Their indices, counted from 0, in the order wanted.

        Returns
        -------
        Responses
            The same room, with only those microphones.
        """
        picked = _indices(chosen, self.impulses.shape[1], "microphone")
        ambient = None if self.ambient is None else self.ambient[picked]
        return replace(self, impulses=self.impulses[:, picked], ambient=ambient)


def load_responses(
    folder: str | Path, *, rate: int = 16000, seconds: float | None = None
) -> Responses:
    """Read a room's measured impulse responses from a folder.

    Measurements contain low-frequency rumble, and end in a noise floor that would act like endless
    reverberation. So they are high-pass filtered at 80 Hz, and faded out.

    Parameters
    ----------
    folder
        It holds one multichannel file for each loudspeaker position, read in name order. A file
        called `noise` or `ambient` is the room's background noise.
    rate
        The sample rate to convert to, in Hz.
    seconds
        The length to keep. By default, the responses end where they reach the noise floor.

    Returns
    -------
    Responses
        For `render_measured`.
    """
    files = audio_files(folder)
    takes = [read_audio(path, rate=rate).samples for path in files]
    for path, take in zip(files, takes, strict=True):
        if len(take) == 1:
            raise InputError(
                f"{path.name} is mono, but each file must hold the responses of all the "
                "microphones to one loudspeaker position. If each microphone has a file of its "
                "own, merge them into one multichannel file for each position, or give an array "
                "(positions, mics, taps) to Responses."
            )
        if len(take) != len(takes[0]):
            raise InputError(
                f"{path.name} has {len(take)} channels and {files[0].name} has {len(takes[0])}: "
                "give one file per loudspeaker position, each with all the microphones."
            )
        if not take.any():
            raise InputError(f"{path.name} is silent: remove it from {folder}.")
    is_noise = [path.stem.lower() in ("noise", "ambient") for path in files]
    found = [take for take, noise in zip(takes, is_noise, strict=True) if not noise]
    if not found:
        raise InputError(f"{folder} holds only noise: add an impulse response for each position.")
    taps = max(take.shape[-1] for take in found)
    impulses = highpass(np.stack([_fit(take, taps) for take in found]), rate)
    if seconds is not None and not 0 < seconds < np.inf:
        raise InputError("seconds must be a positive number, or None to find the noise floor.")
    keep = _above_floor(impulses, rate) if seconds is None else max(1, round(seconds * rate))
    if keep < taps:
        fade_out = signal.windows.tukey(2 * keep, 0.1)[keep:]
        impulses = impulses[..., :keep] * fade_out
    ambient = highpass(takes[is_noise.index(True)], rate) if any(is_noise) else None
    return Responses(impulses, rate, ambient)


def render_measured(
    responses: Responses,
    speech: Sequence[np.ndarray],
    *,
    target: int,
    interferers: Sequence[int | Sequence[int]],
    duration: float,
    calibration: str = "speech",
    dwell: tuple[float, float] = (2.0, 5.0),
    noise_db: float = -30.0,
    seed: int = 0,
    lean: bool = False,
) -> Recording:
    """Make a recording by playing speech through measured impulse responses.

    Parameters
    ----------
    responses
        The room, as from `load_responses`.
    speech : list of (samples,)
        One signal for each talker, the target first, at the rate of `responses`. All are scaled to
        the same level at the source, and repeated if they are too short.
    target
        The target's loudspeaker position, counted from 0.
    interferers
        For each interferer, one position, or a list of positions among which it changes seats at
        random.
    duration
        In seconds.
    calibration : {"speech", "sweep"}
        How the target-only calibration recording is made. "speech" uses the 5 s of the target's
        speech that follow `duration`, so give that much more. "sweep" measures the responses with a
        sine sweep in the noise, and plays white noise through the result.
    dwell
        The shortest and the longest time that an interferer stays in one seat, in seconds.
    noise_db
        The noise level, relative to the target at the first microphone. The noise is the room's if
        it was recorded, and otherwise white and independent at each microphone.
    seed
        Chooses the changes of seat and the noise.
    lean
        Save memory: keep only the first microphone in `images`, which is all that scores need.

    Returns
    -------
    Recording
        The mixture, the calibration recordings and the separate talkers.
    """
    if not isinstance(responses, Responses):
        raise InputError(
            f"render_measured needs Responses, not {type(responses).__name__}: get them from "
            "load_responses, or from Responses(impulses, rate)."
        )
    rate = responses.rate
    impulses = responses.impulses
    if len(speech) != 1 + len(interferers):
        raise InputError(f"Give {1 + len(interferers)} speech signals: the target's comes first.")
    calibration = checks.choice("calibration", calibration, ("speech", "sweep"), any_case=True)
    duration = checks.number(
        "The duration", duration, least=0.1, most=limits.MAX_SCENE_SECONDS, unit="s"
    )
    noise_db = checks.decibels("noise_db", noise_db, most=60)
    if np.shape(dwell) != (2,) or not 2 * _FADE_SECONDS <= dwell[0] <= dwell[1] < np.inf:
        raise InputError(f"dwell must be (shortest, longest) in seconds, not {dwell}.")
    if np.ndim(target):
        raise InputError("The target cannot move, as its RTF is measured once: give one position.")
    places = [_indices(np.atleast_1d(p), len(impulses), "position") for p in (target, *interferers)]
    rng = np.random.default_rng(checks.count("The seed", seed, most=MAX_SEED))
    length = round(duration * rate)
    take = round(TAKE_SECONDS * rate)
    advice = "give a shorter duration, or fewer microphones"
    checks.fits_in_memory("The recording", impulses.shape[1] * length, advice)
    voices = [_voice(voice, length + take) for voice in speech]
    mics_kept = 1 if lean else impulses.shape[1]
    images = np.zeros((len(voices), mics_kept, length), np.float32)
    talking = np.zeros((impulses.shape[1], length), np.float32)
    changes: set[float] = set()
    for image, voice, spots in zip(images, voices, places, strict=True):
        where = _whereabouts(spots, length, rate, dwell, rng)
        moves = np.flatnonzero(np.diff(where)) + 1
        changes.update((moves / rate).tolist())
        for spot in np.unique(where):
            gate = uniform_filter1d((where == spot).astype(float), round(_FADE_SECONDS * rate))
            for first in range(0, len(talking), _MICS_AT_ONCE):
                mics = slice(first, first + _MICS_AT_ONCE)
                heard = _play(voice[:length] * gate, impulses[spot, mics])[:, :length]
                talking[mics] += heard
                image[mics] += heard[: len(image[mics])]

    # Split the noise in three, so that the calibration recordings and the mixture share none.
    noise = _noise(responses, length + 2 * take, rng)
    noise *= np.sqrt(np.mean(images[0, 0] ** 2) / np.mean(noise**2)) * 10 ** (noise_db / 20)
    in_mixture, in_take, noise_take = np.split(noise, [length, length + take], axis=-1)
    if calibration == "speech":
        target_take = _play(voices[0][length:], impulses[target])[:, :take] + in_take
    else:
        sweep = exponential_sweep(TAKE_SECONDS, rate) * np.std(voices[0]) * np.sqrt(2)
        heard = _play(sweep, impulses[target])
        heard += np.take(in_take, np.arange(heard.shape[-1]), axis=-1, mode="wrap")
        measured = deconvolve(heard, sweep, impulses.shape[-1] + 64, start=-64)
        target_take = probe(measured, rate)
    return Recording(
        rate=rate,
        mixture=talking + in_mixture,
        images=images,
        target_take=target_take,
        noise_take=noise_take.copy(),
        changes=tuple(sorted(changes)),
    )


def probe(impulses: np.ndarray, rate: int) -> np.ndarray:
    """Make a target-only calibration recording: white noise through the responses (mics, taps).

    A response is longer than an STFT frame, so the ratio of two responses' spectra is not the RTF
    that applies to the frames. Estimating the RTF from this recording gives the one that does.
    """
    excitation = np.random.default_rng(0).standard_normal(round(2 * TAKE_SECONDS * rate))
    return _play(SPEECH_RMS * excitation, impulses)[:, : len(excitation)]


def highpass(samples: np.ndarray, rate: int) -> np.ndarray:
    """Remove the rumble below speech."""
    sections = signal.butter(4, HIGHPASS_HZ, "highpass", fs=rate, output="sos")
    return signal.sosfilt(sections, samples)


def _indices(chosen: Sequence[int] | np.ndarray, count: int, what: str) -> list[int]:
    if len(chosen) == 0 or any(k not in range(count) for k in chosen):
        raise InputError(f"Choose each {what} from 0 to {count - 1}, not {np.array(chosen)}.")
    return [int(k) for k in chosen]


def _fit(samples: np.ndarray, length: int) -> np.ndarray:
    return np.pad(samples, ((0, 0), (0, length - samples.shape[-1])))


def _voice(speech: np.ndarray, length: int) -> np.ndarray:
    speech = checks.reals("The speech", speech)
    if speech.ndim != 1 or not np.isfinite(speech).all() or not speech[:length].any():
        raise InputError("Each talker's speech must be one finite channel that is not silent.")
    voice = np.resize(speech, length)
    return SPEECH_RMS * voice / np.sqrt(np.mean(voice**2))


def _play(source: np.ndarray, impulses: np.ndarray) -> np.ndarray:
    return signal.oaconvolve(source[None], impulses, axes=-1)


def _above_floor(impulses: np.ndarray, rate: int) -> int:
    """How many taps pass before the decay levels off, within 6 dB of where it ends."""
    block = round(_BLOCK_SECONDS * rate)
    power = np.mean(impulses**2, axis=(0, 1))
    blocks = len(power) // block
    levels = power[: blocks * block].reshape(-1, block).mean(axis=1)
    if len(levels) < 8:
        return len(power)
    end = np.median(levels[-len(levels) // 8 :])
    for k in range(int(levels.argmax()) + 1, len(levels) - 1):
        following = np.median(levels[k + 1 : k + 9])
        if levels[k] <= min(1.25 * following, 4 * end):
            return k * block
    return len(power)


def _whereabouts(
    spots: list[int], length: int, rate: int, dwell: tuple[float, float], rng: np.random.Generator
) -> np.ndarray:
    """The position that a voice plays from at each sample."""
    if len(set(spots)) == 1:
        return np.full(length, spots[0])
    where = np.empty(length, int)
    start = 0
    spot = spots[0]
    while start < length:
        stop = start + round(rng.uniform(*dwell) * rate)
        where[start:stop] = spot
        others = [other for other in spots if other != spot]
        spot = int(rng.choice(others))
        start = stop
    return where


def _noise(responses: Responses, length: int, rng: np.random.Generator) -> np.ndarray:
    if responses.ambient is None:
        return rng.standard_normal((responses.impulses.shape[1], length))
    start = rng.integers(responses.ambient.shape[-1])
    return np.take(responses.ambient, start + np.arange(length), axis=-1, mode="wrap")
