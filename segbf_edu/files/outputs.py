"""Checks, before any work is done, that writing a command's outputs will lose nothing."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.files.atomic import check_replaceable, is_read_only


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path] = ()) -> None:
    """Refuse an output that is an input, that is another output, or that cannot be written.

    Links and other spellings of a name are seen through.
    """
    outputs = list(outputs)
    existing = {_identity(output): output for output in outputs if os.path.exists(_real(output))}
    if existing:
        for path in filter(os.path.exists, inputs):
            output = existing.get(_identity(path))
            if output is not None:
                raise InputError(
                    f"The output {output} is also an input, so {path} would be written over: "
                    "choose another name for the output."
                )
    for output in outputs:
        check_replaceable(output)
        _check_folder(output)
    _check_distinct(outputs)


def check_ours(
    output: Path, is_ours: Callable[[Path], bool], advice: str = "choose another name"
) -> None:
    """Refuse to replace a file that this command did not write. An empty file holds no loss."""
    real = _real(output)
    if os.path.isfile(real) and real.stat().st_size > 0 and not is_ours(real):
        raise InputError(f"{output} was not written by this command: move it, or {advice}.")


def _real(path: Path) -> Path:
    """The file that `atomic_path` would write."""
    return Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[int, int | Path]:
    """What all the names of an existing file share. Some drives give their files no numbers."""
    real = _real(path)
    status = real.stat()
    return status.st_dev, status.st_ino or real


def _check_distinct(outputs: list[Path]) -> None:
    # The file systems of Windows and macOS ignore case.
    places = [Path(str(_real(output)).casefold()) for output in outputs]
    seen: dict[Path, Path] = {}
    for place, output in zip(places, outputs, strict=True):
        if place in seen:
            raise InputError(
                f"{seen[place]} and {output} name the same file: choose another name for one."
            )
        seen[place] = output
    for place in places:
        for folder in place.parents:
            if folder in seen:
                raise InputError(
                    f"{seen[folder]} cannot be both a file and a folder: choose another name."
                )


def _check_folder(output: Path) -> None:
    """Check the output's folder or, if that has yet to be made, the nearest one above it."""
    folder = next(parent for parent in _real(output).parents if os.path.exists(parent))
    if not folder.is_dir():
        raise InputError(f"Cannot write to {output}: {folder} is a file, and not a folder.")
    # Some systems mark these two as read-only, although root is meant to write there.
    is_roots_own = folder in (Path("/"), Path("/root")) and os.access(folder, os.W_OK)
    if is_read_only(folder) and not is_roots_own:
        raise InputError(f"Cannot write to {output}: the folder {folder} is read-only.")
