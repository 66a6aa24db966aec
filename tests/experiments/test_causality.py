import numpy as np
import pytest

from segbf_edu.audio import Method, beamform
from segbf_edu.experiments import Trial, contest_scenes
from segbf_edu.experiments.causality import Peek, find_peek, is_causal
from segbf_edu.experiments.contest import ALGORITHM_1
from segbf_edu.experiments.restarts import true_starts
from segbf_edu.experiments.weight_changes import weight_changes
from segbf_edu.scenes import render
from tests.experiments import entries
from tests.methods.functions import canceller


@pytest.fixture(scope="module")
def trial():
    """One of the contest's scenes, in which talkers change seats."""
    return Trial(render(contest_scenes("test", quick=True)[-1]))


def arguments(trial, method, bins=slice(None, None, 16)):
    x, steering = trial.spectra[bins], trial.steering[bins]

    def output_of(spectra):
        return beamform(spectra, steering, method).output

    return output_of, x, output_of(x), true_starts(trial)[1:]


@pytest.mark.parametrize("name", entries.CAUSAL)
def test_a_causal_entry_is_not_accused(trial, name):
    assert find_peek(*arguments(trial, entries.CAUSAL[name])) is None


@pytest.mark.parametrize("method", [ALGORITHM_1, Method("blend")], ids=lambda method: method.name)
def test_the_baselines_are_as_causal_as_compare_says(trial, method):
    assert is_causal(*arguments(trial, method, slice(32, 48))) is method.definition.causal is True


@pytest.mark.parametrize("name", entries.NOT_CAUSAL)
def test_a_small_peek_is_caught(trial, name):
    assert is_causal(*arguments(trial, entries.NOT_CAUSAL[name])) is False


def test_a_single_peek_at_any_frame_is_found_if_the_bins_are_independent(trial):
    method = Method(entries.in_blocks, length=10, ahead=1, only=90)
    assert find_peek(*arguments(trial, method, slice(320))) == Peek(frame=90, cut=91)


def test_new_weights_are_found_from_the_output_alone(trial):
    _, x, output, _ = arguments(trial, lambda x, steering: [0, 70, 200])
    largest = np.argsort(weight_changes(x, output))[-2:]
    assert sorted(largest) == [71, 201]  # a start is used from the frame after it


def test_an_entry_that_keeps_state_is_not_accused(trial):
    last_outputs = []

    def remembers(x, steering):
        output = canceller(x, steering) + 0.01 * sum(last_outputs[-1:])
        last_outputs.append(output)
        return output

    assert is_causal(*arguments(trial, remembers)) is None
