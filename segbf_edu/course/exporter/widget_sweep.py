"""Sets a widget's controls to a few values in turn. The exporter runs this inside the kernel."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from numbers import Real

import ipywidgets as w
import numpy as np
from IPython.display import display

from segbf_edu.errors import InputError
from segbf_edu.widgets.compatibility import widget_by_id
from segbf_edu.widgets.layout import View
from segbf_edu.widgets.picture import Picture

STEPS = 7  # values spread over a control's range; its initial value may be added to them
_SHARPNESS = 1.5  # image pixels per CSS pixel

# The value of each control, by its name.
Setting = Mapping[str, object]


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
        is_closed = family == [None]
        has_bar = any(isinstance(part, w.FloatProgress) for part in family)
        if is_closed or (has_bar and not self._controls):
            self._settings = []  # leave out a closed widget or a progress bar
        for part in family:
            if isinstance(part, Picture):
                part.scale = _SHARPNESS

    def _plan(self, tour: str | Sequence[Setting] | None) -> list[Setting]:
        """List the value of every control at each step."""
        if not tour:
            movable = (name for name, control in self._controls.items() if _choices(control))
            tour = next(movable, None)
        if tour is None:
            return [self._start]
        named = {tour} if isinstance(tour, str) else {name for each in tour for name in each}
        if unknown := named - set(self._controls):
            raise InputError(f"The view's tour names {min(unknown)!r}, which is not a control.")
        if isinstance(tour, str):
            values = list(_choices(self._controls[tour]).values())
            return [{**self._start, tour: value} for value in _handful(values, self._start[tour])]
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
        movable = [name for name, control in self._controls.items() if _choices(control)]
        fixed = [name for name in movable if name not in moving]
        at_start = [step for step, each in enumerate(self._settings) if _same(each, self._start)]
        plan = {
            "steps": ["; ".join(label[name] for name in moving) for label in labels],
            "fixed": [labels[0][name] for name in fixed],
            "first": at_start[0] if at_start else 0,
        }
        display({"application/json": plan}, raw=True)

    def go(self, step: int | None) -> None:
        """Set the controls to those of a step, or to their initial values if `step` is None."""
        setting = self._start if step is None else self._settings[step]
        with self._hold():
            for name, value in setting.items():
                if not _equal(self._controls[name].value, value):
                    self._controls[name].value = value


def _family(widget: w.Widget) -> Iterator[w.Widget]:
    """Yield a widget and all the widgets inside it."""
    yield widget
    for child in getattr(widget, "children", ()):
        yield from _family(child)


def _choices(control: w.Widget) -> Mapping[str, object]:
    """Map the text that a control shows to the value that it has, for all its values in order."""
    if choices := getattr(control, "choices", None):
        return dict(choices)
    widget = getattr(control, "input", control)
    if isinstance(widget, w.Checkbox | w.ToggleButton):
        return {"off": False, "on": True}
    if isinstance(getattr(widget, "index", None), int):
        return dict(zip(widget._options_labels, widget._options_values, strict=True))
    if isinstance(widget, w.IntSlider | w.FloatSlider | w.FloatLogSlider):
        return {_text(value): value for value in _slider_values(widget)}
    return {}


def _slider_values(slider: w.IntSlider | w.FloatSlider | w.FloatLogSlider) -> list[float]:
    """The values at which a slider stops, or 601 of them if it has more."""
    span = slider.max - slider.min
    step = slider.step or span / 100 or 1
    count = int(span / step + 1e-9)
    places = np.unique(np.linspace(0, count, 601).round())
    values = slider.min + step * places
    if isinstance(slider, w.FloatLogSlider):
        values = slider.base**values
    if isinstance(slider, w.IntSlider):
        return [int(value) for value in values.round(12)]
    return [float(f"{value:.12g}") for value in values.round(12)]


def _handful(values: list[object], start: object) -> list[object]:
    """Choose about `STEPS` evenly spaced values, and include the initial value `start`."""
    if len(values) > STEPS + 1:
        kept = set(np.linspace(0, len(values) - 1, STEPS).round())
        values = [value for n, value in enumerate(values) if n in kept or _equal(value, start)]
    if any(_equal(value, start) for value in values):
        return values
    numbers = [value for value in (*values, start) if isinstance(value, Real)]
    if len(numbers) <= len(values):
        return [*values, start]
    return [*sorted(numbers, key=float)]  # a slider may start between its steps


def _label(control: w.Widget, value: object) -> str:
    """The control's name, and the text that it shows for a value."""
    texts = (text for text, choice in _choices(control).items() if _equal(choice, value))
    shown = next(texts, _text(value))
    widget = getattr(control, "input", control)
    name = getattr(widget, "description", "")
    return f"{name}: {shown}".removeprefix(": ")


def _text(value: object) -> str:
    return f"{value:zg}" if isinstance(value, float) else str(value)


def _same(one: Setting, other: Setting) -> bool:
    return all(_equal(value, other[name]) for name, value in one.items())


def _equal(one: object, other: object) -> bool:
    """Compare two values of a control. Arrays and other objects are compared by identity."""
    return one is other or (np.isscalar(one) and np.isscalar(other) and bool(one == other))
