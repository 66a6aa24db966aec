"""Find the frames at which a method's weights change abruptly, from its input and output alone."""

import numpy as np

from segbf_edu._types import Array

_BINS = 48  # about this many bins are examined, which is enough for a steady mean
_LOADING = 1e-8  # keeps the least-squares fit solvable
_NO_ERROR = 1e-10  # of the output's power: a smaller prediction error is rounding


def weight_changes(x: Array, output: Array) -> Array:
    """Score each frame by how abruptly the weights changed there, in dB: (frames,).

    x is (bins, mics, frames), and `output` is (bins, frames). Fixed weights are fitted to the
    frames just before each frame, and they predict its output. The score is the rise in the
    prediction's error since the frame before. It is high at the first frame that new weights
    filter, whether the method returned its output, its weights or its segment starts.
    """
    bins, mics, frames = x.shape
    step = max(bins // _BINS, 1)
    span = mics + 3  # a few more frames than there are weights to fit
    scores = np.zeros(frames)
    if frames <= span + 1:
        return scores
    # Divide by the size of each snapshot, so that a change of level does not count.
    size = np.linalg.norm(x[::step], axis=1) + np.finfo(float).tiny
    snapshots = x[::step] / size[:, None]
    z = output[::step] / size
    floor = _NO_ERROR * np.mean(np.abs(z) ** 2) + np.finfo(float).tiny
    errors_db = []
    for n in range(span, frames):
        past = snapshots[..., n - span : n]
        covariance = past @ past.conj().mT + _LOADING * np.eye(mics)
        w = np.linalg.solve(covariance, past @ z[:, n - span : n, None].conj())[..., 0]
        error = z[:, n] - np.vecdot(w, snapshots[..., n])
        errors_db.append(np.mean(10 * np.log10(np.abs(error) ** 2 + floor)))
    scores[span + 1 :] = np.diff(errors_db)
    return scores
