"""The room view's controls for the beamformer."""

from collections.abc import Callable

from segbf_edu.audio.methods import Method
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.room_scores import NAMES, settings

_HELP = {
    "paper": "The paper's method: restarts when that pays.",
    "offline": "The best segments in hindsight. Not causal.",
    "weighted": "Segments; learns most in the target's pauses.",
    "blend": "Mixes several memories instead of choosing.",
    "window": "Learns from a fixed number of past frames.",
    "weighted-window": "A window; learns most in the target's pauses.",
    "forgetting": "Old frames fade away gradually.",
    "delay-and-sum": "Points at the target and learns nothing.",
}


def _ladder(setting: str, lowest: int, highest: int) -> dict[str, float]:
    """Round numbers between two powers of ten, and every method's default."""
    values = {float(f"{digit}e{power}") for power in range(lowest, highest) for digit in "1235"}
    values |= {settings(Method(name)).get(setting, 10.0**highest) for name in NAMES}
    return {f"{value:g}": value for value in sorted(values | {10.0**highest})}


class MethodControls:
    """Method, C, τ, δ and the frequency to look at. Calls `changed()` once for each change."""

    def __init__(self, method: Method, changed: Callable[[], None]) -> None:
        options = {label: name for name, label in NAMES.items()}
        self.name = c.choice("Method", method.name, options, help=_HELP[method.name])
        self.penalty = c.steps(
            "Penalty C",
            1,
            _ladder("penalty", -2, 3),
            help="The price of a new segment. Low: many cuts.",
        )
        self.tau = c.slider("Length τ", 1, 0, 64, help="A segment outlasts this many 32 ms frames.")
        self.loading = c.steps(
            "Loading δ",
            1,
            _ladder("loading", -3, 2),
            help="High: cautious weights and shallow nulls.",
        )
        self.frequency = c.slider(
            "Frequency", 1250, 125, 4000, step=125, help="The one bin drawn on the floor, in Hz."
        )
        self.all = [self.name, self.penalty, self.tau, self.loading, self.frequency]
        self._changed = changed
        self._setting = False
        self._take(method)
        self.name.input.observe(lambda _: self._switch(), "value")
        for control in self.all[1:]:
            control.input.observe(self._moved, "value")

    @property
    def method(self) -> Method:
        """What the controls describe."""
        used = settings(Method(self.name.value))
        values = {"penalty": self.penalty, "tau": self.tau, "loading": self.loading}
        chosen = {key: control.value for key, control in values.items() if key in used}
        return Method(self.name.value, **chosen)

    def set(self, penalty: float, tau: int) -> None:
        """Move both sliders as one change."""
        self._move({"penalty": penalty, "tau": tau})
        self._changed()

    def _moved(self, _: object) -> None:
        if not self._setting:
            self._changed()

    def _switch(self) -> None:
        """C and δ mean something else to each method, so each starts from its own defaults."""
        self._take(Method(self.name.value))
        self._changed()

    def _take(self, method: Method) -> None:
        used = settings(method)
        self.name.set_help(_HELP[method.name])
        for key in ("penalty", "tau", "loading"):
            getattr(self, key).input.disabled = key not in used
        self._move({key: value for key, value in used.items() if key != "window"})

    def _move(self, values: dict[str, float]) -> None:
        self._setting = True
        try:
            for key, value in values.items():
                getattr(self, key).value = value
        finally:
            self._setting = False
