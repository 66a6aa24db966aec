"""The description of a method for audio, and the settings that several methods share."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled, Scaling
from segbf_edu.beamformers.results import Result
from segbf_edu.errors import InputError
from segbf_edu.limits import MAX_SEARCH_WINDOW
from segbf_edu.segmentation import COSTS

if TYPE_CHECKING:
    from segbf_edu.methods.method import Method

WHOLE = 1_000_000  # a look-ahead in frames that covers any recording that is accepted

# One step of a stream. It takes the next scaled snapshots and their σ. It returns the output, and
# the active segment start after each frame, or None for a method without segments.
Step = Callable[[Array, Array], tuple[Array, Array | None]]
# Runs a method on the scaled spectra of a whole recording.
Runner = Callable[[Scaled, "Method"], Result]


@dataclass(frozen=True)
class Setting:
    """One keyword of a method. `check` returns a clean value, or raises `InputError`."""

    default: object
    check: Callable[[object], object]
    label: str = ""
    help: str = ""
    values: Sequence[float | None] = ()  # on its slider, if it has one
    symbol: str = ""  # its short name in tables
    vectors: int = 0  # for a length in frames: the vectors kept in memory for each frame
    text: Callable[[float | None], str] = "{:.12g}".format  # a value, as its slider shows it

    def at(self, default: object) -> Setting:
        """The same setting with another default."""
        return replace(self, default=default)


@dataclass(frozen=True, eq=False, kw_only=True)
class Definition:
    """A method's name, texts, colour, settings and abilities, and the functions that run it."""

    name: str
    label: str
    description: str
    help: str  # one short line, under a menu
    colour: str
    settings: Mapping[str, Setting] = field(default_factory=dict)
    scaling: Scaling = "level"  # of the snapshots that `run` and `stream` are given
    run: Runner
    stream: Callable[[Array, Method], Step] | None = None  # from the steering, if it can stream
    causal: bool | None = True  # None: unknown
    segmented: bool = False  # it searches for segments, with C and τ
    shared: bool = False  # all bins have one partition
    offline: Runner | None = None  # replaces `run` if `offline=True`
    sliding: bool = False  # it is a sliding window
    whole_band: bool = False  # a bin's output may depend on all the other bins
    conceals_dropouts: bool = False  # it fills in silent channels by itself
    rtf: str = "whitening"  # how `enhance` estimates its steering


def ladder(lowest: int, highest: int) -> tuple[float, ...]:
    """Slider values 1, 2, 3, 5, 10, 20, …, from 10**lowest to 10**highest."""
    steps = [float(f"{digit}e{power}") for power in range(lowest, highest) for digit in "1235"]
    return (*steps, 10.0**highest)


def _max_window(value: object) -> int:
    frames = checks.count("max_window", value, least=1)
    if frames > MAX_SEARCH_WINDOW:
        raise InputError(
            f"max_window (--max-window) is {value}: use at most {MAX_SEARCH_WINDOW} "
            "frames, as the work for each frame grows with it."
        )
    return frames


def _lookahead(value: object) -> int | None:
    return None if value is None else checks.lookahead(value)


def _lookahead_text(frames: float | None) -> str:
    if frames is None:
        return "none"
    if frames >= WHOLE:
        return "all"
    return f"{32 * frames} ms"


# These defaults are for Algorithm 1, which scores best on speech when it makes few segments.
PENALTY = Setting(
    50.0, checks.penalty, "Penalty C", "The price of a new segment.", ladder(-3, 3), "C"
)
TAU = Setting(
    4, checks.tau, "Length τ", "Segments are longer than τ frames of 32 ms.", range(65), "τ"
)
LOADING = Setting(
    10.0, checks.loading, "Loading δ", "More loading gives shallower nulls.", ladder(-3, 2), "δ"
)
COST = Setting("posterior", partial(checks.choice, "cost", options=COSTS))
MAX_WINDOW = Setting(256, _max_window, vectors=2)
WINDOW = Setting(
    70,
    partial(checks.count, "window", least=1),
    "Window",
    "The memory, in frames of 32 ms.",
    (2, 3, 5, 7, 10, 14, 20, 28, 40, 55, 70, 100, 140, 200, 280, 400, 600, 1200),
    vectors=1,
)
LOOKAHEAD = Setting(
    None,
    _lookahead,
    "Look-ahead",
    "How long the output waits, to learn from later sound. All: the whole recording.",
    (None, 0, 1, 2, 4, 8, 16, 32, 64, WHOLE),
    text=_lookahead_text,
)
AVERAGED = Setting(False, partial(checks.flag, "averaged"))
POSTFILTER = Setting(False, partial(checks.flag, "postfilter"))
ABSOLUTE = Setting(False, partial(checks.flag, "absolute"))
OFFLINE = Setting(False, partial(checks.flag, "offline"))
SEARCH = {"penalty": PENALTY, "loading": LOADING, "tau": TAU, "cost": COST}
ONLINE = SEARCH | {"max_window": MAX_WINDOW, "lookahead": LOOKAHEAD, "offline": OFFLINE}
# What every `Method` has an attribute for. A method ignores those that its definition lacks.
COMMON = SEARCH | {
    "max_window": MAX_WINDOW,
    "window": WINDOW,
    "averaged": AVERAGED,
    "postfilter": POSTFILTER,
    "absolute": ABSOLUTE,
    "lookahead": LOOKAHEAD,
    "offline": OFFLINE,
}
