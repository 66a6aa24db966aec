"""Lesson 1: steering vectors, the beamformer's output, a null, and snapshots."""

import numpy as np

from segbf_edu.exercises.inputs import PHASORS, UNEVEN, fixed
from segbf_edu.exercises.kinds import Code, Mistake, Number
from segbf_edu.lessons.lesson01.solutions import (
    beamformer_output,
    mix_snapshots,
    mixture_inputs,
    null_weights,
    plane_wave,
    rescaled,
    source_inputs,
    two_directions,
    two_responses,
    wave_inputs,
    weights_and_snapshots,
)

EXERCISES = (
    Code(
        name="plane_wave",
        solution=plane_wave,
        inputs=wave_inputs,
        edges={
            "a negative bearing": (5, 0.5, -35.5),
            "broadside": (4, 0.5, 0),
            "a wave that travels along the array": (4, 0.3, 90),
            "a wave that travels along the array from the other end": (4, 0.3, -90),
            "a wave from behind": (4, 0.4, 130),
            "a spacing of more than a wavelength": (3, 2.25, 20),
            "two microphones": (2, 0.5, 10),
            "a long array": (32, 0.5, 20),
        },
        mistakes=(
            Mistake(
                "degrees taken as radians",
                lambda mics, spacing, bearing: plane_wave(mics, spacing, np.degrees(bearing) % 360),
                "`np.sin` expects radians, but the bearing is in degrees. Use `np.radians`.",
            ),
            Mistake(
                "the sign of the phase",
                lambda mics, spacing, bearing: plane_wave(mics, spacing, -bearing),
                "Your vector is the conjugate of the right one. A wave from a positive bearing "
                "reaches the higher-numbered microphones first, so their phase is advanced. The "
                "exponent has a plus sign.",
            ),
            Mistake(
                "cosine instead of sine",
                lambda mics, spacing, bearing: plane_wave(mics, spacing, 90 - bearing),
                "Bearings are measured from broadside. At 0° every microphone records the same "
                "signal, so every phase must be 0. Use the sine.",
            ),
            Mistake(
                "counting from one",
                lambda mics, spacing, bearing: plane_wave(mics + 1, spacing, bearing)[1:],
                "Microphone 0 is the reference, so the first entry must be 1. Count from m = 0.",
            ),
            Mistake(
                "a missing 2π",
                lambda mics, spacing, bearing: plane_wave(mics, spacing / (2 * np.pi), bearing),
                "One wavelength is a phase of 2π, so multiply by `2 * np.pi`.",
            ),
            Mistake(
                "the bearing's sign lost",
                lambda mics, spacing, bearing: plane_wave(mics, spacing, abs(bearing)),
                "You treat −35° as 35°. A wave from a negative bearing reaches the "
                "higher-numbered microphones last. Keep the sign of the sine.",
            ),
        ),
        hints=(
            "`np.arange(mics)` gives all the microphone numbers at once.",
            "Microphone m is ahead by `m * spacing * np.sin(np.radians(bearing))` wavelengths.",
            "A microphone that is ahead by h wavelengths has the phasor `np.exp(2j * np.pi * h)`.",
        ),
        success="The steering vector holds all that the array can measure about a direction.",
    ),
    Code(
        name="beamformer_output",
        solution=beamformer_output,
        inputs=weights_and_snapshots,
        edges={
            "as many snapshots as microphones": (UNEVEN, fixed(4, 4)),
            "fewer snapshots than microphones": (UNEVEN, fixed(4, 2)),
            "real weights": (np.array([0.5, -1.0, 2.0]), fixed(3, 5)),
        },
        mistakes=(
            Mistake(
                "a missing conjugate",
                lambda w, X: w @ X,
                "You computed wᵀx. Without the conjugate, the weights double each phase instead "
                "of removing it. The beam then points to −θ instead of θ.",
            ),
            Mistake(
                "the conjugate on the wrong side",
                lambda w, X: w @ X.conj(),
                "You conjugated the data, which gives xᴴw. Conjugate the weights.",
            ),
            Mistake(
                "a mean instead of a sum",
                lambda w, X: w.conj() @ X / len(w),
                "Add the weighted signals, and do not divide. Any factor 1/p belongs in the "
                "weights.",
            ),
        ),
        hints=(
            "Each column of `X` is a snapshot. The product `vector @ matrix` handles all the "
            "columns at once.",
            "The ᴴ means the conjugate transpose. For a 1-D array you need only `.conj()`.",
        ),
        success="Every beamformer in this course computes its output like this. Only w differs.",
    ),
    Number(
        name="first_null",
        solution=float(np.degrees(np.arcsin(0.2))),
        tolerance=0.06,
        either_sign=True,
        mistakes=(
            Mistake(
                "a sine for an angle", 0.2, "That is sin θ, or θ in radians. Give θ in degrees."
            ),
            Mistake(
                "a spacing of one wavelength",
                float(np.degrees(np.arcsin(0.1))),
                "That is the answer for a spacing of one wavelength. Here the spacing is 0.5.",
            ),
            Mistake(
                "counting gaps instead of microphones",
                float(np.degrees(np.arcsin(2 / 9))),
                "There are ten phasors. They add to zero when the phase step is 360°/10, not "
                "360°/9.",
            ),
        ),
        hints=(
            "Ten phasors of equal magnitude add to zero when they are equally spaced around "
            "the circle.",
            "So the phase step between neighbours, 360° × 0.5 sin θ, must equal 360°/10.",
        ),
        success="The first null is at sin θ = 1/(p d), with d in wavelengths. So the array's "
        "length sets the width of the beam.",
    ),
    Code(
        name="null_weights",
        solution=null_weights,
        inputs=two_directions,
        essence=lambda w, nu, a: np.array([np.vdot(w, nu), np.vdot(w, a)]),
        readout=two_responses,
        edges={
            "a ν whose entries do not have magnitude 1": (UNEVEN, PHASORS),
            "a vector a whose entries do not have magnitude 1": (PHASORS, UNEVEN),
            "an interferer close to the target": (plane_wave(4, 0.5, 0), plane_wave(4, 0.5, 1)),
            "an interferer that is in a null already": (
                plane_wave(4, 0.5, 0),
                plane_wave(4, 0.5, 30),
            ),
        },
        mistakes=(
            Mistake(
                "no rescaling",
                lambda nu, a: nu - a * np.vdot(a, nu) / np.vdot(a, a),
                "The null is correct, but the response to the target is not 1. Divide u by νᴴu.",
            ),
            Mistake(
                "a missing conjugate",
                lambda nu, a: rescaled(nu - a * (a @ nu) / (a @ a), nu),
                "`a @ nu` does not conjugate anything. For aᴴν write `np.vdot(a, nu)`.",
            ),
            Mistake(
                "the conjugate on the wrong side",
                lambda nu, a: rescaled(nu - a * np.vdot(nu, a) / np.vdot(a, a), nu),
                "`np.vdot` conjugates its first argument: aᴴν is `np.vdot(a, nu)`, in that order.",
            ),
            Mistake(
                "a projection that is not normalised",
                lambda nu, a: rescaled(nu - a * np.vdot(a, nu), nu),
                "The vector a has length √p, not 1, so the projection must be divided by aᴴa.",
            ),
            Mistake(
                "p instead of aᴴa",
                lambda nu, a: rescaled(nu - a * np.vdot(a, nu) / len(a), nu),
                "aᴴa equals p only if every entry has magnitude 1, which is not true of a real "
                "array. Divide by `np.vdot(a, a)`.",
            ),
        ),
        hints=(
            "`np.vdot(a, b)` is aᴴb.",
            "The projection of ν onto a is `a * np.vdot(a, nu) / np.vdot(a, a)`.",
            "Subtract the projection from ν to get u, and return `u / np.vdot(nu, u)`.",
        ),
        success="The response to the target is 1, and the response to the interferer is 0.",
    ),
    Code(
        name="mix_snapshots",
        optional=True,
        solution=mix_snapshots,
        inputs=mixture_inputs,
        edges={
            "as many snapshots as microphones": source_inputs(np.random.default_rng(0), 3, 3),
            "a single snapshot": source_inputs(np.random.default_rng(1), 4, 1),
        },
        mistakes=(
            Mistake(
                "snapshots in rows",
                lambda *sources: mix_snapshots(*sources).T,
                "Your matrix is T by p. It needs a row for each microphone, and a column for "
                "each snapshot.",
            ),
            Mistake(
                "conjugated steering vectors",
                lambda nu, s, a, s1, noise: mix_snapshots(nu.conj(), s, a.conj(), s1, noise),
                "That moves each talker from θ to −θ. Only the beamformer's weights are "
                "conjugated, not the steering vectors.",
            ),
            Mistake(
                "conjugated signals",
                lambda nu, s, a, s1, noise: mix_snapshots(nu, s.conj(), a, s1.conj(), noise),
                "The target adds ν times the number s to each column. Do not conjugate s or s1.",
            ),
            Mistake(
                "no noise",
                lambda nu, s, a, s1, noise: mix_snapshots(nu, s, a, s1, 0 * noise),
                "Both talkers are correct. Now add the sensor noise.",
            ),
        ),
        hints=(
            "One talker's entry in row m and column n is `nu[m] * s[n]`.",
            "`np.outer(nu, s)` is that matrix. Add one for each talker, and then the noise.",
        ),
        success="Each talker adds a matrix of rank one: a steering vector times a signal.",
    ),
)
