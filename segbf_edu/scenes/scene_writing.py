"""Write a scene as the commented TOML that `load_scene` and `parse_scene` read."""

from __future__ import annotations

import json
from dataclasses import fields

from segbf_edu.errors import InputError
from segbf_edu.scenes.arrays_and_sources import MicArray, Source
from segbf_edu.scenes.scene import Scene
from segbf_edu.scenes.scene_files import FORMAT
from segbf_edu.scenes.speech import BUILT_IN

COMMENTS = {
    "corners": "[x, y] in order round the floor, m",
    "height": "m",
    "t60": "reverberation time, s; 0 is anechoic",
    "duration": "s",
    "rate": "Hz",
    "seed": "picks the sentences, the noise and the late reverberation",
    "noise_db": "background noise, relative to the target at the first microphone",
    "max_order": "image sources up to this order, and no late reverberation",
    "centre": "[x, y, z], m",
    "shape": "circle, line or custom",
    "width": "diameter or length, m",
    "rotation": "degrees anticlockwise",
    "offsets": "of each microphone from the centre, m",
    "waypoints": "[x, y, z], m",
    "speed": "m/s",
    "voice": f"{', '.join(BUILT_IN)} or an audio file",
    "level_db": "how loudly it talks",
    "motion": "walk (there and back), once (there, and stay) or hop (change seats)",
    "dwell": "s at each waypoint, if the motion is hop; or a list, used in turn",
    "start": "s; silent before",
    "stop": "s; silent after",
    "turns": "[start, stop] of each, s; silent between them",
}

# These settings are left out while they have their default. The first three apply only to some
# scenes, and earlier releases cannot read start, stop and turns.
OPTIONAL = {"max_order", "offsets", "dwell", "start", "stop", "turns"}


def scene_text(scene: Scene) -> str:
    """Write a scene as the text of a scene file.

    Parameters
    ----------
    scene
        The scene to write.

    Returns
    -------
    str
        Commented TOML, from which `load_scene` reads exactly this scene.
    """
    if not isinstance(scene, Scene):
        raise InputError(f"scene_text needs a Scene, not {type(scene).__name__}: use load_scene.")
    blocks = [f"# A segbf-edu scene.\nformat = {FORMAT}\n" + _lines(scene)]
    blocks += ["[[arrays]]\n" + _lines(array) for array in scene.arrays]
    blocks.append("[target]\n" + _lines(scene.target))
    blocks += ["[[interferers]]\n" + _lines(source) for source in scene.interferers]
    return "\n".join(blocks)


def _lines(part: Scene | MicArray | Source) -> str:
    lines = []
    name_first = sorted(fields(part), key=lambda field: field.name != "name")
    for field in name_first:
        key = field.name
        value = getattr(part, key)
        if key in ("arrays", "target", "interferers"):
            continue  # these have tables of their own
        needs_dwell = key == "dwell" and isinstance(part, Source) and part.motion == "hop"
        if key in OPTIONAL and value == field.default and not needs_dwell:
            continue
        comment = f"  # {COMMENTS[key]}" if key in COMMENTS else ""
        lines.append(f"{key} = {_literal(value)}{comment}\n")
    return "".join(lines)


def _literal(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, str):
        # JSON's escapes are TOML's too, but TOML also forbids a bare delete character.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return repr(value)
