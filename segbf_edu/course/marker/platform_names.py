"""Reads the names that Moodle and Canvas give to the files in their zip of submissions."""

import math
import re
import statistics
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import PurePosixPath

# A folder, or the start of a file's name. Moodle's default group has no number.
_MOODLE = re.compile(
    r"(?P<name>.*?)(?:_(?P<id>\d+))?_assignsubmission_[a-z]+(?P<end>_?)(?P<rest>.*)"
)
_GROUP_WORD = re.compile(r"\b(group|team|groupe|gruppe|grupo|gruppo|groep|équipe|equipo)(\b|\d)")
# What follows the student's name. The upload's number is long, so that a student's own
# `alice_2041_01_arrays.ipynb` does not match. Text and links have no upload.
_CANVAS = re.compile(
    r"(?:_|^(?=(?:LATE_)?anon_))(?P<late>LATE_|late_)?(?P<id>[1-9]\d*|anon_[A-Za-z0-9]{5})_"
    r"(?:(?P<upload>[1-9]\d{2,})_(?=.)|(?=(?:text|link)\.html$))"
)
_DATE = re.compile(r"(19|20)\d\d([01]\d[0-3]\d)?")
_NEAR = 0.1  # upload numbers that differ by under a tenth are taken for one class's


@dataclass(frozen=True)
class Student:
    """One person, or a group that hands in as one. `key` tells them apart.

    The name and the ID are known only from a platform.
    """

    key: str
    name: str = field(default="", compare=False)
    id: str = field(default="", compare=False)
    late: bool = field(default=False, compare=False)
    loose: bool = field(default=False, compare=False)  # known only by a file among the class's
    platform: str = field(default="", compare=False)
    group: str = field(default="", compare=False)  # the group that this is, or is a member of

    @property
    def number(self) -> str:
        """The ID, written so that a group's cannot be taken for a person's."""
        return f"group {self.id}" if self.id and self.group and self.group == self.name else self.id

    def works_with(self, other: "Student") -> bool:
        return self == other or (bool(self.group) and self.group == other.group)


def _key(name: str, number: str) -> str:
    return "_".join(filter(None, (name, number)))


class MoodleNames:
    """Reads names like `Name_7_assignsubmission_file`, where 7 is a participant's number.

    Since Moodle 4.1 a group has one folder, with the group's name and number. Before, each member
    had a copy in `Group-Name_7_assignsubmission_file_`. Neither name says that it is a group's, so
    that is judged from the whole class's names.
    """

    def __init__(self, paths: Collection[PurePosixPath]) -> None:
        found = list(filter(None, (_MOODLE.fullmatch(path.name) for path in paths)))
        people = {(each["name"], each["id"]) for each in found}
        self._names = [name for name, _ in people]
        worded = [name for name in self._names if _GROUP_WORD.search(name.lower())]
        numberless = any(not each["id"] for each in found)
        self._of_groups = numberless or 2 * len(worded) > len(self._names)

    def read(self, path: PurePosixPath) -> tuple[Student, str] | None:
        """The student, and what is left of the last part of `path`."""
        found = _MOODLE.fullmatch(path.name)
        if not found:
            return None
        name = found["name"]
        number = found["id"] or ""
        group = self._group_of_member(name, may_be_old=bool(found["end"]))
        if not group and (self._of_groups or _GROUP_WORD.match(name.lower())):
            group = name
        student = Student(_key(name, number), name, number, platform="Moodle", group=group)
        return student, found["rest"]

    def _group_of_member(self, name: str, *, may_be_old: bool) -> str:
        """What comes before a hyphen, if others share it and it is not a name like Anne-."""
        all_have_hyphens = all("-" in each for each in self._names)
        alone = ""  # a name like "Team 3" is a group's even if nobody shares it
        for hyphen in reversed(list(re.finditer(r"-(?=[^\d-]{2}\D*$)", name))):
            group = name[: hyphen.start()]
            has_full_name = " " in name[hyphen.end() :]
            shared = sum(each.startswith(f"{group}-") for each in self._names) > 1
            may_be_first_name = group.isalpha() and not all_have_hyphens
            if shared and (may_be_old or has_full_name) and not may_be_first_name:
                return group
            if not alone and has_full_name and _GROUP_WORD.search(group.lower()):
                alone = group
        return alone


class CanvasNames:
    """Reads names like `name_LATE_4711_88123_work.zip`, with the user 4711 and the upload 88123.

    A group's name may end in a number, and a file's may start with one. The gradebook's `ids`
    settle which number is which. Failing that, a class's uploads have numbers close together.
    `crowded` has the folders and zips with so many notebooks that they could be a whole class's.
    """

    def __init__(
        self,
        paths: Collection[PurePosixPath],
        notebooks: Collection[PurePosixPath],
        crowded: Collection[PurePosixPath],
        ids: Collection[str],
    ) -> None:
        self._crowded = crowded
        self._ids = set(ids)
        readings = [self._readings(path.name) for path in paths if path not in crowded]
        uploads = [each[0]["upload"] for each in readings if len(each) == 1]
        numbers = [int(upload) for upload in uploads if upload]
        self._usual_upload = statistics.median_high(numbers) if numbers else None
        self._prefixes = Counter(
            notebook.name[: found.end()]
            for notebook in notebooks
            for found in self._readings(notebook.name)
        )

    def read(self, path: PurePosixPath) -> tuple[Student, str] | None:
        """The student, and the file's original name. None if this is not a Canvas name.

        Names such as `dsp_2026_2027_class.zip` are rejected, and so is `lab_12_2026_alice.ipynb` if
        several notebooks start in the same way.
        """
        readings = self._readings(path.name)
        if not readings:
            return None
        found = readings[0]
        if len(readings) > 1 and self._second_fits(found, readings[1]):
            found = readings[1]
        name = path.name[: found.start()]
        number = found["id"]
        upload = found["upload"] or ""
        sure = found["late"] or number in self._ids or number.startswith("anon")
        like_an_upload = len(upload) > 3 and not _DATE.fullmatch(upload)
        if path in self._crowded and not (sure or like_an_upload or self._distance(upload) < _NEAR):
            return None
        if self._prefixes[path.name[: found.end()]] > 2:
            return None
        student = Student(_key(name, number), name, number, bool(found["late"]), platform="Canvas")
        return student, path.name[found.end() :]

    def _readings(self, name: str) -> list[re.Match[str]]:
        """Each place where the student's name could end. It has no capitals and no spaces."""
        longest = len(re.split(r"[\sA-Z]", name)[0])
        matches = filter(None, (_CANVAS.match(name, at) for at in range(longest + 1)))
        readings = [each for each in matches if len(each["id"]) > 1 or each["id"] in self._ids]
        return readings[:1] if any(each["late"] for each in readings) else readings

    def _second_fits(self, first: re.Match[str], second: re.Match[str]) -> bool:
        """Whether it is like `team_12_4714_88128_…`, and not like `lee_4714_88128_2026_…`."""
        if (first["id"] in self._ids) != (second["id"] in self._ids):
            return second["id"] in self._ids
        if self._usual_upload and second["upload"]:
            return self._distance(second["upload"]) < self._distance(first["upload"])
        if self._usual_upload:
            return self._distance(first["upload"]) > _NEAR
        upload = second["upload"]
        if upload and (int(upload) <= int(first["upload"]) or _DATE.fullmatch(upload)):
            return False  # an upload's number is higher than its user's, and is no date
        return len(first["id"]) < 4 or bool(_DATE.fullmatch(first["id"]))

    def _distance(self, upload: str) -> float:
        """From the class's usual upload number, as the logarithm of their ratio."""
        if not (upload and self._usual_upload):
            return math.inf
        return abs(math.log(int(upload)) - math.log(self._usual_upload))
