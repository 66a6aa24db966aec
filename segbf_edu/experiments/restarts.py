"""An oracle for segmentation: it is told the true change points, and restarts at each."""

from __future__ import annotations

from collections.abc import Sequence

from segbf_edu import checks
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.given_segments import filter_partitions
from segbf_edu.beamformers.partitions import Partitions
from segbf_edu.beamformers.results import Result
from segbf_edu.beamformers.tuning import DECADES, climb
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run, Trial, scaled_for
from segbf_edu.methods.definition import WHOLE
from segbf_edu.methods.method import Method

WAITS = (1, 2, 4, 8, 16)  # frames
ORACLE = "Restart at the true changes (oracle)"


def true_starts(trial: Trial) -> list[int]:
    """The frames at which the recording's true segments begin."""
    hop = trial.stft.hop / trial.rate
    return sorted({0, *(round(change / hop) for change in trial.recording.changes)})


def known_after(starts: Sequence[int], wait: int) -> list[int]:
    """When to declare each start, so that its beamformer has first learnt from `wait` frames."""
    return [0, *(start + wait - 1 for start in starts[1:])]


def restarted(trial: Trial, data: Scaled, method: Method, wait: int) -> Result:
    """The oracle's result on the trial's scaled spectra."""
    starts = [start for start in true_starts(trial) if start < data.x.shape[-1]]
    partitions = Partitions([starts], [known_after(starts, wait)])
    lookahead = checks.lookahead(WHOLE if method.offline else method.lookahead)
    result = filter_partitions(data.x, data.steering, partitions, method.loading, lookahead)
    return data.restore(Result(result.output, result._rule))


def restart_oracle(trial: Trial, method: Method | str = "shared", *, wait: int = 0) -> Run:
    """Run a segmented method with its boundaries at the true change points.

    This oracle shows what perfect change-point detection would achieve.

    Parameters
    ----------
    trial
        The recording, whose `changes` are used.
    method
        A segmented method. Its weighting, loading and look-ahead are kept.
    wait
        For this many frames after each change point, the old weights still filter while the new
        ones learn.

    Returns
    -------
    Run
        Its `method` is the growing window, which is what runs between the change points.
    """
    if not isinstance(trial, Trial):
        raise InputError(
            f"restart_oracle needs a Trial, not {type(trial).__name__}: it reads the true change "
            "points from the recording. Make one with Trial(render(scene))."
        )
    method = Method.of(method)
    if not method.segmented:
        raise InputError(f"{method.name} has no segments to restart: give a method such as shared.")
    scaled = scaled_for(trial, method)
    result = restarted(trial, scaled, method, checks.count("wait", wait))
    return trial.finish(never_cutting(trial, method), result)


def best_restart(trial: Trial, method: Method) -> tuple[float, int, float]:
    """The oracle's best loading and wait, and its SI-SDR improvement with them."""
    scaled = scaled_for(trial, method)

    def gain(wait: float, loading: float) -> float:
        result = restarted(trial, scaled, Method.of(method, loading=loading), int(wait))
        return trial.finish(method, result).gain

    wait, loading, best_gain = climb(gain, (WAITS, DECADES), [(4, method.loading)])
    return loading, int(wait), best_gain


def never_cutting(trial: Trial, method: Method) -> Method:
    """`method` without segmentation: a window that learns from the whole past."""
    same = {key: method.values.get(key) for key in ("loading", "absolute", "lookahead")}
    if method.offline and method.built_in:
        same["lookahead"] = WHOLE
    frames = len(trial.reference) // trial.stft.hop + 2
    return Method("weighted-window" if method.weighted else "window", window=frames, **same)
