import json

import numpy as np
import pandas as pd
import pytest

from segbf_edu.cli import main
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, reproduce_measured
from segbf_edu.scenes.mdma_dataset import Mdma, _align
from tests.experiments.rooms import write_distributed_dataset

DEVICES = {"wearable01": 16, "tabletop01": 8, "tabletop07": 8}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("distributed")
    write_distributed_dataset(folder, DEVICES)
    return folder


def test_takes_with_unrelated_starts_agree_with_the_sweeps_rtf(folder):
    dataset = Mdma.open(folder)
    assert len(dataset.mics) == 32
    recordings = list(dataset.channels([20, 3, 31, 9, 0]).recordings([1, 2], duration=60))
    assert np.array_equal(recordings[0].images[1], recordings[1].images[0])
    for recording in recordings:
        assert recording.mixture.shape == (5, pytest.approx(32000, abs=200))
        trial = Trial(recording)
        target = trial.stft.forward(recording.images[0])
        error = target - trial.steering[..., None] * target[:, :1]
        assert np.linalg.norm(error) < 0.04 * np.linalg.norm(target)


@pytest.mark.parametrize("delay", [0, 1 / 3, 250.5, 7000.77, -40.25])
def test_a_take_is_aligned_to_a_fraction_of_a_sample(delay):
    tones = np.random.default_rng(0).uniform(0, 2.8, (30, 1))

    def sound(times):
        return np.exp(-(((times - 900) / 200) ** 2)) * np.sin(tones * times).mean(axis=0)

    expected, take = sound(np.arange(2000.0)), sound(np.arange(9000) - delay)
    np.testing.assert_allclose(
        _align(take[None], expected[None])[0, :1900], expected[:1900], atol=1e-3
    )


@pytest.mark.slow
def test_the_command_recognises_the_dataset(folder, tmp_path):
    assert main(["reproduce", "measured", str(folder), "--quick", "-o", str(tmp_path)]) == 0
    settings = json.loads((tmp_path / "settings.json").read_text(encoding="utf-8"))
    assert len(set(settings["channels"])) == len(settings["microphones"]) == 8
    scores = pd.read_csv(tmp_path / "scores.csv")
    gains = scores[scores.label == "Best window (oracle)"].set_index("talker").si_sdr_gain
    assert list(gains.index) == ["speech01", "speech02", "speech03", "speech04"]
    assert gains.min() > 4


def test_what_the_dataset_cannot_give_is_refused(folder):
    with pytest.raises(InputError, match=r"speech05\.wav is missing"):
        next(Mdma.open(folder).recordings([5], 1))
    with pytest.raises(InputError, match="has 32 channels"):
        reproduce_measured(folder, channels=40)
    with pytest.raises(InputError, match="stationary talkers"):
        reproduce_measured(folder, hop=True)
