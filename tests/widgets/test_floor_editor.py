from dataclasses import replace

import ipywidgets as w
import pytest

from segbf_edu.errors import InputError
from segbf_edu.scenes import load_scene, parse_scene, scene_text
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


def turns(floor, item):
    return floor.plan["items"][item]["turns"]


def test_a_talker_is_silent_between_its_turns():
    plan = FloorEditor("meeting").plan
    sounding = plan["items"][2]["sounding"]
    heard = [sounding[round(time / plan["tick"])] for time in (1, 5, 10, 14)]
    assert heard == [True, False, True, False]
    assert all(plan["items"][1]["sounding"])


def test_turns_are_edited_saved_and_undone():
    floor = FloorEditor("meeting")
    ask(floor, "set", item=2, name="stop", turn=1, to=10)
    ask(floor, "add_turn", item=2)
    assert turns(floor, 2) == [[0, 3], [5, 7], [9, 10]]
    ask(floor, "remove_turn", item=2, turn=0)
    ask(floor, "move", item=2, to=[5, 2])
    assert parse_scene(scene_text(floor.value)).interferers[0].turns == ((5, 7), (9, 10))
    for _ in range(4):
        ask(floor, "undo")
    assert floor.value == load_scene("meeting")


@pytest.mark.parametrize("item", [1, 2])
def test_one_who_always_talks_gets_a_pause_and_loses_it_again(item):
    floor = FloorEditor("changing-seats")
    ask(floor, "add_turn", item=item)
    assert turns(floor, item) == [[0, 4], [8, 12]]
    ask(floor, "remove_turn", item=item, turn=1)
    ask(floor, "set", item=item, name="stop", to=None)
    assert floor.value == load_scene("changing-seats")


@pytest.mark.parametrize(
    ("details", "words"),
    [
        ({"name": "stop", "turn": 0, "to": 10}, "overlap: turn 2 starts at 9 s"),
        ({"name": "stop", "turn": 0, "to": None}, "turn 1 stops at 16 s"),
        ({"name": "start", "turn": 1, "to": 12}, "after the start"),
        ({"name": "start", "turn": 1, "to": 20}, "The scene ends at 16 s"),
        ({"name": "start", "turn": 0, "to": -1}, "start of turn 1"),
        ({"name": "start", "turn": 2, "to": 1}, "no longer there"),
    ],
)
def test_a_wrong_time_is_refused_with_its_cause(details, words):
    floor = FloorEditor("meeting")
    ask(floor, "set", item=2, **details)
    assert words in floor.plan["refusal"]
    assert floor.value == load_scene("meeting")


def test_an_edit_of_a_shortened_scene_keeps_the_turns_after_its_end():
    floor = FloorEditor(replace(load_scene("meeting"), duration=6))
    ask(floor, "add_turn", item=2)
    assert turns(floor, 2) == [[0, 3], [4, 5], [9, 11.5]]


def test_turns_can_be_added_until_there_is_no_time_left():
    floor = FloorEditor(replace(load_scene("changing-seats"), duration=3))
    for _ in range(12):
        ask(floor, "add_turn", item=2)
    assert "no time for another turn" in floor.plan["refusal"]
    assert len(turns(floor, 2)) > 3


def test_an_edit_finds_its_talker_after_an_earlier_one_has_renumbered_them():
    floor = FloorEditor("meeting")
    first, second, third = floor.value.interferers
    ask(floor, "remove_interferer", item=2, of=first.name)
    ask(floor, "remove_interferer", item=2, of=first.name)
    assert f"{first.name} is no longer there" in floor.plan["refusal"]
    ask(floor, "move", item=3, of=second.name, to=[1, 1])
    assert floor.value.interferers[0].waypoints[0][:2] == (1, 1)
    assert floor.value.interferers[1] == third


def test_the_target_is_not_removed_in_place_of_an_interferer_nor_the_other_way_round():
    floor = FloorEditor("changing-seats")
    ask(floor, "remove_interferer", item=1)
    assert "only for interferers" in floor.plan["refusal"]
    assert floor.value == load_scene("changing-seats")


@pytest.mark.parametrize(("speed", "words"), [(0, "speed of 0"), (0.1, "reaches waypoint 2")])
def test_a_waypoint_that_a_walker_never_gets_to_is_explained(speed, words):
    scene = load_scene("changing-seats")
    walker = replace(scene.interferers[0], waypoints=[(1, 1)], motion="walk", speed=speed)
    floor = FloorEditor(replace(scene, interferers=(walker,)))
    ask(floor, "add_waypoint", item=2, to=[1, 4])
    assert words in floor.plan["warning"]
    ask(floor, "move", item=2, point=1, to=[1, 2])
    assert bool(floor.plan["warning"]) == (speed == 0)
