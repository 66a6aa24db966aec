"""The controls for an audio method, the same in every view."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from segbf_edu.methods.definition import Setting
from segbf_edu.methods.method import DEFINITIONS, Method
from segbf_edu.widgets import controls as c

_OWN = "own"  # stands for the user's function in the menu, and so in a link


def _sliders_of(method: Method) -> dict[str, str]:
    """Each setting that has a slider, by the slider's name."""
    prefix, settings = "" if method.built_in else f"{_OWN}_", method.definition.settings
    return {prefix + key: key for key, setting in settings.items() if setting.values}


def _menu_value(method: Method) -> str:
    return method.name if method.built_in else _OWN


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
        menu = {m.definition.label + " (yours)" * (k == _OWN): k for k, m in self._methods.items()}
        self.name = c.choice("Method", _menu_value(method), menu, help="")
        self._sliders = _sliders([*named, method])
        first = {key: self._sliders[key] for key in ("penalty", "tau", "loading", "window")}
        self.penalty, self.tau, self.loading, self.window = first.values()
        self.all = {"method": self.name} | first | self._sliders
        self._changed, self._setting = lambda: None, False
        self._remembered: dict[str, dict[str, Any]] = {}
        self.take(method)
        self._changed = changed
        self.name.input.observe(self._switch, "value")
        for slider in self._sliders.values():
            slider.input.observe(lambda _: self._setting or self._changed(), "value")

    @property
    def method(self) -> Method:
        """What the controls describe."""
        base = self._methods[self.name.value]
        return Method.of(base, **{key: self.all[k].value for k, key in _sliders_of(base).items()})

    def take(self, method: Method) -> None:
        """Show a method with its settings, as one change."""
        self._remembered[self.name.value] = self._positions()
        self._methods[_menu_value(method)] = method
        self.set(method=_menu_value(method), **_positions_of(method))

    def set(self, **values: Any) -> None:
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

    def _positions(self) -> dict[str, Any]:
        return {key: slider.value for key, slider in self._sliders.items()}

    def _switch(self, change: Any) -> None:
        if self._setting:
            return
        self._remembered[change.old] = self._positions()
        old, new = self._methods[change.old], self._methods[change.new]
        fresh = {} if _is_plain(old) and _is_plain(new) else _positions_of(new)
        self.set(**self._remembered.get(change.new, fresh))


def _positions_of(method: Method) -> dict[str, Any]:
    return {slider: method.values[key] for slider, key in _sliders_of(method).items()}


def _sliders(methods: list[Method]) -> dict[str, c.Control]:
    """One slider for each setting, whose steps include every one of these methods' values."""
    settings = {k: m.definition.settings[key] for m in methods for k, key in _sliders_of(m).items()}
    sliders = {}
    for key, each in settings.items():
        own = [at[key] for at in map(_positions_of, methods) if key in at]
        if isinstance(each.values, range):
            values = [*each.values, *own]
            sliders[key] = c.slider(each.label, own[0], min(values), max(values), help=each.help)
        else:
            sliders[key] = setting_slider(each, own[0], own)
    return sliders


def setting_slider(setting: Setting, value: Any, others: Sequence[Any] = ()) -> c.Control:
    """A slider over the setting's usual values, `value` and `others`."""
    values = sorted({*setting.values, value, *others}, key=lambda v: -math.inf if v is None else v)
    return c.steps(setting.label, value, {setting.text(v): v for v in values}, help=setting.help)
