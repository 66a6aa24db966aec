from dataclasses import replace

import numpy as np
import pytest
import shapely

from segbf_edu import limits
from segbf_edu.dashboards.room.upload_limits import check_upload
from segbf_edu.errors import InputError
from segbf_edu.scenes import MicArray, Source, edits, load_scene, parse_scene, presets, scene_text


def crowded(scene):
    while len(scene.interferers) < limits.MAX_VIEW_INTERFERERS:
        scene = edits.add_interferer(scene)
    return scene


@pytest.mark.parametrize("preset", presets())
@pytest.mark.parametrize("shape", edits.SHAPES)
def test_every_shape_takes_every_trajectory(preset, shape):
    scene = crowded(load_scene(preset))
    corners = edits.outline(scene, shape)
    scene = edits.with_corners(scene, corners)
    assert scene.corners == corners
    for name in edits.TRAJECTORIES:
        moved = edits.with_trajectories(scene, name)
        assert moved.interferers[0].still == (name in ("Standing still", "Entering and leaving"))
        assert len({source.waypoints for source in moved.interferers}) == len(scene.interferers)
        assert parse_scene(scene_text(moved)) == moved


def test_new_walls_leave_alone_what_is_inside(classroom):
    moved = edits.with_corners(classroom, edits.outline(classroom, "Seven walls"))
    assert (moved.sources, moved.arrays) == (classroom.sources, classroom.arrays)


def test_new_walls_bring_an_array_inside(classroom):
    scene = edits.move_array(classroom, 0, (6.5, 4.5))
    moved = edits.with_corners(scene, edits.outline(scene, "L-shaped"))
    assert moved.mics[:, 1].max() < 3.4


def test_a_move_keeps_the_height_and_everyone_else(classroom):
    moved = edits.move_waypoint(classroom, 1, 1, (1.234, 2.0))
    assert moved.interferers[0].waypoints[1] == (1.23, 2.0, classroom.sources[1].waypoints[1][2])
    assert (moved.target, moved.interferers[1]) == (classroom.target, classroom.interferers[1])


def test_a_closed_path_stays_closed(classroom):
    scene = edits.with_trajectories(classroom, "Circling the array")
    count = len(scene.interferers[0].waypoints)
    for edited, change in [
        (edits.move_waypoint(scene, 1, 0, (5.0, 3.0)), 0),
        (edits.add_waypoint(scene, 1, count - 2), 1),
        (edits.remove_waypoint(scene, 1, 0), -1),
    ]:
        points = edited.interferers[0].waypoints
        assert (len(points), points[0]) == (count + change, points[-1])


def test_a_second_waypoint_sets_a_talker_walking_and_the_last_stays(classroom):
    scene = edits.with_trajectories(classroom, "Standing still")
    scene = edits.move_waypoint(scene, 1, 0, (6.8, 2.5))
    assert not edits.add_waypoint(scene, 1, 0).interferers[0].still
    with pytest.raises(InputError, match="needs one waypoint"):
        edits.remove_waypoint(scene, 1, 0)


def test_interferers_come_and_go_within_the_limit(classroom):
    scene = crowded(edits.remove_interferer(crowded(classroom), 2))
    assert len({source.name for source in scene.sources}) == len(scene.sources)
    with pytest.raises(InputError, match="remove one first"):
        edits.add_interferer(scene)
    empty = replace(classroom, interferers=())
    with pytest.raises(InputError, match="no interferer left"):
        edits.remove_interferer(empty, -1)
    assert not edits.add_interferer(empty).interferers[0].still


def test_the_level_keeps_the_differences_between_interferers(classroom):
    first, second = classroom.interferers
    scene = replace(
        classroom, interferers=(replace(first, level_db=-6), replace(second, level_db=0))
    )
    assert [source.level_db for source in edits.with_level(scene, 10).interferers] == [4, 10]


def test_whatever_the_controls_make_can_be_loaded_again(classroom):
    scene = replace(edits.with_speed(crowded(classroom), 2.0), t60=1.0)
    assert check_upload(scene) is scene


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"duration": 300}, "shorten the duration"),
        ({"rate": 96000}, "samples a second"),
        ({"arrays": (MicArray((3, 2, 1), mics=160),)}, "160 microphones"),
        ({"arrays": (MicArray((3, 2, 1), mics=32),), "rate": 48000, "duration": 1}, "at most 16"),
        ({"interferers": tuple(Source(f"n{k}", (1, 1, 1)) for k in range(9))}, "9 interferers"),
        (
            {
                "interferers": (Source("runner", ((1, 1, 1), (6, 4, 1)), speed=10),) * 3,
                "t60": 3,
                "duration": 30,
            },
            "lower t60",
        ),
    ],
)
def test_an_upload_too_large_for_a_shared_server_is_refused(classroom, changes, advice):
    with pytest.raises(InputError, match=advice):
        check_upload(replace(classroom, **changes))


@pytest.mark.parametrize("preset", ["classroom", "changing-seats"])
def test_the_crossing_passes_between_the_array_and_the_target_and_stays(preset):
    scene = edits.with_trajectories(load_scene(preset), "Crossing before the target")
    places = scene.interferers[0].positions(np.linspace(0, scene.duration, 100))[:, :2]
    sight = shapely.LineString([scene.arrays[0].centre[:2], scene.target.waypoints[0][:2]])
    assert sight.crosses(shapely.LineString(places))
    assert (places[-10:] == places[-1]).all()
    assert edits.crowding(scene) == ""


def test_entering_and_leaving_are_changes_that_another_preset_takes_back(classroom):
    scene = edits.with_trajectories(classroom, "Entering and leaving")
    assert len(scene.changes) == 4
    assert edits.with_trajectories(scene, "Standing still").changes == ()


def test_a_talker_on_the_array_is_named(classroom):
    assert edits.crowding(classroom) == ""
    for talker in (0, 1):
        moved = edits.move_waypoint(classroom, talker, 0, classroom.arrays[0].centre)
        assert edits.crowding(moved).startswith(f"{classroom.sources[talker].name} is on top")


def test_walkers_keep_their_share_of_the_speed(classroom):
    walkers = [replace(s, speed=v) for s, v in zip(classroom.interferers, (1, 0.25), strict=True)]
    faster = edits.with_speed(replace(classroom, interferers=walkers), 2)
    assert [source.speed for source in faster.interferers] == [2, 0.5]


def test_every_added_seat_is_visited_and_the_others_keep_their_times():
    first = scene = load_scene("changing-seats")
    for seats in range(5, 9):
        scene = edits.add_waypoint(scene, 1, seats - 2, (0.5 * seats, 4.5))
        student = scene.interferers[0]
        visited = student.positions(student.arrivals(scene.duration)[:seats] + 0.01)
        assert np.array_equal(visited, student.waypoints)
        assert len(student.hops(scene.duration)) == seats - 1
    assert scene.interferers[1] == first.interferers[1]


def test_seats_keep_their_times_while_there_is_time_for_all():
    first = load_scene("changing-seats")
    scene = edits.add_waypoint(edits.remove_waypoint(first, 1, 1), 1, 0)
    assert scene.interferers[0].dwell == first.interferers[0].dwell


def test_a_walker_who_is_told_to_change_seats_has_time_for_all(classroom):
    scene = edits.with_timing(replace(classroom, duration=3), 1, "motion", "hop")
    assert scene.interferers[0].hops(3).tolist() == [1, 2]
