import base64
import re

import numpy as np
import pytest

from segbf_edu.errors import InputError
from segbf_edu.files import read_audio
from segbf_edu.widgets import FloorEditor, listen
from segbf_edu.widgets.player import Player

TONE = np.sin(np.arange(8000) / 5)


def test_takes_share_one_gain_and_do_not_clip():
    page = listen({"loud": 40 * TONE, "quiet": 4 * TONE}).data
    files = re.findall(r'base64,([^"]+)"', page)
    loud, quiet = (np.abs(read_audio(base64.b64decode(file)).samples).max() for file in files)
    assert 0.8 < loud < 1
    assert quiet / loud == pytest.approx(0.1, rel=0.01)


def test_names_stay_text():
    assert "<img" not in listen({"<img src=x>": TONE}).data


def test_the_choice_outlives_new_takes():
    player = Player({"a": TONE, "b": TONE})
    player.selected = "b"
    player.set_takes({"b": TONE, "c": TONE}, 16000)
    assert player.selected == "b"
    player.selected = "c"
    player.set_takes({"b": TONE, "renamed": 0 * TONE}, 16000)
    assert player.selected == "renamed"


@pytest.mark.parametrize("take", [np.ones((2, 100)), [], [0, np.nan], 1j * TONE, "text"])
def test_a_bad_take_is_named(take):
    with pytest.raises(InputError, match="'mine'"):
        listen({"mine": take})


def test_the_kernel_knows_where_the_followers_are_and_sends_them_nothing(monkeypatch):
    floor = FloorEditor("still")
    sent = []
    monkeypatch.setattr(floor, "_send", lambda message, buffers=None: sent.append(message))
    player = Player()
    player.preview(2.0)
    player.followers = [floor]
    assert floor.get_state()["cursor"] == 2.0
    player.set_state({"position": 3.5})  # as the page does when it pauses
    assert floor.get_state()["cursor"] == 3.5
    assert sent == []


def test_a_new_player_leaves_a_cursor_that_has_been_set():
    floor = FloorEditor("still")
    floor.cursor = 4.0
    Player().followers = [floor]
    assert floor.cursor == 4.0
