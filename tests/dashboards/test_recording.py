"""The segments, example and address of "Your recording"."""

import json

import numpy as np
import pytest

from segbf_edu import InputError, dashboards
from segbf_edu.files import wav_bytes
from tests.dashboards.recordings import two_sources

pytestmark = pytest.mark.usefixtures("strict")


def cuts_drawn(view):
    marks = [mark for lines in view.live.time_axes[2].collections for mark in lines.get_segments()]
    return sorted({round(mark[0, 0], 3) for mark in marks})


def test_the_example_is_scored_cut_at_its_changes_heard_and_kept_in_a_link():
    view = dashboards.recording_view()
    view.restore({"method": "shared", "penalty": 4, "tau": 12, "loading": 0.01, "example": "run"})
    assert "Gain</span><b>+" in view.live.caption.value
    assert view.player.selected == "Enhanced"
    assert cuts_drawn(view) == pytest.approx([3, 6.5, 9.5], abs=0.3)
    rows = [line.split("\t") for line in view.labels.content().decode().splitlines()]
    assert [float(row[0]) for row in rows] == [0, *cuts_drawn(view)]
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
