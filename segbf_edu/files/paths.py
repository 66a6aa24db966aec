"""Paths as users give them: with `~`, with wildcards, and with letters that the locale lacks."""

import glob
import os
import sys
from pathlib import Path

from segbf_edu.errors import InputError

PathName = str | os.PathLike[str]


def system_path(name: PathName) -> Path:
    """The path as this system can open it. A name that the locale cannot spell is put in UTF-8."""
    try:
        os.fsencode(name)
    except UnicodeEncodeError:
        return Path(os.fsdecode(os.fspath(name).encode("utf-8", "surrogateescape")))
    return Path(name)


def soundfile_path(name: PathName) -> str | bytes:
    """The path for soundfile, which itself fails on a name that the locale cannot spell."""
    return os.fspath(name) if sys.platform == "win32" else os.fsencode(system_path(name))


def user_path(name: PathName) -> Path:
    """`system_path`, with `~` for the home folder. A Windows shell leaves that to the program."""
    return system_path(os.path.expanduser(name))


def matching(pattern: PathName) -> list[Path]:
    """The files and folders that a name or a pattern stands for, sorted by name.

    A Windows shell passes mic*.wav on as it is. A part of the path that exists is taken
    literally, so a folder may be called `Lab [2]`.
    """
    path = user_path(pattern)
    if os.path.exists(path):
        return [path]
    found = [Path()]
    for part in path.parts:
        found = [folder / name for folder in found for name in _names_in(folder, part)]
    return sorted(set(found), key=str)


def _names_in(folder: Path, part: str) -> list[str]:
    """The names in a folder that one part of a pattern stands for."""
    if os.path.exists(folder / part):
        return [part]
    if part == "**":
        return [".", *glob.glob("**/", root_dir=folder, recursive=True)]
    with_plain_brackets = part.replace("[", "[[]")
    return glob.glob(with_plain_brackets, root_dir=folder) or glob.glob(part, root_dir=folder)


def expanded(*patterns: PathName) -> list[Path]:
    """The matches of each pattern. One without any is kept, so that its reader can report it."""
    return [path for pattern in patterns for path in matching(pattern) or [user_path(pattern)]]


def one_path(pattern: PathName) -> Path:
    """`expanded`, for an argument that names one file or folder."""
    paths = expanded(pattern)
    if len(paths) > 1:
        raise InputError(
            f"{pattern} matches {len(paths)} names, such as {paths[0]} and {paths[1]}: give one."
        )
    return paths[0]
