"""Lesson 7: a beamformer in each bin, covariance whitening, and SI-SDR."""

import numpy as np

from segbf_edu.exercises.inputs import fixed
from segbf_edu.exercises.kinds import Choice, Code, Mistake
from segbf_edu.lessons.lesson07.solutions import (
    bin_inputs,
    filter_bins,
    loudest_at,
    plain_snr,
    rtf_from_row,
    rtf_from_unsorted_vectors,
    rtf_from_weakest_vector,
    rtf_still_whitened,
    rtf_without_conjugate,
    si_sdr_db,
    si_sdr_projected_on_estimate,
    si_sdr_with_unscaled_numerator,
    si_sdr_without_means,
    signal_pair,
    take_covariances,
    unscaled_rtf,
    whitened_rtf,
)

_FAN = np.eye(4) + fixed(4, 9) @ fixed(4, 9).conj().T / 20
_SPEECH, _NOISE = fixed(2, 60).real

EXERCISES = (
    Code(
        name="filter_bins",
        solution=filter_bins,
        inputs=bin_inputs,
        edges={
            "as many bins as microphones and frames": (fixed(3, 3), fixed(3, 3, 3)),
            "more microphones than bins or frames": (fixed(3, 6), fixed(3, 6, 2)),
        },
        mistakes=(
            Mistake(
                "missing conjugate",
                lambda weights, spectra: filter_bins(weights.conj(), spectra),
                "You computed wᵀx. The output is wᴴx, so conjugate the weights.",
            ),
            Mistake(
                "conjugate on the wrong side",
                lambda weights, spectra: filter_bins(weights, spectra).conj(),
                "You computed xᴴw, which plays every frame backwards. Conjugate the weights, "
                "and leave the spectra as they are.",
            ),
            Mistake(
                "a mean for a sum",
                lambda weights, spectra: filter_bins(weights, spectra) / weights.shape[1],
                "Add the microphones up. The weights already include any factor of 1/p.",
            ),
            Mistake(
                "axes swapped",
                lambda weights, spectra: filter_bins(weights, spectra).T,
                "The numbers are right, but time must be the last axis: return `(bins, frames)`.",
            ),
        ),
        hints=(
            "In bin `k`, the weights are `weights[k]`, of shape `(mics,)`, and the snapshots are "
            "the columns of `spectra[k]`, of shape `(mics, frames)`.",
            "One bin's output is `weights[k].conj() @ spectra[k]`. Stack these in an array.",
            'Without a loop: `np.einsum("km,kmn->kn", ...)` sums over the microphones, m.',
        ),
        success="Your function runs 513 narrowband beamformers in parallel.",
    ),
    Code(
        name="whitened_rtf",
        solution=whitened_rtf,
        inputs=take_covariances,
        edges={
            "a talker close to the last microphone": loudest_at(3, _FAN),
            # `eig` puts the principal eigenvector first for one of these, and last for the other.
            "a talker close to the first of two microphones": loudest_at(0, _FAN[:2, :2]),
            "a talker close to the second of two microphones": loudest_at(1, _FAN[:2, :2]),
            "white noise": loudest_at(2, np.eye(4, dtype=complex)),
        },
        mistakes=(
            Mistake(
                "no whitening",
                lambda R, N: whitened_rtf(R, np.eye(len(N))),
                "This is the principal eigenvector of `R` itself, which is biased towards the "
                "noise. Whiten `R` first.",
            ),
            Mistake(
                "still whitened",
                rtf_still_whitened,
                "Your eigenvector is still in the whitened coordinates. Multiply it by the "
                "Cholesky factor of N to get h.",
            ),
            Mistake(
                "the weakest eigenvector",
                rtf_from_weakest_vector,
                "`eigh` sorts the eigenvalues from small to large, so take the last column.",
            ),
            Mistake(
                "a row for a column",
                rtf_from_row,
                "Eigenvectors are the columns of what `eigh` returns: take `vectors[:, -1]`.",
            ),
            Mistake(
                "missing conjugate",
                rtf_without_conjugate,
                "The factor on the right is a conjugate transpose: use `.conj().T`, not `.T`.",
            ),
            Mistake(
                "not relative",
                unscaled_rtf,
                "The direction is right. Now divide by the first entry, so that it is 1.",
            ),
            Mistake(
                "eigenvectors in no order",
                rtf_from_unsorted_vectors,
                "`np.linalg.eig` does not sort, so the principal eigenvector may be in any "
                "column. Use `eigh`, and take the last column.",
            ),
        ),
        hints=(
            "If `G_inv` is the inverse of the Cholesky factor, the whitened covariance is "
            "`G_inv @ R @ G_inv.conj().T`.",
            "`values, vectors = np.linalg.eigh(...)` sorts the eigenvalues upwards, and gives the "
            "eigenvectors as columns.",
            "Multiply the last column by the Cholesky factor, then divide by the first entry.",
        ),
        success="You can now steer an array without knowing where anything is.",
    ),
    Code(
        name="si_sdr_db",
        solution=si_sdr_db,
        inputs=signal_pair,
        edges={
            "an estimate with the opposite sign": (0.3 * _NOISE - 2 * _SPEECH, _SPEECH),
            "an estimate that is mostly noise": (_SPEECH + 4 * _NOISE, _SPEECH),
            "a very clean estimate": (50 * _SPEECH + _NOISE / 5, 20 * _SPEECH),
            "signals whose mean is not zero": (_SPEECH + _NOISE + 2, _SPEECH + 1),
        },
        also_right=(si_sdr_without_means,),
        mistakes=(
            Mistake(
                "not scale-invariant",
                plain_snr,
                "This is the plain SNR, which changes with the output's volume. Scale the "
                "reference by α first.",
            ),
            Mistake(
                "projection the wrong way",
                si_sdr_projected_on_estimate,
                "α scales the reference, so its denominator is the reference's energy.",
            ),
            Mistake(
                "α missing in the numerator",
                si_sdr_with_unscaled_numerator,
                "The numerator is the energy of αs, not of s.",
            ),
            Mistake(
                "20 log for energies",
                lambda estimate, reference: 2 * si_sdr_db(estimate, reference),
                "Your value is twice the right one. For a ratio of energies, use `10 * np.log10`.",
            ),
            Mistake(
                "norms not squared",
                lambda estimate, reference: si_sdr_db(estimate, reference) / 2,
                "Your value is half the right one. `np.linalg.norm` is the root of the energy: "
                "square it.",
            ),
            Mistake(
                "natural logarithm",
                lambda estimate, reference: np.log(10) * si_sdr_db(estimate, reference),
                "Decibels use `np.log10`; `np.log` is the natural logarithm.",
            ),
        ),
        hints=(
            "For real signals `a @ b` is the inner product, and `a @ a` is the energy.",
            "The wanted part is `alpha * reference`. The error is `estimate` minus that.",
        ),
        success="The paper's table gives this score for the output, minus that for the microphone.",
    ),
    Choice(
        name="score_puzzle",
        solution="b",
        replies={
            "a": "SI-SDR ignores the volume altogether. That is what scale-invariant means.",
            "b": "A delay of a millisecond ruins a comparison of waveforms, but hardly changes the "
            "envelopes that STOI compares. Align signals in time before you score them.",
            "c": "A second talker who is loud enough to give that SI-SDR would also lower STOI.",
        },
        hints=("Try each of the three in the interactive figure above, and watch both scores.",),
    ),
)
