"""The audio figures take runs, with a scene or a trial, and speak in seconds and hertz."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from matplotlib.colors import to_hex

from segbf_edu import plots
from segbf_edu.audio import si_sdr_over_time
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, best_window
from segbf_edu.scenes import load_scene, render
from tests.experiments.rooms import small_recording
from tests.plots.test_own_arrays import rows

TICK = 0.032


def starts(ax):
    return [[start for start, _ in row] for row in rows(ax)]


@pytest.fixture(params=["scene", "trial"])
def room(request, seats):
    return seats if request.param == "trial" else seats.recording.scene


def test_segments_are_in_seconds_under_the_true_changes(searches, room):
    ax = plots.plot_segments(searches, room)
    online = searches["online"].result
    assert len(online.starts) == 2
    assert starts(ax)[0] == [0, 3.0]
    assert starts(ax)[2] == pytest.approx(TICK * np.array(online.starts))
    assert ax.lines[0].get_xdata() == pytest.approx([TICK * online.detected_at[1]])
    assert (ax.get_xlabel(), ax.get_xlim()) == ("Time (s)", (0, 4))
    assert [label.get_text() for label in ax.get_yticklabels()] == ["truth", "offline", "online"]


@pytest.mark.parametrize("changes", [(3.0,), [3]])
def test_a_change_at_three_seconds_is_not_drawn_at_snapshot_three(searches, changes):
    for given in searches["online"], searches["online"].result:
        ax = plots.plot_segments(given, changes)
        assert ax.get_xlabel() == "Time (s)"
        assert starts(ax) == [[0, 3], pytest.approx([0, 3], abs=0.1)]


@pytest.mark.parametrize("changes", [[94], [94.0]])
def test_change_points_in_frames_keep_their_meaning(searches, changes):
    ax = plots.plot_segments(searches["online"], changes)
    assert ax.get_xlabel() == "Snapshot"
    assert starts(ax) == [[0, 94], searches["online"].result.starts]


def test_a_run_alone_is_in_seconds_and_has_its_label(searches):
    ax = plots.plot_segments(searches["online"])
    assert starts(ax) == [pytest.approx([0, 3], abs=0.1)]
    assert ax.get_yticklabels()[0].get_text() == "Shared segments"


def test_a_frequency_picks_the_bin_at_any_rate(seats):
    trial = Trial(render(replace(seats.recording.scene, rate=44100, duration=1.5)))
    run = trial.run("paper", penalty=0.001, loading=0.01)
    k = 80  # 1250.2 Hz
    assert run.result.starts[k] not in (run.result.starts[k - 1], run.result.starts[k + 1])
    for ax in plots.plot_segments(run, trial, frequency=1245), plots.plot_segments(run, bin=k):
        assert starts(ax)[-1] == pytest.approx(trial.stft.times(run.result.starts[k]))
    assert plots.plot_spectrogram(run).get_xlim() == (0, 1.5)
    assert plots.plot_si_sdr_over_time(run, trial.reference).get_xlim() == (0, 1.5)


def test_the_floor_has_the_weights_of_that_bin_and_moment(searches, room):
    run = searches["online"]
    for time, frame in (2.0, 62), (3.5, 109), (99, 125):
        ax = plots.plot_floor_response(run, room, 1255, time=time)
        plain = plots.plot_floor_response(run.result.weights_at(frame, bin=80), room, 1250)
        np.testing.assert_array_equal(ax.images[0].get_array(), plain.images[0].get_array())
        assert "1250 Hz" in ax.get_title("left")


def test_a_dict_gets_a_panel_for_each_run_and_one_colour_bar(searches, seats):
    panels = plots.plot_floor_response(searches, seats, 1250, time=3.1)
    assert [ax.get_title("left") for ax in panels.values()] == list(searches)
    assert "1250 Hz, 3.1 s" in panels["online"].figure.axes[2].get_ylabel()
    alone = plots.plot_floor_response(searches["online"], seats, 1250, time=3.1)
    assert (panels["online"].images[0].get_array() == alone.images[0].get_array()).all()
    assert (panels["offline"].images[0].get_array() != alone.images[0].get_array()).any()

    mosaic = plots.new_figure().subplot_mosaic([["online", "other", "offline"]])
    drawn = plots.plot_floor_response(searches, seats, 1250, ax=mosaic)
    assert drawn == {name: mosaic[name] for name in searches} and not mosaic["other"].images
    column = plots.new_figure().subplots(2)
    assert list(plots.plot_spectrogram(searches, seats, ax=column).values()) == list(column)


def test_si_sdr_has_the_runs_and_the_microphone(searches, seats, room):
    ax = plots.plot_si_sdr_over_time(searches, room)
    signals = {name: run.samples for name, run in searches.items()}
    signals["microphone"] = seats.microphone
    assert [line.get_label() for line in ax.lines] == list(signals)
    for line, (name, samples) in zip(ax.lines, signals.items(), strict=True):
        expected = si_sdr_over_time(samples, seats.reference, seats.rate)
        np.testing.assert_allclose(line.get_data(), expected)
        assert line.get_color() == plots.colour(name)
    assert list(searches) == ["offline", "online"]


def test_runs_of_one_method_differ_in_colour_and_keep_it_between_figures(searches, seats):
    runs = {"C = 4": searches["online"], "look-ahead": searches["offline"]}
    colours = [line.get_color() for line in plots.plot_si_sdr_over_time(runs, seats).lines]
    assert colours[0] == plots.colour("shared") and len(set(colours)) == 3
    boxes = plots.plot_segments(runs).collections[:2]
    assert [to_hex(row.get_facecolor()[0]) for row in boxes] == colours[:2]


def test_a_spectrogram_has_the_runs_segments_and_the_microphones_scale(searches, seats, room):
    run = searches["online"]
    ax = plots.plot_spectrogram(run, room)
    plain = plots.plot_spectrogram(
        run.samples, starts=run.result.starts, reference=seats.microphone
    )
    np.testing.assert_array_equal(ax.images[0].get_array(), plain.images[0].get_array())
    (cut,) = ax.collections[0].get_segments()
    assert cut[0, 0] == pytest.approx(3, abs=0.1)


def test_a_measured_recording_needs_no_scene_except_for_its_floor():
    trial = Trial(small_recording(0))
    run = trial.run("shared")
    assert starts(plots.plot_segments(run, trial))[0] == [0, *trial.recording.changes]
    assert len(plots.plot_si_sdr_over_time(run, trial).lines) == 2
    with pytest.raises(InputError, match="no floor plan"):
        plots.plot_floor_response(run, trial, 1000)


def test_the_names_of_talkers_side_by_side_do_not_overlap():
    ax = plots.plot_floor_plan(load_scene("meeting"), time=10)
    ax.figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in ax.texts]
    assert len(boxes) > 3 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_bad_input(searches, seats):
    run = searches["online"]
    scene = seats.recording.scene
    longer = replace(scene, duration=6)
    one = plots.new_figure().subplots()
    for message, call in [
        ("lasts 4.0 s", lambda: plots.plot_segments(run, longer)),
        ("lasts 4.0 s", lambda: plots.plot_floor_response(run, longer, 1000)),
        ("lasts 4.0 s", lambda: plots.plot_si_sdr_over_time(run, longer)),
        ("lasts 4.0 s", lambda: plots.plot_spectrogram(run, longer)),
        ("513 bins", lambda: plots.plot_segments(run, replace(scene, rate=8000))),
        ("frequency= in Hz", lambda: plots.plot_segments(seats.run("paper"), seats)),
        ("Window 70 has no segments", lambda: plots.plot_segments(seats.run("window"), seats)),
        ("0 to 8000 Hz", lambda: plots.plot_floor_response(run, seats, 9000)),
        ("0 to 8000 Hz", lambda: plots.plot_segments(run, seats, frequency=np.nan)),
        ("frequency needs", lambda: plots.plot_segments([0, 5], frequency=100)),
        ("time", lambda: plots.plot_floor_response(run, seats, 1000, time=np.nan)),
        ("axes of its own", lambda: plots.plot_floor_response(searches, seats, 1000, ax=one)),
        ("no axes named", lambda: plots.plot_spectrogram(searches, seats, ax={"online": one})),
        ("one matplotlib Axes", lambda: plots.plot_segments(run, seats, ax={"a": one})),
        ("empty", lambda: plots.plot_floor_response({}, seats, 1000)),
        ("leave rate=8000 out", lambda: plots.plot_si_sdr_over_time(run, seats, 8000)),
        ("Scene", lambda: plots.plot_floor_response(run, "changing-seats", 1000)),
    ]:
        with pytest.raises(InputError, match=message):
            call()


def test_the_best_window_is_drawn_like_a_run(seats):
    best = best_window(seats, "any", window=20, loading=0.01)
    ax = plots.plot_si_sdr_over_time({"best window": best}, seats)
    _, expected = si_sdr_over_time(best.samples, seats.reference, seats.rate)
    np.testing.assert_array_equal(ax.lines[0].get_ydata(), expected)
    assert to_hex(ax.lines[0].get_color()) == plots.colour("window")
    assert plots.plot_spectrogram(best, seats).get_xlim() == (0, 4)


def test_something_that_has_no_samples_is_named(seats):
    with pytest.raises(InputError, match="'mine', which is of type Trial: give a Run"):
        plots.plot_si_sdr_over_time({"mine": seats}, seats)
    with pytest.raises(InputError, match=r"of type Trial.*trial\.microphone"):
        plots.plot_spectrogram(seats)
