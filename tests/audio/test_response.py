import numpy as np
import pytest

from segbf_edu.audio import free_field_rtf
from segbf_edu.audio.spatial_response import floor_response, suppression
from segbf_edu.scenes import Source


def test_the_floor_has_unit_gain_and_a_null_where_they_were_put(classroom):
    height = classroom.target.waypoints[0][2]
    # Centres of the cells [row 8, column 34] and [row 40, column 10] of a 10 cm grid.
    places = [(3.45, 0.85, height), (1.05, 4.05, height)]
    arrivals = free_field_rtf(classroom.mics, places, 1000)[:, 0]
    weights = np.linalg.pinv(arrivals.conj()) @ [1, 0]
    levels = floor_response(weights, classroom, 1000, cells=70)
    assert levels.shape == (50, 70)
    assert levels[8, 34] == pytest.approx(0, abs=1e-6)
    assert levels[40, 10] < -100


def test_suppression_is_the_drop_from_the_first_microphone_at_the_present_seat():
    talker = Source("A", [(1, 1), (3, 3)], motion="hop", dwell=1, stop=1.8)
    times, weights = 0.032 * np.arange(60), np.tile([[0.55], [-0.45j]], 60)
    heard = np.where(times < 1, [[1], [1j]], [[1], [-1j]])
    levels = suppression(weights, heard, talker, times)
    assert levels[times < 1] == pytest.approx(20)
    assert levels[(times > 1) & (times < 1.8)] == pytest.approx(0)
    assert np.isnan(levels[times > 1.8]).all()
