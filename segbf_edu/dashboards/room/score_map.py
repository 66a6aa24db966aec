"""A map of the SI-SDR improvement over C and τ, filled in cell by cell."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import anywidget
import traitlets as t
from matplotlib import colormaps
from matplotlib.colors import to_hex

from segbf_edu.files.bundled import asset, script
from segbf_edu.methods.method import Method
from segbf_edu.plots import style

PENALTIES = (0.01, 0.1, 0.3, 1.0, 3.0, 10.0, 100.0)
TAUS = (32, 12, 4, 1)
_SETTINGS = [(penalty, tau) for tau in TAUS for penalty in PENALTIES]
_LEAST_SPREAD_DB = 1.0  # of the colours, so that a flat map looks flat


class ScoreMap(anywidget.AnyWidget):
    """Calls `choose(penalty=, tau=)` for a click on a cell. It wants gains while `running`."""

    _esm = script("score_map.js", folder="dashboards/room")
    _css = asset("room.css", "dashboards/room")

    columns: Any = t.List([f"C {penalty:g}" for penalty in PENALTIES]).tag(sync=True)
    rows: Any = t.List([f"τ {tau}" for tau in TAUS]).tag(sync=True)
    cells: Any = t.List().tag(sync=True)
    current = t.Int(-1).tag(sync=True)  # the cell that the sliders are on
    running = t.Bool(False).tag(sync=True)
    usable = t.Bool(True).tag(sync=True)

    def __init__(self, choose: Callable[..., None]) -> None:
        super().__init__()
        self._choose = choose
        self._subject: tuple[object, Method] | None = None
        self.gains: list[float] = []
        self.on_msg(self._answer)

    def follow(self, room: object, method: Method) -> None:
        """Mark the method's cell. A change to anything but C and τ empties the map."""
        subject = room, _at(method, 0) if method.segmented else method
        with self.hold_sync():
            if subject != self._subject:
                if self.gains or not method.segmented:
                    self.running = False
                self._subject, self.gains, self.cells = subject, [], []
            self.usable = method.segmented
            here = [setting == (method.penalty, method.tau) for setting in _SETTINGS]
            self.current = here.index(True) if self.usable and any(here) else -1

    def step(self, gain: Callable[[Method], float]) -> None:
        """Fill in the next cell with `gain` of its method."""
        if self._subject and len(self.gains) < len(_SETTINGS):
            self.gains.append(gain(_at(self._subject[1], len(self.gains))))
        best = max(self.gains)
        spread = max(best - min(self.gains), _LEAST_SPREAD_DB)
        with self.hold_sync():
            self.cells = [_cell(value, 1 - (best - value) / spread) for value in self.gains]
            if len(self.gains) == len(_SETTINGS):
                self.running = False

    def _answer(self, _: Any, request: dict[str, Any], buffers: Any) -> None:
        if "cell" in request:
            penalty, tau = _SETTINGS[request["cell"]]
            self._choose(penalty=penalty, tau=tau)
        else:
            self.running = not self.running


def _at(method: Method, cell: int) -> Method:
    penalty, tau = _SETTINGS[cell]
    return replace(method, penalty=penalty, tau=tau)


def _cell(gain: float, share: float) -> dict[str, Any]:
    return {
        "text": f"{gain:.1f}",
        "fill": to_hex(colormaps[style.HEAT](float(share))),
        "ink": "black" if share > 0.5 else "white",
        "best": share == 1,
    }
