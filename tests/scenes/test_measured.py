import numpy as np
import pytest
from scipy.signal import fftconvolve

from segbf_edu.audio import si_sdr
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial
from segbf_edu.scenes import Responses, load_responses, render_measured
from tests.experiments.rooms import impulses, voices, write

ROOM = Responses(impulses(4, 3))


def test_a_still_talker_is_a_convolution_and_the_noise_has_its_level():
    speech = voices(2, 7)
    recording = render_measured(ROOM, speech, target=2, interferers=[1], duration=2, noise_db=-20)
    for image, voice, spot in zip(recording.images, speech, (2, 1), strict=True):
        assert si_sdr(image[1], fftconvolve(voice, ROOM.impulses[spot, 1])[:32000]) > 100
    noise = recording.mixture - recording.images.sum(axis=0)
    assert noise.std() / recording.reference.std() == pytest.approx(0.1, rel=0.02)
    later = fftconvolve(speech[0][32000:], ROOM.impulses[2, 0])[:80000]
    assert si_sdr(recording.target_take[0], later) > 15


def test_a_hopping_talker_visits_each_place_without_a_click_or_a_gap():
    one_mic_each = Responses(np.eye(3)[:, :, None])
    recording = render_measured(
        one_mic_each, [np.ones(9)] * 2, target=0, interferers=[(1, 2)], duration=4, dwell=(0.5, 1)
    )
    shares = recording.images[1] / recording.images[1].max()
    assert shares.sum(axis=0) == pytest.approx(1, abs=1e-5)
    assert np.abs(np.diff(shares)).max() < 0.004
    stays = np.diff(np.flatnonzero(np.diff(shares[1] > 0.5))) / 16000
    assert len(stays) >= 2
    assert np.all((stays >= 0.5) & (stays <= 1))


def test_the_rtf_from_a_sweep_is_the_true_one():
    recording = render_measured(
        ROOM, voices(2, 1), target=0, interferers=[1], duration=1, calibration="sweep"
    )
    transfer = np.fft.rfft(ROOM.impulses[0], 1024).T
    true = (transfer / transfer[:, :1])[10:450]
    assert np.median(np.abs(Trial(recording).steering[10:450] - true)[:, 1:]) < 0.02


def test_responses_are_cut_at_their_noise_floor_and_noise_is_kept_apart(tmp_path, rng):
    for number, response in zip((10, 2), impulses(2, 3, 4000), strict=True):
        measured = np.pad(response, ((0, 0), (0, 12000))) + 1e-3 * rng.standard_normal((3, 16000))
        write(tmp_path / f"position{number}.wav", measured * number / 20)
    write(tmp_path / "Noise.wav", 0.1 * rng.standard_normal((3, 48000)) * [[1], [0], [0]], 48000)
    room = load_responses(tmp_path)
    # The tail, 0.1 exp(-n / 500), meets the floor of 0.001 at n = 2300.
    assert room.impulses.shape[:2] == (2, 3)
    assert 2000 <= room.impulses.shape[2] <= 2800
    assert room.impulses[0].max() < room.impulses[1].max()
    assert load_responses(tmp_path, seconds=0.05).impulses.shape[2] == 800
    swapped = room.channels([1, 0])
    take = render_measured(swapped, voices(1, 1), target=0, interferers=[], duration=1).noise_take
    assert take.any(axis=1).tolist() == [False, True]


def test_the_office_loses_its_rumble_and_noise_floor(shared):
    office = load_responses(shared / "data" / "rir_polimi_ula32")
    assert office.impulses.shape == (9, 32, 2400)
    power = np.mean(np.abs(np.fft.rfft(office.impulses, 16000)) ** 2, axis=(0, 1))
    assert power[:30].mean() < 0.01 * power[200:2000].mean()


def test_bad_folders_are_named(tmp_path):
    write(tmp_path / "a.wav", impulses(1, 3)[0])
    write(tmp_path / "b.wav", impulses(1, 2)[0])
    with pytest.raises(InputError, match=r"b\.wav has 2 channel"):
        load_responses(tmp_path)
    write(tmp_path / "b.wav", np.zeros((3, 100)))
    with pytest.raises(InputError, match=r"b\.wav is silent"):
        load_responses(tmp_path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"target": 4}, "position from 0 to 3"),
        ({"target": (0, 1)}, "cannot move"),
        ({"interferers": [(1, -1)]}, "position from 0 to 3"),
        ({"interferers": [1, 2]}, "3 speech signals"),
        ({"duration": 0}, "duration"),
        ({"duration": 1e6}, "duration"),
        ({"noise_db": np.nan}, "noise_db"),
        ({"seed": -1}, "seed"),
        ({"dwell": (3, 1)}, "dwell"),
        ({"calibration": "clap"}, "calibration"),
    ],
)
def test_bad_settings_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        render_measured(
            ROOM, [np.ones(9)] * 2, **{"target": 0, "interferers": [1], "duration": 1, **change}
        )


def test_responses_must_have_three_axes():
    with pytest.raises(InputError, match="positions, mics, taps"):
        Responses(np.ones((3, 100)))


def test_the_calibration_may_be_written_with_a_capital():
    rng = np.random.default_rng(0)
    responses = Responses(rng.normal(size=(1, 2, 50)))
    speech = [rng.normal(size=1000)]
    small, capital = (
        render_measured(responses, speech, target=0, interferers=[], duration=0.2, calibration=name)
        for name in ("speech", "Speech")
    )
    np.testing.assert_array_equal(capital.target_take, small.target_take)
