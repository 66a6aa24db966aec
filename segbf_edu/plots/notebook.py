"""Figures that pyplot can work on in a notebook, and that are shown only once.

pyplot shows its open figures when a cell ends. Jupyter also shows the value of a cell's last line,
and `interact` the value of its function, so a plot that returns its figure would appear twice.
"""

import inspect
import io
import sys
import traceback
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

_RUNS_CELLS = ("IPython.core.interactiveshell", "ipykernel.kernelbase")
_SHOWS_LAST_LINE = "IPython.core.displayhook"
_SHOWS_ITS_OWN = ("segbf_edu.widgets.", "segbf_edu.dashboards.", "segbf_edu.commands.")


class ShownOnce(Figure):
    """A figure that appears once in a cell's output, unless it is changed and shown again."""

    _opened_in: str | None = None
    _shown_in: str | None = None
    _showing = False

    @classmethod
    def make(cls, **options: Any) -> Figure:
        """Make a figure. It is registered with pyplot only if a notebook's own code asks for it."""
        if not _asked_by_a_notebook():
            return FigureCanvasAgg(cls(**options)).figure
        from matplotlib import pyplot

        figure: Any = pyplot.figure(FigureClass=cls, **options)
        figure._opened_in = _request()
        return figure

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        return self._adopt(super().add_subplot(*args, **kwargs))

    def add_axes(self, *args: Any, **kwargs: Any) -> Any:
        return self._adopt(super().add_axes(*args, **kwargs))

    def _adopt(self, ax: Any) -> Any:
        """Make the axes display their figure when a notebook displays them."""
        ax._ipython_display_, ax._repr_png_ = self._ipython_display_, self._repr_png_
        return ax

    def _repr_png_(self) -> bytes:
        buffer = io.BytesIO()
        self.savefig(buffer, format="png", dpi="figure")
        return buffer.getvalue()

    def _ipython_display_(self) -> None:
        if self._showing or _shell() is None:
            raise NotImplementedError  # tells IPython to show it as it shows any figure
        if self._shown_in == _request() and not self.stale:
            return
        if _SHOWS_LAST_LINE in _callers() and self._pyplot_will_show():
            return  # pyplot will show it, after the cell's earlier figures
        from IPython.display import display

        self._showing = True
        try:
            display(self)
        finally:
            self._showing = False
        self._shown_in, self.stale = _request(), False

    def _pyplot_will_show(self) -> bool:
        if self._opened_in != _request() or not matplotlib.is_interactive():
            return False
        from matplotlib import pyplot

        manager = self.canvas.manager
        return manager is not None and pyplot.fignum_exists(manager.num)


def _shell() -> Any:
    """IPython's shell, if this is a notebook's kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return shell if hasattr(shell, "kernel") else None


def _request() -> str:
    """The ID of the kernel's current request: one run of a cell, or one move of a slider."""
    return str(_shell().kernel.get_parent().get("header", {}).get("msg_id"))


def _callers() -> list[str]:
    """The module of every call in progress on this thread."""
    stack = traceback.walk_stack(inspect.currentframe())
    return [str(frame.f_globals.get("__name__")) for frame, _ in stack]


def _asked_by_a_notebook() -> bool:
    """Whether a cell or a widget's callback is calling, and not through a view or a command.

    This is decided from the call stack, because the thread does not tell. A subshell runs
    `interact` off the main thread, and a live view draws its first picture on the main thread.
    """
    if _shell() is None:
        return False
    callers = _callers()
    return any(name in _RUNS_CELLS for name in callers) and not any(
        name.startswith(_SHOWS_ITS_OWN) for name in callers
    )
