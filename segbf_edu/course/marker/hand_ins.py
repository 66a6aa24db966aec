"""Sorts a class's files into hand-ins: one for each notebook, and each student without one."""

import contextlib
import json
import os
import re
import shutil
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from segbf_edu.course.marker.platform_names import Student
from segbf_edu.course.marker.students import Register
from segbf_edu.course.marker.unpacking import MAX_FILE_BYTES, MAX_INNER_BYTES, File
from segbf_edu.files.paths import system_path
from segbf_edu.files.text import readable

_NOTEBOOK_NAME = re.compile(r"\.ipynb(\.txt|\.json)?$", re.I)
_DOCUMENTS = (".pdf", ".doc", ".docx", ".odt", ".html", ".htm")


@dataclass(frozen=True)
class Notebook:
    """The code cells, and what the metadata says of the course."""

    cells: tuple[str, ...]
    stated: dict[str, object]


@dataclass(eq=False)
class HandIn:
    """One row of the marks. Without a notebook, `status` and `problem` say why."""

    name: str
    student: Student
    notebook: Notebook | None = None
    status: str = "ok"
    problem: str = ""
    beside: dict[str, Path] = field(default_factory=dict)  # by their paths from the notebook
    others: list[str] = field(default_factory=list)  # the student's files that are not marked

    def lend(self, exercise_file: Path) -> None:
        """Add a teacher's exercise file, and the files next to it that the notebook needs."""
        paths = filter(os.path.isfile, exercise_file.absolute().parent.iterdir())
        files = [File(PurePosixPath(readable(path.name)), path) for path in paths]
        needed = _named(self.notebook, PurePosixPath(), files) if self.notebook else {}
        lent = {name: file.path for name, file in needed.items() if file.path}
        self.beside = lent | self.beside | {exercise_file.name: exercise_file}

    def lay_out(self, folder: Path) -> None:
        """Copy the files beside the notebook into `folder`: the smallest, if not all fit."""
        room = MAX_INNER_BYTES
        for name in sorted(self.beside, key=lambda name: _size(self.beside[name])):
            path = self.beside[name]
            room -= _size(path)
            target = folder / system_path(name)
            with contextlib.suppress(OSError):  # a name that this system does not allow
                if room >= 0 and target.resolve().is_relative_to(folder.resolve()):
                    target.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(path, target)


def hand_ins(files: Sequence[File], ids: Collection[str] = ()) -> list[HandIn]:
    """Group files into hand-ins. `ids` are the students' IDs in a gradebook, if there is one.

    Every file is a hand-in, is listed with one, or is used by one.
    """
    read: dict[File, Notebook | str] = {}
    for file in files:
        found = _read(file)
        if found is not None:
            read[file] = found
    all_names = [file.name for file in files if not file.is_folder]
    register = Register(all_names, [file.name for file in read], ids)
    owned: dict[Student, dict[File, str]] = defaultdict(dict)
    owners = {}
    for file in files:
        student, own_name = register.owner(file.name, is_folder=file.is_folder)
        owners[file] = student
        owned[student][file] = own_name

    rows = []
    used = set()
    for file, found in read.items():
        row = HandIn(str(file.name), owners[file])
        rows.append(row)
        theirs = owned[row.student]
        row.others = [
            name for each, name in theirs.items() if each not in read and not each.is_folder
        ]
        if isinstance(found, str):
            row.status = "unreadable"
            row.problem = found
            continue
        row.notebook = found
        near = _near(file, theirs)
        if row.student.loose:
            near |= _named(found, file.name.parent, files)
        row.beside = {
            name: each.path for name, each in near.items() if each.path and each is not file
        }
        used |= set(near.values())

    for student, theirs in owned.items():
        if not any(file in read or file in used for file in theirs):
            names = [name for file, name in theirs.items() if not file.is_folder]
            problem = f"There is no notebook, only {', '.join(names)}." if names else "It is empty."
            first = str(next(iter(theirs)).name)
            rows.append(HandIn(first, student, None, "no notebook", problem, others=names))
    return sorted(rows, key=lambda row: PurePosixPath(row.name).parts)


def _read(file: File) -> Notebook | str | None:
    """The notebook, or why it cannot be read, or None if the file does not seem meant as one."""
    meant = bool(_NOTEBOOK_NAME.search(file.name.name))
    if file.is_folder:
        return None
    if file.path is None:
        may_hold_notebooks = file.name.suffix.lower() in (".zip", "")
        return file.problem if meant or may_hold_notebooks else None
    try:
        with file.path.open("rb") as stream:
            start = stream.read(1000)
            encoding = json.detect_encoding(start)
            opening = start.decode(encoding, "replace").lstrip()
            if not meant and not opening.startswith("{"):
                return None
            meant = meant or '"cells"' in opening
            if _size(file.path) > MAX_FILE_BYTES:
                return f"It is larger than {MAX_FILE_BYTES // 2**20} MB." if meant else None
            # Nothing but the code need be valid, so an editor's stray byte in the text is harmless.
            content = json.loads((start + stream.read()).decode(encoding, "replace"))
        code = [cell for cell in content["cells"] if cell["cell_type"] == "code"]
        cells = tuple("".join(cell["source"]) for cell in code)
        "".join(cells).encode()  # raises if the code is not valid Unicode
    except OSError as error:
        return f"It cannot be opened: {error.strerror}." if meant else None
    except (ValueError, TypeError, KeyError, RecursionError):
        return "It is not a notebook: empty, cut short, or another format." if meant else None
    metadata = content.get("metadata")
    stated = metadata.get("segbf_edu") if isinstance(metadata, dict) else None
    return Notebook(cells, stated if isinstance(stated, dict) else {})


def _near(notebook: File, theirs: dict[File, str]) -> dict[str, File]:
    """The student's files in the notebook's folder and below it."""
    home = PurePosixPath(theirs[notebook]).parent
    near = {
        str(PurePosixPath(name).relative_to(home)): file
        for file, name in theirs.items()
        if home in PurePosixPath(name).parents
    }
    # Canvas calls a second upload of helper.py helper-1.py.
    renamed = {re.sub(r"-\d+(\.\w+)$", r"\1", name): file for name, file in near.items()}
    return renamed | near


def _named(notebook: Notebook, home: PurePosixPath, files: Sequence[File]) -> dict[str, File]:
    """The files under `home` that the notebook's code mentions, directly or through a module."""
    below = [file for file in files if file.path and home in file.name.parents]
    waiting = {file.name.relative_to(home): file for file in below}
    code = "\n".join(notebook.cells)
    found = {}
    while code:
        imported = " ".join(re.findall(r"(?:^|[;:])\s*(?:import|from|%run) ([\w., ]+)", code, re.M))
        modules = set(re.findall(r"\w+", imported))
        quoted = set(re.findall(r"""(?<=["'/ ])[^"'/\n]+(?=["'/]|$)""", code, re.M))
        code = ""
        for name, file in list(waiting.items()):
            first = name.parts[0]
            named = first.removesuffix(".py") in modules | quoted or first in quoted
            if named and name.suffix.lower() not in _DOCUMENTS:
                found[str(name)] = waiting.pop(name)
                if name.suffix == ".py" and file.path and _size(file.path) < 2**20:
                    with contextlib.suppress(OSError):
                        code += file.path.read_text("utf-8", "replace") + "\n"
    return found


def _size(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError:
        return 0
