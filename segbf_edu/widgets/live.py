"""The basis of every interactive figure: controls, a picture that follows them, and a caption."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as w
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.errors import InputError, InputWarning
from segbf_edu.plots.style import DPI
from segbf_edu.widgets import settings
from segbf_edu.widgets.canvas import Canvas
from segbf_edu.widgets.download import Download
from segbf_edu.widgets.layout import Fold, View, folding_sidebar, main_column
from segbf_edu.widgets.messages import explain, markup
from segbf_edu.widgets.picture import Picture
from segbf_edu.widgets.updates import TURN, Superseded, Updater

_BESIDE = 800  # pixels that a view needs to have its controls beside its picture
_UNFOLDED = 3  # with more controls than this, a narrow view shows the first alone


class LiveView(View):
    """Calls `draw(figure, **values)` at once, and again whenever a control changes.

    `controls` maps each of `draw`'s arguments to a Control, or to any widget with a `value`.
    `draw` may return a caption. An InputError from it is shown over the old picture.
    With `layout(figure)`, the axes are made once and `draw` gets whatever `layout` returned in
    place of the figure, which is several times quicker.
    With `wait=True` nothing is drawn until `start()`, so that `draw` can refer to the view.

    To arrange a page differently, place `.picture`, `.caption` and the controls yourself.
    """

    def __init__(
        self,
        draw: Callable[..., str | None],
        controls: Mapping[str, Any],
        *,
        alt: str,
        size: tuple[float, float] = (7.0, 3.6),
        layout: Callable[[Figure], Any] | None = None,
        below: Sequence[Any] = (),
        wait: bool = False,
        tour: str | Sequence[Mapping[str, Any]] | None = None,
    ) -> None:
        self.controls, self.tour = dict(controls), tour
        self.picture = Picture(size=[DPI * side for side in size], alt=alt)
        self.caption = w.HTML().add_class("segbf-caption")
        self.time_axes: Sequence[Axes] = ()  # these get the picture's cursor
        # For slower work, which can follow once the picture has been sent.
        self.after_drawing: Callable[[], None] = lambda: None
        listed = list(self.controls.values())
        first, more = (listed, []) if len(listed) <= _UNFOLDED else (listed[:1], listed[1:])
        self.sidebar = folding_sidebar(first, more, Fold(wide=_BESIDE, folds=bool(more)))
        self.main = main_column(self.picture, self.caption, *below)
        super().__init__([self.sidebar, self.main] if controls else [self.main], self.picture)

        self._draw, self._layout, self._size = draw, layout, size
        self._drawn_with: dict[str, str] = {}
        with TURN:
            self._canvas = Canvas(size, layout)
        self._updater = Updater(self._update, self.picture.show_busy)
        self._held = 1  # until start()
        self._outdated = True
        for control in self.controls.values():
            getattr(control, "input", control).observe(lambda _: self.refresh(), "value")
        self.picture.observe(lambda _: self._updater.request(), "scale")
        if not wait:
            self.start()

    @property
    def figure(self) -> Figure:
        """The matplotlib figure behind the picture."""
        return self._canvas.figure

    @property
    def values(self) -> dict[str, Any]:
        """What the controls are set to."""
        return {name: control.value for name, control in self.controls.items()}

    def start(self, *, background: bool = False) -> None:
        """Draw the first picture. Unless in the `background`, a saved notebook then contains it."""
        self._held = 0
        if background:
            self.refresh()
        else:
            with TURN:
                self._update()
            self._updater.answered()

    def refresh(self, delay: float = 0) -> None:
        """Draw again soon, with the values that the controls have by then."""
        self._outdated = True
        if not self._held:
            self._updater.request(delay)

    def set(self, **values: Any) -> None:
        """Move several controls, and draw once."""
        with self.hold():
            for name, value in values.items():
                if name not in self.controls:
                    known = ", ".join(self.controls)
                    raise InputError(f"There is no control {name!r}: choose from {known}.")
                self.controls[name].value = value

    @contextmanager
    def hold(self) -> Iterator[None]:
        """Gather the changes made in the block into one update."""
        self._held += 1
        try:
            yield
        finally:
            self._held -= 1
            if self._outdated:
                self.refresh()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the picture is up to date. False if the time ran out."""
        return self._updater.wait(timeout)

    def progress(self, fraction: float | None = None, text: str = "Computing") -> None:
        """For a slow `draw`: show how far it is, and abandon it if a control has moved since."""
        if self._updater.pending:
            self._outdated = True
            raise Superseded
        self.picture.status = f"{text}…" if fraction is None else f"{text}… {fraction:.0%}"

    def on_click(self, action: Callable[[Axes, float, float], None]) -> None:
        """Call `action(ax, x, y)`, in data coordinates, for each click on a panel."""

        def locate(across: float, up: float) -> None:
            point = self.figure.transFigure.transform((across, up))
            for ax in self.figure.axes:
                if ax.bbox.contains(*point):
                    action(ax, *map(float, ax.transData.inverted().transform(point)))
                    return

        self.picture.on_click(locate)

    def download_button(self, filename: str, label: str = "Save figure") -> Download:
        """A button that saves the picture, at print resolution and with its settings."""

        def make() -> bytes:
            if self.picture.error or not self.picture.png:
                raise InputError("There is no figure for these settings: change them first.")
            return settings.figure_file(self.figure, self._drawn_with)

        return Download(label, filename, make, self.wait)

    def resize(self, size: tuple[float, float]) -> None:
        """Draw at another size, in inches, from now on."""
        self._size = size
        self.refresh()

    def _update(self) -> None:
        picture = self.picture
        if not self._outdated:  # the same figure, for a denser screen
            if not picture.error:
                picture.png = self._canvas.png(min(picture.scale, 2.0))
            return
        self._outdated = False
        if self._canvas.size != self._size:
            self._canvas = Canvas(self._size, self._layout)
        values, self._drawn_with = self.values, settings.described(self.controls)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always", InputWarning)
                caption = self._draw(self._canvas.begin(), **values)
                png = self._canvas.png(min(picture.scale, 2.0))
        except Exception as error:
            picture.error = explain(error)
            return
        notes = dict.fromkeys(str(c.message) for c in caught if c.category is InputWarning)
        with picture.hold_sync():
            picture.png = png
            picture.size = [DPI * side for side in self._canvas.size]
            picture.error = ""
            picture.track(self.time_axes)
        self.caption.value = markup(caption if isinstance(caption, str) else "") + "".join(
            f'<div class="segbf-warning">{markup(note)}</div>' for note in notes
        )
        self.after_drawing()
