import numpy as np
import pytest

from segbf_edu import plots
from segbf_edu.errors import InputError
from segbf_edu.plots.audio import share_of_cuts

NOISE = np.random.default_rng(0).standard_normal(16000)


def test_a_spectrograms_scale_is_fixed():
    loud, quiet = (plots.plot_spectrogram(gain * NOISE).images[0] for gain in (1, 0.1))
    assert loud.get_clim() == quiet.get_clim()
    assert np.allclose(loud.get_array() - quiet.get_array(), 20)


def test_boundaries_are_drawn_at_their_times():
    marks = plots.plot_spectrogram(NOISE, starts=[[0, 10]] * 513).collections[0].get_segments()
    assert {round(mark[0, 0], 3) for mark in marks} == {0.32}
    assert plots.plot_spectrogram(NOISE, starts=[[0]] * 513).collections[0].get_segments() == []


def test_si_sdr_over_time_shows_the_score():
    error = 0.1 * np.random.default_rng(1).standard_normal(16000)
    [line] = plots.plot_si_sdr_over_time({"paper": NOISE + error}, NOISE, seconds=0.5).lines
    assert line.get_ydata() == pytest.approx(20, abs=0.5)
    assert line.get_color() == plots.colour("paper")


def test_wrong_shapes_are_explained(classroom):
    with pytest.raises(InputError, match="one channel"):
        plots.plot_spectrogram(np.ones((2, 4000)))
    with pytest.raises(InputError, match="each of the 513 bins"):
        plots.plot_spectrogram(NOISE, starts=[[0], [0, 10]])
    with pytest.raises(InputError, match="microphones"):
        plots.plot_floor_response(np.ones(3), classroom, 1000)
    with pytest.raises(InputError, match="one bin at one frame"):
        plots.plot_floor_response(np.ones((513, 6)), classroom, 1000)


def test_a_shared_partition_is_drawn_across_all_bins():
    [mark] = plots.plot_spectrogram(NOISE, starts=[0, 10]).collections[0].get_segments()
    assert mark.tolist() == [[0.32, 0], [0.32, 8]]


def test_the_share_of_cuts_counts_each_bin_once_and_not_the_first_start():
    share = share_of_cuts([[0, 3, 4], [0, 7], [0], [0]], 8, reach=1)
    assert (4 * share).tolist() == [0, 0, 1, 1, 1, 1, 1, 1]


def test_a_boundary_between_two_frames_is_drawn_at_the_nearer():
    [mark] = plots.plot_spectrogram(NOISE, starts=[0, 9.8]).collections[0].get_segments()
    assert mark[0, 0] == pytest.approx(10 * 0.032)
