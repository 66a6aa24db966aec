"""Each story's sentence, against what is drawn at the moment on which it opens."""

from dataclasses import asdict
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from segbf_edu.dashboards.room.floor_plan import FloorPlan
from segbf_edu.dashboards.room.stories import FAVOURS, stories
from segbf_edu.dashboards.room.study import RoomStudy
from segbf_edu.experiments.restarts import never_cutting
from segbf_edu.plots.audio import share_of_cuts
from segbf_edu.scenes import render
from tests.dashboards.room.drawn import pattern_db, talkers

DARK, LIGHT = -20, -10  # dB on the floor


@cache
def study_of(scene):
    return RoomStudy(scene, render(scene))


@cache
def shown(title):
    story = stories()[title]
    study, plan = study_of(story.scene), FloorPlan(story.scene)
    now = study.view_state(story.method, 1250)
    plan.show_responses((now, {}))
    cuts = now.times[[start for own in now.starts for start in own[1:]]]
    share, changes = share_of_cuts(now.starts, len(now.times)), np.array(story.scene.changes)
    near = np.abs(cuts[:, None] - changes).min(axis=1, initial=np.inf) < 0.25
    floor, labels = talkers(plan, 0, story.time)
    return SimpleNamespace(
        now=now,
        plan=plan,
        time=story.time,
        floor=floor,
        labels=labels,
        says=lambda phrase: phrase in story.sentence,
        gain=now.chosen.gain,
        lead=now.chosen.gain - study.gain(never_cutting(study.trial, story.method)),
        segments=np.mean([len(own) for own in now.starts]),
        at_changes=near.mean(),
        columns=[share[np.abs(now.times - change) < 0.5].max() for change in changes],
        usual=np.median(share),
    )


@pytest.mark.parametrize(
    ("title", "before", "words", "differences"),
    [
        ("Too eager", "It works", "Only C", {"penalty"}),
        ("Too slow", "It works", "Only C", {"penalty"}),
        ("A slow walker", "It works", "Only the paths", {"interferers"}),
        ("Echoes spoil it", "It works", "Only T60", {"t60"}),
        ("Equal talkers", "It works", "Only the students' level", {"interferers"}),
        (
            "Learn in the pauses",
            "Equal talkers",
            "its own C, τ, δ and cost",
            {"name", "penalty", "tau", "loading", "cost"},
        ),
        ("Let the bins vote", "Learn in the pauses", "with the exact cost", {"name", "cost"}),
    ],
)
def test_a_story_names_all_that_differs(title, before, words, differences):
    new, old = (asdict(s.scene) | asdict(s.method) for s in map(stories().get, (title, before)))
    assert {key for key in new if new[key] != old[key]} == differences
    assert words in stories()[title].sentence


def test_without_echoes_a_label_agrees_with_the_floor_at_every_moment():
    story = shown("It works")
    floor, labels = np.hstack([talkers(story.plan, 0, time) for time in story.now.times])
    assert np.nanmin(labels[floor < DARK - 5]) > 20
    assert np.nanmax(labels[floor > -5]) < 10
    assert np.isfinite(labels).mean() > 0.9


def test_at_the_very_end_the_talkers_are_still_in_their_last_seats():
    story = shown("It works")
    for item, source in zip(story.plan.plan["items"][2:], story.now.scene.interferers, strict=True):
        assert item["track"][-1] == item["track"][-30] == list(source.waypoints[-1][:2])
        assert source.name.endswith(item["mark"])
    assert talkers(story.plan, 0, 12.0)[0].max() < DARK


def test_it_works():
    story = shown("It works")
    assert story.says("most frequency bins start a new segment") and story.says(FAVOURS)
    assert story.floor.max() < DARK and story.time > story.now.scene.changes[0]
    assert min(story.columns) > 0.5 > 8 * story.usual
    assert story.says("The best window does better still")
    window = study_of(story.now.scene).rivals(story.now.method).window
    assert story.gain + 0.5 < window.gain < story.gain + 2


def test_too_eager():
    story, right = shown("Too eager"), shown("It works")
    assert story.says("has just done so, and has lost a null")
    assert story.floor.max() > LIGHT and story.labels.min() < 10
    assert talkers(right.plan, 0, story.time)[0].max() < DARK
    assert story.time < story.now.scene.changes[0]
    assert any(0 < story.time - story.now.times[frame] < 0.5 for frame in story.now.found)
    assert story.segments > 5 * right.segments and story.gain < right.gain - 1.5


def test_too_slow():
    story, right = shown("Too slow"), shown("It works")
    assert story.says("Most bins now keep their segment") and story.says("the nulls miss them")
    assert story.floor.min() > LIGHT > DARK > talkers(right.plan, 0, story.time)[0].max()
    assert max(story.columns) < 0.5
    assert story.gain < right.gain - 3


def test_a_slow_walker():
    story = shown("A slow walker")
    assert story.says("a null follows the walker, as each bin restarts")
    assert story.floor.max() < DARK
    walker, times = story.now.scene.interferers[0], np.arange(4, 12, 0.25)
    here, left = (
        np.median([pattern_db(story.plan, 0, t, walker.positions(t - ago)[0]) for t in times])
        for ago in (0, 3)
    )
    assert here < min(-15, left - 4)
    assert story.segments > 4 and story.lead > 3


def test_echoes_spoil_it():
    story, dry = shown("Echoes spoil it"), shown("It works")
    assert story.says("the students are hardly suppressed, and segmentation helps little")
    assert story.labels.max() < dry.labels.min() / 3
    assert story.lead < 1.5


def test_equal_talkers():
    story = shown("Equal talkers")
    assert story.says("start where nobody moved, and the score is better without segmentation")
    assert {source.level_db for source in story.now.scene.sources} == {0}
    assert story.at_changes < 0.2 and story.lead < -1


def test_learn_in_the_pauses():
    story = shown("Learn in the pauses")
    assert story.says("segmentation now helps") and story.lead > 3
    assert story.floor.max() < LIGHT


def test_let_the_bins_vote():
    story = shown("Let the bins vote")
    assert story.says("the three changes and no others, and the score hardly moves")
    assert story.now.times[story.now.starts[0][1:]] == pytest.approx(
        story.now.scene.changes, abs=0.1
    )
    assert story.gain == pytest.approx(shown("Learn in the pauses").gain, abs=0.5)


def test_a_meeting():
    story = shown("A meeting")
    scene = story.now.scene
    assert story.says("Nobody moves") and {len(each.waypoints) for each in scene.sources} == {1}
    assert story.says("find every turn")
    assert story.now.times[story.now.starts[0][1:]] == pytest.approx(scene.changes, abs=0.1)
    assert story.says("hardly better than without segmentation") and 0 < story.lead < 0.5
    assert story.says("the best window wins")
    assert study_of(scene).rivals(story.now.method).window.gain > story.gain + 0.5
