"""Lists the files in a folder or a zip, and in the zips inside it.

A zip's members are unpacked under numbers, never under their own names, so none can leave the
scratch folder or replace another.
"""

import contextlib
import os
import re
import shutil
import tempfile
import unicodedata
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from segbf_edu.files.text import readable

MAX_FILE_BYTES = 100 * 2**20
MAX_INNER_BYTES = 200 * 2**20  # a zip inside a zip, so that one student cannot use up the total
MAX_TOTAL_BYTES = 4000 * 2**20
MAX_MEMBERS = 10_000
MAX_DEPTH = 3

_LITTER = {"__MACOSX", "__pycache__", "site-packages", "Thumbs.db", "desktop.ini"}
# A person's name may be a dot, and a notebook's may start with one. `._` and `.~` mark the copies
# that macOS and editors leave.
_NOT_HIDDEN = re.compile(r"\. |\._\d+_assignsub|(?!\.[_~]).*(_assignsubmission_|\.ipynb$)", re.I)
# The flags of a zip's member.
_UTF8_NAMES = 0x800
_ENCRYPTED = 0x1


@dataclass(frozen=True, eq=False)
class File:
    """`name` is relative, and counts a zip as a folder. `path` is None if there is a `problem`."""

    name: PurePosixPath
    path: Path | None = None
    problem: str = ""
    is_folder: bool = False  # an empty folder, or one with only hidden files


def files_in(source: Path, scratch: Path) -> list[File]:
    """Every file except hidden ones, sorted by name. An unreadable file comes with the reason."""
    unpacker = _Unpacker(scratch)
    top = PurePosixPath()
    if source.is_dir():
        found = unpacker.folder(source, top)
    else:
        name = top if _is_zip(source, source.name) else top / _printable(source.name)
        found = unpacker.file(source, name, 0)
    return sorted(found, key=lambda file: file.name.parts)


class _Unpacker:
    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._room = MAX_TOTAL_BYTES

    def folder(self, folder: Path, name: PurePosixPath) -> Iterator[File]:
        try:
            paths = [path for path in folder.iterdir() if not _hidden(path.name)]
        except OSError as error:
            yield File(name, problem=f"It cannot be opened: {error.strerror}.")
            return
        if not paths:
            yield File(name, is_folder=True)
        for path in paths:
            inner = name / _printable(path.name)
            if os.path.isdir(path) and not path.is_symlink():
                yield from self.folder(path, inner)
            elif os.path.isfile(path):
                yield from self.file(path, inner, 0)
            else:
                yield File(inner, problem="It is a link to a folder or to nothing, or not a file.")

    def file(self, path: Path, name: PurePosixPath, depth: int) -> Iterator[File]:
        if name.name and not _is_zip(path, name.name):
            yield File(name, path)
        elif depth == MAX_DEPTH:
            yield File(name, problem=f"Zips are opened only {MAX_DEPTH} deep.")
        else:
            try:
                archive = zipfile.ZipFile(path)
            except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
                yield File(name, problem="It is not a zip that can be opened: it may be cut short.")
                return
            with archive:
                yield from self._archive(archive, name, depth + 1)

    def _archive(self, archive: zipfile.ZipFile, name: PurePosixPath, depth: int) -> Iterator[File]:
        members = []
        folders = {PurePosixPath()}
        for info in archive.infolist():
            parts = _parts(info)
            hidden = next((at for at, part in enumerate(parts) if _hidden(part)), None)
            if hidden is not None or not parts or info.filename.endswith(("/", "\\")):
                folders.add(PurePosixPath(*parts[:hidden]))
            else:
                members.append((PurePosixPath(*parts), info))
        # The stated sizes can be trusted: zipfile reads no more than they say.
        size = sum(info.file_size for _, info in members if info.file_size <= MAX_FILE_BYTES)
        room = self._room if depth == 1 else min(self._room, MAX_INNER_BYTES)
        if size > room or len(members) > MAX_MEMBERS:
            limit = f"{room // 2**20:,} MB" if size > room else f"{MAX_MEMBERS:,} files"
            yield File(name, problem=f"It holds more than {limit}: unpack what is to be marked.")
            return
        self._room -= size
        listed = [*folders, *(inner for inner, _ in members)]
        occupied = {parent for inner in listed for parent in inner.parents}
        for empty in folders - occupied:
            yield File(name / empty, is_folder=True)
        for inner, info in members:
            yield from self._member(archive, info, name / inner, depth)

    def _member(
        self, archive: zipfile.ZipFile, info: zipfile.ZipInfo, name: PurePosixPath, depth: int
    ) -> Iterator[File]:
        if info.file_size > MAX_FILE_BYTES:
            yield File(name, problem=f"It is larger than {MAX_FILE_BYTES // 2**20} MB.")
            return
        if info.flag_bits & _ENCRYPTED:
            yield File(name, problem="It is locked with a password.")
            return
        handle, path = tempfile.mkstemp(dir=self._scratch)
        try:
            with open(handle, "wb") as copy, archive.open(info) as member:
                shutil.copyfileobj(member, copy)
        except Exception as error:  # each kind of compression has errors of its own
            yield File(name, problem=f"It cannot be unpacked: {error}.")
        else:
            yield from self.file(Path(path), name, depth)


def _is_zip(path: Path, name: str) -> bool:
    """Word files and NumPy's are zips too, so the content decides only for a renamed notebook."""
    suffix = PurePosixPath(name).suffix.lower()
    return suffix == ".zip" or (suffix == ".ipynb" and zipfile.is_zipfile(path))


def _parts(info: zipfile.ZipInfo) -> list[str]:
    """A member's name, without a drive, a root or any step upwards."""
    name = info.filename
    if not info.flag_bits & _UTF8_NAMES:  # macOS writes UTF-8 without saying so
        with contextlib.suppress(UnicodeError):
            name = name.encode("cp437").decode()
    parts = re.split(r"[/\\]", re.sub(r"^[A-Za-z]:", "", name))
    return [_printable(part) for part in parts if part.strip(". ")]


def _hidden(name: str) -> bool:
    return name in _LITTER or (name.startswith(".") and not _NOT_HIDDEN.match(name))


def _printable(name: str) -> str:
    name = unicodedata.normalize("NFC", readable(name))
    return re.sub(r"[\x00-\x1f\x7f]", "?", name)
