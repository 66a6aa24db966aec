"""Compare takes by ear: one playback position, one gain."""

import base64
import html
from collections.abc import Mapping
from typing import Any

import anywidget
import ipywidgets as w
import numpy as np
import traitlets
from IPython.display import HTML

from segbf_edu.audio.stft import Stft, checked_samples
from segbf_edu.errors import InputError
from segbf_edu.files import wav_bytes
from segbf_edu.files.bundled import asset, script
from segbf_edu.plots.inputs import named, weights_in
from segbf_edu.scenes import NarrowbandScene, narrowband_audio
from segbf_edu.widgets.inputs import FROM_PAGE

_PEAK = 0.9


def wav_files(takes: Mapping[str, np.ndarray], rate: int) -> dict[str, bytes]:
    """Encode every take with the same gain, so that a quieter take sounds quieter."""
    signals = {
        str(name): checked_samples(samples, f"The take {name!r}")
        for name, samples in named(takes).items()
    }
    for name, samples in signals.items():
        if samples.ndim != 1:
            raise InputError(
                f"The take {name!r} has shape {samples.shape}: give one channel, of shape (n,)."
            )
    peak = max((np.abs(samples).max() for samples in signals.values()), default=0.0)
    gain = _PEAK / peak if peak > 0 else 1.0
    return {name: wav_bytes(gain * samples, rate) for name, samples in signals.items()}


class Player(anywidget.AnyWidget):
    """A player whose takes can be replaced while it plays. For fixed takes, use `listen`.

    `takes` maps a name to mono samples. `selected` is the name of the take being heard, and
    `position` is where playback last stopped, in seconds. `followers` are widgets with a `cursor`
    in seconds. The browser keeps those and the playback position together, without the kernel.
    In the same view, a button with `data-hear="NAME"` plays that take.
    """

    _esm = script("touch.js", "player.js")
    _css = asset("player.css")

    selected = traitlets.Unicode().tag(**FROM_PAGE)
    position = traitlets.Float(0.0).tag(**FROM_PAGE)
    _preview: Any = traitlets.List().tag(sync=True)  # seconds, and a count that makes each new
    _names: Any = traitlets.List(traitlets.Unicode()).tag(sync=True)
    followers: Any = traitlets.List().tag(sync=True, **w.widget_serialization)

    def __init__(self, takes: Mapping[str, np.ndarray] | None = None, rate: int = 16000) -> None:
        super().__init__()
        if takes:
            self.set_takes(takes, rate)

    def preview(self, seconds: float) -> None:
        """Stop, and put the followers at this moment. Play will still begin at the beginning."""
        with self.hold_sync():
            self.position = seconds
            self._preview = [seconds, self._preview[1] + 1 if self._preview else 0]

    def set_takes(self, takes: Mapping[str, np.ndarray], rate: int) -> None:
        """Replace the takes, keeping the position and, by name or else by place, the choice."""
        files = wav_files(takes, rate)
        names = list(files)
        place = self._names.index(self.selected) if self.selected in self._names else 0
        # A trait for each take, so that only those that changed travel to the browser.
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
    """A player for mono takes, by name, that needs no kernel and survives export to HTML.

    Where scripts may not run, as in an untrusted notebook, each take gets a plain player.
    """
    plain = "".join(
        f"<figure><figcaption>{html.escape(name)}</figcaption><audio controls "
        f'src="data:audio/wav;base64,{base64.b64encode(data).decode()}"></audio></figure>'
        for name, data in wav_files(takes, rate).items()
    )
    style, code = asset("player.css"), asset("player.js")
    return HTML(
        f'<div class="segbf-listen">{plain}</div><style>{style}</style>'
        f'<script type="module">{code}\nupgradePlainPlayers();</script>'
    )


def listen_to(results: Any, scene: Any = None, *, rate: int | None = None) -> HTML:
    """A player for beamformers' results, or for plain arrays.

    Parameters
    ----------
    results : result, Run or array, or a dict from name to these
        An array holds samples (n,) or an output's spectra (bins, frames). With a narrowband scene
        it holds weights, (mics,) or (mics, frames).
    scene : NarrowbandScene or Trial, optional
        One frequency cannot be heard, so with a narrowband scene, speech and hiss are played
        through the weights, at 100 snapshots a second. A trial adds its first microphone.
    rate : int, optional
        The sample rate in Hz: by default the trial's, or else 16000.

    Returns
    -------
    IPython.display.HTML
    """
    results = named(results)
    if isinstance(scene, NarrowbandScene):
        weights = {name: weights_in(scene, result) for name, result in results.items()}
        return listen(narrowband_audio.comparison(weights, scene), narrowband_audio.RATE)
    if scene is not None and not hasattr(scene, "microphone"):
        raise InputError("scene must be a NarrowbandScene or a Trial. Give a sample rate as rate=.")
    stft = Stft(rate or getattr(scene, "rate", 16000))
    takes = {} if scene is None else {"Microphone": scene.microphone}
    for name, result in results.items():
        sound = np.asarray(getattr(result, "samples", getattr(result, "output", result)))
        if sound.ndim == 1 and np.iscomplexobj(sound):
            raise InputError(
                f"{name} is a complex signal at one frequency, which cannot be heard: give its "
                "NarrowbandScene too, or give real samples, or spectra (bins, frames)."
            )
        is_spectra = sound.ndim == 2 and np.iscomplexobj(sound)
        takes[name] = stft.inverse(sound, (sound.shape[1] - 1) * stft.hop) if is_spectra else sound
    return listen(takes, stft.rate)
