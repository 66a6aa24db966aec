from dataclasses import replace

import ipywidgets as w
import pytest

from segbf_edu.errors import InputError
from segbf_edu.scenes import load_scene
from segbf_edu.widgets import FloorEditor, LiveView

pytestmark = pytest.mark.usefixtures("strict")


def ask(floor, action, **details):
    """Do what the page does for an edit."""
    floor._handle_custom_msg({"action": action, "id": "1", **details}, [])


def test_a_drag_gives_the_view_the_edited_scene():
    scenes = []

    def draw(figure, scene):
        figure.subplots()
        scenes.append(scene)

    floor = FloorEditor("changing-seats")
    LiveView(draw, {"scene": floor})
    ask(floor, "move", item=2, point=0, to=[1.0, 1.25])
    ask(floor, "undo")
    first, edited, undone = scenes
    assert edited.interferers[0].waypoints[0][:2] == (1.0, 1.25)
    assert first == undone == load_scene("changing-seats")


def test_a_refused_edit_keeps_the_scene_and_says_why():
    floor = FloorEditor("changing-seats")
    ask(floor, "move", item=2, point=0, to=[-5, 1])
    assert floor.value == load_scene("changing-seats")
    assert "room" in floor.plan["refusal"]


def test_it_is_a_control_for_stock_interact():
    floor = FloorEditor("changing-seats")
    page = w.interactive(lambda scene: scene.t60, scene=floor)
    floor.value = replace(floor.value, t60=0.45)
    assert page.result == 0.45


def test_anything_but_a_scene_is_refused():
    with pytest.raises(InputError, match="needs a Scene, not a dict"):
        FloorEditor({})
