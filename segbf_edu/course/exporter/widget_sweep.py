"""Sets a widget's controls to a few values in turn. The exporter runs this inside the kernel."""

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

STEPS = 7  # values spread over a control's range; its initial value may be added to them
_SHARPNESS = 1.5  # image pixels per CSS pixel


class Tour:
    """The settings at which one widget is exported.

    A view can list them, or name the control to move, in its `tour` attribute. Otherwise the first
    slider, list or tick box is moved through its range. `model` is the widget's model ID.
    """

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
            self._settings = []  # leave out a closed widget or a progress bar
        for part in family:
            if isinstance(part, Picture):
                part.scale = _SHARPNESS

    def _plan(self, tour: Any) -> list[dict[str, Any]]:
        """List the value of every control at each step."""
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
        """Display the plan as JSON, for the exporter to read.

        `steps` has a label for each step, `fixed` has the labels of the controls that do not move,
        and `first` is the index of the step that the page opens on.
        """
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
        """Set the controls to those of a step, or to their initial values if `step` is None."""
        with self._hold():
            for name, value in (self._start if step is None else self._settings[step]).items():
                if not _equal(self._controls[name].value, value):
                    self._controls[name].value = value


def _family(widget: Any) -> Iterator[Any]:
    """Yield a widget and all the widgets inside it."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _family(child)


def _choices(control: Any) -> Mapping[str, Any]:
    """Map the text that a control shows to the value that it has, for all its values in order."""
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
    """Choose about `STEPS` evenly spaced values, and include the initial value `start`."""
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
    """Compare two values of a control. Arrays and other objects are compared by identity."""
    return one is other or (np.isscalar(one) and np.isscalar(other) and bool(one == other))
