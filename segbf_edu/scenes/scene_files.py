"""Read scenes from TOML: presets, files on disk and uploads."""

from __future__ import annotations

import os
import re
import tomllib
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

from segbf_edu import checks
from segbf_edu.checks import shown, suggestion
from segbf_edu.errors import InputError
from segbf_edu.files.bundled import data_dir
from segbf_edu.files.paths import user_path
from segbf_edu.files.text import decoded
from segbf_edu.scenes.arrays_and_sources import MicArray, Source
from segbf_edu.scenes.scene import Scene, role
from segbf_edu.scenes.speech import BUILT_IN, FLITE_VOICES

FORMAT = 1
MAX_FILE_BYTES = 2**20
MAX_KEY_DOTS = 16  # the TOML parser's memory grows with the square of a dotted key's length

# A table as the TOML parser gives it. Scene, Source and MicArray check the values.
_Table = dict[str, Any]

_STRING_OR_COMMENT = re.compile(
    r'"""(?:[^"\\]|\\[\s\S]|"(?!""))*+"*|"(?:[^"\\\n]|\\.)*+"?|#.*'
    r"|'''(?:[^']|'(?!''))*+'*|'[^'\n]*+'?"
)
_TOP_KEYS = ["format", *(field.name for field in fields(Scene))]


def presets() -> tuple[str, ...]:
    """List the bundled scenes.

    Returns
    -------
    tuple of str
        The names that `load_scene` accepts, sorted.
    """
    return tuple(sorted(path.stem for path in (data_dir() / "scenes").glob("*.toml")))


def load_scene(source: str | os.PathLike[str]) -> Scene:
    """Read a bundled scene or a scene file.

    Parameters
    ----------
    source
        One of `presets()`, or the path of a TOML file as described in docs/scenes.md. The paths of
        speech files in it are relative to that file.

    Returns
    -------
    Scene
        Ready for `render`.

    Examples
    --------
    >>> scene = load_scene("classroom")
    >>> len(scene.mics), len(scene.interferers), scene.t60
    (6, 2, 0.2)
    """
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"Give a preset's name or a file's path, not {shown(source)}.")
    if isinstance(source, str) and source in presets():
        path = data_dir() / "scenes" / f"{source}.toml"
    else:
        path = user_path(source)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"There is no scene file {str(path)!r}, and no such preset: "
            + suggestion(path.name, presets())
        ) from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"The scene file {str(path)!r} cannot be read: {reason}.") from None
    return _scene(_document(data), path.absolute().parent)


def parse_scene(data: bytes | str) -> Scene:
    """Read a scene from the contents of a scene file.

    The scene may use only bundled voices. It cannot read files, so it is safe for uploads.

    Parameters
    ----------
    data
        The TOML text, of at most 1 MB.

    Returns
    -------
    Scene
        Ready for `render`.
    """
    return _scene(_document(data.encode() if isinstance(data, str) else bytes(data)), None)


def _document(data: bytes) -> _Table:
    if len(data) > MAX_FILE_BYTES:
        raise InputError("This is too large to be a scene file: the limit is 1 MB.")
    content = decoded(data, "the scene file")
    lines = content.split("\n")
    for between in re.split(r"[,=\n]", _STRING_OR_COMMENT.sub("", content)):
        if between.count(".") > MAX_KEY_DOTS:
            raise InputError(f"{shown(between.strip())} is not a setting of a scene: remove it.")
    try:
        return tomllib.loads(content)
    except (ValueError, RecursionError) as error:
        found = re.search(r"line (\d+)", str(error))
        line = lines[int(found[1]) - 1].strip() if found else ""
        reason = str(error) if isinstance(error, tomllib.TOMLDecodeError) else "A value is too long"
        where = f" in {shown(line)}" if line else ""
        raise InputError(
            f"The scene file is not valid TOML: {reason[:200]}{where}; {_advice(line)}."
        ) from None


def _advice(line: str) -> str:
    setting = line.partition("#")[0]
    if setting.startswith("```"):
        return "remove the lines of backticks"
    if re.search("[“”‘’]", setting):
        return "use straight quotes"
    if re.search("[\u00a0\u200b\u202f\u2212\u2013]", setting):
        return "retype its spaces and minus signs, which are not the plain ones"
    if setting.startswith("turns"):
        return "write turns = [[0, 3], [9, 12.5]], in seconds and with square brackets"
    if "\\" in setting:
        return "write paths with / or in 'single quotes'"
    if re.search(r"=\s*-?\d+,\d+\s*$", setting):
        return "write decimals with a point"
    return 'write settings like t60 = 0.3, without units, and name = "text"'


def _scene(document: _Table, folder: Path | None) -> Scene:
    if not document:
        raise InputError("The scene file is empty: start from a copy of a preset.")
    version = document.pop("format", None)
    if type(version) in (int, float) and version > FORMAT:
        raise InputError(f"This scene is in format {version}: upgrade segbf-edu to read it.")
    settings = _settings(document, Scene, "the top of the scene file")
    if version is None:
        raise InputError(f"A scene file must begin with the line format = {FORMAT}: add it.")
    if isinstance(version, str):
        raise InputError(
            f"The format is the text {shown(version)}, not a number: "
            f"write format = {FORMAT}, without quotes."
        )
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"There is no format {shown(version)}: write format = {FORMAT}.")

    targets = _tables(settings["target"], "target")
    if len(targets) != 1:
        raise InputError(f"A scene has one [target], not {len(targets)}.")
    settings["target"] = _source(targets[0], 0, folder)
    interferers = _tables(settings.get("interferers", []), "interferers")
    settings["interferers"] = tuple(
        _source(table, number, folder) for number, table in enumerate(interferers, 1)
    )
    arrays = _tables(settings["arrays"], "arrays")
    settings["arrays"] = tuple(_array(table, number) for number, table in enumerate(arrays, 1))
    return Scene(**settings)


def _as_list(value: object) -> list[object]:
    return value if isinstance(value, list) else [value]


def _tables(value: object, key: str) -> list[_Table]:
    listed = _as_list(value)
    tables = [table for table in listed if isinstance(table, dict)]
    if len(tables) != len(listed):
        heading = "[target]" if key == "target" else f"[[{key}]]"
        raise InputError(f"{key} must be a table: put its settings under a line {heading}.")
    return tables


def _settings(table: _Table, kind: type[Scene | Source | MicArray], where: str) -> _Table:
    """Check the table's keys against the fields of the dataclass `kind`, and return it."""
    known = _TOP_KEYS if kind is Scene else [field.name for field in fields(kind)]
    for key in table:
        if key in known:
            continue
        if key in _TOP_KEYS:
            raise InputError(f"{key} is not a setting of {where}: move it above the first [table].")
        raise InputError(f"Unknown key {shown(key)} in {where}: {suggestion(key, known)}")
    for field in fields(kind):
        required = field.default is MISSING or field.metadata.get("required")
        if required and field.name not in table:
            values = [item for value in table.values() for item in _as_list(value)]
            misplaced = any(isinstance(value, dict) and field.name in value for value in values)
            remedy = "move it above the first [table]" if misplaced else "add it"
            raise InputError(f"{field.name} is missing from {where}: {remedy}.")
    return table


def _array(table: _Table, number: int) -> MicArray:
    name = f"array {number}"
    return MicArray(**_settings({"name": name} | table, MicArray, name))


def _source(table: _Table, number: int, folder: Path | None) -> Source:
    defaults = {"name": role(number), "voice": FLITE_VOICES[number % len(FLITE_VOICES)]}
    where = "the target" if number == 0 else role(number)
    settings = _settings(defaults | table, Source, where)
    what = f"The voice of {shown(settings['name'])}"
    voice = checks.text(what, settings["voice"])
    is_path = re.search(r"[./\\]", voice.rstrip("."))
    if not is_path:
        settings["voice"] = checks.choice(what, voice, BUILT_IN, any_case=True)
    elif folder is None:
        raise InputError(
            f"{what} is a file, which an uploaded scene cannot use: "
            f"choose one of {', '.join(BUILT_IN)}."
        )
    else:
        path = folder / user_path(voice.replace("\\", "/"))
        if not os.path.isfile(path):
            raise InputError(f"{what} is not at {str(path)!r}: give its path from the scene file.")
        settings["voice"] = str(path)
    return Source(**settings)
