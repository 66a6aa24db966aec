"""A scene file that also holds the room view's Mic 2 error.

The error is not part of a scene, so it is written as a comment, which every release can read past.
"""

import re

from segbf_edu.errors import InputError
from segbf_edu.files.text import decoded
from segbf_edu.scenes import Scene, scene_text

_COMMENT = "# Mic 2 error (dB) ="
_EXPLANATION = "# Only Load scene, in the dashboard's Room, applies the next line."


def saved_text(scene: Scene, gain_error: float) -> str:
    """The scene's file, with the error in dB unless that is 0."""
    if not gain_error:
        return scene_text(scene)
    return f"{scene_text(scene)}\n{_EXPLANATION}\n{_COMMENT} {gain_error:g}\n"


def gain_error_in(content: bytes) -> float:
    """The error in dB that a scene file names, or 0."""
    text = decoded(content, "the scene file")
    found = re.search(f"^{re.escape(_COMMENT)}(.*)", text, re.MULTILINE)
    try:
        return float(found[1]) if found else 0.0
    except ValueError:
        raise InputError(f"Write Mic 2 error as a number, such as: {_COMMENT} -1.5") from None
