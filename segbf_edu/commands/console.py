"""Printing that never stops a command, even with a limited encoding or a closed pipe."""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from typing import TextIO

from segbf_edu.files.text import readable

_SIGNS = {"−": "-", "–": "-", "×": "x", "±": "+-", "≤": "<=", "≥": ">=", "…": "...", "’": "'"}


def _spelt(character: str, encoding: str) -> str:
    """The character if the encoding has it, or else something readable, like `delta`."""
    with suppress(UnicodeError):
        character.encode(encoding)
        return character
    name = unicodedata.name(character, "")
    if name.startswith("GREEK SMALL LETTER"):
        return name.split()[-1].lower()
    return _SIGNS.get(character) or character.encode("ascii", "backslashreplace").decode()


class Console:
    """A text stream that notes its first `failure`, and from then on discards what it is given."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> object:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._guarded():
            try:
                self._stream.write(text)
            except UnicodeEncodeError:
                spelt = [_spelt(each, self._stream.encoding) for each in readable(text)]
                self._stream.write("".join(spelt))
        return len(text)

    def flush(self) -> None:
        with self._guarded():
            self._stream.flush()

    @contextmanager
    def _guarded(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self.failure is None:
                self.failure = error
            # Otherwise Python's own flush at exit would fail in the same way.
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


@contextmanager
def safe_printing(out: TextIO | None, err: TextIO | None) -> Iterator[Console]:
    """Print through a `Console` on each stream, and yield the first. A closed stream is None."""
    with open(os.devnull, "w", encoding="utf-8") as nowhere:
        output = Console(out or nowhere)
        errors = Console(err or nowhere)
        with redirect_stdout(output), redirect_stderr(errors):
            try:
                yield output
            finally:
                output.flush()
                errors.flush()
