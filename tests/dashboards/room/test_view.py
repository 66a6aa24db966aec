import csv
import io
import json
import re
import zipfile
from dataclasses import replace
from unittest.mock import patch

import numpy as np
import pytest
from PIL import Image

from segbf_edu.dashboards import room_view
from segbf_edu.dashboards.room import base_view
from segbf_edu.dashboards.room import view as room
from segbf_edu.dashboards.room.score_map import PENALTIES, TAUS
from segbf_edu.dashboards.room.stories import stories
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, best_window
from segbf_edu.files import read_audio
from segbf_edu.methods.method import METHODS, Method
from segbf_edu.scenes import Source, load_scene, parse_scene, render, scene_text
from segbf_edu.scenes.sensor_faults import with_gains
from segbf_edu.widgets.messages import markup
from tests.dashboards.room.drawn import pattern_db


def scores(view):
    text = view.downloads["scores"].content().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(text)))


def upload(view, content):
    view.room.upload.value = (("scene.toml", content.encode()),)


def ask(widget, **request):
    """A message as the browser sends it."""
    widget._handle_custom_msg({"id": "request", **request}, [])


@pytest.fixture
def runs(monkeypatch):
    """The methods that have been run on every bin."""
    seen, finish = [], Trial.finish
    monkeypatch.setattr(
        Trial, "finish", lambda t, m, result: seen.append(m) or finish(t, m, result)
    )
    return seen


def test_the_scores_are_those_of_a_separate_trial(view, short):
    view.tuning.loading.value = 0.03
    trial, rows = Trial(render(short)), scores(view)
    best = best_window(trial, "any").method
    assert [row["method"] for row in rows] == [
        "paper",
        best.name,
        "window",
        "blend",
        "blend",
        "microphone",
    ]
    assert [float(row["loading"]) for row in rows[:3]] == pytest.approx([0.03, best.loading, 0.03])
    for row, method in [
        (rows[0], Method("paper", penalty=2, loading=0.03)),
        (rows[1], Method(best.name, window=int(rows[1]["window"]), loading=best.loading)),
        (rows[2], Method("paper", penalty=1e9, loading=0.03)),
        (rows[3], Method("blend", postfilter=False)),
        (rows[4], Method("blend")),
    ]:
        expected = trial.score(trial.run(method), pesq=False)
        assert float(row["si_sdr_gain"]) == pytest.approx(expected.si_sdr_gain, abs=1e-3)
        assert float(row["stoi"]) == pytest.approx(expected.stoi, abs=1e-3)
        assert f"{expected.si_sdr_gain:.2f}" in view.table.value


def test_the_verdict_agrees_with_the_table_at_both_ends_of_every_control(monkeypatch):
    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "1")
    seats = load_scene("changing-seats")
    quick = tuple(replace(source, dwell=0.6) for source in seats.interferers)
    view, said = room_view(replace(seats, duration=1.2, rate=8000, interferers=quick)), set()
    monkeypatch.setattr(view.curve, "show", lambda *_: None)
    room, tuning = view.room, view.tuning
    sliders = tuning.penalty, tuning.tau, tuning.loading, room.mics, room.level, room.t60
    for control in (*sliders, room.gain_error):
        start, ends = control.value, list(control.choices.values())
        for control.value in {ends[0], ends[-1]} - {start}:
            ours, window, never, oracle = (float(row["si_sdr_gain"]) for row in scores(view)[:4])
            assert window >= never
            assert f"{oracle:.2f}"[:-1] in view.table.value
            for other, name in ((window, "the best window"), (never, "no segmentation")):
                size, word = re.search(
                    rf"(?:([\d.]+) dB )?(\w+) {name}", view.verdict.value
                ).groups()
                lead = float(size or 0) * {"above": 1, "below": -1, "with": 0}[word]
                assert lead == pytest.approx(ours - other, abs=0.051 if size else 0.1)
                said.add(word)
        with patch.object(view._updater, "request"):  # the next move brings its own update
            control.value = start
    assert said == {"above", "below", "with"}


def test_only_what_a_control_changes_is_recomputed(view, runs, monkeypatch):
    monkeypatch.setattr(base_view, "render", None)
    view.pin.click()
    assert runs == []
    view.tuning.penalty.value = 0.05
    assert runs == [Method("paper", penalty=0.05, loading=3)]
    view.tuning.name.value = "shared"
    monkeypatch.setattr("segbf_edu.engine.shared.MeanCosts", None)
    monkeypatch.setattr("segbf_edu.audio.scaling.Scale", None)
    view.tuning.set(penalty=0.5, tau=3)
    assert min(len(view.shown.starts[0]), len(view.shown.offline_starts)) > 2
    patterns = set()
    for view.frequency.value in (500, 750, 1000):
        patterns.add(view.plan.field["arrivals"])
    assert len(patterns) == 3


def test_the_curve_is_there_unasked_and_dragging_it_sets_c(view):
    assert view.curve.png and set(view.curve.gains) == {0.1, 2, 10}
    view.curve.cursor = -0.51
    assert view.shown.method.penalty == 0.3
    assert view.curve.gains[0.3] == view.shown.chosen.gain
    view.tuning.penalty.value = 100
    assert view.curve.cursor == 2


def test_it_opens_on_the_first_story_whose_sentence_goes_when_a_setting_does(monkeypatch):
    monkeypatch.setattr(room.RoomView, "_update", lambda self: None)
    view = room_view()
    for title, story in stories().items():
        view.player.position = 12
        view.stories.buttons[title].click()
        assert (view.plan.scene, view.tuning.method) == (story.scene, story.method)
        assert view.player.position == story.time
        assert markup(story.sentence) in view.stories.sentence.value
        view.tuning.tau.value += 1
        assert markup(story.sentence) not in view.stories.sentence.value
    view.room.gain_error.value = view.frequency.value = 1000
    view.reset()
    assert view.state() == room_view().state()
    assert view.stories.buttons["It works"].button_style == "primary"
    view.tuning.penalty.value = 5
    assert "built to favour the method" in view.stories.sentence.value


def test_a_gain_error_reaches_the_mixture_and_not_the_calibration(view, short):
    healthy = view.shown.chosen.gain
    view.room.gain_error.value = -3
    faulty = Trial(with_gains(render(short), [0, -3, 0])).run(view.shown.method)
    assert view.shown.chosen.gain == pytest.approx(faulty.gain, abs=1e-6)
    assert faulty.gain < healthy - 0.3


def test_a_state_brings_back_the_picture_and_a_bad_one_changes_nothing(view, short):
    ask(view.plan, action="move", item=2, point=0, to=[1.0, 1.0])
    view.tuning.set(method="shared", tau=7)
    view.room.gain_error.value = 1
    state, picture = json.loads(json.dumps(view.state())), view.picture.png
    view.reset()
    usual = view.state()
    for bad, words in [
        ({"scene": 3}, "text of a scene"),
        ({"scene": scene_text(replace(short, duration=500))}, "shorten the duration"),
        ({"scene": state["scene"].replace('"john"', '"/etc/x.wav"')}, "cannot use"),
        ({"tau": 1e9}, "Length τ"),
    ]:
        with pytest.raises(InputError, match=words):
            view.restore(state | bad)
        assert view.state() == usual
    view.restore(state)
    assert (view.state(), view.picture.png) == (state, picture)


def test_every_method_draws(view):
    for name in METHODS:
        view.tuning.name.value = name
        assert view.shown.method.name == name
        assert view.tuning.penalty.input.disabled != Method(name).segmented
        assert view.map.usable == Method(name).segmented
        assert view.picture.error == ""


def test_each_method_keeps_its_own_sliders(view, monkeypatch):
    monkeypatch.setattr(view._updater, "request", lambda: None)
    tuning = view.tuning
    tuning.set(penalty=0.5, tau=7, loading=0.2)
    mine = tuning.method
    tuning.name.value = "offline"
    assert (tuning.method.penalty, tuning.method.tau) == (0.5, 7)
    tuning.penalty.value = 30
    for name in METHODS:
        tuning.name.value = name
        if Method(name).weighted:
            assert tuning.method == Method(name)
        tuning.name.value = "paper"
        assert tuning.method == mine


def test_the_view_opens_on_visible_boundaries(view):
    assert sum(len(starts) > 1 for starts in view.shown.starts) > 100


def test_a_pin_outlives_the_scene(view):
    [first, *_] = scores(view)
    view.pin.click()
    view.room.t60.value = 0.0
    now, *_, pinned = scores(view)
    assert pinned == {**first, "pinned": "True"}
    assert now["si_sdr_gain"] != first["si_sdr_gain"]
    with zipfile.ZipFile(io.BytesIO(view.downloads["audio"].content())) as archive:
        takes = {name: read_audio(archive.read(name)) for name in archive.namelist()}
    assert len(takes) == 5
    assert (takes["pinned.wav"].samples != takes["segmented.wav"].samples).any()
    view.unpin.click()
    assert "Pin" not in view.table.value


def test_the_map_agrees_with_the_sliders_and_empties_with_the_scene(view):
    ask(view.map, toggle=True)
    assert len(view.map.gains) == len(PENALTIES) * len(TAUS)
    assert not view.map.running
    ask(view.map, cell=len(PENALTIES) + 2)
    assert (view.tuning.penalty.value, view.tuning.tau.value) == (PENALTIES[2], TAUS[1])
    assert view.map.gains[view.map.current] == pytest.approx(view.shown.chosen.gain)
    view.room.level.value = 5
    assert view.map.cells == []


def test_a_curve_that_would_leave_the_room_is_refused_with_the_reason(view):
    view.room.shape.value = "L-shaped"
    before = view.plan.scene
    ask(view.plan, action="move", item=3, point=1, to=[6.8, 3.2])
    assert "leaves the room" in view.plan.plan["refusal"]
    assert view.plan.scene == before
    ask(view.plan, action="move", item=1, point=0, to=[3.0, 1.0])
    assert view.plan.plan["refusal"] == ""
    assert view.shown.scene.target.waypoints[0][:2] == (3.0, 1.0)


def test_the_menus_say_what_the_scene_is(view, short):
    view.room.trajectories.value = "Changing seats"
    assert view.room.speed.input.disabled
    ask(view.plan, action="move", item=2, point=0, to=[1.0, 1.0])
    assert view.room.trajectories.value == "Your own"
    view.room.trajectories.value = "As in the scene"
    assert view.shown.scene == short


def test_a_room_without_interferers_draws(view):
    for _ in range(3):
        ask(view.plan, action="remove_interferer")
    assert "no interferer left" in view.plan.plan["refusal"]
    assert (view.shown.scene.interferers, view.picture.error) == ((), "")


def test_a_saved_scene_loads_again_after_further_edits(view):
    view.room.speed.value = 1.1
    saved = view.room.save.content().decode()
    for _ in range(2):
        view.room.t60.value = 0.0
        upload(view, saved)
        assert view.shown.scene == parse_scene(saved)
        assert view.room.t60.value == view.shown.scene.t60 != 0
    assert view.shown.scene.interferers[0].speed == 1.1


def test_the_microphone_s_error_is_saved_with_the_scene_and_the_scores(view, short):
    healthy, columns = view.room.save.content().decode(), list(scores(view)[0])
    assert healthy == scene_text(short)
    view.pin.click()
    view.room.gain_error.value = -1.5
    faulty, rows = view.room.save.content().decode(), scores(view)
    assert parse_scene(faulty) == short
    assert list(rows[0]) == [*columns, "mic2_error_db"]
    assert [float(row["mic2_error_db"]) for row in (rows[0], rows[-1])] == [-1.5, 0]
    for text, error in [(healthy, 0), (faulty.replace("\n", "\r\n"), -1.5)]:
        upload(view, text)
        assert view.room.gain_error.value == error
    for wrong in ("loud", "nan", "60"):
        upload(view, f"{scene_text(replace(short, t60=0.5))}# Mic 2 error (dB) = {wrong}")
        assert "Mic 2 error" in view.room.problem.value
        assert (view.plan.scene, view.room.gain_error.value) == (short, -1.5)

    figure = Image.open(io.BytesIO(view.downloads["figure"].content()))
    assert figure.text["Scene"] == faulty
    heading = np.asarray(figure.convert("L"))[:100]
    assert heading.min() < 100 and heading[:, [0, 1, 2, -3, -2, -1]].min() == 255


def test_a_scene_beyond_the_sliders_is_not_changed_to_fit_them(view, short):
    loud = Source("loud", (1, 1, 1), level_db=31.5)
    scene = replace(short, t60=1.33, rate=8000, duration=0.3, interferers=(loud,))
    view.pin.click()
    upload(view, scene_text(scene))
    assert (view.shown.scene, view.picture.error) == (scene, "")
    assert (view.room.t60.value, view.room.level.value) == (1.33, 31.5)


def test_a_bad_upload_says_why_and_loses_nothing(view, short, tmp_path):
    (tmp_path / "own.wav").touch()
    with_file = replace(short, target=replace(short.target, voice=tmp_path / "own.wav"))
    for content, reason in [
        (scene_text(with_file), "an uploaded scene cannot use"),
        (scene_text(replace(short, duration=500)), "shorten the duration"),
        (scene_text(short).replace("t60 =", '"<b>t06" ='), "&lt;b&gt;t06"),
        ("", "empty"),
    ]:
        upload(view, content)
        assert reason in view.room.problem.value
        assert view.plan.scene == short
    upload(view, scene_text(short))
    assert view.room.problem.value == ""


def test_names_stay_text(view, short):
    first, second = short.interferers
    named = (replace(first, name=r"$\nosuch$"), replace(second, name="_x"))
    upload(view, scene_text(replace(short, name="=1+<i>1", interferers=named)))
    assert "=1+&lt;i&gt;1" in view.table.value
    assert not scores(view)[0]["scene"].startswith("=")
    figure = Image.open(io.BytesIO(view.downloads["figure"].content()))
    assert "Penalty C = 2; Method = Algorithm 1" in figure.text["Description"]
    assert parse_scene(figure.text["Scene"]) == view.shown.scene


def test_a_failure_is_shown_and_the_next_setting_recovers(short, monkeypatch):
    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "0")
    view = room_view(short)
    assert "image/png" in view._repr_mimebundle_()
    picture = view.picture.png

    def fail(*arguments, **options):
        raise MemoryError

    with monkeypatch.context() as patch:
        patch.setattr(base_view, "render", fail)
        view.room.t60.value = 0.3
        view.wait()
    assert "not enough memory" in view.picture.error
    assert view.picture.png == picture
    for t60 in (0.5, 0.4, 0.1, 0.0):
        view.room.t60.value = t60
    view.wait()
    assert (view.picture.error, view.picture.status, view.shown.scene.t60) == ("", "", 0)


def test_the_speed_slider_ignores_talkers_who_stand(view, short):
    walker = replace(short.interferers[0], speed=0.5)
    standing = Source("standing", walker.waypoints[-1:], speed=2.0)
    upload(view, scene_text(replace(short, interferers=(walker, standing))))
    assert view.room.speed.value == 0.5
    assert "differ" not in view.room.speed.input.help
    upload(view, scene_text(replace(short, interferers=(walker, replace(walker, speed=1.5)))))
    assert "fastest. The talkers differ: 0.5, 1.5" in view.room.speed.input.help


def test_edits_are_undone_one_by_one_and_a_slider_s_drag_at_once(view, short):
    ask(view.plan, action="move", item=2, point=0, to=[1.0, 1.0])
    moved = view.plan.scene
    for view.room.t60.value in (0.1, 0.05, 0.0):
        pass
    assert "changes no sound" in view.room.shape.input.help
    dry = view.plan.scene
    ask(view.plan, action="set", item=3, name="start", to=0.5)
    assert view.shown.scene.changes == (0.5,)
    ask(
        view.plan, action="set", item=3, name="stop", to=0.2
    )  # refused, so there is nothing to undo
    assert "after the start" in view.plan.plan["refusal"]
    for earlier in (dry, moved, short, short):
        ask(view.plan, action="undo")
        assert view.shown.scene == earlier
    assert not view.plan.plan["undoable"]


def test_the_floor_shows_what_faulty_microphones_hear(view):
    view.room.t60.value, view.room.gain_error.value = 0, 6
    view.tuning.name.value = "delay-and-sum"
    target = view.plan.scene.target.waypoints[0]
    assert pattern_db(view.plan, 0, 1.0, target) == pytest.approx(20 * np.log10(4 / 3), abs=0.3)


def test_a_loss_without_interferers_is_explained(strict):
    view = room_view(replace(load_scene("changing-seats"), interferers=(), duration=3, rate=8000))
    view.tuning.set(penalty=0.3, loading=0.1)
    assert view.shown.chosen.gain < -3
    cured = re.search(
        r"target itself, .* amplify noise. At δ = 100 the improvement is (\S+)", view.verdict.value
    )
    view.tuning.loading.value = 100
    assert view.shown.chosen.gain == pytest.approx(float(cured[1]), abs=0.051)
    assert "target itself" not in view.verdict.value


def test_an_offline_search_is_not_shown_as_the_online_one(view):
    view.tuning.take(Method("shared", offline=True))
    assert view.shown.method.offline and view.shown.offline_starts is None
    assert "sees the future" in view.verdict.value


def test_the_rivals_get_the_look_ahead(view):
    view.tuning.set(lookahead=4)
    window, never, _ = view.shown.rivals
    assert never.entry.method.lookahead == 4 >= window.entry.method.lookahead
    assert scores(view)[0]["lookahead"] == "4"
