"""The four views and the app that holds them. Each is one call in a notebook."""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.dashboards.app import dashboard as dashboard
    from segbf_edu.dashboards.recording.view import recording_view as recording_view
    from segbf_edu.dashboards.room.opening import opening_view as opening_view
    from segbf_edu.dashboards.room.view import room_view as room_view
    from segbf_edu.dashboards.segments.view import segments_view as segments_view
else:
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
