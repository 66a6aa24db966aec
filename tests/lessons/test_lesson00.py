"""What the start page says about its recording and about the course."""

import re

import numpy as np
import pytest

from segbf_edu.course.build import sources
from segbf_edu.experiments import best_window
from tests.lessons.claims import Lesson


@pytest.fixture(scope="module")
def start():
    return Lesson(0)


def test_the_first_demonstration_cuts_where_the_students_move(start):
    hops = np.array(start.shouting.recording.changes)
    assert (len(start.seats.mics), start.seats.t60, len(hops), hops[0]) == (3, 0, 3, 3)
    assert start.segmented.segments_per_bin > 1 + len(hops)
    cuts = [cut for own in start.segmented.result.starts for cut in own[1:]]
    assert len(start.show("plot_cuts").collections[0].get_segments()) == len(cuts)
    near = np.abs(start.shouting.stft.times(np.array(cuts))[:, None] - hops).min(axis=1) < 0.25
    assert near.mean() > 0.5  # by chance it would be an eighth


def test_cuts_beat_remembering_everything_but_not_the_best_window(start):
    assert start.says("built to favour the method")
    assert start.never.method.window > start.shouting.spectra.shape[-1]
    assert start.never.method.loading == start.segmented.method.loading
    assert start.segmented.gain > start.never.gain + 6
    assert 0 < best_window(start.shouting).gain - start.segmented.gain < 2


def test_in_the_ordinary_room_cuts_are_rare_and_more_of_them_do_harm(start):
    assert start.says("Here segmentation does not help")
    assert start.paper.segments_per_bin < 1.05
    for penalty in (0.3, 3):
        eager = start.trial.run(start.Method("paper", penalty=penalty))
        assert eager.segments_per_bin > 2 and eager.gain < start.paper.gain


def test_both_methods_clean_the_recording_and_lesson_ten_does_better(start):
    assert 5 < start.paper.gain < start.blend.gain
    recording = start.render(start.seats)
    assert len(start.scene.mics) == 6 and start.scene.t60 > 0
    assert recording.target_take.shape[1] == recording.noise_take.shape[1] == 5 * recording.rate
    assert [(s.still, s.level_db) for s in start.scene.sources] == [(1, 0), (0, 0), (0, 0)]


def test_the_papers_method_only_filters_and_adds(start):
    result, k = start.paper.result, 40
    x = start.trial.spectra[k]
    w = result.weights_at(np.arange(x.shape[-1]), bin=k)
    assert np.vecdot(w.T, x.T) == pytest.approx(result.output[k], rel=1e-3, abs=1e-6)


def test_part_of_lesson_tens_gain_is_a_post_filter_that_turns_the_sum_down(start):
    assert start.says("ends with a **post-filter**")
    assert start.paper.gain < start.bare.gain < start.blend.gain - 1
    assert (abs(start.blend.result.output) <= abs(start.bare.result.output) * 1.0001).all()


@pytest.mark.parametrize("source", sources(), ids=lambda path: path.stem)
def test_a_lesson_ends_with_a_question_a_cell_to_change_and_readings(source):
    text = source.read_text(encoding="utf-8")
    experiment, reading = text.split("## Your own experiment")[1].split("## Further reading")
    assert "?" in experiment and "# change me" in experiment
    readings = reading.split("\n- ")[1:]
    assert len(readings) in (2, 3)
    assert all(re.search(r"https://(doi\.org/10\.|arxiv\.org/abs/)", item) for item in readings)


def test_the_map_lists_every_lesson_in_order():
    start, *lessons = sources()
    rows = re.findall(r"^\| \[.*?\]\((\w+)\.ipynb\)", start.read_text(encoding="utf-8"), re.M)
    assert rows == [lesson.stem for lesson in lessons]
