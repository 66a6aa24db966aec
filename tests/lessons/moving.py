"""Run inside a lesson's kernel, after its last cell: moves every control that it displayed."""

import ipywidgets as w

from segbf_edu.widgets.compatibility import widget_by_id
from segbf_edu.widgets.inputs import Menu, RangeSlider, Slider
from segbf_edu.widgets.picture import Picture


def family(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from family(child)


def other_value(widget):
    """A value as far as can be from the present one, or None if this is no control."""
    if isinstance(widget, w.Checkbox | w.ToggleButton):
        return not widget.value
    if isinstance(widget, Menu) or hasattr(widget, "_options_values"):
        options = widget.values if isinstance(widget, Menu) else widget._options_values
        return options[-1] if widget.index < len(options) / 2 else options[0]
    if isinstance(widget, w.FloatLogSlider):
        low, high = widget.base**widget.min, widget.base**widget.max
        return high if widget.value**2 < low * high else low
    if isinstance(widget, RangeSlider):
        whole = (widget.min, widget.max)
        return (widget.min, (widget.min + widget.max) / 2) if widget.value == whole else whole
    if isinstance(
        widget, Slider | w.IntSlider | w.FloatSlider | w.BoundedFloatText | w.BoundedIntText
    ):
        return widget.max if 2 * widget.value < widget.min + widget.max else widget.min
    return None


def move_all(model_ids):
    """Returns how many controls moved. Each view must end on a picture and show no error."""
    moved = 0
    for view in map(widget_by_id, model_ids):
        pictures = [part for part in family(view) if isinstance(part, Picture)]
        first = [picture.png for picture in pictures]
        changed = False
        for widget in family(view):
            if getattr(widget, "disabled", False) or (value := other_value(widget)) is None:
                continue
            widget.value = value
            changed |= [picture.png for picture in pictures] != first
            errors = [picture.error for picture in pictures if picture.error]
            assert not errors, f"{widget.description} at {value}: {errors}"
            moved += 1
            if len(pictures) > 1 and changed:  # a dashboard, whose own tests move the rest
                break
        assert changed or not pictures, f"No control changes this picture: {pictures[0].alt}"
    return moved
