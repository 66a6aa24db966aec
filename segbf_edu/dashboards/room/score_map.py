"""A map of the SI-SDR improvement over C and τ, filled in cell by cell."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, Protocol, TypedDict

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


class _Choose(Protocol):
    def __call__(self, *, penalty: float, tau: int) -> None: ...


class _Subject(NamedTuple):
    """What the map is of."""

    room: object
    method: Method  # at the first cell's C and τ, if it has them


class _Cell(TypedDict):
    text: str
    fill: str
    ink: str
    best: bool


class ScoreMap(anywidget.AnyWidget):
    """Calls `choose(penalty=, tau=)` for a click on a cell. It wants gains while `running`."""

    _esm = script("score_map.js", folder="dashboards/room")
    _css = asset("room.css", "dashboards/room")

    columns: t.List[str] = t.List([f"C {penalty:g}" for penalty in PENALTIES]).tag(sync=True)
    rows: t.List[str] = t.List([f"τ {tau}" for tau in TAUS]).tag(sync=True)
    cells: t.List[_Cell] = t.List().tag(sync=True)
    current = t.Int(-1).tag(sync=True)  # the cell that the sliders are on
    running = t.Bool(False).tag(sync=True)
    usable = t.Bool(True).tag(sync=True)

    def __init__(self, choose: _Choose) -> None:
        super().__init__()
        self._choose = choose
        self._subject: _Subject | None = None
        self.gains: list[float] = []
        self.on_msg(self._answer)

    def follow(self, room: object, method: Method) -> None:
        """Mark the method's cell. A change to anything but C and τ empties the map."""
        subject = _Subject(room, _at(method, 0) if method.segmented else method)
        with self.hold_sync():
            if subject != self._subject:
                if self.gains or not method.segmented:
                    self.running = False
                self._subject = subject
                self.gains = []
                self.cells = []
            self.usable = method.segmented
            setting = (method.penalty, method.tau)
            on_the_map = self.usable and setting in _SETTINGS
            self.current = _SETTINGS.index(setting) if on_the_map else -1

    def step(self, gain: Callable[[Method], float]) -> None:
        """Fill in the next cell with `gain` of its method."""
        if self._subject and len(self.gains) < len(_SETTINGS):
            method = _at(self._subject.method, len(self.gains))
            self.gains.append(gain(method))
        best = max(self.gains)
        spread = max(best - min(self.gains), _LEAST_SPREAD_DB)
        with self.hold_sync():
            self.cells = [_cell(value, 1 - (best - value) / spread) for value in self.gains]
            if len(self.gains) == len(_SETTINGS):
                self.running = False

    def _answer(self, _: object, request: dict[str, int], buffers: list[memoryview]) -> None:
        if "cell" in request:
            penalty, tau = _SETTINGS[request["cell"]]
            self._choose(penalty=penalty, tau=tau)
        else:
            self.running = not self.running


def _at(method: Method, cell: int) -> Method:
    penalty, tau = _SETTINGS[cell]
    return Method.of(method, penalty=penalty, tau=tau)


def _cell(gain: float, share: float) -> _Cell:
    """`share` is the gain's place on the colour scale, where the best has 1."""
    return {
        "text": f"{gain:.1f}",
        "fill": to_hex(colormaps[style.HEAT](float(share))),
        "ink": "black" if share > 0.5 else "white",
        "best": share == 1,
    }
