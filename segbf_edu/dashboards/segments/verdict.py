"""The scores of "Segments and nulls", and a sentence that explains them.

A cause of error is named only if removing it would lower the error. Moving each segment's start
forward to the last change point measures the loss from outdated nulls. Moving it back to that
change point measures the loss from false alarms.
"""

import numpy as np

from segbf_edu.dashboards.segments.study import Bench, SideBySide
from segbf_edu.widgets.messages import Html, figures, level, markup

_MATTERS = 0.5  # dB; a smaller difference is not worth a student's attention
_TIE = 0.15  # dB; the best length may lie between those tried, and be this much better
_LATE = 60  # snapshots
_LOADING = 100  # a moderate δ, to compare a heavier one with


def headlines(run: SideBySide) -> Html:
    online, offline, found = run.results["online"], run.results["offline"], run.detection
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
            "Error, best window at this δ (oracle)": level(run.bench.best_window[1]),
        }
    )


def verdict(run: SideBySide) -> Html:
    head, why = _diagnosis(run)
    length, error = run.bench.best_window
    margin = error - run.error("online")
    outcome = "ties with" if abs(margin) < _TIE else "beats" if margin > 0 else "loses to"
    by = "" if abs(margin) < _TIE else f" by {level(abs(margin))}"
    score = f"The best fixed window at this δ has {length} snapshots. Online {outcome} it{by}."
    return Html(f"<b>{markup(head)}.</b> {markup(why)} {markup(score)}")


def _diagnosis(run: SideBySide) -> tuple[str, str]:
    scene, bench, found, error = run.scene, run.bench, run.detection, run.error("online")
    mics, changes = len(scene.x), len(scene.change_points)
    interferers = int(np.isfinite(scene.bearings).sum(axis=0).max())
    weak = scene.interferer_power <= scene.target_power
    if mics <= interferers and not weak:
        return (
            "Too few microphones",
            f"{mics} can null only {mics - 1} of {interferers} interferers.",
        )
    if bench.loading > _LOADING:
        loss = bench.oracle_error - Bench(scene, _LOADING).oracle_error
        if loss > 6 * _MATTERS:
            against = f"{level(loss)} worse than δ = {_LOADING}"
            return "Too much loading", f"Even with the true segments, it is {against}."

    stale = error - bench.error(np.maximum(run.active, bench.true_starts))
    eager = error - bench.error(np.minimum(run.active, bench.true_starts))
    cuts = len(run.results["online"].starts) - 1
    if cuts > changes and eager >= max(stale, 2 * _MATTERS):
        return "Too many segments", f"Restarts after false alarms add {level(eager)} of error."

    gain = bench.uncut_error - error
    worth = f"Segmentation {'lowers' if gain >= 0 else 'raises'} the error by {level(abs(gain))}."
    if not changes:
        return "No change points here", worth if cuts else "Online keeps one segment."
    if found.found < changes and bench.uncut_error - bench.oracle_error < _MATTERS:
        head = "Weak interferers" if weak else "Nothing to gain"
        return head, f"Even the true segments would lower the error by less than {level(_MATTERS)}."

    amount = f"{level(stale)} of" if stale >= _MATTERS else "little"
    cost = f"Outdated nulls add {amount} error."
    if not cuts:
        return "One segment", f"It never forgets. {cost}"
    if found.found < changes:
        return "Change points missed or misplaced", cost
    if found.mean_delay > _LATE:
        return "Detected late", cost
    more = f", with {found.extra} false alarm{'s' * (found.extra > 1)}" if found.extra else ""
    return f"Every change point is detected{more}", worth
