"""Lesson 11: an exponential sweep, deconvolution, a gain error and clock drift."""

from functools import partial

import numpy as np

from segbf_edu.exercises.inputs import fixed
from segbf_edu.exercises.kinds import Code, Mistake, Number
from segbf_edu.lessons.lesson11.solutions import divide_out, make_sweep, measurement, sweep_inputs

_LEAK = 10 ** (1 / 20) - 1

EXERCISES = (
    Code(
        name="make_sweep",
        solution=make_sweep,
        inputs=sweep_inputs,
        edges={
            "times that stop short of T": (np.arange(50) / 100, 2, 3, 40),
            "times that start after 0": (np.linspace(0.4, 1.5, 30), 1.5, 3.0, 40.0),
            "unevenly spaced times": (np.array([0, 0.1, 0.15, 0.7, 1]), 1.0, 0.5, 9.0),
            "a sweep of audible frequencies": (np.linspace(0, 4, 40), 4.0, 50.0, 8000.0),
        },
        mistakes=(
            Mistake(
                "frequency times time",
                partial(make_sweep, slip="product"),
                "The frequency of sin(2π f(t) t) rises too fast, because frequency is the "
                "derivative of the phase. Integrate f(t) instead.",
            ),
            Mistake(
                "a linear sweep",
                partial(make_sweep, slip="linear"),
                "Your frequency rises by equal steps in hertz. It should rise by equal factors.",
            ),
            Mistake(
                "lower limit forgotten",
                partial(make_sweep, slip="constant"),
                "The integral starts at 0, so subtract its value there. Without the −1, the sweep "
                "starts with a click.",
            ),
            Mistake(
                "missing 2π",
                partial(make_sweep, slip="cycles"),
                "The integral counts cycles, but `np.sin` needs radians. Multiply by 2π.",
            ),
            Mistake(
                "wrong logarithm",
                partial(make_sweep, slip="log10"),
                "The growth rate uses the natural logarithm, `np.log`.",
            ),
        ),
        hints=(
            "The integral of exp(a u) from 0 to t is (exp(a t) − 1) / a.",
            "The number of cycles so far is `low * (np.exp(a * t) - 1) / a`.",
        ),
        success="The sweep spends the same time in every octave.",
    ),
    Code(
        name="divide_out",
        solution=divide_out,
        inputs=measurement,
        edges={
            "a recording of odd length": (fixed(21).real, fixed(8).real, 1.0),
            "a recording of even length": (fixed(20).real, fixed(8).real, 100),
            "signals of equal length": (fixed(16).real, fixed(16).imag, 0.01),
            "a frequency that was never played": (fixed(16).real, np.array([1.0, -1]), 0.1),
        },
        mistakes=(
            Mistake(
                "missing conjugate",
                partial(divide_out, slip="plain"),
                "Without `X.conj()` you apply the sweep's delays a second time instead of undoing "
                "them.",
            ),
            Mistake(
                "floor forgotten",
                partial(divide_out, slip="bare"),
                "This is Y / X without regularisation, which amplifies the noise wherever the "
                "sweep is weak. Add `floor` to the denominator.",
            ),
            Mistake(
                "not squared",
                partial(divide_out, slip="magnitude"),
                "The denominator needs the power, `np.abs(X) ** 2`.",
            ),
            Mistake(
                "a complex square",
                partial(divide_out, slip="square"),
                "X is complex, so `X**2` is complex too, and is not the power. The power is "
                "`np.abs(X) ** 2`.",
            ),
            Mistake(
                "complex numbers treated as real",
                partial(divide_out, slip="real"),
                "X is complex. The numerator needs `X.conj()`, and the power is `np.abs(X) ** 2`, "
                "not `X**2`.",
            ),
            Mistake(
                "correlation only",
                partial(divide_out, slip="matched"),
                "That removes the sweep's delays but not its spectrum, so the low frequencies are "
                "far too strong. Divide by the power as well.",
            ),
        ),
        hints=(
            "If `floor` is 0, the formula must equal Y / X. Does yours?",
            "The numerator is `Y * X.conj()` and the denominator `np.abs(X) ** 2 + floor`.",
        ),
        success="`floor` regularises an inverse, as diagonal loading does in Capon's beamformer.",
    ),
    Number(
        name="gain_error_leak",
        optional=True,
        solution=-20 * np.log10(_LEAK),
        tolerance=0.3,
        either_sign=True,
        mistakes=(
            Mistake(
                "a power for an amplitude",
                -20 * np.log10(10 ** (1 / 10) - 1),
                "The signals are subtracted, not their powers. 1 dB is a factor of 10 ** (1 / 20).",
            ),
            Mistake(
                "10 log for amplitudes",
                -10 * np.log10(_LEAK),
                "The difference is an amplitude, so use `20 * np.log10`.",
            ),
            Mistake(
                "not in decibels", _LEAK, "That is the ratio of the amplitudes. Give it in dB."
            ),
            Mistake(
                "decibels subtracted",
                1.0,
                "1 dB is the ratio of the two signals. We want the size of their difference.",
            ),
        ),
        hints=(
            "One microphone receives s, and the other receives g·s. What is the gain g?",
            "The difference is (g − 1)·s. Compare that with s.",
        ),
        success="An eighth of her amplitude leaks through, so a weight of 8 on the difference can "
        "cancel her.",
    ),
    Number(
        name="seconds_to_flip",
        solution=5,
        tolerance=0.0002,
        mistakes=(
            Mistake(
                "a whole cycle",
                10,
                "After a whole cycle the phases agree again. The sign flips after half of one.",
            ),
            Mistake(
                "the lag itself",
                0.00025,
                "That is the lag that flips the sign. How long does the drift take to reach that "
                "lag?",
            ),
            Mistake(
                "a whole sample",
                1.25,
                "That is when the clocks are one sample apart at 16 kHz. Half a cycle at 2 kHz is "
                "four samples.",
            ),
        ),
        hints=("Half a period at 2 kHz is 250 µs.", "50 ppm adds 50 µs of lag each second."),
        success="By then the steering vector has the wrong sign for half of the array.",
    ),
)
