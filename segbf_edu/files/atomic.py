"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from segbf_edu.errors import InputError
from segbf_edu.files.paths import system_path


def is_read_only(path: Path) -> bool:
    """Whether an existing file or folder is protected. This holds for root too."""
    return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def check_replaceable(path: Path) -> None:
    """Refuse a path that leads to anything but an ordinary, writable file or to nothing."""
    final = Path(os.path.realpath(path))
    if not os.path.exists(final):
        return
    if not final.is_file():
        raise InputError(f"Cannot write to {path}, which is not a file: give a file name.")
    if is_read_only(final):
        raise InputError(
            f"Cannot write to {path}, which is read-only: make it writable, or choose another name."
        )


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Write a file completely or not at all. Use it in a `with` statement.

    After an error or Ctrl-C the temporary file is removed, and an existing `path` is unchanged.

    Parameters
    ----------
    path
        The file to write. Missing folders are created. A read-only file is refused.

    Yields
    ------
    temporary
        A path with the same suffix. Write to it: it replaces `path` if the block succeeds.
    """
    path = system_path(path)
    check_replaceable(path)
    final = Path(os.path.realpath(path))
    temporary = final.with_name(f".partial-{secrets.token_hex(6)}{path.suffix}")
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        temporary.touch()
    except OSError as error:
        raise InputError(
            f"Cannot write to {path} ({error.strerror}): choose another place."
        ) from error
    try:
        yield temporary
        if final.exists():
            shutil.copymode(final, temporary)
        temporary.replace(final)
    finally:
        temporary.unlink(missing_ok=True)
