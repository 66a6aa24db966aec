"""The room view's controls for the beamformer."""

from collections.abc import Callable

from segbf_edu.audio.methods import Method
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.room_scores import NAMES, settings

_HELP = {
    "paper": "The paper's method: restarts when that pays.",
    "offline": "The best segments in hindsight. Not causal.",
    "weighted": "Segments, learning most when the target pauses.",
    "blend": "Mixes several memories instead of choosing.",
    "window": "Always learns from the same number of frames.",
    "weighted-window": "A window, learning most when the target pauses.",
    "forgetting": "Old frames fade away gradually.",
    "delay-and-sum": "Points at the target and learns nothing.",
}


class MethodControls:
    """Method, C, τ, δ and the frequency to look at. Calls `changed()` once for each change."""

    def __init__(self, method: Method, changed: Callable[[], None]) -> None:
        options = {label: name for name, label in NAMES.items()}
        self.name = c.choice("Method", method.name, options, help=_HELP[method.name])
        self.penalty = c.log_slider(
            "Penalty C", 1, 0.01, 1000, help="The price of a new segment. Low: many cuts."
        )
        self.tau = c.slider("Length τ", 1, 0, 64, help="A segment outlasts this many 32 ms frames.")
        self.loading = c.log_slider(
            "Loading δ", 1, 0.001, 100, help="High: cautious weights and shallow nulls."
        )
        self.frequency = c.slider(
            "Frequency", 1000, 125, 4000, step=125, help="The one bin drawn on the floor, in Hz."
        )
        self.all = [self.name, self.penalty, self.tau, self.loading, self.frequency]
        self._changed = changed
        self._setting = False
        self._take(method)
        self.name.input.observe(lambda _: self._switch(), "value")
        for control in self.all[1:]:
            control.input.observe(lambda _: self._setting or changed(), "value")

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
