"""Microphone positions, and what a plane wave looks like to them.

Bearings are in degrees: 0 is along +y (broadside of a line array) and 90 is along +x.
"""

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import limits
from segbf_edu.errors import InputError
from segbf_edu.scenes.setting_values import MAX_COORDINATE, number, whole

SPEED_OF_SOUND = 343.0  # m/s


def line_array(mics: int, *, spacing: float = 0.5) -> np.ndarray:
    """Positions (mics, 3) along x, centred on the origin.

    The default is half a wavelength for `steering_vector`'s default wavelength of 1.

    >>> line_array(3)[:, 0]
    array([-0.5,  0. ,  0.5])
    """
    mics = whole(mics, "The number of microphones", 1, limits.MAX_CHANNELS)
    spacing = number(spacing, "The spacing", 0, MAX_COORDINATE)
    return np.outer((np.arange(mics) - (mics - 1) / 2) * spacing, [1, 0, 0]) + 0.0


def circular_array(mics: int, *, radius: float | None = None) -> np.ndarray:
    """Positions (mics, 3) on a level circle about the origin, anticlockwise from +x.

    Without a radius, neighbours are 0.5 apart, as in `line_array`.
    """
    mics = whole(mics, "The number of microphones", 1, limits.MAX_CHANNELS)
    if radius is None:
        radius = 0.25 / np.sin(np.pi / max(mics, 2))
    radius = number(radius, "The radius", 0, MAX_COORDINATE)
    turn = 2 * np.pi * np.arange(mics) / mics
    return radius * np.column_stack([np.cos(turn), np.sin(turn), np.zeros(mics)])


def steering_vector(
    positions: ArrayLike, angles: ArrayLike, *, wavelength: float = 1.0
) -> np.ndarray:
    """The phase at each microphone, relative to the first, of a plane wave from each bearing.

    One angle gives (mics,) and several give (mics, angles). For sound of frequency f and
    positions in metres, the wavelength is 343 / f.

    >>> steering_vector(line_array(3), 30).round(3) + 0
    array([ 1.+0.j,  0.+1.j, -1.+0.j])
    """
    points = np.asarray(positions, dtype=float)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or not len(points):
        raise InputError(f"Positions must have shape (mics, 3), not {points.shape}.")
    if not wavelength > 0:
        raise InputError(f"The wavelength must be positive, not {wavelength}.")
    bearing = np.radians(np.asarray(angles, dtype=float))
    towards_source = np.stack([np.sin(bearing), np.cos(bearing)])
    head_start = np.tensordot(points[:, :2] - points[0, :2], towards_source, axes=1)
    return np.exp(2j * np.pi * head_start / wavelength)
