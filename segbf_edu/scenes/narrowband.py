"""Snapshots at one frequency: a target, plane-wave interferers and sensor noise.

    x[n] = ν s[n] + Σ_k a(θ_k[n]) u_k[n] + v[n]

All signals are white complex Gaussian. Levels are in dB relative to a power of 1.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu.errors import InputError
from segbf_edu.scenes.bearings import BEARINGS
from segbf_edu.scenes.microphones import circular_array, line_array, steering_vector
from segbf_edu.scenes.setting_values import MAX_SEED

Track = float | Mapping[int, float | None] | ArrayLike

NOISE_DB = float(20 * np.log10(0.3))
MAX_FRAMES = 1_000_000
MAX_VALUES = 50_000_000  # in one array: 800 MB
JUMP_DEGREES = 2.0  # a bearing that moves further than this in one frame has jumped

NARROWBAND_SCENES = {
    "jumps": "Two interferers jump to new bearings every 60 to 600 snapshots",
    "drift": "Two interferers move smoothly, so there are no change points",
    "come-and-go": "Three interferers appear and vanish, at most two at a time",
    "still": "Two interferers never move, so the longest memory is best",
    "crowded": "Three interferers jump one at a time; it is meant for 8 microphones",
}


@dataclass(frozen=True, eq=False)
class NarrowbandScene:
    """Snapshots at one frequency, with the ground truth that only an oracle knows.

    Make one with `narrowband_scene` or `custom_narrowband_scene`. A beamformer may use only `x` and
    `steering`.

    Parameters
    ----------
    x : (mics, frames)
        The snapshots.
    steering : (mics,)
        The target's steering vector ν.
    target : (frames,)
        The clean target signal.
    target_bearing
        In degrees.
    bearings : (interferers, frames)
        In degrees, and NaN while an interferer is absent.
    change_points
        The first frame after each jump, arrival or departure of an interferer.
    positions : (mics, 3)
        The microphones' positions, in wavelengths.
    target_power, interferer_power, noise_power
        The power at one microphone of the target, of each interferer and of the noise (not in dB).

    Attributes
    ----------
    covariance : (mics, mics, frames)
        The true covariance of interference plus noise.
    """

    x: np.ndarray
    steering: np.ndarray
    target: np.ndarray
    target_bearing: float
    bearings: np.ndarray
    change_points: tuple[int, ...]
    positions: np.ndarray
    target_power: float
    interferer_power: float
    noise_power: float

    def __post_init__(self) -> None:
        for name in ("x", "steering", "target", "bearings", "positions"):
            checks.refuse_masked(name, getattr(self, name))

    def steering_for(self, angles: ArrayLike) -> np.ndarray:
        """Compute this array's steering vectors for any bearings.

        Parameters
        ----------
        angles
            One bearing or several, in degrees.

        Returns
        -------
        ndarray, (mics,) or (mics, angles)
            As from `steering_vector`.
        """
        return steering_vector(self.positions, angles)

    @cached_property
    def covariance(self) -> np.ndarray:
        """The true covariance (mics, mics, frames) of interference plus noise."""
        mics, frames = self.x.shape
        _check_size(mics * mics * frames)
        a = _arrivals(self.positions, self.bearings)
        interference = self.interferer_power * np.einsum("ikn,jkn->ijn", a, a.conj())
        return interference + self.noise_power * np.eye(mics)[:, :, None]

    def sinr(self, weights: ArrayLike) -> np.ndarray:
        """Compute the output SINR (signal to interference plus noise ratio) of some weights.

        Parameters
        ----------
        weights : (mics, frames) or (mics,)
            The weights at each frame, or fixed ones.

        Returns
        -------
        ndarray, (frames,)
            In dB, from the true covariance.
        """
        w = checks.array("The weights", weights)
        if w.shape != self.x.shape:
            w = checks.plain_vectors(w, self.x.shape)
        if w.shape not in (self.x.shape, self.steering.shape):
            raise InputError(
                f"Weights must have shape {self.x.shape} or {self.steering.shape}, not {w.shape}."
            )
        w = np.broadcast_to(w.reshape(len(w), -1), self.x.shape).conj()
        leaks = np.einsum("in,ikn->kn", w, _arrivals(self.positions, self.bearings))
        unwanted = self.interferer_power * _energy(leaks) + self.noise_power * _energy(w)
        with np.errstate(divide="ignore", invalid="ignore"):
            wanted = self.target_power * np.abs(self.steering @ w) ** 2
            return 10 * np.log10(wanted / unwanted)


def narrowband_scene(
    name: str = "jumps",
    *,
    mics: int | None = None,
    interferer_db: float = 20.0,
    frames: int = 1200,
    seed: int = 0,
    array: str = "line",
) -> NarrowbandScene:
    """Make one of the named narrowband scenes.

    The target has power 1 and is at broadside. Each microphone adds noise of power 0.09.

    Parameters
    ----------
    name : {"jumps", "drift", "come-and-go", "still", "crowded"}
        How the interferers move. `NARROWBAND_SCENES` describes each.
    mics
        The number of microphones: by default 4, or 8 for "crowded".
    interferer_db
        The power of each interferer, relative to the target.
    frames
        The number of snapshots.
    seed
        Chooses the bearings and the signals. Changing the array or the level keeps the same
        bearings and source waveforms.
    array : {"line", "circle"}
        The array's shape. Neighbours are half a wavelength apart.

    Returns
    -------
    NarrowbandScene
        Give its `x` and `steering` to a beamformer.

    Examples
    --------
    >>> scene = narrowband_scene("jumps", mics=6, frames=500)
    >>> scene.x.shape, scene.steering.shape
    ((6, 500), (6,))
    """
    name = checks.choice("The scene", name, NARROWBAND_SCENES, any_case=True)
    frames = checks.count("The number of frames", frames, least=1, most=MAX_FRAMES)
    bearings = BEARINGS[name](_random(seed, 0), frames)
    if mics is None:
        mics = 8 if name == "crowded" else 4
    return custom_narrowband_scene(
        list(bearings),
        mics=mics,
        interferer_db=interferer_db,
        frames=frames,
        seed=seed,
        array=array,
    )


def custom_narrowband_scene(
    interferers: Sequence[Track],
    *,
    mics: int = 4,
    interferer_db: float = 20.0,
    frames: int = 1200,
    seed: int = 0,
    array: str = "line",
    target_bearing: float = 0.0,
    target_db: float = 0.0,
    noise_db: float = NOISE_DB,
) -> NarrowbandScene:
    """Make a narrowband scene with the interferers that you describe.

    Parameters
    ----------
    interferers
        One entry for each: a fixed bearing in degrees; a dict from a frame to the bearing that it
        jumps to (None to vanish); or an array (frames,) of bearings (NaN while absent).
    mics
        The number of microphones.
    interferer_db, target_db, noise_db
        The power at one microphone of each interferer, of the target and of the noise, in dB
        relative to 1.
    frames
        The number of snapshots.
    seed
        Chooses the signals and the noise.
    array : {"line", "circle"}
        The array's shape. Neighbours are half a wavelength apart.
    target_bearing
        In degrees from broadside.

    Returns
    -------
    NarrowbandScene
        Give its `x` and `steering` to a beamformer.

    Examples
    --------
    >>> custom_narrowband_scene([40, {0: -30, 500: -60, 900: None}]).change_points
    (500, 900)
    """
    frames = checks.count("The number of frames", frames, least=1, most=MAX_FRAMES)
    is_line = checks.choice("The array", array, ("line", "circle"), any_case=True) == "line"
    positions = line_array(mics) if is_line else circular_array(mics)
    tracks = checks.items("The interferers", interferers, "[40, {0: -30, 500: -60}]")
    _check_size(len(positions) * max(len(tracks), 1) * frames)
    bearings = np.array([_per_frame(track, frames) for track in tracks]).reshape(-1, frames)
    target_bearing = checks.number(
        "target_bearing", target_bearing, least=-360, most=360, unit="degrees"
    )
    target_power = _power(target_db, "target_db")
    interferer_power = _power(interferer_db, "interferer_db")
    noise_power = _power(noise_db, "noise_db")

    steering = steering_vector(positions, target_bearing)
    target = _gaussian(_random(seed, 1), 1, frames, target_power)[0]
    signals = _gaussian(_random(seed, 2), len(bearings), frames, interferer_power)
    interference = np.sum(_arrivals(positions, bearings) * signals, axis=1)
    x = np.outer(steering, target) + interference
    x += _gaussian(_random(seed, 3), len(positions), frames, noise_power)
    return NarrowbandScene(
        x=x,
        steering=steering,
        target=target,
        target_bearing=target_bearing,
        bearings=bearings,
        change_points=_change_points(bearings),
        positions=positions,
        target_power=target_power,
        interferer_power=interferer_power,
        noise_power=noise_power,
    )


def _random(seed: int, purpose: int) -> np.random.Generator:
    return np.random.default_rng([checks.count("The seed", seed, most=MAX_SEED), purpose])


def _power(decibels: float, what: str) -> float:
    return 10 ** (checks.decibels(what, decibels, most=200) / 10)


def _gaussian(rng: np.random.Generator, rows: int, frames: int, power: float) -> np.ndarray:
    real_and_imaginary = rng.standard_normal((rows, frames, 2))
    return np.sqrt(power / 2) * real_and_imaginary.view(complex)[..., 0]


def _energy(columns: np.ndarray) -> np.ndarray:
    return np.sum(np.abs(columns) ** 2, axis=0)


def _arrivals(positions: np.ndarray, bearings: np.ndarray) -> np.ndarray:
    """Steering vectors (mics, interferers, frames), zero while an interferer is absent."""
    present = ~np.isnan(bearings)
    return steering_vector(positions, np.nan_to_num(bearings)) * present


def _check_size(values: int) -> None:
    if values > MAX_VALUES:
        raise InputError("This scene would not fit in memory: use fewer frames or microphones.")


def _per_frame(track: object, frames: int) -> np.ndarray:
    """Check one `Track`, and give its bearing at each frame."""
    bearings = np.full(frames, np.nan)
    if isinstance(track, Mapping):
        for frame, bearing in sorted(track.items()):
            start = checks.count("The frame of a jump", frame, most=frames - 1)
            if bearing is None:
                bearings[start:] = np.nan
            else:
                bearings[start:] = checks.number("A bearing", bearing, least=-360, most=360)
        return bearings
    checks.refuse_masked("An interferer's track", track)
    try:
        bearings[:] = track
    except (TypeError, ValueError):
        raise InputError(
            f"An interferer must be one bearing, a dict of jumps, or {frames} bearings."
        ) from None
    if np.isinf(bearings).any():
        raise InputError("A bearing is infinite: use NaN for an interferer that is absent.")
    return bearings


def _change_points(bearings: np.ndarray) -> tuple[int, ...]:
    degrees_moved = np.abs((np.diff(bearings) + 180) % 360 - 180)
    jumped = degrees_moved > JUMP_DEGREES
    came_or_went = np.diff(np.isnan(bearings))
    changed = (jumped | came_or_went).any(axis=0)
    return tuple(int(n) + 1 for n in np.flatnonzero(changed))
