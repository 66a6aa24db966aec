"""Where the parts of a view go, on a projector, in a notebook and on a phone."""

import base64
from collections.abc import Mapping, Sequence
from types import MappingProxyType

import anywidget
import ipywidgets as w
import traitlets as t
from IPython.display import display

from segbf_edu.files.bundled import script
from segbf_edu.widgets import settings
from segbf_edu.widgets.compatibility import IPYWIDGETS_7
from segbf_edu.widgets.controls import input_of
from segbf_edu.widgets.inputs import FROM_PAGE
from segbf_edu.widgets.picture import Picture
from segbf_edu.widgets.settings import State

_WIDGET = "application/vnd.jupyter.widget-view+json"
_BOARD_WIDTH = 1150  # pixels that a board needs to have its controls beside its pictures


class View(w.Box):
    """Columns side by side. A page without a kernel shows `picture` in their place.

    `tour` is what an exported page steps through: the name of one of `controls` (by default the
    first), or a list of settings as for `LiveView.set`.
    """

    controls: Mapping[str, w.Widget] = MappingProxyType({})
    tour: str | Sequence[Mapping[str, object]] | None = None

    def __init__(self, columns: Sequence[w.Widget], picture: Picture) -> None:
        super().__init__(columns, _dom_classes=["segbf-view"])
        self.picture = picture

    def _repr_mimebundle_(self, **options: object) -> dict[str, object]:
        bundle: dict[str, object] = {
            _WIDGET: {"version_major": 2, "version_minor": 0, "model_id": self.model_id},
            "text/plain": self.picture.alt,
        }
        if png := self.picture.png:
            bundle["image/png"] = base64.b64encode(png).decode()
        return bundle

    if IPYWIDGETS_7:  # its own method would leave the picture out

        def _ipython_display_(self) -> None:
            display(self._repr_mimebundle_(), raw=True)  # Colab loads widgets only through this


class Fold(anywidget.AnyWidget):
    """The button that unfolds the controls of a narrow view.

    It also measures the view, and names its parts for screen readers.
    """

    _esm = script("roles.js", "fold.js")

    wide = t.Int().tag(sync=True)  # the least width, in pixels, with the controls at the side
    folds = t.Bool().tag(sync=True)  # whether there is anything to unfold
    reserve = t.Int().tag(sync=True)  # pixels to leave under a board's pictures, if possible
    phone = t.Bool(False).tag(**FROM_PAGE)


class Board(View):
    """A dashboard's view. At any size, `first`, `score` and `picture` are on screen together.

    The controls in `more` fold away where there is no room for them at the side. `beside` takes
    `share` of the width next to the picture, or on a phone goes under it. The pictures shrink to
    the window's height, less `reserve` pixels for the widgets `below`, which wrap in rows.

    The page's address keeps `state()`. A change to any of `self.controls` calls `changed()`.
    """

    revision = t.Int()

    def __init__(
        self,
        *,
        first: Sequence[w.Widget],
        more: Sequence[w.Widget],
        score: w.Widget,
        picture: Picture,
        beside: w.Widget | None = None,
        share: float = 0.5,
        below: Sequence[w.Widget] = (),
        reserve: int = 0,
    ) -> None:
        self.fold = Fold(wide=_BOARD_WIDTH, folds=bool(more), reserve=reserve)
        pair = w.HBox([picture]).add_class("segbf-pair")
        if beside is not None:
            pair.children = [picture, beside]
            picture.layout.flex = f"{100 * (1 - share):.3f} 1 0px"
            beside.layout.flex = f"{100 * share:.3f} 1 0px"
        main = main_column(score, pair, w.HBox(below).add_class("segbf-below"))
        super().__init__([folding_sidebar(first, more, self.fold), main], picture)
        self.add_class("segbf-board")
        for control in self.controls.values():
            input_of(control).observe(lambda _: self.changed(), "value")

    def state(self) -> State:
        """JSON values from which `restore` makes the same picture. Uploads are left out."""
        return settings.state_of(self.controls)

    def restore(self, state: State) -> None:
        """Apply an untrusted `state`. If any part is invalid, apply none and raise InputError."""
        for name, value in settings.checked(self.controls, state).items():
            self.controls[name].value = value

    def changed(self) -> None:
        """Announce that `state()` has changed."""
        self.revision += 1


def folding_sidebar(first: Sequence[w.Widget], more: Sequence[w.Widget], fold: Fold) -> w.VBox:
    """A column of controls, which in a narrow view is a strip of the `first` above the picture."""
    always = w.VBox([*first, fold]).add_class("segbf-first")
    return sidebar(always, w.VBox(more).add_class("segbf-more"))


def sidebar(*children: w.Widget) -> w.VBox:
    """The column of controls, for a box of class `segbf-view`."""
    return w.VBox(children).add_class("segbf-sidebar")


def main_column(*children: w.Widget) -> w.VBox:
    """The column of pictures beside it."""
    return w.VBox(children).add_class("segbf-main")
