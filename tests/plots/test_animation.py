import os
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from PIL import Image, ImageSequence

from segbf_edu.audio import si_sdr
from segbf_edu.errors import InputError
from segbf_edu.plots import animation, save_animation

needs_ffmpeg = pytest.mark.skipif(
    not find_spec("imageio_ffmpeg") and not os.environ.get("SEGBF_NO_SKIPS"),
    reason="needs the video extra: make test EXTRAS=video",
)


def decoded(path, *options):
    command = [animation._ffmpeg(), "-loglevel", "error", "-i", path, *options, "-"]
    return subprocess.run(command, capture_output=True, check=True).stdout


def check_pictures(pictures):
    """Of 4 s, one a second. The cursor moves evenly, and the floors change most at 3 s."""
    grey = np.array(pictures, float)
    height = grey.shape[1]
    timeline = grey[:, int(0.8 * height) : int(0.88 * height)].mean(axis=1)
    cursor = (timeline - np.median(timeline, axis=0)).argmin(axis=1)
    steps = np.diff(cursor) / grey.shape[2]
    assert steps == pytest.approx([0.23] * 3, abs=0.01)
    offline_floor = grey[:, int(0.15 * height) : int(0.65 * height), : grey.shape[2] // 2]
    before, also_before, at_the_change = abs(np.diff(offline_floor, axis=0)).mean(axis=(1, 2))
    assert at_the_change > 1 > max(before, also_before)


def test_a_gif_needs_no_extra(searches, seats, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    save_animation(tmp_path / "nulls.gif", searches, seats.recording.scene, 1250, fps=1)
    with Image.open(tmp_path / "nulls.gif") as gif:
        assert (gif.info["duration"], gif.info["loop"]) == (1000, 0)
        check_pictures([np.array(each.convert("L")) for each in ImageSequence.Iterator(gif)])
    with pytest.raises(InputError, match=r"extra `video`.*\.gif"):
        save_animation(tmp_path / "nulls.mp4", searches, seats, 1250)
    assert [path.name for path in tmp_path.iterdir()] == ["nulls.gif"]


@needs_ffmpeg
@pytest.mark.parametrize("sound", [None, "microphone"])
def test_an_mp4_has_the_pictures_and_the_sound_in_step(sound, searches, seats, tmp_path):
    path = tmp_path / "new folder" / "nulls.mp4"
    save_animation(path, searches, seats, 1250, sound=sound, fps=1)
    pictures = np.frombuffer(decoded(path, "-f", "rawvideo", "-pix_fmt", "gray"), np.uint8)
    check_pictures(pictures.reshape(4, 720, 1280))
    expected = seats.microphone if sound else searches["online"].samples
    heard = np.frombuffer(decoded(path, "-f", "f32le", "-ar", "16000"), np.float32)
    assert si_sdr(heard[: len(expected)], expected) > 12  # AAC is lossy
    assert 0.7 < abs(heard).max() <= 1


def test_any_methods_can_be_shown(seats, tmp_path):
    runs = {name: seats.run(name) for name in ("paper", "shared", "window", "delay-and-sum")}
    for name, given in {"four.gif": runs, "window.gif": runs["window"]}.items():
        save_animation(tmp_path / name, given, seats, 1250, fps=0.5)
        with Image.open(tmp_path / name) as gif:
            assert gif.n_frames == 2


@needs_ffmpeg
def test_a_failure_says_why_and_keeps_the_old_file(searches, seats, tmp_path, monkeypatch):
    path = tmp_path / "nulls.mp4"
    path.write_text("old")
    monkeypatch.setattr(animation, "_VIDEO_SCALE", 0.5)  # H.264 refuses an odd height
    with pytest.raises(InputError, match=r"(?s)ffmpeg could not write.*divisible by 2"):
        save_animation(path, searches, seats, 1250, fps=2)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "old"


def test_bad_input(searches, seats, tmp_path, monkeypatch):
    monkeypatch.setattr(animation, "_MOST_GIF_FRAMES", 100)
    good = {"path": tmp_path / "a.gif", "runs": searches, "scene": seats, "frequency": 1250}
    for message, changes in [
        (r"\.mp4 or \.gif", {"path": tmp_path / "a.avi"}),
        ("empty", {"runs": {}}),
        ("a Run", {"runs": searches["online"].samples}),
        ("Scene", {"scene": None}),
        ("8000 Hz", {"frequency": -1}),
        ("'online', 'microphone'", {"sound": "best"}),
        ("fps", {"fps": 0}),
        ("at most 50", {"fps": 60}),
        ("lower fps", {"fps": 30}),
    ]:
        with pytest.raises(InputError, match=message):
            save_animation(**good | changes)
    assert not list(tmp_path.iterdir())
