"""Audio players that compare clips, with one playback position and one gain for all."""

from __future__ import annotations

import base64
import html
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import anywidget
import ipywidgets as w
import numpy as np
import traitlets
from IPython.display import HTML
from matplotlib.axes import Axes

from segbf_edu import checks
from segbf_edu.audio.stft import Stft, checked_samples
from segbf_edu.errors import InputError
from segbf_edu.files import wav_bytes
from segbf_edu.files.bundled import asset, script
from segbf_edu.plots.inputs import Weights, named, weights_in
from segbf_edu.scenes import NarrowbandScene, narrowband_audio
from segbf_edu.widgets.inputs import FROM_PAGE

if TYPE_CHECKING:
    from segbf_edu.experiments.trial import Trial

# A run, a beamformer's result or an array, or several of these by name.
Results: TypeAlias = Weights | Mapping[str, Weights]

_PEAK = 0.9
_SCRIPTS = ("touch.js", "player.js")


def player_code() -> str:
    """The player's JavaScript, for a page that has no widgets."""
    return "".join(map(asset, _SCRIPTS))


def checked_time(seconds: object, duration: float) -> float:
    """A cursor's time from a link, which is untrusted. A later time means the end."""
    if isinstance(seconds, bool) or not isinstance(seconds, int | float) or not seconds >= 0:
        raise InputError("The time must be a number of seconds, from 0 upwards.")
    return min(seconds, duration)


def wav_files(takes: Mapping[str, np.ndarray], rate: int) -> dict[str, bytes]:
    """Encode every clip with the same gain, so that a quieter clip sounds quieter."""
    signals = {
        str(name): checked_samples(samples, f"The clip {name!r}")
        for name, samples in named(takes).items()
    }
    for name, samples in signals.items():
        if samples.ndim != 1:
            raise InputError(
                f"The clip {name!r} has shape {samples.shape}: give one channel, of shape (n,)."
            )
    peak = max((np.abs(samples).max() for samples in signals.values()), default=0.0)
    gain = _PEAK / peak if peak > 0 else 1.0
    return {name: wav_bytes(gain * samples, rate) for name, samples in signals.items()}


class Player(anywidget.AnyWidget):
    """An audio player whose clips can be replaced while it plays. For fixed clips, use `listen`.

    To make it follow a `LiveView`, give the view `below=[player]`, and call `player.listen_to` in
    the function that draws. All clips share one gain and one playback position.

    Parameters
    ----------
    takes : dict of (samples,)
        The first mono clips, by name.
    rate
        Their sample rate, in Hz.

    Attributes
    ----------
    selected
        The name of the clip that is heard. In the same view, a button with `data-hear="NAME"`
        plays that clip.
    position
        Where playback last stopped, in seconds. You can link it to a slider for the time.
    followers
        Widgets with a `cursor` in seconds, such as a `FloorEditor`. The browser keeps it at the
        playback position, without the kernel.
    """

    _esm = script(*_SCRIPTS)
    _css = asset("player.css")

    selected = traitlets.Unicode().tag(**FROM_PAGE)
    position = traitlets.Float(0.0).tag(**FROM_PAGE)
    # [seconds, count]. The count makes a repeated request differ from the last.
    _preview: traitlets.List[float] = traitlets.List().tag(sync=True)
    _names: traitlets.List[str] = traitlets.List(traitlets.Unicode()).tag(sync=True)
    followers: traitlets.List[w.Widget] = traitlets.List().tag(sync=True, **w.widget_serialization)

    def __init__(self, takes: Mapping[str, np.ndarray] | None = None, rate: int = 16000) -> None:
        super().__init__()
        self.time_axes: Sequence[Axes] = ()
        if takes:
            self.set_takes(takes, rate)

    @traitlets.observe("position", "followers")
    def _keep_cursors(self, change: traitlets.Bunch) -> None:
        """Note where the page has put the followers' cursors, without sending anything.

        The page asks for every widget's state when it connects. An old cursor would then seek.
        """
        if change.name == "followers" and self.position == 0:
            return  # a cursor that the user has set stays
        for follower in self.followers:
            follower.set_state({"cursor": self.position})

    def listen_to(
        self,
        results: Results,
        scene: NarrowbandScene | Trial | None = None,
        *,
        rate: int | None = None,
        time_axes: Axes | Sequence[Axes] = (),
    ) -> None:
        """Replace the clips by the sound of these results.

        Parameters
        ----------
        results, scene, rate
            As for the function `listen_to`: for example, a dict of runs and their `Trial`.
        time_axes
            Panels of the view's figure whose x axis is in seconds. A cursor on them follows the
            playback, and dragging on them seeks.
        """
        panels = list(np.ravel(np.array(time_axes, dtype=object)))
        if not all(isinstance(ax, Axes) for ax in panels):
            raise InputError("time_axes must be matplotlib axes, or a list of them.")
        takes, rate = _clips(results, scene, rate)
        self.set_takes(takes, rate)
        self.time_axes = panels

    def preview(self, seconds: float) -> None:
        """Stop, and put the followers at this moment. Play will still begin at the beginning.

        Parameters
        ----------
        seconds
            The moment to show.
        """
        count = self._preview[-1] + 1 if self._preview else 0
        with self.hold_sync():
            self.position = seconds
            self._preview = [seconds, count]

    def set_takes(self, takes: Mapping[str, np.ndarray], rate: int) -> None:
        """Replace the clips. Keep the position, and the selection by name or else by index.

        Parameters
        ----------
        takes : dict of (samples,)
            The mono clips, by name.
        rate
            Their sample rate, in Hz.
        """
        files = wav_files(takes, rate)
        names = list(files)
        place = self._names.index(self.selected) if self.selected in self._names else 0
        # A trait for each clip, so that only those that changed travel to the browser.
        slots = {f"_wav{index}": data for index, data in enumerate(files.values())}
        for slot in slots:
            if not self.has_trait(slot):
                self.add_traits(**{slot: traitlets.Bytes().tag(sync=True)})
        with self.hold_sync():
            for slot, data in slots.items():
                setattr(self, slot, data)
            self._names = names
            if self.selected not in names:
                self.selected = names[min(place, len(names) - 1)] if names else ""


def listen(takes: Mapping[str, np.ndarray], rate: int = 16000) -> HTML:
    """Make an audio player that switches between clips, in a notebook.

    It needs no kernel, and works in a page exported to HTML. Where scripts may not run, as in an
    untrusted notebook, each clip gets a plain player.

    Parameters
    ----------
    takes : dict of (samples,)
        The mono clips, by name. All are scaled by the same gain.
    rate
        The sample rate, in Hz.

    Returns
    -------
    IPython.display.HTML
        Put it on a cell's last line to show it.
    """
    plain = "".join(_plain_player(name, wav) for name, wav in wav_files(takes, rate).items())
    return HTML(
        f'<div class="segbf-listen">{plain}</div><style>{asset("player.css")}</style>'
        f'<script type="module">{player_code()}\nupgradePlainPlayers();</script>'
    )


def _plain_player(name: str, wav: bytes) -> str:
    source = f"data:audio/wav;base64,{base64.b64encode(wav).decode()}"
    return (
        f"<figure><figcaption>{html.escape(name)}</figcaption>"
        f'<audio controls src="{source}"></audio></figure>'
    )


def listen_to(
    results: Results, scene: NarrowbandScene | Trial | None = None, *, rate: int | None = None
) -> HTML:
    """Make an audio player for beamformers' results, or for plain arrays.

    Parameters
    ----------
    results
        A result, a `Run` or an array, or a dict from name to these. An array holds a waveform
        (samples,) or an output's spectra (bins, frames). With a narrowband scene it holds weights,
        (mics,) or (mics, frames).
    scene
        A `NarrowbandScene` or a `Trial`. Snapshots at one frequency are not audio, so with a
        narrowband scene, speech and noise are played through the weights, at 100 snapshots a
        second. A trial adds its first microphone as a clip.
    rate
        The sample rate in Hz: by default the trial's, or else 16000.

    Returns
    -------
    IPython.display.HTML
        Put it on a cell's last line to show it.
    """
    takes, rate = _clips(results, scene, rate)
    return listen(takes, rate)


def _clips(
    results: Results, scene: NarrowbandScene | Trial | None, rate: int | None
) -> tuple[dict[str, np.ndarray], int]:
    """The waveforms of `listen_to`'s arguments, and their sample rate."""
    by_name: dict[str, Weights] = named(results)
    if isinstance(scene, NarrowbandScene):
        weights = {name: weights_in(scene, result) for name, result in by_name.items()}
        return narrowband_audio.comparison(weights, scene), narrowband_audio.RATE
    if scene is not None and not hasattr(scene, "microphone"):
        raise InputError("scene must be a NarrowbandScene or a Trial. Give a sample rate as rate=.")
    usual_rate: int = getattr(scene, "rate", 16000)
    stft = Stft(rate or usual_rate)
    takes = {} if scene is None else {"Microphone": scene.microphone}
    for name, result in by_name.items():
        takes[name] = _waveform(name, result, stft)
    return takes, stft.rate


def _waveform(name: str, result: object, stft: Stft) -> np.ndarray:
    """The sound of a run, of a beamformer's result, or of an array of samples or spectra."""
    if hasattr(result, "samples"):
        result = result.samples
    elif hasattr(result, "output"):
        result = result.output
    sound = checks.array(f"The clip {name!r}", result)
    if sound.ndim == 1 and np.iscomplexobj(sound):
        raise InputError(
            f"{name} is a complex signal at one frequency, which cannot be heard: give its "
            "NarrowbandScene too, or give real samples, or spectra (bins, frames)."
        )
    if sound.ndim == 2 and np.iscomplexobj(sound):
        frames = sound.shape[1]
        return stft.inverse(sound, (frames - 1) * stft.hop)
    return sound
