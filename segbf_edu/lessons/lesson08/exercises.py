"""Lesson 8: a room's decay, a null's depth and how long it lasts, and a talker's path."""

import numpy as np

from segbf_edu.exercises.inputs import UNEVEN, fixed
from segbf_edu.exercises.kinds import Code, Mistake, Number
from segbf_edu.lessons.lesson08.solutions import (
    arc,
    arc_from_x_axis,
    arc_inputs,
    arc_one_step_short,
    arc_with_degrees,
    decay_curve,
    decay_not_normalised,
    decay_of_magnitudes,
    decay_summed_forwards,
    power_ratio_db,
    response_inputs,
    starts_a_tap_late,
    suppression_db,
    weights_and_covariance,
)

_TALKER = fixed(4, 6) @ fixed(4, 6).conj().T
_CONJUGATE = "The power is wᴴRw, so the `w` on the left needs `.conj()`."

EXERCISES = (
    Code(
        name="decay_curve",
        solution=decay_curve,
        inputs=response_inputs,
        edges={
            "silence before the direct sound": (np.array([0, 0, 0, 2.0, -1, 0.5, 0.2]),),
            "a reflection louder than the direct sound": (np.array([0.3, 0, -0.9, 0, 0.4, -0.1]),),
            "two taps": (np.array([-3.0, 1]),),
        },
        mistakes=(
            Mistake(
                "summed forwards",
                decay_summed_forwards,
                "This is the energy that has arrived so far. Sum from the end backwards, to get "
                "the energy still to come.",
            ),
            Mistake(
                "left reversed",
                lambda h: decay_curve(h)[::-1],
                "You reversed the response to sum it. Reverse the sums too, with `[::-1]`.",
            ),
            Mistake(
                "not squared",
                decay_of_magnitudes,
                "Energy is `h**2`, not `abs(h)`.",
            ),
            Mistake(
                "not normalised",
                decay_not_normalised,
                "The shape is right. Divide by the whole energy, so that it starts at 0 dB.",
            ),
            Mistake(
                "20 log for energies",
                lambda h: 2 * decay_curve(h),
                "Your curve falls twice as fast as it should. For energies, use `10 * np.log10`.",
            ),
            Mistake(
                "the natural logarithm",
                lambda h: np.log(10) * decay_curve(h),
                "`np.log` is the natural logarithm. Decibels use `np.log10`.",
            ),
            Mistake(
                "off by one",
                lambda h: np.append(decay_curve(h)[1:], -np.inf),
                "The energy still to come at tap t includes tap t itself. Your sum starts at "
                "t + 1, so it is zero at the last tap. (The total minus `np.cumsum` does this.)",
                recognise=starts_a_tap_late,
            ),
        ),
        hints=(
            "`np.cumsum` adds from the start. You need the same sums, added from the end.",
            "Reverse `h**2` with `[::-1]`, take the cumulative sum, and reverse it back.",
            "The first of those sums is the whole energy. Divide by it, then convert to decibels.",
        ),
        success="Acousticians have measured rooms this way since Schroeder proposed it in 1965.",
    ),
    Code(
        name="suppression_db",
        solution=suppression_db,
        inputs=weights_and_covariance,
        edges={
            "weights that make the sound louder": (3 * UNEVEN, _TALKER),
            "a sound that is weakest at the first microphone": (
                UNEVEN / 9,
                np.diag([0.1 + 0j, 4, 2, 3]),
            ),
            "a deep null": (np.array([1, -1j]) / 2, 100 * np.array([[1.001, -1j], [1j, 1.001]])),
        },
        mistakes=(
            Mistake(
                "missing conjugate", lambda w, R: power_ratio_db(R[0, 0], w @ R @ w), _CONJUGATE
            ),
            Mistake(
                "missing conjugate, hidden by .real",
                lambda w, R: 10 * np.log10(R[0, 0].real / (w @ R @ w).real),
                f"{_CONJUGATE} Without it the result is complex, and `.real` only hides that.",
            ),
            Mistake(
                "conjugate on the wrong side",
                lambda w, R: power_ratio_db(R[0, 0], w @ R @ w.conj()),
                "You conjugated the `w` on the right. It is the left one: wᴴRw.",
            ),
            Mistake(
                "the ratio inverted",
                lambda w, R: -suppression_db(w, R),
                "The sign is reversed. Divide the microphone's power by the output's, so that a "
                "deep null gives a large positive number.",
            ),
            Mistake(
                "all microphones for one",
                lambda w, R: power_ratio_db(np.trace(R), w.conj() @ R @ w),
                "The trace adds up all the microphones. Compare with the first alone, `R[0, 0]`.",
            ),
            Mistake(
                "20 log for powers",
                lambda w, R: 2 * suppression_db(w, R),
                "Your value is twice the right one. For a ratio of powers, use `10 * np.log10`.",
            ),
        ),
        hints=(
            "The diagonal of a covariance matrix holds each microphone's power.",
            "The output's power is `w.conj() @ R @ w`. Both powers are real, but are stored as "
            "complex numbers, so take `.real`.",
        ),
        success="Unlike a beam pattern, this measure includes the reflections.",
    ),
    Number(
        name="frames_to_learn",
        solution=3.125,
        tolerance=0.2,
        mistakes=(
            Mistake(
                "frame length for hop",
                1.5625,
                "Frames overlap. A new one arrives every 512 samples, not every 1024.",
            ),
            Mistake("seconds", 0.1, "That is the time in seconds. How many frames arrive in it?"),
            Mistake("samples", 1600, "That is the time in samples. A frame arrives every 512."),
        ),
        hints=("How many seconds does 5 cm take?", "A frame arrives every 512 / 16000 s."),
        success="That leaves only about three snapshots from which to estimate a 6 × 6 matrix.",
    ),
    Code(
        name="arc",
        solution=arc,
        inputs=arc_inputs,
        edges={
            "a `last` that is less than `first`": (np.array([3.0, 2.0]), 1.5, 70, -40, 4),
            "two positive bearings": (np.array([3.0, 2.0]), 1, 20, 80, 5),
            "two negative bearings": (np.array([3.0, 2.0]), 1.5, -100, -30, 3),
            "an arc that passes 180°": (np.array([3.0, 2.0]), 1.5, 150, 260, 4),
            "a whole circle": (np.array([3.0, 2.0]), 1.5, 0, 360, 12),
            "two waypoints": (np.array([3.0, 2.0]), 1.5, -30, 45, 2),
            "a centre with negative coordinates": (np.array([-1.0, -0.5]), 2.5, -30, 45, 3),
        },
        mistakes=(
            Mistake(
                "degrees for radians",
                arc_with_degrees,
                "`np.sin` and `np.cos` take radians. Convert with `np.radians`.",
            ),
            Mistake(
                "measured from x",
                arc_from_x_axis,
                "Bearings are measured from +y, so use the sine for x and the cosine for y.",
            ),
            Mistake(
                "off by one",
                arc_one_step_short,
                "The last waypoint should lie on the bearing `last`. With `count` points there "
                "are `count - 1` steps. `np.linspace` does this for you.",
            ),
            Mistake(
                "centre forgotten",
                lambda centre, *others: arc(np.zeros(2), *others),
                "Your arc is centred on (0, 0), a corner of the room. Add `centre`.",
            ),
            Mistake(
                "axes swapped",
                lambda *inputs: arc(*inputs).T,
                "Give one row for each waypoint: the shape is `(count, 2)`.",
            ),
        ),
        hints=(
            "`np.linspace(first, last, count)` gives the bearings, in degrees.",
            "A point on bearing θ is the centre plus `radius` times (sin θ, cos θ).",
            "`np.column_stack([x, y])` puts two arrays side by side.",
        ),
        success="In the next cell, a talker walks along this path.",
    ),
)
