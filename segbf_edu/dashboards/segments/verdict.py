"""The scores of "Segments and nulls", and a sentence that explains them.

A cause of error is named only if removing it would lower the error. Moving each segment's start
forward to the last change point measures the loss from outdated nulls. Moving it back to that
change point measures the loss from false alarms.
"""

from typing import NamedTuple

import numpy as np

from segbf_edu.dashboards.segments.study import Bench, SideBySide
from segbf_edu.widgets.messages import Html, figures, level, markup

_MATTERS = 0.5  # dB; a smaller difference is not worth a student's attention
_TIE = 0.15  # dB; the best length may lie between those tried, and be this much better
_LATE = 60  # snapshots
_LOADING = 100  # a moderate δ, to compare a heavier one with


class _Diagnosis(NamedTuple):
    heading: str
    reason: str


def headlines(run: SideBySide) -> Html:
    online = run.online
    offline = run.offline
    found = run.detection
    changes = len(run.scene.change_points)
    delay = f"{found.mean_delay:.0f} snapshots" if np.isfinite(found.mean_delay) else "none found"
    extra = f", +{found.extra}" if found.extra else ""
    return figures(
        {
            "Segments, online / offline": f"{len(online.starts)} / {len(offline.starts)}",
            "Detected, + false alarms": f"{found.found} of {changes}" + extra,
            "Mean detection delay": delay,
            "Regret (extra cost)": f"{run.regret:,.0f} ({run.regret / run.least_cost:.1%})",
            "Error, online": level(run.error("online")),
            "Error, best window at this δ (oracle)": level(run.bench.best_window.error_db),
        }
    )


def verdict(run: SideBySide) -> Html:
    heading, reason = _diagnosis(run)
    window = run.bench.best_window
    margin = window.error_db - run.error("online")
    if abs(margin) < _TIE:
        outcome = "ties with it"
    elif margin > 0:
        outcome = f"beats it by {level(margin)}"
    else:
        outcome = f"loses to it by {level(-margin)}"
    score = f"The best fixed window at this δ has {window.length} snapshots. Online {outcome}."
    return Html(f"<b>{markup(heading)}.</b> {markup(reason)} {markup(score)}")


def _diagnosis(run: SideBySide) -> _Diagnosis:
    scene = run.scene
    bench = run.bench
    detection = run.detection
    error = run.error("online")
    mics = len(scene.x)
    changes = len(scene.change_points)
    interferers = int(np.isfinite(scene.bearings).sum(axis=0).max())  # the most at one time
    weak = scene.interferer_power <= scene.target_power
    if mics <= interferers and not weak:
        reason = f"{mics} can null only {mics - 1} of {interferers} interferers."
        return _Diagnosis("Too few microphones", reason)
    if bench.loading > _LOADING:
        loss = bench.oracle_error - Bench(scene, _LOADING).oracle_error
        if loss > 6 * _MATTERS:
            reason = f"Even with the true segments, it is {level(loss)} worse than δ = {_LOADING}."
            return _Diagnosis("Too much loading", reason)

    outdated_loss = error - bench.error(np.maximum(run.active, bench.true_starts))
    false_alarm_loss = error - bench.error(np.minimum(run.active, bench.true_starts))
    boundaries = len(run.online.starts) - 1
    if boundaries > changes and false_alarm_loss >= max(outdated_loss, 2 * _MATTERS):
        reason = f"Restarts after false alarms add {level(false_alarm_loss)} of error."
        return _Diagnosis("Too many segments", reason)

    gain = bench.uncut_error - error
    direction = "lowers" if gain >= 0 else "raises"
    benefit = f"Segmentation {direction} the error by {level(abs(gain))}."
    if not changes:
        reason = benefit if boundaries else "Online keeps one segment."
        return _Diagnosis("No change points here", reason)
    if detection.found < changes and bench.uncut_error - bench.oracle_error < _MATTERS:
        heading = "Weak interferers" if weak else "Nothing to gain"
        reason = f"Even the true segments would lower the error by less than {level(_MATTERS)}."
        return _Diagnosis(heading, reason)

    amount = f"{level(outdated_loss)} of" if outdated_loss >= _MATTERS else "little"
    cost = f"Outdated nulls add {amount} error."
    if not boundaries:
        return _Diagnosis("One segment", f"It never forgets. {cost}")
    if detection.found < changes:
        return _Diagnosis("Change points missed or misplaced", cost)
    if detection.mean_delay > _LATE:
        return _Diagnosis("Detected late", cost)
    heading = "Every change point is detected"
    if detection.extra:
        alarms = "false alarm" if detection.extra == 1 else "false alarms"
        heading += f", with {detection.extra} {alarms}"
    return _Diagnosis(heading, benefit)
