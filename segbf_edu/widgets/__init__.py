"""The parts that views are made of: a live picture, controls, a player, upload and download."""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.widgets.floor_editor import FloorEditor as FloorEditor
    from segbf_edu.widgets.live import LiveView as LiveView
    from segbf_edu.widgets.player import Player as Player
    from segbf_edu.widgets.player import listen as listen
    from segbf_edu.widgets.player import listen_to as listen_to
else:
    __getattr__, __dir__, __all__ = exports(
        __name__,
        {"floor_editor": "FloorEditor", "live": "LiveView", "player": "Player listen listen_to"},
    )
