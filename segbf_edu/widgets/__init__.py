"""The parts that views are made of: a live picture, controls, a player, upload and download."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {"floor_editor": "FloorEditor", "live": "LiveView", "player": "Player listen listen_to"},
)
