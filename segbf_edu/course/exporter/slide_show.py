"""Exports a widget as a slide show: its output at a few settings, and a slider to choose one."""

import html
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from nbformat import NotebookNode

from segbf_edu.course.exporter.static_outputs import Still, still
from segbf_edu.course.kernel import Kernel, errors_in
from segbf_edu.errors import InputError, warn

_BEGIN = (
    "from segbf_edu.course.exporter.widget_sweep import Tour as _Tour; "
    "_tour = _Tour({!r}); _tour.describe()"
)


class _Step(NamedTuple):
    """One position of the slider."""

    label: str
    still: Still


def widget_html(
    model: str, kernel: Kernel, run: Callable[[str], list[NotebookNode]], where: str
) -> str:
    """Record a widget at each of its settings, and return the slide show as HTML.

    A setting at which the widget fails is left out, with a warning.

    Parameters
    ----------
    model : str
        The widget's model ID.
    kernel : Kernel
        The kernel in which the widget lives.
    run : callable
        Runs code in that kernel, and returns the outputs.
    where : str
        The notebook and the cell, for messages.

    Returns
    -------
    str
        A `<figure>`, or an empty string for a progress bar or a closed widget.
    """
    outputs = run(_BEGIN.format(model))
    if errors := errors_in(outputs):
        raise InputError(f"{where} has a widget that cannot be exported: {errors[0]}")
    plan = outputs[-1].data["application/json"]
    labels = plan["steps"]
    first = plan["first"]
    if not labels:
        return ""
    stills = {}
    # Begin with the widget's initial setting, because its picture has been drawn already.
    for step in sorted(range(len(labels)), key=lambda step: step != first):
        errors = errors_in(run(f"_tour.go({step})"))
        found = still(model, kernel.widgets())
        error = errors[0] if errors else found.error
        if error:
            setting = f" at {labels[step]}" if labels[step] else ""
            message = f"{where}: the widget is left out{setting}, as it fails with {error}"
            warn(message, stacklevel=1)
        else:
            stills[step] = found
    run("_tour.go(None)")

    first = next(iter(stills), first)
    fixed = plan["fixed"]
    if all(found == stills[first] for found in stills.values()):
        stills = {first: stills.get(first, Still())}
        if labels[first]:
            fixed = [labels[first], *fixed]
    note = "This is interactive in the notebook." if len(stills) == 1 else ""
    if fixed:
        note += f" Shown with {'; '.join(fixed)}."
    order = sorted(stills)
    steps = [_Step(labels[step], stills[step]) for step in order]
    markup = "".join(_steps(steps, order.index(first)))
    return f'<figure class="still">{markup}<figcaption>{html.escape(note)}</figcaption></figure>'


def _steps(steps: Sequence[_Step], first: int) -> Iterator[str]:
    """Yield the HTML of the slider and of each step. `first` is the step that shows at first.

    A clip that several steps share is stored once. It goes in step `first` if that step has it,
    because a browser without JavaScript shows only that step.
    """
    if len(steps) > 1:
        yield (  # the label is below the slider, so the slider stays in place if the label wraps
            f'<label class="stepper"><input type="range" min="0" max="{len(steps) - 1}" '
            f'value="{first}" aria-label="Setting" autocomplete="off" disabled>'
            f"<output>{html.escape(steps[first].label)}</output></label>"
        )
    holders: dict[str, str] = {}  # for each clip, the step and the place that store it
    for step in (first, *range(len(steps))):
        for place, wav in enumerate(steps[step].still.takes.values()):
            holders.setdefault(wav, f"{step}-{place}")
    yield '<div class="steps">'
    for step, (label, found) in enumerate(steps):
        takes = ""
        for place, (name, wav) in enumerate(found.takes.items()):
            takes += f'<p data-take="{html.escape(name)}" data-sound="{holders[wav]}">'
            if holders[wav] == f"{step}-{place}":
                source = f"data:audio/wav;base64,{wav}"
                takes += f'{html.escape(name)}<br><audio controls src="{source}"></audio>'
            takes += "</p>"
        classes = "step shown" if step == first else "step"
        yield (
            f'<div class="{classes}" data-label="{html.escape(label)}" '
            f'data-selected="{html.escape(found.selected)}">{found.html}{takes}</div>'
        )
    yield "</div>"
