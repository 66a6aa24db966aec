"""Choosing or dropping files."""

from typing import Any

import anywidget
import traitlets as t

from segbf_edu.files.bundled import script
from segbf_edu.limits import MAX_UPLOAD_BYTES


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
    names: Any = t.List(t.Unicode()).tag(sync=True)
    value: Any = t.Tuple()

    def __init__(
        self, label: str, *, accept: str = "", multiple: bool = False, limit: int = MAX_UPLOAD_BYTES
    ) -> None:
        super().__init__(label=label, accept=accept, multiple=multiple, limit=limit)
        self._arriving: list[tuple[str, list[bytes]]] = []
        self._size = 0
        self.on_msg(self._receive)

    @t.observe("value")
    def _show_names(self, _: Any) -> None:
        self.names = [name for name, _ in self.value]

    def _receive(self, _: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
        reply = {"id": message["id"]}
        match message["step"]:
            case "begin":
                self._arriving, self._size = [], 0
            case "file":
                self._arriving.append((str(message["name"]), []))
            case "piece" if self._arriving:
                self._size += buffers[0].nbytes
                self._arriving[-1][1].append(bytes(buffers[0]))
                if self._size > self.limit:
                    self._arriving = []
            case "end" if self._size != message["size"] or self._size > self.limit:
                reply["error"] = "The upload did not arrive whole: choose the file again."
            case "end":
                arrived, self._arriving = self._arriving, []
                self.value = tuple((name, b"".join(pieces)) for name, pieces in arrived)
        self.send(reply)
