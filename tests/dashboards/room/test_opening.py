"""The opening view, and each step's sentence against what is drawn."""

import base64
import io
import json
from dataclasses import asdict

import numpy as np
import pytest
from PIL import Image

import segbf_edu as sb
from segbf_edu.audio import scale_by_level
from segbf_edu.dashboards import opening_view
from segbf_edu.dashboards.room.opening_figures import SPLASH
from segbf_edu.dashboards.room.opening_steps import PROBLEM, steps
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, best_window
from segbf_edu.scenes import load_scene, render
from segbf_edu.widgets.messages import level, markup
from tests.dashboards.room.drawn import talkers

OFFLINE, ONLINE = 0, 1
DARK, LIGHT = -18, -10  # dB on the floor


@pytest.fixture(scope="module")
def view():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SEGBF_STRICT_WIDGETS", "1")
        yield opening_view()


@pytest.fixture(scope="module")
def trial():
    return Trial(render(load_scene("changing-seats")))


def step(view, number, words):
    """Go to a step. Returns the floor under the talkers in both panels, and the three gains."""
    title, story = list(steps().items())[number - 1]
    view.steps.buttons[title].click()
    assert words in story.sentence and markup(story.sentence) in view.steps.sentence.value
    assert view.player.position == story.time
    floors = [talkers(view.plan, panel, story.time)[0] for panel in (OFFLINE, ONLINE)]
    return floors, [*(now.chosen.gain for now in view.shown), view.window.gain]


def test_the_page_that_shows_first_is_up_to_date(view):
    step(view, 1, "")
    still = Image.open(io.BytesIO(base64.b64decode(view._repr_mimebundle_()["image/png"])))
    redraw = "run python -m segbf_edu.dashboards.room.opening"
    assert Image.open(SPLASH).text["Description"] == still.text["Description"], redraw
    assert PROBLEM in (SPLASH.parents[1] / "index.html.j2").read_text(encoding="utf-8")


def test_each_step_changes_one_thing_at_most():
    first, *others = (asdict(s.scene) | asdict(s.method) for s in steps().values())
    assert all(sum(first[key] != other[key] for key in first) <= 1 for other in others)


def test_the_problem(view, trial):
    floors, (offline, online, window) = step(view, 1, "puts nulls (dark) on them")
    assert np.max(floors) < DARK and view.player.selected == "Microphone"
    assert trial.input_si_sdr < -10
    assert online == pytest.approx(trial.run("shared").gain) and offline > online + 5
    assert window == pytest.approx(best_window(trial, "any").gain)
    assert abs(online - window) < 0.3
    assert "Online ties with it, without tuning" in view.comparison.value
    for panel, now in zip(view.plan.responses, view.shown, strict=True):
        assert panel["score"] == f"SI-SDR {level(trial.input_si_sdr + now.chosen.gain)}"


def test_the_microphone_is_heard_only_while_step_1_says_so_or_if_it_was_chosen(view):
    step(view, 1, "")
    view.controls["penalty"].value = 30
    assert view.player.selected == "Online"
    view.player.selected = "Microphone"
    view.controls["penalty"].value = 10
    assert view.player.selected == "Microphone"


def test_the_best_window_stays_selected_while_another_is_sought(view):
    step(view, 3, "")
    view.player.selected = "Best window"
    old = view.player._wav3
    view.controls["lookahead"].value = 2
    assert view.player.selected == "Best window" and view.player._wav3 != old


def test_tau_says_when_and_why_it_has_little_effect(view):
    def partitions(tau):
        view.controls["tau"].value = tau
        return [now.starts[0] for now in view.shown]

    step(view, 1, "")
    assert partitions(2) == partitions(64)
    assert "Little effect" in view.controls["tau"].input.help
    view.controls["penalty"].value = 0.3
    assert partitions(64) != partitions(2)
    assert "Little effect" not in view.controls["tau"].input.help


def test_one_long_memory(view):
    floors, _ = step(view, 2, "only one segment, so the nulls miss the students")
    assert [now.starts[0] for now in view.shown] == [[0], [0]]
    assert floors[ONLINE].min() > LIGHT and floors[OFFLINE].min() > DARK


def test_segments(view):
    floors, _ = step(view, 3, "until then its nulls are in the old places")
    for now in view.shown:
        assert now.times[now.starts[0][1:]] == pytest.approx(now.scene.changes, abs=0.05)
    online = view.shown[ONLINE]
    assert online.scene.changes[1] < view.player.position < online.times[online.found[2]]
    assert floors[OFFLINE].max() < DARK and floors[ONLINE].min() > LIGHT


def test_look_ahead(view, trial):
    _, (offline, late, _) = step(view, 3, "")
    moment = steps()["4. Look-ahead"].time
    before, delayed = (talkers(view.plan, ONLINE, moment + wait)[0] for wait in (0, 9 * 0.032))
    floors, (_, online, window) = step(view, 4, "closes most of the gap, but the best window")
    assert view.controls["lookahead"].input.text == "256 ms"
    assert (floors[ONLINE] < before - 8).all() and round(np.max(floors)) <= DARK
    assert floors[ONLINE] == pytest.approx(delayed, abs=0.5)  # 8 frames, and the present one
    assert online - late > (offline - late) / 2 and window > online + 1
    best = view.window.entry.method
    assert best.lookahead <= 8 and best.window < 31
    assert window == pytest.approx(best_window(trial, "any", lookahead=8).gain)
    assert f"Online is {window - online:.1f} dB behind" in view.comparison.value


def test_walking(view):
    floors, (_, online, window) = step(view, 5, "lag behind them, and the best window, a short one")
    assert view.room.trajectories.value == "Circling the array"
    assert view.plan.scene.changes == () and floors[ONLINE].max() > LIGHT
    assert window > online + 1 and view.window.entry.method.window < 31


def test_echoes(view):
    _, (offline, online, window) = step(view, 6, "Offline only ties with the best window, and on")
    assert talkers(view.plan, ONLINE, view.player.position)[1].max() < 10
    assert abs(offline - window) < 0.1 and online < window - 0.3


def test_the_paper_s_own_searches_are_one_choice_away(view, trial):
    step(view, 1, "")
    view.controls["method"].value = "paper"
    scaled = scale_by_level(trial.spectra, trial.steering)
    for now, search in zip(view.shown, (sb.offline_segmented, sb.online_segmented), strict=True):
        result = scaled.restore(search(scaled.x, scaled.steering, 0.3, 0.1))
        assert now.starts == result.starts
        assert now.chosen.gain == pytest.approx(trial.gain(trial.waveform(result.output)))
    assert view.window.gain == pytest.approx(best_window(trial, "any").gain)


def test_c_and_tau_redo_neither_the_costs_nor_the_window(view, monkeypatch):
    step(view, 1, "")
    monkeypatch.setattr("segbf_edu.engine.shared.MeanCosts", None)
    monkeypatch.setattr("segbf_edu.dashboards.room.study.causal_window", None)
    view.controls["penalty"].value, view.controls["tau"].value = 0.1, 2
    assert min(len(now.starts[0]) for now in view.shown) > 10


def test_a_link_holds_the_whole_scene_and_brings_all_back(view):
    step(view, 4, "")
    view.controls["penalty"].value = 30
    state, picture = json.loads(json.dumps(view.state())), view.picture.png
    assert "Student A" in state["scene"]
    step(view, 2, "")
    with pytest.raises(InputError, match="Look-ahead"):
        view.restore(state | {"lookahead": -3})
    view.restore(state)
    assert (view.state(), view.picture.png) == (state, picture)
