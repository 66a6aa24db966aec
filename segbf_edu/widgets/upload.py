"""Choosing or dropping files."""

from __future__ import annotations

from typing import Literal, NamedTuple, NotRequired, TypedDict

import anywidget
import traitlets as t

from segbf_edu.files.bundled import script
from segbf_edu.limits import MAX_UPLOAD_BYTES

# Each file's name and content.
Files = tuple[tuple[str, bytes], ...]


class _Message(TypedDict):
    """What the page sends. The bytes of a "piece" come with the message, as a buffer."""

    id: object  # the reply repeats it
    step: Literal["begin", "file", "piece", "end"]
    name: NotRequired[str]  # of a "file"
    size: NotRequired[int]  # at the "end": the bytes of all the files


class _Arriving(NamedTuple):
    name: str
    pieces: list[bytes]


class Upload(anywidget.AnyWidget):
    """`value` is a tuple of (name, bytes), which changes once every file has arrived whole.

    Files are sent in small pieces. A Jupyter server silently drops any message over about 10 MB,
    and the toolkit cannot raise that limit on a shared hub.
    """

    _esm = script("upload.js")

    label = t.Unicode().tag(sync=True)
    accept = t.Unicode().tag(sync=True)
    multiple = t.Bool(False).tag(sync=True)
    limit = t.Int().tag(sync=True)  # bytes, for all files together
    names: t.List[str] = t.List(t.Unicode()).tag(sync=True)
    value: t.TraitType[Files, Files] = t.Tuple()

    def __init__(
        self, label: str, *, accept: str = "", multiple: bool = False, limit: int = MAX_UPLOAD_BYTES
    ) -> None:
        super().__init__(label=label, accept=accept, multiple=multiple, limit=limit)
        self._arriving: list[_Arriving] = []
        self._size = 0
        self.on_msg(self._receive)

    @t.observe("value")
    def _show_names(self, _: t.Bunch) -> None:
        self.names = [name for name, _ in self.value]

    def _receive(self, _: object, message: _Message, buffers: list[memoryview]) -> None:
        reply = {"id": message["id"]}
        match message["step"]:
            case "begin":
                self._arriving = []
                self._size = 0
            case "file":
                self._arriving.append(_Arriving(str(message["name"]), []))
            case "piece" if self._arriving:
                self._size += buffers[0].nbytes
                self._arriving[-1].pieces.append(bytes(buffers[0]))
                if self._size > self.limit:
                    self._arriving = []
            case "end" if self._size != message["size"] or self._size > self.limit:
                reply["error"] = "The upload did not arrive whole: choose the file again."
            case "end":
                arrived = self._arriving
                self._arriving = []
                self.value = tuple((name, b"".join(pieces)) for name, pieces in arrived)
        self.send(reply)
