"""The four views and the app that holds them. Each is one call in a notebook."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "app": "dashboard",
        "room.opening": "opening_view",
        "segments.view": "segments_view",
        "room.view": "room_view",
        "recording.view": "recording_view",
    },
)
