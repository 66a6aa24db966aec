"""The controls for an audio method, the same in every view."""

import math
from collections.abc import Callable, Mapping, Sequence

import traitlets as t

from segbf_edu.methods.definition import Setting
from segbf_edu.methods.method import DEFINITIONS, Method
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.settings import State

_OWN = "own"  # stands for the user's function in the menu, and so in a link


def _sliders_of(method: Method) -> dict[str, str]:
    """The name of each setting that has a slider, by the slider's name."""
    prefix = "" if method.built_in else f"{_OWN}_"
    settings = method.definition.settings
    return {prefix + key: key for key, setting in settings.items() if setting.values}


def _menu_value(method: Method) -> str:
    return method.name if method.built_in else _OWN


def _menu_text(method: Method) -> str:
    label = method.definition.label
    return label if method.built_in else f"{label} (yours)"


def _is_plain(method: Method) -> bool:
    """Whether it learns from unweighted snapshots. C and δ mean the same to all such methods."""
    return method.scaling == "level"


class MethodControls:
    """A menu of the named methods and the initial one, with a slider for each setting.

    It calls `changed()` once for each change. Each method remembers its own settings. When an
    unweighted method is first chosen after another unweighted one, it inherits the settings.
    """

    def __init__(self, method: Method, changed: Callable[[], None] = lambda: None) -> None:
        named = sorted(map(Method, DEFINITIONS), key=lambda each: not each.segmented)
        self._methods = {_menu_value(each): each for each in (*named, method)}
        menu = {_menu_text(each): value for value, each in self._methods.items()}
        self.name = c.choice("Method", _menu_value(method), menu, help="")

        self._sliders = _sliders([*named, method])
        self.penalty = self._sliders["penalty"]
        self.tau = self._sliders["tau"]
        self.loading = self._sliders["loading"]
        self.window = self._sliders["window"]
        # In the order in which they are shown.
        self.all = {
            "method": self.name,
            "penalty": self.penalty,
            "tau": self.tau,
            "loading": self.loading,
            "window": self.window,
        }
        self.all.update(self._sliders)

        self._setting = False  # true while `set` is moving the controls
        self._remembered: dict[str, State] = {}  # the sliders' positions, for each method
        self._changed: Callable[[], None] = lambda: None  # the first method is not a change
        self.take(method)
        self._changed = changed
        self.name.input.observe(self._switch, "value")
        for slider in self._sliders.values():
            slider.input.observe(self._slide, "value")

    @property
    def method(self) -> Method:
        """What the controls describe."""
        base = self._methods[self.name.value]
        values = {key: self.all[slider].value for slider, key in _sliders_of(base).items()}
        return Method.of(base, **values)

    def take(self, method: Method) -> None:
        """Show a method with its settings, as one change."""
        self._remembered[self.name.value] = self._positions()
        self._methods[_menu_value(method)] = method
        self.set(method=_menu_value(method), **_positions_of(method))

    def set(self, **values: object) -> None:
        """Move several controls as one change. A new method keeps the sliders as they are."""
        self._setting = True
        try:
            for key, value in values.items():
                self.all[key].value = value
        finally:
            self._setting = False
        method = self._methods[self.name.value]
        self.name.set_help(method.definition.help)
        for key, slider in self._sliders.items():
            slider.input.disabled = key not in _sliders_of(method)
            # C, τ and δ keep their places, so that the layout is the same for all named methods.
            kept = method.built_in and slider in (self.penalty, self.tau, self.loading)
            slider.layout.display = "none" if slider.input.disabled and not kept else None
        self._changed()

    def forget(self) -> None:
        """Forget what the other methods were set to."""
        self._remembered.clear()

    def _positions(self) -> State:
        return {key: slider.value for key, slider in self._sliders.items()}

    def _slide(self, _: t.Bunch) -> None:
        if not self._setting:
            self._changed()

    def _switch(self, change: t.Bunch) -> None:
        if self._setting:
            return
        self._remembered[change.old] = self._positions()
        old = self._methods[change.old]
        new = self._methods[change.new]
        positions: Mapping[str, object]
        if change.new in self._remembered:
            positions = self._remembered[change.new]
        elif _is_plain(old) and _is_plain(new):
            positions = {}  # the sliders stay where they are
        else:
            positions = _positions_of(new)
        self.set(**positions)


def _positions_of(method: Method) -> dict[str, float | None]:
    return {slider: method.values[key] for slider, key in _sliders_of(method).items()}


def _sliders(methods: list[Method]) -> dict[str, c.Control]:
    """One slider for each setting, whose steps include every one of these methods' values."""
    settings: dict[str, Setting] = {}
    positions: dict[str, list[float | None]] = {}
    for method in methods:
        for slider, key in _sliders_of(method).items():
            settings[slider] = method.definition.settings[key]
            positions.setdefault(slider, []).append(method.values[key])
    return {slider: _slider(setting, positions[slider]) for slider, setting in settings.items()}


def _slider(setting: Setting, positions: list[float | None]) -> c.Control:
    """A slider that starts at the first of these positions, and can reach all of them."""
    if not isinstance(setting.values, range):
        return setting_slider(setting, positions[0], positions)
    numbers = [position for position in positions if position is not None]
    reach = [*setting.values, *numbers]
    return c.slider(setting.label, numbers[0], min(reach), max(reach), help=setting.help)


def setting_slider(
    setting: Setting, value: float | None, others: Sequence[float | None] = ()
) -> c.Control:
    """A slider over the setting's usual values, `value` and `others`. None comes first."""
    values = {*setting.values, value, *others}
    ordered = sorted(values, key=lambda each: -math.inf if each is None else each)
    options = {setting.text(each): each for each in ordered}
    return c.steps(setting.label, value, options, help=setting.help)
