"""What the audio figures are given: a `Run` or a dict of them, with a `Scene` or a `Trial`."""

from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np
from matplotlib.axes import Axes

from segbf_edu.audio.stft import HOP_SECONDS, Stft
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run, Trial
from segbf_edu.limits import MIN_RATE
from segbf_edu.plots import style
from segbf_edu.plots.inputs import result_of
from segbf_edu.scenes.recording import Recording
from segbf_edu.scenes.rendering import render
from segbf_edu.scenes.scene import Scene

Room = Scene | Trial | Recording  # each knows the sample rate, the duration and the true changes
Panels = Mapping[str, Axes] | Sequence[Axes] | np.ndarray  # axes for each run of a dict


def recording_of(room: Room) -> Recording:
    """The room's recording. A scene is rendered, which is quick if it was rendered recently."""
    if isinstance(room, Scene):
        return render(room)
    return room.recording if isinstance(room, Trial) else room


def scene_of(room: object) -> Scene:
    """The scene, which says where the walls, microphones and talkers are."""
    if not isinstance(room, Room):
        raise InputError(
            "This needs a room's Scene, as from load_scene, or a Trial of one, "
            f"and was given {type(room).__name__}."
        )
    scene = room if isinstance(room, Scene) else recording_of(room).scene
    if scene is None:
        raise InputError(
            "This recording was not rendered from a Scene, so it has no floor plan: "
            "give a Scene that has its microphones' positions."
        )
    return scene


def changes_of(room: Room) -> tuple[float, ...]:
    """The true change points, in seconds."""
    return room.changes if isinstance(room, Scene) else recording_of(room).changes


def duration_of(room: Room) -> float:
    """The length of the recording, in seconds."""
    if isinstance(room, Scene):
        return room.duration
    return recording_of(room).mixture.shape[-1] / room.rate


def stft_of(*given: object) -> Stft | None:
    """The transform of the first room, run or result on audio among `given`. None if none is."""
    for each in given:
        if isinstance(each, Room | Run) and each.rate:
            return Stft(each.rate)
    for each in given:
        shape = np.shape(getattr(result_of(each), "output", ()))
        bins = shape[0] if len(shape) == 2 else 0
        if bins >= len(Stft(MIN_RATE).frequencies):
            hop = bins - 1  # in samples
            return Stft(round(hop / HOP_SECONDS))
    return None


def check_match(run: object, room: Room) -> None:
    """Refuse a run or a result whose bins and frames are not those of this room's recording."""
    output = getattr(result_of(run), "output", None)
    if output is None or np.ndim(output) != 2:
        return
    stft = Stft(room.rate)
    bins, frames = np.shape(output)
    seconds = (frames - 1) * stft.hop / room.rate
    if isinstance(run, Run) and bins != len(stft.frequencies):
        raise InputError(
            f"The run has {bins} bins, but at {room.rate} Hz there are {len(stft.frequencies)}: "
            "give the scene or trial that it was run on."
        )
    if abs(seconds - duration_of(room)) > 1.5 * stft.hop / room.rate:
        raise InputError(
            f"The run lasts {seconds:.1f} s, but the recording lasts {duration_of(room):.1f} s: "
            "give the scene or trial that it was run on."
        )


def nearest_bin(stft: Stft, frequency: object) -> int:
    """The number of the bin whose centre is nearest to a frequency in Hz."""
    if not isinstance(frequency, Real) or not 0 <= float(frequency) <= stft.rate / 2:
        raise InputError(f"frequency must be from 0 to {stft.rate / 2:g} Hz, not {frequency!r}.")
    return int(np.abs(stft.frequencies - float(frequency)).argmin())


def colours_of(runs: Mapping[str, object]) -> dict[str, str]:
    """A colour for each: that of its name, or else of its method, or else one that is not taken."""
    colours = {name: style.COLOURS.get(str(name).lower(), "") for name in runs}
    for index, (name, run) in enumerate(runs.items()):
        if colours[name]:
            continue
        choices = [style.series_colour(index + shift) for shift in range(len(style.SERIES))]
        if isinstance(run, Run):
            choices.insert(0, run.method.definition.colour)
        free = (colour for colour in choices if colour not in colours.values())
        colours[name] = next(free, choices[0])
    return colours


def panels_for(
    runs: Mapping[str, object],
    ax: Axes | Panels | None,
    size: tuple[float, float],
    *,
    stacked: bool,
) -> dict[str, Axes]:
    """Axes for each run: from `ax`, or else panels of this `size` on a new figure."""
    count = len(runs)
    if not count:
        raise InputError("The dict of runs is empty: there is nothing to draw.")
    if ax is None:
        width, height = size
        rows = count if stacked else 1
        columns = 1 if stacked else count
        figure = style.new_figure(width * columns, height * rows)
        ax = figure.subplots(rows, columns, squeeze=False)
    if isinstance(ax, Mapping):
        if missing := [name for name in runs if name not in ax]:
            raise InputError(f"ax has no axes named {missing[0]!r}: it needs some for each run.")
        return {name: ax[name] for name in runs}
    given = np.ravel(np.array(ax, dtype=object))
    if len(given) != count:
        raise InputError(
            f"Each of the {count} runs needs axes of its own, but ax has {len(given)}: "
            "give a list of axes, or a dict with the runs' names."
        )
    return dict(zip(runs, given, strict=True))
