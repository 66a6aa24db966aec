"""Links that earlier releases made open on the same sound."""

import json

import pytest

from segbf_edu.dashboards import dashboard
from segbf_edu.dashboards.room.opening import OpeningView
from segbf_edu.dashboards.room.stories import FAVOURS, stories
from segbf_edu.dashboards.room.view import RoomView
from segbf_edu.scenes import load_scene
from segbf_edu.widgets.address import decode
from segbf_edu.widgets.messages import markup
from tests.scenes.stored import FIXTURES

RELEASED = FIXTURES / "e4bede6"
LINKS = json.loads((RELEASED / "links.json").read_text("utf-8"))


@pytest.fixture
def app(monkeypatch):
    for view in (RoomView, OpeningView):
        monkeypatch.setattr(view, "_update", lambda self: None)
    return dashboard()


@pytest.mark.parametrize(
    ("story", "preset", "penalty"),
    [
        ("It works", "changing-seats", 0.3),
        ("Too slow", "changing-seats", 30),
        ("Equal talkers", "hopping", 2),
    ],
)
def test_a_link_of_the_release_opens_on_its_scene_and_voices(app, story, preset, penalty):
    stored = decode(LINKS[story])["room"]
    assert ("scene" in stored) == (preset == "hopping"), "the first scene was left out"
    app.address.follow(LINKS[story])
    room = app.views["room"]
    assert app.address.problem == ""
    assert room.plan.scene == load_scene(RELEASED / f"{preset}.toml")
    assert room.tuning.method.penalty == penalty
    assert (FAVOURS in room.stories.sentence.value) == (preset == "changing-seats")


def test_a_link_to_an_edited_start_view_opens_with_all_its_settings(app):
    folder = FIXTURES / "c0f117a"
    app.address.follow(json.loads((folder / "links.json").read_text("utf-8"))["Start, edited"])
    start = app.views["opening"]
    assert app.address.problem == ""
    assert start.plan.scene == load_scene(folder / "edited-seats.toml")
    method = start.method
    assert (method.name, method.penalty, method.tau, method.lookahead) == ("shared", 10, 20, 4)


def test_a_new_link_to_the_first_story_keeps_todays_voices(app):
    app.selected_index = 2
    app.address.update()
    link, first = app.address.text, next(iter(stories().values()))
    app.address.follow(LINKS["It works"])
    assert app.views["room"].plan.scene != first.scene
    app.address.follow(link)
    assert app.views["room"].plan.scene == first.scene
    assert markup(first.sentence) in app.views["room"].stories.sentence.value
