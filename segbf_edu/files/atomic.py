"""Files that appear whole or not at all."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from segbf_edu.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Write a file completely or not at all. Use it in a `with` statement.

    After an error or Ctrl-C the temporary file is removed, and an existing `path` is unchanged.

    Parameters
    ----------
    path
        The file to write. Missing folders are created.

    Yields
    ------
    temporary
        A path with the same suffix. Write to it: it replaces `path` if the block succeeds.
    """
    final = Path(os.path.realpath(path))
    temporary = final.with_name(f".partial-{secrets.token_hex(6)}{Path(path).suffix}")
    try:
        if final.exists() and not final.is_file():
            raise InputError(f"Cannot write to {path}, which is not a file: give a file name.")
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
