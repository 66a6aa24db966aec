"""The look that all figures share: one colour per method, and one style of axes."""

from functools import partial
from typing import Any

from matplotlib import rc_context, rcParams
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from segbf_edu.errors import InputError
from segbf_edu.methods.method import DEFINITIONS
from segbf_edu.plots.notebook import ShownOnce

DPI = 100
_PDF_DPI = 200  # of the images in it
INK = "#1f2933"
MUTED = "#616e7c"
FAINT = "#e4e7eb"
HEAT = "viridis"  # for responses and scores
SPECTROGRAM = "magma"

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
SOURCE_LINES: dict[str, dict[str, Any]] = {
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
    """Styles its axes as they are added."""

    def _adopt(self, ax: Any) -> Any:
        for side, spine in ax.spines.items():
            spine.set_color(MUTED)
            spine.set_visible(side not in ("top", "right"))
        ax.tick_params(color=MUTED, labelcolor=INK, labelsize=points(9), length=3)
        ax.tick_params(grid_color=FAINT)
        ax.set_axisbelow(True)
        return super()._adopt(ax)

    def savefig(self, fname: Any, **options: Any) -> None:
        """A PDF gets TrueType fonts, which slide programs can read and edit, and sharp images."""
        kind = options.get("format") or str(fname).rpartition(".")[2]
        if kind.lower() != "pdf":
            return super().savefig(fname, **options)
        if rcParams["savefig.dpi"] == "figure":
            options.setdefault("dpi", _PDF_DPI)
        with rc_context({"pdf.fonttype": 42}):
            return super().savefig(fname, **options)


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
    return _Figure.make(figsize=(width, height), dpi=DPI, layout="constrained", facecolor="white")


def axes(ax: object, width: float = 8.0, height: float = 3.2, **options: Any) -> Axes:
    """`ax` itself, or, given None, the only axes of a new figure."""
    if ax is None:
        return new_figure(width, height).add_subplot(**options)
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not a {type(ax).__name__}.")
    return ax


def title(ax: Axes, text: str) -> None:
    """Give a panel a title, which `ax.set_title` replaces. The text may be a user's."""
    look: dict[str, Any] = {"pad": 5, "size": points(10.5), "weight": "bold", "color": INK}
    Axes.set_title(ax, plain(text), loc="left", y=_title_height(ax), **look)
    vars(ax)["set_title"] = partial(_replace_title, ax, ours=ax.get_title("left"))


def default_title(ax: Axes, text: str) -> None:
    """Give a panel a title, unless the user has given it one already."""
    ours = getattr(ax.set_title, "keywords", {}).get("ours")
    if {ax.get_title(side) for side in ("left", "center", "right")} <= {"", ours}:
        title(ax, text)


def _title_height(ax: Axes) -> float:
    """A given height spares matplotlib from measuring the ticks at every draw."""
    return 1.08 if ax.name == "polar" else 1.0


def _replace_title(ax: Axes, label: str, *args: Any, ours: str, **options: Any) -> Text:
    """`ax.set_title` on a panel that we titled. Matplotlib would keep ours, on the left, too."""
    if ax.get_title("left") == ours:
        Axes.set_title(ax, "", loc="left")
    if rcParams["axes.titley"] is None:
        options.setdefault("y", _title_height(ax))
    return Axes.set_title(ax, label, *args, **options)


def legend(ax: Axes, **options: Any) -> None:
    """A compact legend of the labelled artists."""
    defaults = {"fontsize": points(9), "framealpha": 0.9, "edgecolor": "none", "handlelength": 1.5}
    ax.legend(**{"loc": "upper right", "columnspacing": 1.2, **defaults, **options})
