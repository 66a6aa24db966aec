"""Sliders and menus that lose no input while the kernel is busy.

The page sends each move as a message, so moves and clicks arrive in the order in which they were
made. It shows the kernel's value again only once its newest move has been acted on, and it never
sends back a value that it was given.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypedDict

import anywidget
import traitlets as t

from segbf_edu.errors import InputError
from segbf_edu.files.bundled import script
from segbf_edu.widgets.compatibility import in_colab

# Tags for a trait that the page sets. The kernel's echo could arrive after a newer value.
FROM_PAGE = {"sync": True, "echo_update": False}


class _Move(TypedDict):
    """What the page sends."""

    id: str
    to: object  # a slider's new value, or the text of a menu's new choice


class Input(anywidget.AnyWidget):
    """A named `value`. `text` is that value as the page shows and announces it."""

    _esm = script("touch.js", "inputs.js")

    value = t.Any()  # a number, a pair of numbers, or whatever a menu offers
    description = t.Unicode().tag(sync=True)
    disabled = t.Bool(False).tag(sync=True)
    help = t.Unicode().tag(sync=True)
    _kind = t.Unicode().tag(sync=True)
    _seen = t.Unicode().tag(sync=True)  # the last move that has been acted on
    # Colab computes every move in turn, so a slider sends none until it is released.
    _on_release = t.Bool().tag(sync=True)

    def __init__(self, value: object, **traits: object) -> None:
        super().__init__(_on_release=in_colab(), **traits)
        self.value = value
        self.on_msg(self._receive)

    @property
    def text(self) -> str:
        raise NotImplementedError

    def checked(self, value: object) -> object:
        """Return an untrusted `value` if the control accepts it. Otherwise raise InputError."""
        raise NotImplementedError

    def _move(self, to: object) -> None:
        self.value = to

    def _receive(self, _: object, move: _Move, buffers: list[memoryview]) -> None:
        try:
            self._move(move["to"])
        finally:
            self._seen = move["id"]


class Slider(Input):
    """A number from `min` to `max`. One that the kernel sets may lie between two steps."""

    _kind = t.Unicode("slider").tag(sync=True)
    value = t.Any(0).tag(sync=True)
    # These are not `t.Float`, which would turn an int into a float.
    min: t.TraitType[float, float] = t.TraitType(0).tag(sync=True)
    max: t.TraitType[float, float] = t.TraitType(1).tag(sync=True)
    # If the step is an int, every value is an int.
    step: t.TraitType[float, float] = t.TraitType(1).tag(sync=True)

    @property
    def text(self) -> str:
        return self._format(self.value)

    @property
    def choices(self) -> dict[str, float]:
        count = math.floor(round((self.max - self.min) / self.step, 6))
        values = [self._at_step(index) for index in range(count + 1)]
        return {self._format(value): value for value in values}

    def checked(self, value: object) -> object:
        return self._checked_number(value)

    def _checked_number(self, value: object) -> float:
        whole = isinstance(self.step, int)
        kinds = (int,) if whole else (int, float)  # compared exactly, since a bool is an int too
        if (
            isinstance(value, int | float)
            and type(value) in kinds
            and self.min <= value <= self.max
        ):
            return value
        kind = "whole number" if whole else "number"
        raise InputError(f"{self.description} must be a {kind} from {self.min:g} to {self.max:g}.")

    @t.validate("value")
    def _validate(self, proposal: t.Bunch) -> object:
        return self._within(proposal.value)

    @t.observe("min", "max")
    def _follow_ends(self, _: t.Bunch) -> None:
        self.value = self.value  # the validator moves it between the new ends

    def _at_step(self, index: int) -> float:
        return self._within(self.min + self.step * index)

    def _within(self, value: float) -> float:
        value = min(max(value, self.min), self.max)
        return round(value) if isinstance(self.step, int) else round(float(value), 9)

    def _format(self, value: float) -> str:
        decimals = len(f"{self.step:g}".partition(".")[2])
        fixed = f"{value:z.{decimals}f}"
        return fixed if float(fixed) == value else f"{value:.4g}"


class RangeSlider(Slider):
    """A pair (from, to), both on the steps."""

    _kind = t.Unicode("range").tag(sync=True)
    value = t.Any((0, 0)).tag(sync=True)

    @property
    def text(self) -> str:
        return " – ".join(map(self._format, self.value))

    @property
    def choices(self) -> dict[str, float]:
        return {}

    def checked(self, value: object) -> object:
        if not isinstance(value, list | tuple) or len(value) != 2:
            raise InputError(f"{self.description} must be two numbers.")
        return tuple(map(self._checked_number, value))

    @t.validate("value")
    def _validate(self, proposal: t.Bunch) -> object:
        nearest_steps = [round((end - self.min) / self.step) for end in proposal.value]
        return tuple(self._at_step(index) for index in sorted(nearest_steps))


class Menu(Input):
    """One of `options`: values, (text, value) pairs, or a mapping from text to value."""

    _kind = t.Unicode("menu").tag(sync=True)
    options: t.TraitType[tuple[object, ...], Iterable[object]] = t.TraitType(())
    index = t.Int(0).tag(sync=True)
    _options_labels: t.List[str] = t.List(t.Unicode()).tag(sync=True)

    @property
    def text(self) -> str:
        return str(self._options_labels[self.index])

    @property
    def choices(self) -> dict[str, object]:
        return dict(_pairs(self.options))

    @property
    def values(self) -> list[object]:
        """Every value that it can take, in order."""
        return [value for _, value in _pairs(self.options)]

    def checked(self, value: object) -> object:
        if value not in self.values:
            raise InputError(
                f"{self.description} must be one of {', '.join(self._options_labels)}."
            )
        return self.values[self.values.index(value)]

    @t.validate("options")
    def _keep_options(self, proposal: t.Bunch) -> object:
        options = proposal.value
        return tuple(options.items() if isinstance(options, Mapping) else options)

    @t.validate("value")
    def _validate(self, proposal: t.Bunch) -> object:
        return self.checked(proposal.value)

    @t.observe("options", "value")
    def _show(self, _: t.Bunch) -> None:
        values = self.values
        with self.hold_sync():
            self._options_labels = [text for text, _ in _pairs(self.options)]
            self.index = values.index(self.value) if self.value in values else 0
        self.value = values[self.index]

    def _move(self, to: object) -> None:
        # By text, as the options may have changed while the move was on its way.
        if to in self._options_labels:
            self.value = self.values[self._options_labels.index(to)]


class Steps(Menu):
    """A menu that is shown as a slider."""

    _kind = t.Unicode("steps").tag(sync=True)


class LogSteps(Steps):
    """A slider over positive numbers. A value set by the kernel is rounded to the nearest."""

    @t.validate("value")
    def _validate(self, proposal: t.Bunch) -> object:
        numbers = [value for value in self.values if isinstance(value, int | float)]
        wanted = max(proposal.value, numbers[0])
        return min(numbers, key=lambda number: abs(math.log(number / wanted)))


def _pairs(options: Sequence[object]) -> list[tuple[str, object]]:
    """Each option as (text, value). Unless all are such pairs, each is taken as a plain value."""
    pairs = [each for each in options if isinstance(each, list | tuple) and len(each) == 2]
    if len(pairs) == len(options):
        return [(str(text), value) for text, value in pairs]
    return [(str(option), option) for option in options]
