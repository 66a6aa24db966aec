"""Finds which student a file belongs to: from Moodle's or Canvas's names, or from its folder."""

import re
from collections import defaultdict
from collections.abc import Collection
from itertools import product
from pathlib import PurePosixPath

from segbf_edu.course.marker.platform_names import CanvasNames, MoodleNames, Student

# What a browser or a file manager adds to the name of a second copy.
_COPY = re.compile(r"( ?\(\d+\)|[ _-]+copy ?\d*)+$")
_CLASS = 4  # a folder with this many differently named notebooks is not one student's


class Register:
    """Assigns `files`, including the `notebooks`, to students. `ids` are a gradebook's."""

    def __init__(
        self,
        files: Collection[PurePosixPath],
        notebooks: Collection[PurePosixPath],
        ids: Collection[str] = (),
    ) -> None:
        stems: dict[PurePosixPath, set[str]] = defaultdict(set)
        for notebook in notebooks:
            stem = _stem(notebook.name)
            for folder in notebook.parents:
                # Those named as the course names them say nothing of how many students there are.
                if not re.fullmatch(r"\d\d_[a-z_]+|untitled\d*", stem):
                    stems[folder].add(stem)
                elif folder != notebook.parent:
                    stems[folder].add(str(notebook.parent))
        self._shared = {folder for folder, found in stems.items() if len(found) >= _CLASS}
        # A zip often wraps the whole class in one folder.
        self._shared |= {
            folder
            for folder, found in stems.items()
            if len(found) > 1 and all(folder in name.parents for name in files)
        }
        self._with_files = {name.parent for name in files}
        paths = {path for name in files for path in (name, *name.parents)}
        self._platforms: tuple[MoodleNames | CanvasNames, ...] = (
            MoodleNames(paths),
            CanvasNames(paths, notebooks, self._shared, ids),
        )

    def owner(self, name: PurePosixPath, *, is_folder: bool = False) -> tuple[Student, str]:
        """The student, and what the file was called before a platform renamed it."""
        for platform, at in product(self._platforms, range(1, len(name.parts) + 1)):
            if found := platform.read(PurePosixPath(*name.parts[:at])):
                student, rest = found
                return student, str(PurePosixPath(rest, *name.parts[at:]))
        for folder in reversed(name.parents[:-1]):
            holds_work = folder in self._with_files or folder.suffix.lower() == ".zip"
            if holds_work and folder not in self._shared:
                return Student(str(folder)), str(name.relative_to(folder))
        if is_folder:
            return Student(str(name)), "."
        return Student(str(name.parent / _stem(name.name)), loose=True), name.name


def _stem(name: str) -> str:
    """The same for `Alice.ipynb`, `alice (1).ipynb.txt` and `alice.pdf`."""
    without_suffixes = re.sub(r"(\.ipynb( ?\(\d+\))?)?\.\w+$", "", name.lower())
    return _COPY.sub("", without_suffixes) or name
