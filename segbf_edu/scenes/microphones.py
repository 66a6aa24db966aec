"""Microphone positions, and the steering vectors of plane waves.

Bearings are in degrees: 0 is along +y (broadside of a linear array) and 90 is along +x.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks, limits
from segbf_edu.errors import InputError
from segbf_edu.scenes.setting_values import MAX_COORDINATE

SPEED_OF_SOUND = 343.0  # m/s


def line_array(mics: int, *, spacing: float = 0.5) -> np.ndarray:
    """Place microphones in a uniform linear array along x, centred on the origin.

    Parameters
    ----------
    mics
        The number of microphones.
    spacing
        The distance between neighbours. The default is half of `steering_vector`'s default
        wavelength of 1.

    Returns
    -------
    ndarray, (mics, 3)
        The positions, in the unit of `spacing`.

    Examples
    --------
    >>> line_array(3)[:, 0].tolist()
    [-0.5, 0.0, 0.5]
    """
    mics = checks.count("The number of microphones", mics, least=1, most=limits.MAX_CHANNELS)
    spacing = checks.number("The spacing", spacing, most=MAX_COORDINATE)
    x = (np.arange(mics) - (mics - 1) / 2) * spacing
    return np.outer(x, [1, 0, 0]) + 0.0  # adding 0.0 turns -0.0 into 0.0


def circular_array(mics: int, *, radius: float | None = None) -> np.ndarray:
    """Place microphones on a horizontal circle about the origin, anticlockwise from +x.

    Parameters
    ----------
    mics
        The number of microphones.
    radius
        By default, it is such that neighbours are 0.5 apart, as in `line_array`.

    Returns
    -------
    ndarray, (mics, 3)
        The positions, in the unit of `radius`.
    """
    mics = checks.count("The number of microphones", mics, least=1, most=limits.MAX_CHANNELS)
    if radius is None:
        radius = 0.25 / np.sin(np.pi / max(mics, 2))
    radius = checks.number("The radius", radius, most=MAX_COORDINATE)
    turn = 2 * np.pi * np.arange(mics) / mics
    return radius * np.column_stack([np.cos(turn), np.sin(turn), np.zeros(mics)])


def steering_vector(
    positions: ArrayLike, angles: ArrayLike, *, wavelength: float = 1.0
) -> np.ndarray:
    """Compute the steering vector of a plane wave from each of some bearings.

    Parameters
    ----------
    positions : (mics, 3) or (mics, 2)
        The microphones' positions. Heights are ignored.
    angles
        One bearing or several, in degrees: 0 is along +y (broadside) and 90 is along +x.
    wavelength
        In the unit of the positions: for metres, 343 / the frequency in Hz.

    Returns
    -------
    ndarray, (mics,) or (mics, angles)
        Complex numbers of magnitude 1: the phase at each microphone, relative to the first.

    Examples
    --------
    >>> nu = steering_vector(line_array(2), 30)
    >>> round(float(np.angle(nu[1], deg=True)))
    90
    """
    points = checks.reals("The positions", positions)
    if points.ndim != 2 or points.shape[1] not in (2, 3) or not len(points):
        raise InputError(f"Positions must have shape (mics, 3), not {points.shape}.")
    if not wavelength > 0:
        raise InputError(f"The wavelength must be positive, not {wavelength}.")
    bearing = np.radians(checks.reals("The bearings", angles))
    towards_source = np.stack([np.sin(bearing), np.cos(bearing)])
    head_start = np.tensordot(points[:, :2] - points[0, :2], towards_source, axes=1)
    return np.exp(2j * np.pi * head_start / wavelength)
