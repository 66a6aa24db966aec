"""The exporter's part inside a notebook's kernel: it takes a widget through a few settings."""

from collections.abc import Iterator, Mapping
from contextlib import nullcontext
from typing import Any

import ipywidgets as w
import numpy as np
from IPython.display import display

from segbf_edu.errors import InputError
from segbf_edu.widgets.compatibility import widget_by_id
from segbf_edu.widgets.layout import View
from segbf_edu.widgets.picture import Picture

STEPS = 7  # spread over a control's range; the value that it starts on may be one more
_SHARPNESS = 1.5  # pixels of a picture for each of the page's


class Tour:
    """The settings are a view's `tour`, or else values of the first control that has some."""

    def __init__(self, model: str) -> None:
        family = list(_family(widget_by_id(model)))
        view = next((part for part in family if isinstance(part, View)), None)
        self._hold = getattr(view, "hold", nullcontext)
        leaves = (part for part in family if not isinstance(part, w.Box))
        plain = {part.model_id: part for part in leaves if _choices(part)}
        self._controls = view.controls if view else plain
        self._start = {name: control.value for name, control in self._controls.items()}
        self._settings = self._plan(view.tour if view else None)
        closed = family == [None]
        if closed or (not self._controls and any(isinstance(p, w.FloatProgress) for p in family)):
            self._settings = []  # a progress bar has no place on a page
        for part in family:
            if isinstance(part, Picture):
                part.scale = _SHARPNESS

    def _plan(self, tour: Any) -> list[dict[str, Any]]:
        movable = (name for name, control in self._controls.items() if _choices(control))
        tour = tour or next(movable, [{}])
        named = {tour} if isinstance(tour, str) else {name for each in tour for name in each}
        if unknown := named - set(self._controls):
            raise InputError(f"The view's tour names {min(unknown)!r}, which is not a control.")
        if isinstance(tour, str):
            values = list(_choices(self._controls[tour]).values())
            tour = [{tour: value} for value in _handful(values, self._start[tour])]
        return [{**self._start, **setting} for setting in tour]

    def describe(self) -> None:
        """Display, as JSON, what differs at each step, what never does, and where to begin."""
        labels = [
            {name: _label(self._controls[name], value) for name, value in setting.items()}
            for setting in self._settings
        ]
        moving = [name for name in self._start if len({label[name] for label in labels}) > 1]
        fixed = [n for n, each in self._controls.items() if n not in moving and _choices(each)]
        at_start = [n for n, setting in enumerate(self._settings) if _same(setting, self._start)]
        plan = {
            "steps": ["; ".join(label[name] for name in moving) for label in labels],
            "fixed": [labels[0][name] for name in fixed],
            "first": at_start[0] if at_start else 0,
        }
        display({"application/json": plan}, raw=True)

    def go(self, step: int | None) -> None:
        """To that step, or back to how the notebook left the controls."""
        with self._hold():
            for name, value in (self._start if step is None else self._settings[step]).items():
                if not _equal(self._controls[name].value, value):
                    self._controls[name].value = value


def _family(widget: Any) -> Iterator[Any]:
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _family(child)


def _choices(control: Any) -> Mapping[str, Any]:
    """The values that a control can take, in order, by the text that it shows for them."""
    if choices := getattr(control, "choices", None):
        return dict(choices)
    widget = getattr(control, "input", control)
    if isinstance(widget, w.Checkbox | w.ToggleButton):
        return {"off": False, "on": True}
    if isinstance(getattr(widget, "index", None), int):
        return dict(zip(widget._options_labels, widget._options_values, strict=True))
    if isinstance(widget, w.IntSlider | w.FloatSlider | w.FloatLogSlider):
        step = widget.step or (widget.max - widget.min) / 100 or 1
        count = int((widget.max - widget.min) / step + 1e-9)
        places = np.unique(np.linspace(0, count, 601).round())
        values = widget.min + step * places
        if isinstance(widget, w.FloatLogSlider):
            values = widget.base**values
        kind = int if isinstance(widget, w.IntSlider) else lambda value: float(f"{value:.12g}")
        return {_text(kind(value)): kind(value) for value in values.round(12)}
    return {}


def _handful(values: list[Any], start: Any) -> list[Any]:
    if len(values) > STEPS + 1:
        kept = set(np.linspace(0, len(values) - 1, STEPS).round())
        values = [value for n, value in enumerate(values) if n in kept or _equal(value, start)]
    if any(_equal(value, start) for value in values):
        return values
    return sorted([*values, start])  # a slider may start between its steps


def _label(control: Any, value: Any) -> str:
    shown = (text for text, choice in _choices(control).items() if _equal(choice, value))
    name = getattr(getattr(control, "input", control), "description", "")
    return f"{name}: {next(shown, _text(value))}".removeprefix(": ")


def _text(value: Any) -> str:
    return f"{value:zg}" if isinstance(value, float) else str(value)


def _same(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return all(_equal(value, other[name]) for name, value in one.items())


def _equal(one: Any, other: Any) -> bool:
    """A list's options may be anything, even arrays."""
    return one is other or (np.isscalar(one) and np.isscalar(other) and bool(one == other))
