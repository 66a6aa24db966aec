"""The first tab's own sums against the public beamformers, and its verdicts against the facts."""

import re

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import dashboards
from segbf_edu.capon import loaded_covariance, mvdr_weights
from segbf_edu.dashboards.segments.study import FRAMES, SideBySide
from segbf_edu.dashboards.segments.verdict import headlines, verdict
from segbf_edu.engine import shared
from segbf_edu.experiments.narrowband_scores import detection, error_db
from segbf_edu.plots import plot_sinr
from segbf_edu.scenes import narrowband_scene

pytestmark = pytest.mark.usefixtures("strict")

SEARCH = {"penalty": 20, "loading": 100, "tau": 4, "cost": "posterior", "max_window": FRAMES}
SCENE = {"name": "jumps", "mics": 4, "interferer_db": 20, "seed": 0}


def study(**changes):
    settings = SEARCH | SCENE | changes
    scene = narrowband_scene(**{key: settings[key] for key in SCENE})
    search = {key: settings[key] for key in SEARCH}
    return SideBySide(scene, **search), sb.online_segmented(scene.x, scene.steering, **search)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"penalty": 0.01, "tau": 0, "cost": "exact"},
        {"tau": 200, "max_window": 8, "cost": "prior"},
        {"loading": 0.01, "interferer_db": 40, "mics": 16, "name": "crowded"},
    ],
    ids=str,
)
@pytest.mark.quick
def test_searching_the_kept_table_gives_what_the_public_searches_do(changes):
    run, online = study(**changes)
    search = {key: value for key, value in (SEARCH | changes).items() if key in SEARCH}
    del search["max_window"]
    offline = sb.offline_segmented(run.scene.x, run.scene.steering, **search)
    window = sb.sliding_mpdr(run.scene.x, run.scene.steering, 400, search["loading"])
    assert run.results["online"].detected_at == online.detected_at
    for name, result in {"online": online, "offline": offline, "long-window": window}.items():
        assert getattr(run.results[name], "starts", []) == getattr(result, "starts", [])
        assert run.error(name) == pytest.approx(error_db(result.output, run.scene), abs=1e-3)
    assert run.regret == pytest.approx(online.total_cost - offline.total_cost, abs=1e-3, rel=1e-6)
    np.testing.assert_allclose(run.race, online.race(), rtol=1e-6)


def test_c_and_tau_compute_no_costs_and_leave_nothing_of_the_last_picture(monkeypatch):
    view = dashboards.segments_view()
    first, computed = view.picture.png, []
    pieces = shared.cost_pieces
    monkeypatch.setattr(shared, "cost_pieces", lambda *of: computed.append(of) or pieces(*of))
    view.overview.set(penalty=1)
    view.overview.set(tau=90, max_window=64, shown="offline")
    assert not computed
    view.overview.set(scene="drift", loading=1)
    assert len(computed) == 1
    view.reset()
    assert view.picture.png == first

    expected = plot_sinr(view.run.results, view.run.scene).lines
    for line, same in zip(view.overview.time_axes[2].lines[::-1], expected, strict=True):
        assert line.get_color() == same.get_color()
        np.testing.assert_allclose(line.get_ydata(), same.get_ydata())


def error_from(starts, scene, loading):
    """Filter each snapshot by what was learnt since its entry of `starts`, the slow way."""
    X, nu = scene.x, scene.steering
    S = np.array([loaded_covariance(X[:, start:n], loading) for n, start in enumerate(starts)])
    return error_db(np.vecdot(mvdr_weights(S, nu), X.T), scene)


ENDS = [
    ({}, "Every change point is detected"),
    ({"penalty": 0.01}, "Too many segments"),
    ({"penalty": 1e5}, "One segment"),
    ({"loading": 0.01}, "Every change point is detected"),
    ({"loading": 1e5}, "Too much loading"),
    ({"tau": 0}, "Every change point is detected"),
    ({"tau": 200}, "Change points missed or misplaced"),
    ({"max_window": 8}, "Change points missed or misplaced"),
    ({"cost": "exact"}, "Every change point is detected"),
    ({"cost": "prior"}, "Every change point is detected"),
    ({"mics": 2}, "Too few microphones"),
    ({"mics": 16}, "Change points missed or misplaced"),
    ({"interferer_db": -10}, "Weak interferers"),
    ({"interferer_db": 40}, "Every change point is detected"),
    ({"seed": 20}, "Every change point is detected"),
    ({"name": "drift"}, "No change points here"),
    ({"name": "still"}, "No change points here"),
    ({"name": "come-and-go"}, "Change points missed or misplaced"),
    ({"name": "crowded"}, "Every change point is detected"),
    ({"name": "crowded", "mics": 3}, "Too few microphones"),
    ({"penalty": 200, "seed": 2}, "Detected late"),
    ({"mics": 16, "interferer_db": 5}, "Nothing to gain"),
    ({"name": "still", "penalty": 0.01}, "Too many segments"),
    ({"mics": 2, "interferer_db": -10}, "Weak interferers"),
]


@pytest.mark.parametrize(("changes", "head"), ENDS, ids=[str(changes) for changes, _ in ENDS])
def test_the_verdict_is_true_at_the_ends_of_every_control(changes, head):
    run, online = study(**changes)
    scene, words, loading = run.scene, verdict(run), run.bench.loading
    assert words.startswith(f"<b>{head}")
    frames, error = np.arange(FRAMES), error_db(online.output, scene)
    declared = list(zip(online.starts, online.detected_at, strict=True))
    active = np.array([max([0] + [s for s, at in declared if at < n]) for n in frames])
    truth = np.array([max(c for c in (0, *scene.change_points) if c <= n) for n in frames])
    uncut = error_from(0 * frames, scene, loading)

    facts = {
        r"Outdated nulls add": lambda: (
            error - error_from(np.maximum(active, truth), scene, loading)
        ),
        r"after false alarms add": lambda: (
            error - error_from(np.minimum(active, truth), scene, loading)
        ),
        r"true segments, it is": lambda: (
            error_from(truth, scene, loading) - error_from(truth, scene, 100)
        ),
        r"Segmentation lowers the error by": lambda: uncut - error,
        r"Segmentation raises the error by": lambda: error - uncut,
    }
    for claim, fact in facts.items():
        if said := re.search(claim + r" ([\d.]+) dB", words):
            assert float(said[1]) == pytest.approx(fact(), abs=0.051)
    if "would lower the error by less" in words:
        assert uncut - error_from(truth, scene, loading) < 0.5
    found = detection(online, scene.change_points).found
    if head in (
        "Every change point is detected",
        "Detected late",
        "Change points missed or misplaced",
    ):
        assert (found == len(scene.change_points)) == ("missed" not in head)
    if head == "Too few microphones":
        # One more helps, and by more than perfect boundaries would.
        more = study(**changes | {"mics": len(scene.x) + 1})[0].error("online")
        assert more < min(error, error_from(truth, scene, loading)) - 3
    if head == "Too much loading":
        assert study(**changes | {"loading": 100})[0].error("online") < error - 3
    if head == "Too many segments":
        assert study(**changes | {"penalty": 200})[0].error("online") < error - 1


@pytest.mark.parametrize("changes", [{}, {"name": "come-and-go", "seed": 2, "loading": 1}], ids=str)
def test_no_window_of_any_length_beats_the_one_called_the_best(changes):
    run, online = study(**changes)
    scene = run.scene
    best = min(
        error_db(sb.sliding_mpdr(scene.x, scene.steering, length, run.bench.loading).output, scene)
        for length in range(1, FRAMES + 1)
    )
    assert run.bench.best_window[1] == pytest.approx(best, abs=0.05)
    outcome, by = re.search(r"Online (beats|loses|ties)\D*([\d.]*\d)?", verdict(run)).groups()
    margin = 0 if outcome == "ties" else float(by) if outcome == "beats" else -float(by)
    assert margin == pytest.approx(
        best - error_db(online.output, scene), abs=0.2 if by is None else 0.1
    )


def test_crowded_brings_its_array_unless_the_user_or_a_link_has_chosen_one():
    view = dashboards.segments_view()
    for change, mics in [
        ({"scene": "crowded"}, 8),
        ({"scene": "jumps"}, 4),
        ({"mics": 6, "scene": "crowded"}, 6),
    ]:
        view.overview.set(**change)
        assert len(view.run.scene.x) == mics
    view.reset()
    view.restore({"mics": 4, "scene": "crowded"})
    assert len(view.run.scene.x) == 4


def test_every_score_in_decibels_says_that_it_is_an_error():
    run = study()[0]
    shown = re.findall(r"<span>([^<]*)</span><b>[^<]*dB", headlines(run))
    assert shown == ["Error, online", "Error, best window at this δ (oracle)"]
    assert f"has {run.bench.best_window[0]} snapshots" in verdict(run)
