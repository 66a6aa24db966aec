"""Stores a page's state in its address, after the `#`, which a browser never sends to a server.

The text is `view=1.` followed by JSON, compressed by zlib, in URL-safe base64. The 1 is the
format's version.
"""

from __future__ import annotations

import base64
import json
import os
import zlib
from collections.abc import Callable
from typing import Literal, NoReturn, NotRequired, TypedDict
from urllib.parse import quote

import anywidget
import traitlets as t

from segbf_edu.errors import InputError
from segbf_edu.files.bundled import script
from segbf_edu.widgets.compatibility import in_colab
from segbf_edu.widgets.messages import explain
from segbf_edu.widgets.settings import State

MAX_CHARACTERS = 16_000
MAX_STATE_BYTES = 2**17
_START = "view=1."
_DAMAGED = "It is damaged, or was cut short when it was copied."


class _Request(TypedDict):
    """What the page sends."""

    id: str
    do: Literal["open", "copy", "dismiss"]
    text: NotRequired[str]  # the address to "open"


def encode(state: State) -> str:
    """Encode a state for an address. A state too large for `decode` is refused here."""
    content = json.dumps(state, separators=(",", ":")).encode()
    packed = base64.urlsafe_b64encode(zlib.compress(content))
    text = _START + packed.decode().rstrip("=")
    if len(text) > MAX_CHARACTERS or len(content) > MAX_STATE_BYTES:
        raise InputError("This scene is too large for a link: save it as a file instead.")
    return text


def decode(text: str) -> State:
    """Decode and check the state in an address, which is untrusted."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"It is too long: the limit is {MAX_CHARACTERS:,} characters.")
    if not text.startswith(_START):
        raise InputError("It was not made by this version of the dashboard.")
    unpacker = zlib.decompressobj()
    try:
        packed = base64.urlsafe_b64decode(text.removeprefix(_START) + "==")
        content = unpacker.decompress(packed, MAX_STATE_BYTES + 1)
    except (ValueError, zlib.error):
        raise InputError(_DAMAGED) from None
    if len(content) > MAX_STATE_BYTES:
        raise InputError(f"It holds too much: the limit is {MAX_STATE_BYTES // 1024} kB.")
    try:
        state = json.loads(content, parse_constant=_refuse)
    except (ValueError, RecursionError):
        raise InputError(_DAMAGED) from None
    if not unpacker.eof or not isinstance(state, dict):
        raise InputError(_DAMAGED)
    return state


def _refuse(constant: str) -> NoReturn:
    raise ValueError(constant)


def _entrances() -> list[str]:
    """The prefixes of a link for other people, who cannot use this user's server.

    After a prefix that has a query, the page's path is percent-encoded, with its `#` and settings.
    The second prefix, if there is one, is for links that are too long for a query.
    """
    binder = os.environ.get("BINDER_LAUNCH_HOST")
    repository = os.environ.get("BINDER_REQUEST")
    if binder and repository:
        return [f"{binder.rstrip('/')}/{repository.lstrip('/')}?urlpath="]
    base = os.environ.get("JUPYTERHUB_BASE_URL")
    if not base:
        return []
    host = os.environ.get("JUPYTERHUB_HOST", "")
    hub = f"{base.rstrip('/')}/hub"
    own_server = f"{hub}/user-redirect/"
    # The login form drops what follows a `#`, but keeps `next`. A user who is logged in skips it.
    login = f"{hub}/login?next={quote(own_server, safe='')}"
    return [host + login, host + own_server]


class Address(anywidget.AnyWidget):
    """Keeps `state()` in the address, passes an opened link to `restore`, and copies links.

    Call `update()` when the state has changed. In JupyterLab the address is not changed, because
    JupyterLab uses it itself.
    """

    _esm = script("reconnect.js", "kernel.js", "address.js")

    text = t.Unicode().tag(sync=True)
    problem = t.Unicode().tag(sync=True)
    _entrances: t.List[str] = t.List(t.Unicode()).tag(sync=True)
    _limit = t.Int(MAX_CHARACTERS).tag(sync=True)
    _seen = t.Unicode().tag(sync=True)  # the last request that has been acted on

    def __init__(self, state: Callable[[], State], restore: Callable[[State], None]) -> None:
        super().__init__(_entrances=_entrances())
        if in_colab():  # its outputs have no address that a link could name
            self.layout.display = "none"
        self._state = state
        self._restore = restore
        self.on_msg(self._receive)

    def update(self) -> None:
        """Write the state to the address. If it is too large, clear the outdated one there."""
        try:
            self.text = encode(self._state())
        except InputError:
            self.text = ""

    def follow(self, text: str) -> None:
        """Restore the state in an address, or show why it cannot be used."""
        self.problem = ""
        try:
            self._restore(decode(text))
        except Exception as error:
            self.refuse(error)

    def refuse(self, error: Exception) -> None:
        self.problem = f"The settings in this link were not used. {explain(error)}"

    def _receive(self, _: object, request: _Request, buffers: list[memoryview]) -> None:
        try:
            match request["do"]:
                case "open":
                    self.follow(request["text"])
                case "copy":
                    self.text = encode(self._state())
                case "dismiss":
                    self.problem = ""
        except InputError as error:
            self.problem = str(error)
        finally:
            self._seen = request["id"]
