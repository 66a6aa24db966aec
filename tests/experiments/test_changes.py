import numpy as np
import pytest

from segbf_edu import InputError
from segbf_edu.audio import Method
from segbf_edu.experiments import reproduce_changes, restart_oracle
from segbf_edu.experiments.case_groups import RandomSeats, draw_cases
from segbf_edu.experiments.changes import MARGINS
from segbf_edu.experiments.random_rooms import random_room
from segbf_edu.experiments.restarts import ORACLE, best_restart
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import Responses
from tests.experiments.rooms import impulses, write
from tests.experiments.test_reproduce import reproduce


@pytest.mark.slow
def test_the_command_finds_the_hop_and_leaves_a_still_room_whole(tmp_path):
    scores, _ = reproduce(tmp_path, "changes")
    ours = scores[scores.method == "shared"].set_index("group")
    hops = random_room(1, "hop", 8.0).changes
    assert ours.found.hopping == ours.changes.hopping == len(hops) > 0
    assert (ours.changes.still, ours.extra.max()) == (0, 0)
    gains = scores.pivot(index="group", columns="label", values="si_sdr_gain")
    for column, rival in MARGINS.items():
        np.testing.assert_allclose(ours[column], ours.si_sdr_gain - gains[rival], atol=2e-3)
    assert (ours.margin == ours[["weighted_margin", "unweighted_margin"]].min(axis=1)).all()
    assert (scores.label == ORACLE).sum() == 2


def test_the_best_restart_is_one_that_can_be_run_and_beats_restarting_at_once(trial):
    loading, wait, gain = best_restart(trial, Method("shared"))
    again = restart_oracle(trial, Method("shared", loading=loading), wait=wait)
    assert gain == pytest.approx(again.gain)
    assert gain > restart_oracle(trial).gain


def test_measured_seats_change_only_if_asked():
    responses = Responses(impulses(5, 10))
    groups = [RandomSeats("seats", [1], responses, hoppers) for hoppers in range(3)]
    scenes = draw_cases(groups, Talkers(None), 20.0)
    still, one, both = map(scenes.record, scenes.cases)
    assert len(both.changes) > len(one.changes) > 1 > len(still.changes)
    assert np.diff(one.changes).min() >= 2
    assert len(still.mixture) == scenes.cases[0].cells["mics"] == 4


def test_too_few_measured_positions_are_refused_before_the_work(tmp_path):
    for number, response in enumerate(impulses(4, 10)):
        write(tmp_path / f"seat{number}.wav", 0.5 * response)
    with pytest.raises(InputError, match="need 5 positions"):
        reproduce_changes(tmp_path)
