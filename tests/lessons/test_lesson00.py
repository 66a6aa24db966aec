"""What the start page says about its recording and about the course."""

import re
from dataclasses import replace

import nbformat
import numpy as np
import pytest

from segbf_edu.course.build import sources
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.experiments import best_window
from tests.lessons.claims import Lesson


@pytest.fixture(scope="module")
def start():
    return Lesson(0)


def never_forgetting(start):
    assert 'trial.run("window", window=400, loading=0.1)' in start.cell("def draw")
    return start.shouting.run("window", window=400, loading=0.1)


def test_the_first_demonstration_cuts_where_the_students_move(start):
    hops = np.array(start.shouting.recording.changes)
    seats = start.shouting.recording.scene
    assert (len(seats.mics), seats.t60, len(hops), hops[0]) == (3, 0, 3, 3)
    assert start.segmented.segments_per_bin > 1 + len(hops)
    cuts = [cut for own in start.segmented.result.starts for cut in own[1:]]
    assert len(start.show("plot_cuts").collections[0].get_segments()) == len(cuts)
    near = np.abs(start.shouting.stft.times(np.array(cuts))[:, None] - hops).min(axis=1) < 0.25
    assert near.mean() > 0.5  # by chance it would be an eighth


def test_cuts_beat_remembering_everything_but_not_the_best_window(start):
    assert start.says("built to favour the method")
    never = never_forgetting(start)
    assert never.method.window > start.shouting.spectra.shape[-1]
    assert never.method.loading == start.segmented.method.loading
    assert start.segmented.gain > never.gain + 6
    assert 0 < best_window(start.shouting, "any").gain - start.segmented.gain < 2


def test_in_the_ordinary_room_cuts_are_rare_and_more_of_them_do_harm(start):
    assert start.says("Here segmentation does not help")
    assert start.paper.segments_per_bin < 1.05
    for penalty in (0.3, 3):
        eager = start.trial.run("paper", penalty=penalty)
        assert eager.segments_per_bin > 2 and eager.gain < start.paper.gain


def test_the_two_rooms_are_as_described(start):
    assert start.paper.gain > 5
    recording = start.render(start.shouting.recording.scene)
    assert len(start.scene.mics) == 6 and start.scene.t60 > 0
    assert recording.target_take.shape[1] == recording.noise_take.shape[1] == 5 * recording.rate
    assert [(s.still, s.level_db) for s in start.scene.sources] == [(1, 0), (0, 0), (0, 0)]


def test_the_papers_method_only_filters_and_adds(start):
    result, k = start.paper.result, 40
    x = start.trial.spectra[k]
    w = result.weights_at(np.arange(x.shape[-1]), bin=k)
    assert np.vecdot(w.T, x.T) == pytest.approx(result.output[k], rel=1e-3, abs=1e-6)


def test_c_tau_and_the_talkers_can_be_moved_within_three_cells():
    cells = nbformat.read(lesson_files([0])[0], 4).cells
    (view,) = (cell.source for cell in cells[:3] if "LiveView(" in cell.source)
    assert all(control in view for control in ('"C":', '"tau":', "FloorEditor("))


def test_each_step_of_try_it_has_the_effect_that_is_explained(start, strict):
    view = start.show("LiveView")

    def gains(**settings):
        view.set(**settings)
        return [float(gain) for gain in re.findall(r"(-?[\d.]+) dB", view.caption.value)]

    def found(C, tau):
        run = start.shouting.run("paper", penalty=C, tau=tau, loading=0.1)
        return start.shouting.stft.times(np.array(run.result.starts[80][1:]))  # at 1250 Hz

    changes = start.shouting.recording.changes
    assert found(0.3, 4) == pytest.approx(changes, abs=0.25)
    assert len(found(1000, 4)) == 0 and len(found(0.01, 4)) > len(changes)
    assert 0 < len(found(0.3, 150)) < len(changes)

    without, with_segments = gains()
    assert with_segments == round(start.segmented.gain, 1) > without + 6
    assert gains(C=1000) == [without, without]
    seats = view.values["scene"]
    first, second = seats.interferers
    moved = replace(first, waypoints=[(3.7, 0.8, 1.6), *first.waypoints[1:]])
    assert gains(C=0.3, scene=replace(seats, interferers=(moved, second)))[1] < with_segments - 3


def test_segments_do_worse_before_the_first_change(start):
    times, with_segments = start.shouting.gain_over_time(start.segmented)
    _, without = start.shouting.gain_over_time(never_forgetting(start))
    assert (with_segments < without)[times < 2.5].all()
    assert (with_segments > without)[times > 3.5].all()


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.stem)
def test_a_lesson_ends_with_a_question_a_cell_to_change_and_readings(source):
    text = source.read_text(encoding="utf-8")
    experiment, reading = text.split("## Your own experiment")[1].split("## Further reading")
    assert "?" in experiment and "# change me" in experiment
    readings = reading.split("\n- ")[1:]
    assert len(readings) in (2, 3)
    assert all(re.search(r"https://(doi\.org/10\.|arxiv\.org/abs/)", item) for item in readings)


def test_the_map_lists_every_lesson_in_order():
    start, *lessons, tutorial = sources()
    rows = re.findall(r"^\| \[.*?\]\((\w+)\.ipynb\)", start.read_text(encoding="utf-8"), re.M)
    assert rows == [lesson.stem for lesson in lessons]
    assert f"]({tutorial.stem}.ipynb)" in start.read_text(encoding="utf-8")
