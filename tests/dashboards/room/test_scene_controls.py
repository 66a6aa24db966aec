import pytest

from segbf_edu.dashboards.room.scene_controls import SceneControls
from segbf_edu.scenes import load_scene, turn_edits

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
