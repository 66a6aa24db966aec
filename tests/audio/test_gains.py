"""The gain fit in the two measured rooms, whose interferers pull it away from the true gains."""

from dataclasses import replace

import pytest

from segbf_edu.audio.microphone_checks.gain_tracking import GainFit
from segbf_edu.errors import InputWarning
from segbf_edu.experiments.talkers import Talkers
from segbf_edu.scenes import load_responses, render_measured
from segbf_edu.scenes.sensor_faults import with_gains
from tests.audio.test_real_microphones import RATE, score

pytestmark = pytest.mark.filterwarnings("error::segbf_edu.errors.InputWarning")

CLASSROOM, OFFICE, SECONDS = "rir_epfl_bc329", "rir_polimi_ula32", 6


def recorded(shared, room, channels, seats, speech="speech_vctk", silent_for=0):
    talkers = Talkers(speech and shared / "data" / speech)
    voices = talkers.load(len(seats), SECONDS, seed=0)
    voices[0][: silent_for * RATE] = 0
    responses = load_responses(shared / "data" / room).channels(channels)
    return render_measured(
        responses, voices, target=seats[0], interferers=seats[1:], duration=SECONDS
    )


@pytest.mark.parametrize(
    "scene",
    [
        (CLASSROOM, range(8), (5, 1, 7)),
        (CLASSROOM, range(6), (6, 2, 4), None),
        (CLASSROOM, range(8), (4, 0, 6), "speech_vctk", 2),
        (OFFICE, (2, 24, 27), (0, 6, 8)),
    ],
    ids=["classroom", "bundled voices", "the target starts late", "talkers close to microphones"],
)
def test_the_fit_costs_a_healthy_array_nothing(scene, shared, monkeypatch):
    heard = recorded(shared, *scene)
    fitted = score(heard)
    monkeypatch.setattr(GainFit, "step", lambda *_: None)
    assert fitted > score(heard) - 0.5


def test_wrong_gains_are_corrected_in_the_reverberant_room(shared):
    heard = recorded(shared, CLASSROOM, range(8), (5, 1, 7))
    least = score(heard) - 1.5
    assert score(with_gains(heard, [0.5, -0.5, 0, 0.5, 0, -0.5, -0.5, 0.5])) > least
    with pytest.warns(InputWarning, match="Channel 3 is (19|20|21) dB louder"):
        assert score(with_gains(heard, [0, 0, 20, 0, 0, 0, 0, 0])) > least
    stepped = heard.mixture.copy()
    stepped[4, 3 * RATE :] *= 1.12  # 1 dB
    assert score(replace(heard, mixture=stepped)) > least
