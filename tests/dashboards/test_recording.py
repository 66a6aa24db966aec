"""The segments, example and address of "Your recording"."""

import json

import numpy as np
import pytest

from segbf_edu import InputError, dashboards
from segbf_edu.audio import enhance, si_sdr
from segbf_edu.dashboards.recording.view import GUIDE, HARDLY_CUTS
from segbf_edu.files import wav_bytes
from segbf_edu.methods.method import Method
from segbf_edu.scenes import render
from tests.dashboards.recordings import laptop, two_sources

pytestmark = pytest.mark.usefixtures("strict")


def file(samples, name="take.wav"):
    return ((name, wav_bytes(samples, 16000)),)


def cuts_drawn(view):
    marks = [mark for lines in view.live.time_axes[2].collections for mark in lines.get_segments()]
    return sorted({round(mark[0, 0], 3) for mark in marks})


def test_the_example_is_scored_cut_at_its_changes_heard_and_kept_in_a_link():
    view = dashboards.recording_view()
    assert not view.tuning.penalty.input.disabled and not view.tuning.tau.input.disabled
    view.restore({"example": "run"})
    assert HARDLY_CUTS not in view.live.caption.value
    assert "Improvement</span><b>+" in view.live.caption.value
    assert view.player.selected == "Enhanced"
    assert cuts_drawn(view) == pytest.approx([3, 6.5, 9.5], abs=0.3)
    rows = [line.split("\t") for line in view.labels.content().decode().splitlines()]
    assert [float(row[0]) for row in rows] == [0, *cuts_drawn(view)]
    assert "nobody else" not in view.live.caption.value
    view.live.set(span=(4, 6))
    assert "is worse than the microphone: check that nobody else" in view.live.caption.value
    view.live.set(span=(0, 3))
    state = json.loads(json.dumps(view.state()))
    assert (state["example"], state["span"]) == ("run", [0, 3])
    for bad in ({"example": "x"}, {"span": [0, 99]}, {"mixture": "x.wav"}):
        with pytest.raises(InputError):
            view.restore(state | bad)

    view.live.set(mixture=(("mine.wav", wav_bytes(two_sources()[0], 16000)),))
    assert view.live.values["reference"] == ()
    assert set(view.state()) == {"method", "penalty", "tau", "loading", "window", "lookahead"}


@pytest.mark.parametrize("rate", [8000, 44100])
def test_each_bins_cuts_are_drawn_at_any_rate_but_make_no_label_file(rate):
    view = dashboards.recording_view()
    take = (("take.wav", wav_bytes(two_sources(3, rate, 2)[0], rate)),)
    view.live.set(mixture=take, span=(0, 0.6), method="paper", penalty=0.1)
    view.run()
    drawn = np.round(np.divide(cuts_drawn(view), 0.032))
    assert len(drawn) > 5
    assert set(drawn) <= {start for own in view.starts for start in own}
    with pytest.raises(InputError, match="Shared segments"):
        view.labels.content()
    view.player.selected = "Microphone"
    view.live.set(penalty=1)
    assert view.player.selected == "Microphone"


def test_a_link_to_the_blend_still_opens_the_blend():
    view = dashboards.recording_view()
    stored = {"method": "blend", "penalty": 50, "tau": 4, "loading": 10, "window": 70}
    view.restore(stored)
    assert view.state() == stored | {"lookahead": None}


def test_look_ahead_gives_what_enhance_does_and_a_high_c_is_remarked_on():
    view, mixture = dashboards.recording_view(), two_sources()[0]
    view.live.set(mixture=file(mixture), span=(0, 1))
    view.run()
    without = view.output
    view.live.set(lookahead=8)
    expected = enhance(mixture, 16000, target_span=(0, 1), method=Method("shared", lookahead=8))
    assert si_sdr(view.output, expected) > si_sdr(without, expected) + 20
    view.live.set(penalty=1000)
    assert HARDLY_CUTS in view.live.caption.value


@pytest.mark.parametrize("bad", [file(two_sources()[0][0]), (("notes.txt", b"no sound"),)])
def test_nothing_of_the_last_recording_stays(bad):
    view, (mixture, image) = dashboards.recording_view(), two_sources(mics=2)
    takes = {"target": file(image), "noise": file(mixture - image), "reference": file(image[0, :9])}
    view.live.set(**takes)  # they may come first
    view.live.set(mixture=file(mixture))
    view.run()
    view.player.position = 2
    for words in ("Microphones", "No scores", "Two microphones"):
        assert words in view.live.caption.value

    view.live.set(mixture=bad)
    assert view.picture.error
    assert (view.live.caption.value, view.picture.png, view.picture.tracks) == ("", b"", [])
    assert (view.player._names, view.player.position) == ([], 0)
    assert {name: view.live.values[name] for name in takes} == takes

    view.live.set(mixture=file(two_sources()[0]))
    assert view.picture.png and not view.picture.error
    assert "Two microphones" not in view.live.caption.value
    assert [view.live.values[name] for name in takes] == [(), (), ()]
    assert "Removed with the last recording: Target only, Noise only" in view.live.caption.value
    view.live.set(mixture=())
    assert GUIDE in view.live.caption.value


def test_a_file_chosen_just_before_a_second_recording_is_kept_for_it():
    view, (mixture, image) = dashboards.recording_view(), two_sources()
    view.live.set(mixture=file(mixture), target=file(image), noise=file(mixture - image))
    view.run()
    second = file(image[::-1], "second-target.wav")
    view.live.set(target=second)
    view.live.set(mixture=file(mixture[::-1]))
    assert (view.live.values["target"], view.live.values["noise"]) == (second, ())
    assert "Target only (second-target.wav)" in view.live.caption.value
    assert "Removed with the last recording: Noise only." in view.live.caption.value
    view.run()
    assert view.output is not None


def test_messages_name_the_marked_stretch_unless_a_target_file_was_given():
    view, (mixture, image) = dashboards.recording_view(), two_sources()
    mixture[:, :4000] = 0
    view.live.set(mixture=file(mixture), span=(0, 0.2))
    view.run()
    assert "The marked stretch is silent" in view.picture.error
    view.live.set(span=(0.4, 0.9))
    assert "The marked stretch lasts only 0.50 s" in view.live.caption.value
    assert "target-only" not in view.live.caption.value
    view.live.set(target=file(image[:, :8000]))
    assert "The target-only recording lasts only 0.50 s" in view.live.caption.value


def test_a_setting_that_fails_keeps_the_waveform_to_drag_on_but_not_the_scores():
    view, (mixture, image) = dashboards.recording_view(), two_sources()
    view.live.set(mixture=file(mixture), span=(0, 1), reference=file(image[0]))
    view.run()
    assert "Improvement" in view.live.caption.value
    view.live.set(span=(0, 0))
    assert view.picture.error and view.picture.png and view.picture.tracks
    assert "Improvement" not in view.live.caption.value


@pytest.mark.parametrize(("t60", "talkers", "least", "most"), [(0.5, 2, 0, 2), (0.2, 1, 4, 6)])
def test_a_laptop_gains_what_the_page_says(t60, talkers, least, most):
    room = render(laptop(0, t60, talkers))
    output = enhance(room.mixture, room.rate, target_span=(0, 3), method="shared")
    assert least < si_sdr(output, room.reference) - si_sdr(room.mixture[0], room.reference) < most
