"""The dashboard: four views behind tabs, with their settings in the page's address."""

from __future__ import annotations

import ipywidgets as w
import traitlets as t

from segbf_edu import dashboards
from segbf_edu.errors import InputError
from segbf_edu.widgets.address import Address
from segbf_edu.widgets.compatibility import IPYWIDGETS_7
from segbf_edu.widgets.layout import Board
from segbf_edu.widgets.messages import explain, markup
from segbf_edu.widgets.settings import State
from segbf_edu.widgets.updates import TURN, release_memory

# A view is built on the first visit, so the opening view waits for no other.
_TITLES = {
    "opening": "Start",
    "segments": "Segments and nulls",
    "room": "Room",
    "recording": "Your recording",
}
_NAMES = tuple(_TITLES)


def dashboard() -> w.Tab:
    """Make the dashboard that `segbf-edu dashboard` shows, with its four views.

    Returns
    -------
    ipywidgets.Tab
        Put it on a cell's last line to show it.
    """
    return Dashboard()


class Dashboard(w.Tab):
    """The tabs. Its state is {"tab": the open view's name}, plus each view's state by name."""

    if IPYWIDGETS_7:  # it calls them `_titles`, but Colab's page reads `titles`
        titles = t.Tuple().tag(sync=True)
        _titles: t.Dict[int, str] = t.Dict(dict(enumerate(_TITLES.values()))).tag(sync=True)

    def __init__(self) -> None:
        self.address = Address(self.state, self.restore)
        pages = [w.VBox([_notice("Getting ready…"), self.address]) for _ in _NAMES]
        super().__init__(pages, titles=tuple(_TITLES.values()))
        self.add_class("segbf-app")
        self.views: dict[str, w.Widget] = {}
        self._waiting: dict[str, State] = {}  # from an address, for views not yet built
        self._visit()
        self.observe(self._switch, "selected_index")

    def state(self) -> State:
        built = {name: view.state() for name, view in self._boards().items()}
        return {"tab": _NAMES[self.selected_index or 0], **built, **self._waiting}

    def restore(self, state: State) -> None:
        """Apply an untrusted `state`. Each view checks its own part, once it is built."""
        parts = dict(state)
        tab = parts.pop("tab", "segments")  # the default that stored links rely on
        if tab not in _NAMES or not set(parts) <= set(_NAMES):
            raise InputError(f"It names a view other than {', '.join(_NAMES)}.")
        # A view that the link does not name goes back to its defaults.
        waiting: dict[str, State] = {name: {} for name in self._boards()}
        for name, part in parts.items():
            if not isinstance(part, dict):
                raise InputError("A view's settings must be given by name.")
            waiting[name] = part
        self._waiting = waiting
        self._hand_over()
        self.selected_index = _NAMES.index(tab)
        self.address.update()

    def _boards(self) -> dict[str, Board]:
        """The views that have been built, and that have a state."""
        return {name: view for name, view in self.views.items() if isinstance(view, Board)}

    def _switch(self, _: t.Bunch) -> None:
        self.address.update()
        self._visit()

    def _visit(self) -> None:
        if self.selected_index is None:
            return
        name = _NAMES[self.selected_index]
        if name in self.views:
            return
        page = self.children[self.selected_index]
        release_memory()
        try:
            with TURN:  # two threads must not import the same modules
                build = getattr(dashboards, f"{name}_view")
            view = build()
            self.views[name] = view
        except Exception as error:
            view = _notice(explain(error)).add_class("segbf-failed")
        self._hand_over()
        if isinstance(view, Board):
            view.observe(lambda _: self.address.update(), "revision")
        page.children = [view, self.address]

    def _hand_over(self) -> None:
        """Give each view that has been built the state that is waiting for it."""
        for name, view in self._boards().items():
            if name in self._waiting:
                try:
                    view.restore(self._waiting[name])
                except Exception as error:
                    self.address.refuse(error)
                del self._waiting[name]
                self.address.update()


def _notice(text: str) -> w.HTML:
    return w.HTML(f'<span role="status">{markup(text)}</span>').add_class("segbf-notice")
