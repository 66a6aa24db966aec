"""Lesson 8's computations: variants of a scene, one talker's covariance, and a null on it."""

from dataclasses import replace

import numpy as np
from scipy import signal

from segbf_edu.audio.rtf import estimate_rtf
from segbf_edu.audio.stft import Stft
from segbf_edu.capon import mvdr_weights
from segbf_edu.scenes import Scene, impulse_responses, load_scene

__all__ = ["null_on_student", "talker_covariance"]

STUDENT = (1.9, 2.7, 1.6)  # Student A's position, in metres


def varied(scene: Scene, mics: int, t60: float, level_db: float, motion: str) -> Scene:
    """A copy of `scene` with this microphone count, T60, and interferers' level and motion."""
    array = replace(scene.arrays[0], mics=mics)
    interferers = tuple(
        replace(each, level_db=level_db, motion=motion) for each in scene.interferers
    )
    return replace(scene, arrays=(array,), t60=t60, interferers=interferers)


def classroom(t60: float) -> Scene:
    """Four seconds of the seated classroom, with this reverberation time."""
    return replace(load_scene("still"), t60=t60, duration=4.0)


def _spectra(scene: Scene, position: tuple[float, ...] | None) -> np.ndarray:
    """The STFT at the microphones of white noise from `position`, or from the target if None."""
    white = np.random.default_rng(0).standard_normal((1, 3 * scene.rate))
    heard = signal.oaconvolve(white, impulse_responses(scene, position), axes=1)
    return Stft(scene.rate).forward(heard[:, : white.size])


def talker_covariance(scene: Scene, *, moved: float = 0.0) -> np.ndarray:
    """Compute the covariance of white noise that is played from Student A's position.

    Parameters
    ----------
    scene
        The room and its microphones.
    moved
        How far the student has moved from the seat along the y axis, in metres.

    Returns
    -------
    ndarray
        One covariance for each bin, shape (bins, mics, mics).
    """
    x, y, z = STUDENT
    spectra = _spectra(scene, (x, y + moved, z))
    return spectra @ spectra.conj().mT / spectra.shape[-1]


def null_on_student(scene: Scene) -> np.ndarray:
    """Compute oracle weights that pass the target and suppress only Student A.

    Parameters
    ----------
    scene
        The room, its microphones and its target.

    Returns
    -------
    ndarray
        Capon's weights for the seated student's true covariance, shape (bins, mics).
    """
    R = talker_covariance(scene)
    power = R[:, :1, :1].real  # at the first microphone, in each bin
    loading = 1e-3 * power * np.eye(len(scene.mics))
    nu = estimate_rtf(_spectra(scene, None))
    return mvdr_weights(R + loading, nu)


def bins_near(hertz: float, rate: int) -> range:
    """The nine bins around a frequency. A room's response varies too much to rely on one bin."""
    bin_spacing = Stft(rate).frequencies[1]
    centre = round(hertz / bin_spacing)
    return range(centre - 4, centre + 5)


def eigenvalues_db(scene: Scene, hertz: float) -> np.ndarray:
    """The eigenvalues of Student A's covariance near a frequency, in dB relative to the largest."""
    R = talker_covariance(scene)[bins_near(hertz, scene.rate)]
    values = np.linalg.eigvalsh(R)[:, ::-1]  # in each bin, the largest first
    relative = np.maximum(values / values[:, :1], 1e-12)
    return np.mean(10 * np.log10(relative), axis=0)
