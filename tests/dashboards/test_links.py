"""A link gives the same picture in every view. Nothing is computed for the rooms here."""

import pytest

from segbf_edu.dashboards import dashboard
from segbf_edu.dashboards.room.opening import OpeningView
from segbf_edu.dashboards.room.opening_steps import steps
from segbf_edu.dashboards.room.stories import stories
from segbf_edu.dashboards.room.view import RoomView
from segbf_edu.widgets.address import encode

pytestmark = pytest.mark.usefixtures("strict")


@pytest.fixture
def app(monkeypatch):
    for view in (RoomView, OpeningView):
        monkeypatch.setattr(view, "_update", lambda self: None)
    return dashboard()


def test_a_link_keeps_every_step_and_story_and_its_moment(app):
    other = dashboard()
    app.selected_index = 2
    for name, row, listed in [("opening", "steps", steps()), ("room", "stories", stories())]:
        for title, story in listed.items():
            getattr(app.views[name], row).buttons[title].click()
            other.address.follow(app.address.text)
            view = other.views[name]
            assert getattr(view, row).buttons[title].button_style == "primary"
            assert view.player.position == story.time
            assert view.room.trajectories.value == app.views[name].room.trajectories.value
            if name == "opening":
                assert view.player.selected == (story.hear or "Online")


def test_what_a_link_lacks_takes_its_default_in_every_view(app):
    for index in (1, 2, 3):
        app.selected_index = index
    defaults = app.state()
    changed = {name: {"penalty": 1000, "tau": 9} for name in app.views}
    changed["opening"] |= {"time": 7.25, "method": "paper"}
    changed["room"] |= {"time": 1, "gain_error": 2}
    changed["recording"] |= {"time": 4.5, "example": "loaded"}
    app.address.follow(encode(changed))
    assert all(app.state()[name].items() >= part.items() for name, part in changed.items())

    app.address.follow(encode({name: {"tau": 9} for name in app.views}))
    for name, view in app.views.items():
        for key in view.state().keys() - {"story", "tau"}:
            assert view.state()[key] == defaults[name][key]
    app.address.follow(encode({"tab": "recording"}))
    assert (app.state(), app.address.problem) == (defaults, "")


@pytest.mark.parametrize("bad", [{"time": -1}, {"time": "2"}, {"time": True}, {"story": [3]}])
def test_a_wrong_time_or_step_is_refused_and_changes_nothing(app, bad):
    before = app.views["opening"].state()
    app.address.follow(encode({"tab": "opening", "opening": {"tau": 9} | bad}))
    assert "must be" in app.address.problem
    assert app.views["opening"].state() == before
