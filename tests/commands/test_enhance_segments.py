from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from segbf_edu.files import write_audio
from segbf_edu.files.tables import label_text
from segbf_edu.scenes import load_scene, render
from segbf_edu.scenes.speech import with_flite_voices

ENHANCE = "enhance mix.wav -o out.wav --target target.wav"


@pytest.fixture(params=[16000])
def takes(cli, request):
    scene = with_flite_voices(load_scene("hopping"))  # on which `shared` makes no false cut
    room = render(replace(scene, duration=6.5, rate=request.param))
    write_audio("mix.wav", room.mixture, room.rate)
    write_audio("target.wav", room.target_take, room.rate)


@pytest.mark.parametrize("takes", [8000, 44100], indirect=True)
def test_the_labels_tile_the_recording_and_part_at_the_hop(cli, takes):
    assert cli(ENHANCE, "--method shared --segments labels/segments.txt").status == 0
    rows = [line.split("\t") for line in Path("labels/segments.txt").read_text().splitlines()]
    (start, hop), (again, end) = np.array([row[:2] for row in rows], float)
    assert (start, hop, again, end) == (0, pytest.approx(4, abs=0.25), hop, 6.5)
    assert [row[2] for row in rows] == ["segment 1", "segment 2"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--method paper --segments s.txt", "add --method shared"),
        ("--method shared --segments ./out.wav", "the same file"),
        ("--method shared --segments mix.wav", "also an input"),
        ("--method shared --segments .", "not a file"),
    ],
)
def test_a_wrong_request_writes_nothing(cli, takes, options, cause):
    done = cli(ENHANCE, options)
    assert (done.status, cause in done.err) == (2, True)
    assert {path.name for path in Path().iterdir()} == {"mix.wav", "target.wav"}


def test_a_start_in_the_frame_past_the_end_makes_no_label():
    assert label_text([0, 1.024], 1.0) == "0.000000\t1.000000\tsegment 1\n"
