import base64
import tracemalloc
import zlib

import numpy as np
import pytest

from segbf_edu.errors import InputError
from segbf_edu.widgets.address import MAX_CHARACTERS, Address, decode, encode

STATE = {"tab": "room", "room": {"scene": 'name = "Hörsaal"\n', "penalty": 0.3, "on": True}}


def packed(content):
    return "view=1." + base64.urlsafe_b64encode(zlib.compress(content, 9)).decode()


def test_a_state_comes_back_whole_from_text_that_needs_no_escaping():
    text = encode(STATE)
    assert decode(text) == STATE
    assert text.removeprefix("view=1.").replace("-", "").replace("_", "").isalnum()


def test_a_link_that_is_cut_short_anywhere_is_refused():
    text = encode(STATE)
    for length in range(len(text)):
        with pytest.raises(InputError):
            decode(text[:length])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("view=2.abc", "version"),
        ("view=1.é", "damaged"),
        ("view=1." + "A" * MAX_CHARACTERS, "too long"),
        (packed(b"[1]"), "damaged"),
        (packed(b"\xff\xfe\xfd"), "damaged"),
        (packed(b'{"a": NaN}'), "damaged"),
        (packed(b'{"a": 1' + b"0" * 5000 + b"}"), "damaged"),
        (packed(b"[" * 100_000), "damaged"),
    ],
    ids=range(8),
)
def test_a_bad_address_is_refused_in_words(text, words):
    with pytest.raises(InputError, match=words):
        decode(text)


def test_a_short_address_that_unpacks_to_megabytes_is_not_unpacked():
    text = packed(b" " * 10**7)
    tracemalloc.start()
    with pytest.raises(InputError, match="too much"):
        decode(text)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_a_state_too_large_for_a_link_empties_the_address_and_copying_says_why():
    state = dict(STATE)
    address = Address(lambda: state, state.update)
    address.update()
    assert decode(address.text) == STATE
    state["room"] = {"path": np.random.default_rng(0).random(3000).tolist()}
    address.update()
    address._handle_custom_msg({"id": "a", "do": "copy"}, [])
    assert (address.text, address._seen) == ("", "a")
    assert "too large for a link" in address.problem


@pytest.mark.parametrize("host", ["", "https://hub.example.org"])  # set if users have subdomains
def test_on_a_hub_a_link_leads_each_user_through_the_login_to_their_own_server(monkeypatch, host):
    monkeypatch.setenv("JUPYTERHUB_HOST", host)
    monkeypatch.setenv("JUPYTERHUB_BASE_URL", "/course/")
    assert Address(dict, print)._entrances == [
        f"{host}/course/hub/login?next=%2Fcourse%2Fhub%2Fuser-redirect%2F",
        f"{host}/course/hub/user-redirect/",
    ]
