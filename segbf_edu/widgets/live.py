"""The basis of every interactive figure: controls, a picture that follows them, and a caption."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import ipywidgets as w
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.errors import InputError, collect_warnings
from segbf_edu.plots.canvas import Canvas
from segbf_edu.plots.notebook import without_pyplot
from segbf_edu.widgets import settings
from segbf_edu.widgets.controls import input_of
from segbf_edu.widgets.download import Download
from segbf_edu.widgets.floor_editor import FloorEditor
from segbf_edu.widgets.layout import Fold, View, folding_sidebar, main_column
from segbf_edu.widgets.messages import explain, markup, users_line, warning_box
from segbf_edu.widgets.picture import Picture, nominal_size
from segbf_edu.widgets.player import Player
from segbf_edu.widgets.updates import TURN, Superseded, Updater

_BESIDE = 800  # pixels that a view needs to have its controls beside its picture
_UNFOLDED = 3  # with more controls than this, a narrow view shows the first alone
_SIZE = (7.0, 3.6)  # inches
_ROW_HEIGHT = 2.1  # inches for each row of panels, if no size is given
_MOST_ROWS = 4  # more rows than this share the height


class LiveView(View):
    """A figure that is drawn again whenever one of its controls changes.

    It draws in the background, so the controls stay responsive, and it skips values that are
    already out of date. An error is shown over the old picture. Put the view on a cell's last line.

    Parameters
    ----------
    draw
        Called as `draw(figure, **values)`, with an empty matplotlib figure and the value of each
        control. Draw on that figure, not with pyplot. Any text that it returns is the caption.
    controls
        For each argument of `draw`, a widget that has a `value`, such as an ipywidgets slider or a
        `FloorEditor`. One that has no description is labelled with its name.
    below
        Widgets to show under the figure. A `Player` among them moves the talkers on a
        `FloorEditor`, and a cursor on the figure, as it plays.
    size : (width, height)
        In inches. By default, the height suits the number of rows of panels.
    alt
        What the figure shows, for screen readers.
    layout
        Called once as `layout(figure)`, to make the axes. `draw` then gets its result in place of
        the figure, and only the data is redrawn, which is several times quicker.
    wait
        If true, nothing is drawn until `start()`, so that `draw` can refer to the view.
    tour
        What `segbf-edu export` steps through: a control's name, or a list of settings for `set`.

    Attributes
    ----------
    picture, caption
        Widgets that you can place yourself, with the controls, to arrange a page differently.

    Examples
    --------
    >>> import ipywidgets
    >>> def draw(figure, slope):
    ...     figure.subplots().plot([0, 1], [0, slope])
    >>> LiveView(draw, {"slope": ipywidgets.FloatSlider(2)}).values
    {'slope': 2.0}
    """

    def __init__(
        self,
        draw: Callable[..., str | None],
        controls: Mapping[str, w.Widget],
        *,
        below: Sequence[w.Widget] = (),
        size: tuple[float, float] | None = None,
        alt: str = "An interactive figure",
        layout: Callable[[Figure], object] | None = None,
        wait: bool = False,
        tour: str | Sequence[Mapping[str, object]] | None = None,
    ) -> None:
        _check_parts(draw, controls, below)
        self.controls = dict(controls)
        self.tour = tour
        self._fits_rows = size is None and layout is None
        size = size or _SIZE
        self.picture = Picture(size=nominal_size(size), alt=alt)
        self.caption = w.HTML().add_class("segbf-caption")
        self.time_axes: Sequence[Axes] = ()  # these get the picture's cursor
        # For slower work, which can follow once the picture has been sent.
        self.after_drawing: Callable[[], None] = lambda: None
        for name, control in controls.items():
            if getattr(control, "description", None) == "":
                control.description = name
        floors = [each for each in controls.values() if isinstance(each, FloorEditor)]
        self._players = [each for each in below if isinstance(each, Player)]
        for player in self._players:
            player.followers = [*player.followers, self.picture, *floors]
        self.sidebar = _sidebar(list(controls.values()), has_floor=bool(floors))
        self.main = main_column(self.picture, self.caption, *below)
        columns = [self.sidebar, self.main] if controls else [self.main]
        super().__init__(columns, self.picture)

        self._draw = draw
        self._layout = layout
        self._size = size
        self._drawn_with: dict[str, str] = {}
        with TURN:
            self._canvas = Canvas(size, layout)
        self._updater = Updater(self._update, self.picture.show_busy)
        self._held = 1  # until start()
        self._outdated = True
        for control in self.controls.values():
            input_of(control).observe(lambda _: self.refresh(), "value")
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
        """Draw the first picture of a view that was made with `wait=True`.

        Parameters
        ----------
        background
            If true, return at once. A saved notebook then does not contain the picture.
        """
        self._held = 0
        if background:
            self.refresh()
        else:
            with TURN:
                self._update()
            self._updater.answered()

    def refresh(self, delay: float = 0) -> None:
        """Draw again soon, with the values that the controls have by then.

        Parameters
        ----------
        delay
            Seconds to wait first.
        """
        self._outdated = True
        if not self._held:
            self._updater.request(delay)

    def set(self, **values: object) -> None:
        """Move several controls, and draw once.

        Parameters
        ----------
        **values
            The new values, by the controls' names.
        """
        with self.hold():
            for name, value in values.items():
                if name not in self.controls:
                    known = ", ".join(self.controls)
                    raise InputError(f"There is no control {name!r}: choose from {known}.")
                self.controls[name].value = value

    @contextmanager
    def hold(self) -> Iterator[None]:
        """Gather the changes made in the block into one update.

        Yields
        ------
        None
            Use it as `with view.hold():`.
        """
        self._held += 1
        try:
            yield
        finally:
            self._held -= 1
            if self._outdated:
                self.refresh()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until the picture is up to date.

        Parameters
        ----------
        timeout
            The longest wait, in seconds.

        Returns
        -------
        bool
            False if the time ran out.
        """
        return self._updater.wait(timeout)

    def progress(self, fraction: float | None = None, text: str = "Computing") -> None:
        """For a slow `draw`: show how far it is, and abandon it if a control has moved since.

        Parameters
        ----------
        fraction
            The share that is done, from 0 to 1, if it is known.
        text
            What is being done.
        """
        if self._updater.pending:
            self._outdated = True
            raise Superseded
        self.picture.status = f"{text}…" if fraction is None else f"{text}… {fraction:.0%}"

    def on_click(self, action: Callable[[Axes, float, float], None]) -> None:
        """Respond to clicks on the figure.

        Parameters
        ----------
        action
            Called as `action(ax, x, y)`, in data coordinates, for each click on a panel.
        """

        @without_pyplot()
        def locate(across: float, up: float) -> None:
            point = self.figure.transFigure.transform((across, up))
            for ax in self.figure.axes:
                if ax.bbox.contains(*point):
                    x, y = ax.transData.inverted().transform(point)
                    action(ax, float(x), float(y))
                    return

        self.picture.on_click(locate)

    def download_button(self, filename: str, label: str = "Save figure") -> Download:
        """A button that saves the picture, at print resolution and with its settings.

        Parameters
        ----------
        filename
            The name of the PNG file.
        label
            The text on the button.

        Returns
        -------
        ipywidgets.Widget
            The button, for you to place.
        """

        def make() -> bytes:
            if self.picture.error or not self.picture.png:
                raise InputError("There is no figure for these settings: change them first.")
            return settings.figure_file(self.figure, self._drawn_with)

        return Download(label, filename, make, self.wait)

    def resize(self, size: tuple[float, float]) -> None:
        """Draw at another size from now on.

        Parameters
        ----------
        size : (width, height)
            In inches.
        """
        self._size = size
        self._fits_rows = False
        self.refresh()

    @without_pyplot()
    def _update(self) -> None:
        if not self._outdated:  # the same figure, for a denser screen
            if not self.picture.error:
                self._show_figure()
            return
        self._outdated = False
        if self._canvas.size != self._size:
            self._canvas = Canvas(self._size, self._layout)
        values = self.values
        self._drawn_with = settings.described(self.controls)
        try:
            with collect_warnings() as warned:
                caption = self._draw(self._canvas.begin(), **values)
                _check_not_empty(self.figure)
                if self._fits_rows:
                    _fit_rows(self.figure)
                self._show_figure()
        except InputError as error:
            self.picture.error = f"{error} {users_line(error)}".strip()
            return
        except Exception as error:
            self.picture.error = explain(error)
            return
        text = markup(caption) if isinstance(caption, str) else ""
        boxes = [warning_box(message) for message in dict.fromkeys(warned)]  # each message once
        self.caption.value = text + "".join(boxes)
        self.after_drawing()

    def _show_figure(self) -> None:
        time_axes = list(self.time_axes)
        for player in self._players:
            time_axes += player.time_axes
        self.picture.show_canvas(self._canvas, time_axes)


def _check_parts(draw: object, controls: object, below: object) -> None:
    if not callable(draw):
        raise InputError("draw must be a function: write LiveView(draw, ...), without calling it.")
    if not isinstance(controls, Mapping):
        raise InputError('controls must be a dict, such as {"C": ipywidgets.FloatSlider(4)}.')
    for name, control in controls.items():
        if not (isinstance(control, w.Widget) and hasattr(control, "value")):
            raise InputError(
                f"The control {name!r} is of type {type(control).__name__}: give a widget that "
                "has a value, such as ipywidgets.FloatSlider(4, max=10) or FloorEditor(scene)."
            )
    if not (isinstance(below, Sequence) and all(isinstance(each, w.Widget) for each in below)):
        raise InputError("below must be a list of widgets, such as [Player()].")


def _sidebar(controls: Sequence[w.Widget], *, has_floor: bool) -> w.Box:
    """A floor needs a wider column, and leaves no height to save by folding the other controls."""
    if has_floor:
        return folding_sidebar(controls, [], Fold(wide=_BESIDE)).add_class("segbf-has-floor")
    shown = len(controls) if len(controls) <= _UNFOLDED else 1
    fold = Fold(wide=_BESIDE, folds=len(controls) > shown)
    return folding_sidebar(controls[:shown], controls[shown:], fold)


def _check_not_empty(figure: Figure) -> None:
    if figure.get_children() == [figure.patch]:
        raise InputError(
            "draw left its figure empty. Begin with ax = figure.subplots(), and draw on ax: "
            "give ax=ax to a plot function, and do not use pyplot."
        )


def _fit_rows(figure: Figure) -> None:
    """Give the figure a height that suits its rows of panels."""
    rows = 1
    for ax in figure.axes:
        if place := ax.get_subplotspec():
            grid = place.get_topmost_subplotspec().get_gridspec()
            rows = max(rows, grid.nrows)
    _, usual_height = _SIZE
    height = min(rows, _MOST_ROWS) * _ROW_HEIGHT
    figure.set_figheight(max(usual_height, height))
