"""Work that a room's study skips, against doing that work."""

from dataclasses import replace

import numpy as np
import pytest

from segbf_edu.dashboards import opening_view, room_view
from segbf_edu.dashboards.room import study as module
from segbf_edu.dashboards.room.opening_steps import steps
from segbf_edu.dashboards.room.study import OPENING_WINDOW, RoomStudy, offline_of
from segbf_edu.experiments import Trial, best_window
from segbf_edu.methods.method import Method
from segbf_edu.scenes import render

SCENE = next(iter(steps().values())).scene
SHARED = Method("shared")


@pytest.fixture(scope="module")
def recording():
    return render(SCENE)


@pytest.fixture(scope="module")
def trial(recording):
    return Trial(recording)


def test_the_stored_window_is_the_one_that_the_search_finds(recording, trial, monkeypatch):
    best = best_window(trial, "any")
    advice = f"Set OPENING_WINDOW in dashboards/room/study.py to {best.method!r}"
    assert best.method.name == OPENING_WINDOW.name, advice
    assert best.method.values == pytest.approx(OPENING_WINDOW.values), advice

    monkeypatch.delattr(module, "causal_window")
    shown = RoomStudy(SCENE, recording).best_window(SHARED)
    assert shown.gain == pytest.approx(best.gain, abs=1e-4)


@pytest.mark.parametrize(
    ("scene", "gains_db", "lookahead"),
    [(replace(SCENE, t60=0.3), 0, None), (SCENE, 1, None), (SCENE, 0, 4)],
    ids=["another room", "a gain error", "look-ahead"],
)
def test_any_other_case_is_searched(recording, monkeypatch, scene, gains_db, lookahead):
    def search(*_):
        raise LookupError

    monkeypatch.setattr(module, "causal_window", search)
    study = RoomStudy(scene, recording, gains_db=np.full(len(scene.mics), gains_db))
    with pytest.raises(LookupError):
        study.best_window(replace(SHARED, lookahead=lookahead))


@pytest.mark.parametrize("first", [SHARED, offline_of(SHARED)], ids=["online", "offline"])
def test_a_move_that_keeps_the_partition_reuses_the_output_and_no_other_does(
    recording, trial, first
):
    study = RoomStudy(SCENE, recording)
    method = first
    before = study.view_state(method, 1250)
    moves = [{"tau": 11}, {"penalty": 4.001}, {"penalty": 1000}, {"penalty": 999}, {"loading": 1}]
    if not first.offline:
        moves.append({"lookahead": 2})
    reused = []
    for move in moves:
        method = replace(method, **move)
        now = study.view_state(method, 1250)
        run = trial.run(method)
        assert now.method == now.chosen.entry.method == method
        assert now.starts[0] == run.result.starts
        assert now.chosen.gain == study.gain(method) == pytest.approx(run.gain)
        np.testing.assert_allclose(now.chosen.samples, run.samples, atol=1e-6)
        reused.append(now.weights is before.weights)
        before = now
    assert reused[:5] == [True, True, False, True, False]


def test_start_draws_and_encodes_nothing_for_such_a_move(strict, monkeypatch):
    view = opening_view()
    with monkeypatch.context() as patch:
        patch.setattr(view.plan, "show_responses", None)
        patch.setattr(view.player, "set_takes", None)
        view.controls["tau"].value = 11
    assert [now.method.tau for now in view.shown] == [11, 11]
    png = view.picture.png
    view.controls["penalty"].value = 1000
    assert view.picture.png != png


def test_room_names_the_new_settings_after_such_a_move(strict):
    view = room_view(replace(SCENE, duration=2), method="shared")
    view.controls["penalty"].value = 500
    before = view.shown
    view.controls["penalty"].value = 1000
    assert view.shown.weights is before.weights
    assert view.shown.method.penalty == 1000
    assert "C 1000" in view.table.value


def test_start_draws_the_same_output_again_for_another_screen_or_after_an_error(strict):
    view = opening_view(replace(SCENE, duration=2))
    pictures = [view.picture.png]
    view.picture.scale = 2.0
    pictures.append(view.picture.png)
    view.fold.phone = True
    pictures.append(view.picture.png)
    assert len(set(pictures)) == 3

    view.picture.error = "An earlier setting failed."
    view.controls["tau"].value = 11
    assert view.picture.error == ""


def test_room_draws_and_sends_nothing_until_something_has_changed(strict, monkeypatch):
    view = room_view(replace(SCENE, duration=2), method="shared")
    png = view.picture.png
    with monkeypatch.context() as patch:
        patch.setattr(view.picture, "show_canvas", None)
        patch.setattr(view.plan, "show_responses", None)
        patch.setattr(view.player, "set_takes", None)
        view.curve.scale = 2.0  # an update, in which only the curve has anything to do
    view.picture.scale = 2.0
    assert view.picture.png != png
    png = view.picture.png
    view.pin.click()
    assert view.picture.png != png
