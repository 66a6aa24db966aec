import pytest

from segbf_edu.dashboards.room.scene_controls import SceneControls
from segbf_edu.scenes import edits, load_scene, scene_text, turn_edits

pytestmark = pytest.mark.usefixtures("strict")
MEETING = "A meeting"


@pytest.fixture
def room():
    room = SceneControls(load_scene("changing-seats"))
    room.trajectories.value = MEETING
    return room


def test_the_meeting_is_under_trajectories_and_there_is_a_way_back(room):
    assert room.plan.scene == load_scene("meeting")
    assert (room.mics.value, room.t60.value, room.shape.value) == (4, 0.3, "Rectangle")
    room.trajectories.value = "As in the scene"
    assert room.plan.scene == load_scene("changing-seats")
    room.plan.undo()
    assert room.trajectories.value == MEETING
    room.plan.undo()
    assert room.trajectories.value == "As in the scene"


def test_the_other_controls_keep_the_turns(room):
    room.t60.value = 0.1
    room.level.value = 6
    room.mics.value = 3
    room.shape.value = "Fan"
    assert room.plan.scene.changes == load_scene("meeting").changes
    assert room.trajectories.value == MEETING


def test_an_edited_turn_is_your_own_and_other_paths_replace_the_turns(room):
    room.plan.edit(lambda scene: turn_edits.add_turn(scene, 1))
    assert room.trajectories.value == "Your own"
    room.trajectories.value = "Standing still"
    assert room.plan.scene.changes == ()


@pytest.fixture
def seats():
    return SceneControls(load_scene("changing-seats"))


def test_the_scene_s_own_paths_come_back_and_nothing_else_does(seats):
    first = seats.plan.scene
    seats.level.value = 3
    seats.plan.edit(edits.add_interferer)
    seats.plan.edit(lambda scene: edits.remove_interferer(scene, 0))
    seats.trajectories.value = "Walking to a new seat"
    added = seats.plan.scene.interferers[1]
    seats.trajectories.value = "As in the scene"
    assert seats.plan.scene.interferers == (edits.with_level(first, 3).interferers[1], added)
    assert (seats.trajectories.value, seats.level.value) == ("As in the scene", 3)


@pytest.mark.parametrize("name", ["As in the scene", *edits.TRAJECTORIES, MEETING])
def test_the_menu_names_the_paths_after_a_link_and_after_undo(seats, name):
    first = seats.plan.scene
    seats.trajectories.value = name
    linked = SceneControls(first)
    linked.load(seats.plan.scene)
    assert linked.trajectories.value == name
    linked.trajectories.value = "As in the scene"
    assert linked.plan.scene == first

    seats.plan.edit(lambda scene: edits.add_waypoint(scene, 1, 0))
    seats.trajectories.value = "Standing still"
    seats.plan.undo()
    assert seats.trajectories.value == "Your own"
    seats.upload.value = (("mine.toml", scene_text(load_scene("classroom")).encode()),)
    assert seats.trajectories.value == "As in the scene"
    seats.plan.undo()
    seats.plan.undo()
    assert seats.trajectories.value == name
