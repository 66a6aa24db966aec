"""The look that all figures share: one colour per method, and one style of axes."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, NotRequired, TypedDict, Unpack

from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from segbf_edu.errors import InputError
from segbf_edu.methods.method import DEFINITIONS
from segbf_edu.plots.notebook import ShownOnce, choose_our_axes

if TYPE_CHECKING:
    from matplotlib.typing import LegendLocType, LineStyleType

DPI = 100
_PDF_DPI = 200  # of the images in it
INK = "#1f2933"
MUTED = "#616e7c"
FAINT = "#e4e7eb"
HEAT = "viridis"  # for responses and scores
SPECTROGRAM = "magma"
_CHANGING_PDF_FONTS = threading.RLock()
_TRUETYPE = 42  # matplotlib's number for that type of font


class LineStyle(TypedDict, total=False):
    """Keywords that say how matplotlib draws a line."""

    color: str
    alpha: float
    linewidth: float
    linestyle: LineStyleType
    capstyle: str
    marker: str
    markersize: float
    markevery: list[int]
    clip_on: bool
    zorder: float
    label: str


class _SourceLine(TypedDict):
    color: str
    linestyle: LineStyleType
    marker: str
    markersize: NotRequired[float]


class LegendStyle(TypedDict, total=False):
    """Keywords that say where and how matplotlib draws a legend."""

    loc: LegendLocType
    bbox_to_anchor: tuple[float, float]
    borderaxespad: float
    ncols: int
    columnspacing: float
    handlelength: float
    fontsize: float
    framealpha: float
    edgecolor: str
    facecolor: str
    labelcolor: str


# Okabe and Ito's palette, with two of Paul Tol's colours and greys for what does not adapt.
COLOURS = {name: definition.colour for name, definition in DEFINITIONS.items()}
COLOURS |= {
    "online": COLOURS["paper"],
    "short-window": COLOURS["window"],
    "best window": COLOURS["window"],
    "long-window": "#332288",
    "batch": "#999933",
    "microphone": "#9aa5b1",
    "oracle": "#000000",
    "truth": "#000000",
    "target": "#009e73",
    "interferer": "#cc79a7",
}
# A source's bearing. The two differ without their colours, and the markers are the floor plan's.
SOURCE_LINES: dict[str, _SourceLine] = {
    "target": {"color": COLOURS["target"], "linestyle": "-", "marker": "*", "markersize": 11},
    "interferer": {"color": COLOURS["interferer"], "linestyle": "--", "marker": "o"},
}
# For things that are not methods: interferers, costs, settings.
SERIES = ("#cc79a7", "#e69f00", "#56b4e9", "#332288", "#999933", "#882255")


def colour(name: str) -> str:
    """Look up the colour that a method has in every figure.

    Parameters
    ----------
    name
        A method such as "paper" or "window", or a role such as "target" or "oracle".

    Returns
    -------
    str
        The colour, as "#rrggbb".
    """
    if name not in COLOURS:
        raise InputError(f"There is no colour for {name!r}: choose from {', '.join(COLOURS)}.")
    return COLOURS[name]


def series_colour(index: int) -> str:
    """The colour of item `index` in a series, such as one of several interferers."""
    return SERIES[index % len(SERIES)]


def points(size: float) -> float:
    """A size that suits matplotlib's default font of 10 points, scaled to `font.size`."""
    return size * rcParams["font.size"] / 10


def plain(text: object) -> str:
    """A user's text, safe in a title or legend: not read as mathematics, not hidden by a `_`."""
    escaped = str(text).replace("$", r"\$")
    return "\u200b" + escaped if escaped.startswith("_") else escaped


class _Figure(ShownOnce):
    """Styles its axes as they are added. Its methods take whatever matplotlib's take."""

    def add_subplot(self, *args: Any, **kwargs: Any) -> Any:
        choose_our_axes(kwargs)
        return _styled(super().add_subplot(*args, **kwargs))

    def add_axes(self, *args: Any, **kwargs: Any) -> Axes:
        choose_our_axes(kwargs)
        return _styled(super().add_axes(*args, **kwargs))

    def savefig(self, fname: Any, **options: Any) -> None:
        """A PDF gets TrueType fonts, which slide programs can read and edit, and sharp images."""
        kind = options.get("format") or str(fname).rpartition(".")[2]
        if kind.lower() != "pdf":
            return super().savefig(fname, **options)
        if rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", _PDF_DPI)
        with _truetype_fonts():
            return super().savefig(fname, **options)


def _styled(ax: Axes) -> Axes:
    for side, spine in ax.spines.items():
        spine.set_color(MUTED)
        spine.set_visible(side not in ("top", "right"))
    ax.tick_params(color=MUTED, labelcolor=INK, labelsize=points(9), length=3)
    ax.tick_params(grid_color=FAINT)
    ax.set_axisbelow(True)
    return ax


@contextmanager
def _truetype_fonts() -> Iterator[None]:
    """Change and restore only this one setting, since another thread may be changing others."""
    with _CHANGING_PDF_FONTS:
        usual = rcParams["pdf.fonttype"]
        rcParams["pdf.fonttype"] = _TRUETYPE
        try:
            yield
        finally:
            rcParams["pdf.fonttype"] = usual


def new_figure(width: float = 8.0, height: float = 3.2) -> Figure:
    """Make an empty figure in the course's style.

    Parameters
    ----------
    width, height
        In inches.

    Returns
    -------
    Figure
        In a notebook, it becomes pyplot's current figure.
    """
    return _Figure.make((width, height), DPI)


def axes(
    ax: object, width: float = 8.0, height: float = 3.2, projection: str | None = None
) -> Axes:
    """`ax` itself, or, given None, the only axes of a new figure."""
    if ax is None:
        return new_figure(width, height).add_subplot(projection=projection)
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    return ax


def title(ax: Axes, text: str) -> None:
    """Give a panel a title, which `ax.set_title` replaces. The text may be a user's."""
    Axes.set_title(
        ax,
        plain(text),
        loc="left",
        y=_title_height(ax),
        pad=5,
        size=points(10.5),
        weight="bold",
        color=INK,
    )
    vars(ax)["set_title"] = _TitleSetter(ax)


def default_title(ax: Axes, text: str) -> None:
    """Give a panel a title, unless the user has given it one already."""
    titles = {ax.get_title(side) for side in ("left", "center", "right")}
    titles.discard("")
    setter = vars(ax).get("set_title")
    if isinstance(setter, _TitleSetter):
        titles.discard(setter.our_title)
    if not titles:
        title(ax, text)


def _title_height(ax: Axes) -> float:
    """A given height spares matplotlib from measuring the ticks at every draw."""
    return 1.08 if ax.name == "polar" else 1.0


class _TitleSetter:
    """`ax.set_title` on a panel that we titled. Matplotlib would keep ours, on the left, too."""

    def __init__(self, ax: Axes) -> None:
        self._ax = ax
        self.our_title = ax.get_title("left")

    def __call__(self, label: str, *args: Any, **options: Any) -> Text:
        if self._ax.get_title("left") == self.our_title:
            Axes.set_title(self._ax, "", loc="left")
        if rcParams["axes.titley"] is None:
            options.setdefault("y", _title_height(self._ax))
        return Axes.set_title(self._ax, label, *args, **options)


def legend(ax: Axes, **options: Unpack[LegendStyle]) -> None:
    """A compact legend of the labelled artists."""
    defaults = LegendStyle(
        loc="upper right",
        columnspacing=1.2,
        handlelength=1.5,
        fontsize=points(9),
        framealpha=0.9,
        edgecolor="none",
    )
    ax.legend(**(defaults | options))
