from pathlib import Path

import numpy as np
import pytest

from segbf_edu.audio import Method, enhance
from segbf_edu.files import read_audio, write_audio
from tests.experiments.rooms import small_recording
from tests.methods import functions

ENHANCE = "enhance mix.wav -o out.wav --target target.wav --method"


@pytest.fixture
def room(cli):
    room = small_recording(0)
    write_audio("mix.wav", room.mixture, room.rate)
    write_audio("target.wav", room.target_take, room.rate)
    Path("mine.py").write_text(Path(functions.__file__).read_text())
    return room


@pytest.mark.parametrize(
    ("options", "method"),
    [
        ("mine.py:canceller --set step=0.2", Method(functions.canceller, step=0.2)),
        ("mine.py:every --loading 3", Method(functions.every, loading=3)),
        (
            "paper --absolute --penalty 2 --loading 5",
            Method("paper", penalty=2, loading=5, absolute=True),
        ),
    ],
)
def test_the_command_gives_what_python_gives(cli, room, options, method):
    assert cli(ENHANCE, options).status == 0
    expected = enhance(room.mixture, room.rate, target=room.target_take, method=method)
    assert np.allclose(read_audio("out.wav").samples[0], expected, atol=1e-5)


def test_a_rule_s_segments_are_written(cli, room):
    assert cli(ENHANCE, "mine.py:every --set length=40 --segments s.txt").status == 0
    assert [float(line.split()[0]) for line in Path("s.txt").read_text().splitlines()] == [
        0,
        1.28,
        2.56,
    ]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("mine.py:broken", "broken (line 30 of mine.py"),
        ("mine.py:cancel", "It defines: adapting, canceller"),
        ("mine.py", "like mine.py:canceller"),
        ("yours.py:canceller", "cannot be read"),
        ("mine.py:canceller --set stp=1", "Its settings: step"),
        ("mine.py:canceller --segments s.txt", "needs one partition"),
    ],
)
def test_a_fault_is_one_line_and_writes_nothing(cli, room, options, cause):
    done = cli(ENHANCE, options, "--quiet")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert cause in done.err
    assert not Path("out.wav").exists() and not Path("s.txt").exists()
