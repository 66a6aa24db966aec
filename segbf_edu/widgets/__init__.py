"""Interactive views: controls wired to plots. Each is one call in a notebook."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "dashboard": "app",
        "listen": "player",
        "recording_view": "recording",
        "room_view": "room",
        "segments_view": "segments",
    },
)
