"""Figures that pyplot can work on in a notebook, and that are shown only once.

pyplot shows its open figures when a cell ends. Jupyter also shows the value of a cell's last line,
and `interact` the value of its function, so a plot that returns its figure would appear twice.

Only a figure that a cell or a widget's callback asks for is given to pyplot. Views and commands
show or save their figures themselves, and say so with `without_pyplot`.
"""

from __future__ import annotations

import asyncio
import io
import sys
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import TYPE_CHECKING

import matplotlib
from matplotlib import axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.projections import polar

if TYPE_CHECKING:
    from ipykernel.zmqshell import ZMQInteractiveShell

_WITHOUT_PYPLOT = ContextVar("without_pyplot", default=False)


@contextmanager
def without_pyplot() -> Iterator[None]:
    """Keep the figures that are made in this block from pyplot, so that no cell shows them."""
    token = _WITHOUT_PYPLOT.set(True)
    try:
        yield
    finally:
        _WITHOUT_PYPLOT.reset(token)


class ShownOnce(Figure):
    """A figure that appears once in a cell's output, unless it is changed and shown again."""

    _opened_in: str | None = None  # the request in which it was given to pyplot
    _shown_in: str | None = None  # the request in which it was last shown
    _showing = False

    @classmethod
    def make(cls, size: tuple[float, float], dpi: float) -> Figure:
        """Make a figure. It is given to pyplot only if a notebook's own code asks for it."""
        kernel = None if _WITHOUT_PYPLOT.get() else _kernel()
        if kernel is None or not kernel.is_running_users_code():
            figure = cls(figsize=size, dpi=dpi, layout="constrained", facecolor="white")
            return FigureCanvasAgg(figure).figure
        from matplotlib import pyplot

        opened = pyplot.figure(
            FigureClass=cls, figsize=size, dpi=dpi, layout="constrained", facecolor="white"
        )
        assert isinstance(opened, cls)
        opened._opened_in = kernel.request()
        return opened

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi="figure")
        return buffer.getvalue()

    def _ipython_display_(self) -> None:
        kernel = _kernel()
        if self._showing or kernel is None:
            raise NotImplementedError  # tells IPython to show it as it shows any figure
        request = kernel.request()
        if self._shown_in == request and not self.stale:
            return
        if kernel.is_showing_last_line() and self._pyplot_will_show(request):
            return  # pyplot shows it after the cell's earlier figures, which keeps their order
        from IPython.display import display

        self._showing = True
        try:
            display(self)
        finally:
            self._showing = False
        self._shown_in = request
        self.stale = False

    def _pyplot_will_show(self, request: str) -> bool:
        if self._opened_in != request or not matplotlib.is_interactive():
            return False
        from matplotlib import pyplot

        manager = self.canvas.manager
        return manager is not None and pyplot.fignum_exists(manager.num)


class _ShowsItsFigure:
    """Our plots return their axes, so a notebook that displays those gets the whole figure."""

    @property
    def _shown_figure(self) -> ShownOnce | None:
        figure = getattr(self, "figure", None)  # axes that were removed have none
        return figure if isinstance(figure, ShownOnce) else None

    def _repr_png_(self) -> bytes | None:
        return None if self._shown_figure is None else self._shown_figure._repr_png_()

    def _ipython_display_(self) -> None:
        if self._shown_figure is None:
            raise NotImplementedError  # tells IPython to show them as it shows any axes
        self._shown_figure._ipython_display_()


# These have matplotlib's names, so that they are printed as its axes are.
class Axes(_ShowsItsFigure, axes.Axes):
    pass


class PolarAxes(_ShowsItsFigure, polar.PolarAxes):
    pass


def choose_our_axes(options: dict[str, object]) -> None:
    """Change the keywords of `add_subplot` or `add_axes`, so that the axes show their figure."""
    projection = options.get("projection")
    if options.get("polar") and projection is None:
        projection = "polar"
    if options.get("axes_class") is None and projection in (None, "rectilinear", "polar"):
        options.pop("projection", None)
        options.pop("polar", None)
        options["axes_class"] = PolarAxes if projection == "polar" else Axes


class _Kernel:
    """Follows what a notebook's kernel is doing."""

    def __init__(self, shell: ZMQInteractiveShell) -> None:
        self._shell = shell
        self._first_request = self.request()
        # For each thread, how many cells or callbacks it is running. One may run another.
        self._running: Counter[int] = Counter()
        shell.events.register("pre_execute", self._note_start)
        shell.events.register("post_execute", self._note_end)

    def request(self) -> str:
        """The ID of the current request: one run of a cell, or one move of a slider."""
        return str(self._shell.kernel.get_parent().get("header", {}).get("msg_id"))

    def is_running_users_code(self) -> bool:
        """Whether this thread is running a cell or a widget's callback.

        That need not be the main thread: JupyterLab may have a subshell answer its widgets.
        """
        if self._running[threading.get_ident()]:
            return True
        # The first request began before we listened. The kernel's own threads have an event loop.
        return self.request() == self._first_request and _has_event_loop()

    def is_showing_last_line(self) -> bool:
        """Whether the kernel is making the message that holds the value of a cell's last line."""
        return getattr(self._shell.displayhook, "msg", None) is not None

    def _note_start(self) -> None:
        self._running[threading.get_ident()] += 1

    def _note_end(self) -> None:
        thread = threading.get_ident()
        if self._running[thread]:
            self._running[thread] -= 1


def _kernel() -> _Kernel | None:
    """The notebook's kernel, or None in a script or a terminal."""
    if "IPython" not in sys.modules:
        return None
    shell = sys.modules["IPython"].get_ipython()
    return _connect(shell) if hasattr(shell, "kernel") else None


@cache
def _connect(shell: ZMQInteractiveShell) -> _Kernel:
    """Begin to follow this shell, once."""
    return _Kernel(shell)


def _has_event_loop() -> bool:
    try:
        asyncio.get_running_loop()
    except RuntimeError:
        return False
    return True
