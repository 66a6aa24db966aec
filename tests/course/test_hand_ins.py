"""Finding every hand-in, and whose it is. Nothing here is run."""

import json
import zipfile
from pathlib import PurePosixPath

import pytest

from segbf_edu.course.marker import unpacking
from segbf_edu.course.marker.hand_ins import Notebook, hand_ins
from segbf_edu.course.marker.lesson_detection import syllabus
from segbf_edu.course.marker.marking import Marks
from segbf_edu.course.marker.marks_table import rows
from segbf_edu.course.marker.students import Register
from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from tests.course.handing_in import lay_out, notebook, zipped

WORK = notebook("first_null = 11.5")


@pytest.fixture(params=["folder", "zip"])
def find(request, tmp_path):
    """The hand-ins among some files, by name. A zip must give what its unpacked folder does."""

    def found(files):
        (tmp_path / "scratch").mkdir()
        if request.param == "zip":
            source = lay_out(tmp_path, {"class.zip": zipped(files)}) / "class.zip"
        else:
            source = lay_out(tmp_path / "class", files)
        return {w.name: w for w in hand_ins(unpacking.files_in(source, tmp_path / "scratch"))}

    return found


def statuses(works):
    return {name: work.status for name, work in works.items()}


def test_a_notebook_is_known_by_its_content_and_nobody_is_left_out(find):
    metadata_first = {"metadata": {"x": "y" * 2000}, "cells": json.loads(WORK)["cells"]}
    readable = {
        "a.ipynb.txt": WORK,
        "b.json": json.dumps(metadata_first),
        "c": WORK,
        "d.ipynb": WORK.decode().encode("utf-16"),
        "e.ipynb": b"\xef\xbb\xbf" + WORK,
        "f.ipynb": WORK.replace(b"11.5", b"11.5  # \xb0"),
        "g/deep/er/g.IPYNB": WORK,
    }
    works = find(
        readable
        | {
            "a.pdf": "",
            "h.zip": zipped({"h.ipynb": WORK, "__MACOSX/._h.ipynb": "", "notes.json": "{}"}),
            "i.ipynb": zipped({"i.ipynb": WORK}),
            "j/report.pdf": "",
            "j/report.docx": zipped({"word/document.xml": ""}),
            "k.py": "first_null = 11.5",
            "l/.ipynb_checkpoints/l-checkpoint.ipynb": WORK,
            "m.zip": zipped({"m.ipynb": WORK})[:-30],
            "n.json": WORK[:-30],
            "o.zip": zipped({}),
            "p.tar.gz": "",
        }
    )
    assert statuses(works) == {
        **dict.fromkeys([*readable, "h.zip/h.ipynb", "i.ipynb/i.ipynb"], "ok"),
        **dict.fromkeys(["j/report.docx", "k.py", "l", "o.zip", "p.tar.gz"], "no notebook"),
        **dict.fromkeys(["m.zip", "n.json"], "unreadable"),
    }
    assert all(works[name].notebook.cells[0].startswith("first_null = 11.5") for name in readable)
    assert works["j/report.docx"].problem == "There is no notebook, only report.docx, report.pdf."
    assert works["a.ipynb.txt"].others == ["a.pdf"]


@pytest.mark.parametrize(
    "files",
    [
        ["class/a.ipynb", "class/b.ipynb", "class/c.pdf"],
        ["class/list.txt", "class/a/01_arrays.ipynb", "class/b/01_arrays.ipynb", "class/c/c.pdf"],
        ["x.ipynb", "monday/a/01_arrays.ipynb", "monday/c/c.pdf"],
        ["x.ipynb", *(f"monday/{name}.ipynb" for name in "abde"), "monday/c.pdf"],
        [f"dsp_2026_2027_class/{name}" for name in ("a.ipynb", "b.ipynb", "c.pdf")],
        [f"lab_12_2026_{name}" for name in ("a.ipynb", "b.ipynb", "d.ipynb", "c.pdf")],
    ],
)
def test_a_folder_of_several_students_hides_none_of_them(find, files):
    works = find({name: WORK if name.endswith("nb") else "" for name in files})
    assert works[files[-1]].status == "no notebook"
    assert len({work.student for work in works.values()}) == len(files)


@pytest.mark.parametrize(
    ("path", "name", "number", "own"),
    [
        ("Łukasz Żak_4711_assignsubmission_file_/a.ipynb", "Łukasz Żak", "4711", "a.ipynb"),
        ("x.zip/Al O'Neil_7_assignsubmission_file/a/b.py", "Al O'Neil", "7", "a/b.py"),
        ("Al B_7_assignsubmission_file_01_arrays.ipynb", "Al B", "7", "01_arrays.ipynb"),
        ("Participant_8_assignsubmission_onlinetext/o.html", "Participant", "8", "o.html"),
        ("Group 2_15_assignsubmission_file/a.ipynb", "Group 2", "15", "a.ipynb"),
        ("Default group_assignsubmission_file/a.ipynb", "Default group", "", "a.ipynb"),
        ("żakłukasz_4711_900123_10_beyond.ipynb", "żakłukasz", "4711", "10_beyond.ipynb"),
        ("doejo_LATE_4711_900123_hw_2024_555_x.ipynb", "doejo", "4711", "hw_2024_555_x.ipynb"),
        ("doejo_4711_900123_work.zip/a.ipynb", "doejo", "4711", "work.zip/a.ipynb"),
        ("doejo_4711_text.html", "doejo", "4711", "text.html"),
        ("LATE_anon_Qx3Zp_900123_a.ipynb", "", "anon_Qx3Zp", "a.ipynb"),
        ("team_12_4714_88128_a.ipynb", "team_12", "4714", "a.ipynb"),
        ("team_3_4714_88128_a.ipynb", "team_3", "4714", "a.ipynb"),
        ("team_123_LATE_4714_88128_2026_a.ipynb", "team_123", "4714", "2026_a.ipynb"),
        ("dsp_2026_4714_88128_a.ipynb", "dsp_2026", "4714", "a.ipynb"),
        ("team_12_4714_text.html", "team_12", "4714", "text.html"),
        ("12_4714_88128_a.ipynb", "12", "4714", "a.ipynb"),
        ("_4714_88128_a.ipynb", "", "4714", "a.ipynb"),
        ("doejo_4711_88123_2026_a.ipynb", "doejo", "4711", "2026_a.ipynb"),
        ("doejo_4711_88123_7654321_a.ipynb", "doejo", "4711", "7654321_a.ipynb"),
        ("doejo_47_88123_20260131_a.ipynb", "doejo", "47", "20260131_a.ipynb"),
        ("doejo_47_88123_late_12_123456_a.ipynb", "doejo", "47", "late_12_123456_a.ipynb"),
        ("jo_20241234_01_arrays.ipynb", "", "", "jo_20241234_01_arrays.ipynb"),
        ("lesson_1_2024_jo.ipynb", "", "", "lesson_1_2024_jo.ipynb"),
    ],
)
def test_the_platforms_names_are_read(path, name, number, own):
    student, own_name = Register([], []).owner(PurePosixPath(path))
    assert (student.name, student.id, own_name) == (name, number, own)
    assert student.late == ("LATE" in path)


@pytest.mark.parametrize(
    ("name", "number", "classmates", "ids"),
    [
        ("team_3456_4714_88128_a.ipynb", "4714", ["al_4711_88123_a.ipynb"], []),
        ("team_3456_4714_88128_a.ipynb", "4714", [], ["4714"]),
        ("team_3456_4714_text.html", "4714", ["al_4711_88123_a.ipynb"], []),
        ("bo_47_88128_7654321_a.ipynb", "47", ["al_4711_88123_a.ipynb"], []),
        ("bo_47_88128_7654321_a.ipynb", "47", [], ["47"]),
        ("bo_47_88128_text.html", "47", ["al_4711_88123_a.ipynb"], []),
        ("bo_7_88128_a.ipynb", "7", [], ["7"]),
    ],
)
def test_the_class_or_the_gradebook_says_which_number_is_the_user(name, number, classmates, ids):
    files = [PurePosixPath(each) for each in (name, *classmates)]
    assert Register(files, files, ids).owner(files[0])[0].id == number


@pytest.mark.parametrize("zip_name", ["leeann_LATE_4711_88123_work", "leeann_4711_88123_work"])
@pytest.mark.parametrize("classmates", [{}, {"al_12_88001_a.ipynb": WORK}])
def test_a_canvas_zip_of_many_notebooks_is_one_students(find, zip_name, classmates):
    theirs = zipped({f"work/{name}.ipynb": WORK for name in "abcd"})
    works = find({f"{zip_name}.zip": theirs} | classmates)
    owners = [(work.student.name, work.student.id) for work in works.values()]
    assert owners == [("al", "12")] * len(classmates) + [("leeann", "4711")] * 4


def test_a_name_that_starts_with_a_dot_is_not_always_hidden(find):
    kept = [
        ". Name_103_assignsubmission_file/a.ipynb",
        ". Name_104_assignsubmission_file_a.ipynb",
        "._105_assignsubmission_file/a.ipynb",
        ".NET team_106_assignsubmission_file/a.ipynb",
        ". Name/a.ipynb",
        ".mine.ipynb",
    ]
    litter = [
        "._. Name_104_assignsubmission_file_a.ipynb",
        ".~mine.ipynb",
        ".ipynb_checkpoints/a.ipynb",
        ". Name_103_assignsubmission_file/.venv/a.ipynb",
    ]
    works = find(dict.fromkeys(kept + litter, WORK))
    assert statuses(works) == dict.fromkeys(kept, "ok")
    assert [works[name].student.id for name in kept] == ["103", "104", "105", "106", "", ""]


def sheet_of(find, folders):
    """The rows of a class in which everyone has the same code."""
    works = find({f"{folder}/a.ipynb": WORK for folder in folders})
    return rows({work: Marks(lesson=1, passed={"x": True}) for work in works.values()})


@pytest.mark.parametrize(
    ("folders", "ids"),
    [
        (["Al B_14", "Bo Teamer_15"], ["14", "15"]),
        (["Group 1_14", "Group 2_15", "Owls_16"], ["group 14", "group 15", "group 16"]),
        (["Default group", "Owls_15"], ["", "group 15"]),
        (["Team-Blue_14", "Team-Red_15"], ["group 14", "group 15"]),
    ],
)
def test_a_groups_number_is_not_given_as_a_participants(find, folders, ids):
    sheet = sheet_of(find, [f"{folder}_assignsubmission_file" for folder in folders])
    assert [row["id"] for row in sheet] == ids
    assert all("duplicate" in row["flags"] for row in sheet)


@pytest.mark.parametrize(
    ("names", "flagged"),
    [
        (["Group A-Al B", "Group A-Anne-Marie C", "Group A-Bo D-E"], False),
        (["Owls-Al B", "Owls-Bo C"], False),
        (["Lab-1-Participant", "Lab-1-Participant"], False),
        (["Lab-1-Al B", "Lab-2-Bo C"], True),
        (["Group A-Al B", "Group B-Bo C"], True),
        (["Al B", "Anne-Marie C", "Anne-Sophie D"], True),
    ],
)
def test_before_moodle_4_1_a_groups_members_are_not_duplicates(find, names, flagged):
    sheet = sheet_of(find, [f"{name}_{n}_assignsubmission_file_" for n, name in enumerate(names)])
    assert [row["id"] for row in sheet] == [str(n) for n in range(len(names))]
    assert ["duplicate" in row["flags"] for row in sheet] == [flagged] * len(names)


def test_each_notebook_gets_its_own_students_files_under_their_own_names(find, tmp_path):
    works = find(
        {
            "al_11_901_a.ipynb": WORK,
            "al_11_902_helper-1.py": "al's",
            "bo_12_903_a.ipynb": WORK,
            "bo_12_904_helper.py": "bo's",
            "cy/a.ipynb": WORK,
            "cy/tools/helper.py": "cy's",
            "di.ipynb": notebook("import os, helper\nopen('data/x.txt')"),
            "ed.ipynb": WORK,
            "helper.py": "from more import f",
            "more.py": "",
            "data/x.txt": "",
        }
    )
    assert set(statuses(works).values()) == {"ok"}
    laid = {}
    for name, work in works.items():
        work.lay_out(folder := tmp_path / name[:2])
        laid[name[:2]] = {
            p.relative_to(folder).as_posix(): p.read_text() for p in folder.rglob("*.*")
        }
    assert laid == {
        "al": {"helper.py": "al's", "helper-1.py": "al's"},
        "bo": {"helper.py": "bo's"},
        "cy": {"tools/helper.py": "cy's"},
        "di": {"helper.py": "from more import f", "more.py": "", "data/x.txt": ""},
        "ed": {},
    }


def test_no_name_in_a_zip_leads_out_of_the_folder(tmp_path):
    names = ["../up.py", "../../../up2.py", f"{tmp_path}/root.py", "C:\\drive.py", "..\\back.py"]
    inner = zipped({"../a.ipynb": WORK} | dict.fromkeys(names, ""))
    lay_out(tmp_path, {"class/al.zip": inner, "x/scratch/.keep": "", "x/y/work/.keep": ""})
    before = set(tmp_path.rglob("*"))
    (work,) = hand_ins(unpacking.files_in(tmp_path / "class", tmp_path / "x/scratch"))
    work.lay_out(tmp_path / "x/y/work")
    assert (work.name, work.status, len(work.beside)) == ("al.zip/a.ipynb", "ok", len(names))
    homes = {path.relative_to(tmp_path).parts[:3] for path in set(tmp_path.rglob("*")) - before}
    assert all(home[:2] == ("x", "scratch") or home == ("x", "y", "work") for home in homes)


def test_a_zip_beyond_the_limits_costs_only_its_own_student(tmp_path, monkeypatch):
    for limit, value in {"FILE_BYTES": 5000, "INNER_BYTES": 9000, "MEMBERS": 9}.items():
        monkeypatch.setattr(unpacking, f"MAX_{limit}", value)
    locked = bytearray(zipped({"a.ipynb": WORK}))
    locked[locked.rindex(b"PK\x01\x02") + 8] |= 1
    damaged = bytearray(zipped({"a.ipynb": WORK}))
    damaged[60] ^= 0xFF
    files = {
        "big.ipynb": "0" * 5001,
        "bomb.zip": zipped(dict.fromkeys("abc", "0" * 4000)),
        "damaged.zip": bytes(damaged),
        "deep.zip": zipped({"b.zip": zipped({"c.zip": zipped({"a.ipynb": WORK})})}),
        "locked.zip": bytes(locked),
        "many.zip": zipped(dict.fromkeys("0123456789", "")),
        "well.zip": zipped({"a.ipynb": WORK}),
    }
    source = lay_out(tmp_path, {"class.zip": zipped(files)}) / "class.zip"
    *refused, well = hand_ins(unpacking.files_in(source, tmp_path))
    assert well.status == "ok"
    causes = ["larger", "holds more", "cannot be unpacked", "3 deep", "password", "9 files"]
    for work, cause in zip(refused, causes, strict=True):
        assert work.status == "unreadable" and cause in work.problem


@pytest.mark.filterwarnings("ignore:Duplicate name")
def test_members_of_one_name_and_names_from_a_mac_survive(tmp_path):
    with zipfile.ZipFile(tmp_path / "class.zip", "w") as archive:
        for name in ("a.ipynb", "a.ipynb", "Zoe??.ipynb"):
            archive.writestr(name, WORK)
    raw = (tmp_path / "class.zip").read_bytes().replace(b"Zoe??", "Zoe\u0308".encode())
    (tmp_path / "class.zip").write_bytes(raw)
    works = hand_ins(unpacking.files_in(tmp_path / "class.zip", tmp_path))
    assert [work.name for work in works] == ["Zoë.ipynb", "a.ipynb", "a.ipynb"]


def test_duplicates_and_second_lessons_are_flagged(find):
    works = find(
        {
            "al_11_901_1.ipynb": notebook("a"),
            "al_11_902_1.ipynb": notebook("b"),
            "al_LATE_12_903_1.ipynb": notebook("c"),
            "bo/1.ipynb": notebook("d"),
            "bo/2.ipynb": notebook("e"),
            "cy (1).ipynb": notebook("f"),
            "cy.ipynb": notebook("g"),
            "di.ipynb": notebook("h"),
            "ed.ipynb": notebook("h"),
            "flo.ipynb": notebook("i"),
        }
    )
    marked = {w: Marks(lesson=1 + ("/2" in w.name), passed={"x": True}) for w in works.values()}
    assert [row["flags"] for row in rows(marked)] == [
        "duplicate: the student also handed in al_11_902_1.ipynb",
        "duplicate: the student also handed in al_11_901_1.ipynb",
        "late",
        "second lesson: the student also handed in bo/2.ipynb",
        "second lesson: the student also handed in bo/1.ipynb",
        "duplicate: the student also handed in cy.ipynb",
        "duplicate: the student also handed in cy (1).ipynb",
        "duplicate: the same code as ed.ipynb",
        "duplicate: the same code as di.ipynb",
        "",
    ]


def checks(exercises):
    return tuple(f'check("{exercise.name}", answer)' for exercise in exercises)


def test_two_lessons_in_one_notebook_are_flagged():
    cells = checks(exercises_of(1)) + checks(exercises_of(2)[:1])
    found = syllabus(Notebook(cells, {}), None, [])
    assert (found.lesson, found.flags) == (1, ["second lesson: it also has exercises of lesson 2"])


@pytest.mark.parametrize("lesson", all_lessons())
def test_an_optional_exercise_counts_only_in_a_notebook_that_came_with_it(lesson):
    every = list(exercises_of(lesson))
    usual = [exercise for exercise in every if not exercise.optional]
    names = [exercise.name for exercise in every]
    by_chance = (*checks(usual), " = ".join([*names, "0"]))
    assert syllabus(Notebook(by_chance, {"lesson": lesson}), None, []).exercises == usual
    assert syllabus(Notebook(checks(every), {}), None, []).exercises == every
    assert syllabus(Notebook(checks(usual), {"exercises": names}), None, []).exercises == every
