"""Controls, each with its name and one line that says what it does."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import anywidget
import ipywidgets as w
import traitlets as t

from segbf_edu.files.bundled import script
from segbf_edu.widgets.inputs import FROM_PAGE, Input, LogSteps, Menu, RangeSlider, Slider, Steps
from segbf_edu.widgets.messages import markup


class Control(w.VBox):
    """Any widget that has a `value`, with a line of help. The widget itself is `.input`."""

    def __init__(self, label: str, widget: w.Widget, help: str) -> None:
        if widget.has_trait("description"):
            widget.description = label
        widget.layout.width = "auto"
        self.label = label
        self.input = widget
        self._note = w.HTML().add_class("segbf-help")
        self.set_help(help)
        super().__init__([widget, self._note])
        self.add_class("segbf-control")

    def set_help(self, help: str) -> None:
        """Replace the line of help, as for a menu whose choices each have their own."""
        self._note.value = markup(help)
        if isinstance(self.input, Input):
            self.input.help = help

    @property
    def choices(self) -> dict[str, Any]:
        """The value at each position, by the text shown there. Empty for a range or a file."""
        if isinstance(self.input, w.Checkbox):
            return {"off": False, "on": True}
        return getattr(self.input, "choices", {})

    @property
    def value(self) -> Any:
        return self.input.value

    @value.setter
    def value(self, value: Any) -> None:
        self.input.value = value


def input_of(control: w.Widget) -> w.Widget:
    """The widget that holds the value: a `Control`'s input, or any other widget itself."""
    return getattr(control, "input", control)


def slider(
    label: str, value: float, low: float, high: float, *, help: str, step: float = 1
) -> Control:
    """A linear slider: of integers if all four numbers are integers."""
    whole = all(isinstance(number, int) for number in (value, low, high, step))
    widget = Slider(value, min=low, max=high, step=step if whole else float(step))
    return Control(label, widget, help)


def range_slider(
    label: str, value: tuple[float, float], low: float, high: float, *, help: str, step: float = 1
) -> Control:
    """A slider with two handles, whose value is (from, to)."""
    return Control(label, RangeSlider(value, min=low, max=high, step=float(step)), help)


def log_slider(
    label: str, value: float, low: float, high: float, *, help: str, per_decade: int = 4
) -> Control:
    """A slider on which each step multiplies the value, rounded to two digits."""
    count = round(per_decade * math.log10(high / low))
    exact = [low * 10 ** (step / per_decade) for step in range(count + 1)]
    rounded = [float(f"{number:.2g}") for number in exact]
    options = {f"{number:g}": number for number in rounded}
    return Control(label, LogSteps(value, options=options), help)


def steps(
    label: str, value: object, options: Sequence[object] | Mapping[str, object], *, help: str
) -> Control:
    """A slider over a few values. A mapping gives each the text to show."""
    return Control(label, Steps(value, options=options), help)


def penalty_control(value: float) -> Control:
    """A slider for C, in steps of about a factor of 3, with `value` among them."""
    usual = (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000, 3000, 10000)
    return steps("Penalty C", value, sorted({*usual, value}), help="The cost of each segment.")


def choice(
    label: str, value: object, options: Sequence[object] | Mapping[str, object], *, help: str
) -> Control:
    """A drop-down list. A mapping gives each value the text to show."""
    return Control(label, Menu(value, options=options), help)


def checkbox(label: str, value: bool, *, help: str) -> Control:
    """A checkbox."""
    return Control(label, w.Checkbox(value, indent=False), help)


def button(
    label: str, action: Callable[[], object], *, help: str, primary: bool = False
) -> w.Button:
    """A button. Its help is its tooltip."""
    widget = w.Button(description=label, tooltip=help, button_style="primary" if primary else "")
    widget.layout.width = "auto"
    widget.add_class("segbf-button")
    widget.on_click(lambda _: action())
    return widget


def heading(text: str) -> w.HTML:
    """A title over a group of controls."""
    return w.HTML(markup(text)).add_class("segbf-heading")


class Disclosure(anywidget.AnyWidget):
    """The button of a folded group. The page opens it without waiting for the kernel."""

    _esm = script("disclosure.js")

    title = t.Unicode().tag(sync=True)
    expanded = t.Bool(False).tag(**FROM_PAGE)


def folded(title: str, *controls: w.Widget) -> w.VBox:
    """Rarely used controls, hidden until their title is pressed or `.button.expanded` is set."""
    button = Disclosure(title=title)
    inside = w.VBox(controls).add_class("segbf-inside")
    group = w.VBox([button, inside]).add_class("segbf-folded")
    group.button = button
    return group


def row(*children: w.Widget) -> w.HBox:
    """Widgets side by side, wrapping where the page is narrow."""
    return w.HBox(children).add_class("segbf-row")
