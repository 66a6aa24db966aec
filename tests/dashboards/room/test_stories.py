"""Each story's sentence, against what the view shows for it."""

from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest

from segbf_edu.audio import free_field_rtf
from segbf_edu.dashboards.room.stories import FAVOURS, stories
from segbf_edu.dashboards.room.study import RoomStudy
from segbf_edu.experiments.restarts import never_cutting
from segbf_edu.plots.audio import share_of_cuts
from segbf_edu.scenes import render


@cache
def study_of(scene):
    return RoomStudy(scene, render(scene))


@cache
def shown(title):
    scene, method, sentence = stories()[title]
    study = study_of(scene)
    now = study.snapshot(method, 1250)
    cuts = now.times[[start for own in now.starts for start in own[1:]]]
    share, changes = share_of_cuts(now.starts, len(now.times)), np.array(scene.changes)
    near = np.abs(cuts[:, None] - changes).min(axis=1, initial=np.inf) < 0.25
    return SimpleNamespace(
        now=now,
        says=lambda phrase: phrase in sentence,
        gain=now.chosen.gain,
        lead=now.chosen.gain - study.gain(never_cutting(study.trial, method)),
        segments=np.mean([len(own) for own in now.starts]),
        at_hops=near.mean(),
        chance=0.5 * len(changes) / scene.duration,
        columns=[share[np.abs(now.times - change) < 0.5].max() for change in changes],
        usual=np.median(share),
        suppression=np.nanmedian(now.suppression),
    )


def response_db(now, source, time, at=None):
    """The pattern on the floor at `time`, where the source is then, or was `at` another time."""
    arrival = free_field_rtf(now.scene.mics, source.positions(at or time)[0], now.frequency)[0]
    return 20 * np.log10(abs(np.vdot(now.weights[:, round(time / 0.032)], arrival)))


def test_it_works():
    story = shown("It works")
    assert story.says("cut at the hops, and the nulls follow") and story.says(FAVOURS)
    assert story.at_hops > 3 * story.chance
    assert min(story.columns) > 0.5 > 8 * story.usual
    scene = story.now.scene
    for end in (*scene.changes, scene.duration):
        assert max(response_db(story.now, each, end - 0.3) for each in scene.interferers) < -15
    study = study_of(scene)
    assert story.says("A window can do as well")
    assert study.rivals(story.now.method).window.gain == pytest.approx(story.gain, abs=0.5)


def test_too_eager():
    story, right = shown("Too eager"), shown("It works")
    assert story.says("keep restarting and lose the nulls")
    assert story.segments > 10 * right.segments
    assert story.suppression < right.suppression - 5
    assert story.gain < right.gain - 3


def test_too_slow():
    story, right = shown("Too slow"), shown("It works")
    assert story.says("most bins sit through a hop")
    assert max(story.columns) < 0.5
    assert story.segments < 1 + len(story.now.scene.changes) / 2
    assert story.suppression < right.suppression - 5
    assert story.gain < right.gain - 3


def test_a_slow_walker():
    story = shown("A slow walker")
    assert story.says("a null follows the walker, as each bin restarts")
    walker, _ = story.now.scene.interferers
    times = np.arange(4, 12, 0.25)
    here, left = ([response_db(story.now, walker, t, t - ago) for t in times] for ago in (0, 3))
    assert np.median(here) < min(-15, np.median(left) - 4)
    assert story.segments > 4
    assert story.lead > 3


def test_echoes_spoil_it():
    story, dry = shown("Echoes spoil it"), shown("It works")
    assert story.says("no null is deep, and cutting gains little")
    assert story.suppression < 8 < 20 < dry.suppression
    assert story.lead < 1.5


def test_equal_talkers():
    story = shown("Equal talkers")
    assert story.says("mostly at random, far from any hop, and cutting loses")
    assert {source.level_db for source in story.now.scene.sources} == {0}
    assert story.segments > 3
    assert story.at_hops < 0.3
    assert story.lead < 0


def test_let_the_bins_vote():
    story = shown("Let the bins vote")
    assert story.says("The same room") and story.says("a cut at each hop, and one false cut")
    assert story.now.scene == shown("Equal talkers").now.scene
    cuts = story.now.times[story.now.shared["online"][1:]]
    near = np.abs(cuts[:, None] - story.now.scene.changes) < 0.1
    assert (near.sum(axis=0).tolist(), len(cuts)) == ([1, 1], 3)
