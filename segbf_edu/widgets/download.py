"""A button that saves a file on the user's computer, under Voila and JupyterLab alike."""

from collections.abc import Callable

import anywidget
import traitlets as t

from segbf_edu.files.bundled import script
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.widgets.messages import explain
from segbf_edu.widgets.updates import TURN


class Download(anywidget.AnyWidget):
    """A download button. `make()` is called at each click, so the file is always up to date.

    `wait()` is called first, to let an update finish.
    """

    _esm = script("download.js")

    label = t.Unicode().tag(sync=True)
    filename = t.Unicode().tag(sync=True)
    disabled = t.Bool(False).tag(sync=True)

    def __init__(
        self,
        label: str,
        filename: str,
        make: Callable[[], bytes | str],
        wait: Callable[[], object] = lambda: None,
    ) -> None:
        super().__init__(label=label, filename=filename)
        self._make = make
        self._wait = wait
        self.on_msg(self._answer)

    def content(self) -> bytes:
        """What a click would save."""
        self._wait()
        with TURN, without_pyplot():
            made = self._make()
        return made.encode() if isinstance(made, str) else made

    def _answer(self, _: object, request: dict[str, object], buffers: list[memoryview]) -> None:
        try:
            self.send({"id": request["id"], "name": self.filename}, [self.content()])
        except Exception as error:
            self.send({"id": request["id"], "error": explain(error)})
