"""Filling in what Moodle and Canvas export.

The layouts follow `gradingtable.php`, `importgradeslib.php` and `importziplib.php` in Moodle's
`mod/assign`, and `gradebook_exporter.rb` and `gradebook_importer.rb` in Canvas's `lib`.
"""

import csv
import io
from pathlib import Path

import pytest

from segbf_edu.cli import main
from segbf_edu.course.marker import grades
from segbf_edu.course.marker.feedback import page_paths
from segbf_edu.course.marker.hand_ins import hand_ins
from segbf_edu.course.marker.marking import Marks
from segbf_edu.course.marker.unpacking import files_in
from tests.course.handing_in import lay_out, notebook, read_marks

HEADINGS = (
    'Identifier,"Full name","ID number",Status,{}Grade,"Maximum grade","Grade can be changed",'
    '"Last modified (submission)","Online text","Last modified (grade)","Feedback comments"\n'
)
CANVAS = """Student,ID,SIS Login ID,Section,Lesson 1 (345),Lesson 10 (346),Current Score
,,,,Manual Posting,
    Points Possible,,,,10.00,"1,000.00",(read only)
"Lee, Ann",4711,al,A,,5.00,50.00
"Żak, Łukasz",4714,lz,A,3.00,,30.00
"Doe, Jo",4715,jd,A,EX,,
"Roe, Di",4716,dr,A,,,
"""


def worksheet(*people):
    """Each person is a number, a name and perhaps a group."""
    rows = [
        f'"Participant {n}","{name}",0{n},Submitted,{"".join(f"{g}," for g in group)},20.00,Yes,'
        '"Monday, 2 March 2026, 9:00 AM","<p>a,\n""b""</p>",-,=good\n'
        for n, name, *group in people
    ]
    return "\ufeff" + HEADINGS.format("Group," * (len(people[0]) > 2)) + "".join(rows)


def table(text, delimiter=","):
    return list(csv.reader(io.StringIO(text.lstrip("\ufeff")), delimiter=delimiter))


def moodle(name, file="a.ipynb"):
    return f"{name}_assignsubmission_file/{file}"


@pytest.fixture
def fill(tmp_path, monkeypatch, capsys):
    """Runs the command without kernels. A file's content, such as "1:110-", gives its lesson and
    its marks, where - could not be checked. Returns the filled file and the printed lists.
    """

    def as_written(work, **_):
        if work.notebook is None:
            return Marks(work.status)
        lesson, signs = work.notebook.cells[0].split(":")
        passed = {f"e{n}": None if sign == "-" else sign == "1" for n, sign in enumerate(signs)}
        return Marks("ok", int(lesson), passed, dict.fromkeys(passed))

    def run(book, files, *options):
        files = {f"class/{name}": notebook(text) if text else "" for name, text in files.items()}
        monkeypatch.chdir(lay_out(tmp_path, files | {"class/book.csv": book}))
        assert (
            main(["mark", "class", "-o", "m.csv", "--gradebook", "class/book.csv", *options]) == 0
        )
        lists = {}
        for line in capsys.readouterr().out.split("to import. ")[1].splitlines()[1:]:
            if line.startswith("  "):
                lists[list(lists)[-1]].append(line.strip())
            else:
                lists[line.rstrip(":")] = []
        return Path("m-to-import.csv").read_text("utf-8"), lists

    monkeypatch.setattr("segbf_edu.course.marker.marking.mark", as_written)
    return run


def column(text, heading="Grade"):
    headings, *rows = table(text)
    return [row[headings.index(heading)] for row in rows]


@pytest.mark.slow
def test_a_real_hand_in_gets_its_grade(tmp_path, monkeypatch, capsys):
    files = {f"class/{moodle('. Al_7')}": notebook("first_null = 11.5")}
    monkeypatch.chdir(lay_out(tmp_path, files | {"book.csv": worksheet((7, ". Al"))}))
    assert main(["mark", "class", "-o", "m.csv", "--gradebook", "book.csv"]) == 0
    assert column(Path("m-to-import.csv").read_text("utf-8")) == ["5.00"]
    assert 'It has 1 of 1 grades in "Grade", out of 20.00, for lesson 1.' in capsys.readouterr().out


def test_only_the_grades_change_in_a_worksheet_and_everyone_else_is_listed(fill):
    book = worksheet((7, "Al O'Neil"), (8, "Al O'Neil"), (9, "Bo C"), (10, "Cy D"), (11, "Di E"))
    files = {
        moodle("Al ONeil_7"): "1:110",
        moodle("Al ONeil_8"): "1:000",
        moodle("Bo C_9", "a.pdf"): "",
        moodle("Cy D_10"): "1:11-",
        moodle("Owls_11"): "1:111",
        "die_11_88123_a.ipynb": "1:111",
    }
    filled, lists = fill(book, files)
    expected = table(book)
    expected[1][4], expected[2][4] = "13.33", "0.00"
    assert table(filled) == expected and filled.startswith("\ufeff")
    assert lists == {
        grades.UNMATCHED: list(files)[-2:],
        grades.ABSENT: ["Di E (11)"],
        grades.UNGRADED: ["Bo C (9): no notebook", "Cy D (10): e2 could not be checked"],
    }
    assert list(read_marks(Path("m.csv"))) == list(files)


def test_a_groups_grade_goes_to_its_members_and_not_to_the_participant_of_its_number(fill):
    book = worksheet((7, "Al B", "R&D_1"), (8, "Bo C", "R&D_1"), (9, "Cy D", "Default group"))
    filled, lists = fill(book, {moodle("Ramp;D 1_9"): "1:10", moodle("Default group"): "1:11"})
    assert (column(filled), lists) == (["10.00", "10.00", "20.00"], {})
    assert [row["id"] for row in read_marks(Path("m.csv")).values()] == ["", "group 9"]


def test_the_worksheet_says_who_shares_a_group_before_moodle_4_1(fill):
    book = worksheet((7, "Al B", "Lab-Red"), (8, "Bo C", "Lab-Blue"), (9, "Cy D", "Lab-Blue"))
    names = ["Lab-Red-Al B_7", "Lab-Blue-Bo C_8", "Lab-Blue-Cy D_9"]
    filled, _ = fill(book, {f"{name}_assignsubmission_file_/a.ipynb": "1:10" for name in names})
    assert column(filled) == ["10.00"] * 3
    flags = {row["id"]: row["flags"] for row in read_marks(Path("m.csv")).values()}
    assert "Al B" in flags["8"] and "Cy D" not in flags["8"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_an_anonymous_german_worksheet_saved_by_a_spreadsheet(fill, encoding):
    book = (
        "ID;Status;Bewertung;Bestwertung;Bewertung kann geändert werden;Zuletzt geändert\n"
        "Teilnehmer/in7;Abgegeben;;15,00;Ja;-\nTeilnehmer/in8;Abgegeben;2,00;15,00;Nein;-\n"
    )
    files = {moodle(f"Teilnehmerin_{n}"): "1:10" for n in (7, 8)}
    filled, lists = fill(book.encode(encoding), files)
    assert column(filled, "Bewertung") == ["7,50", "2,00"]
    assert lists[grades.UNGRADED][0].startswith("Teilnehmer/in8: the gradebook says")


def test_the_teacher_is_told_how_to_make_moodle_take_the_grades(tmp_path, monkeypatch, capsys):
    files = {f"class/{moodle('Al B_7', 'a.pdf')}": "", "book.csv": worksheet((7, "Al B"))}
    monkeypatch.chdir(lay_out(tmp_path, files))
    assert main(["mark", "class", "-o", "m.csv", "--gradebook", "book.csv"]) == 0
    for printed in capsys.readouterr():
        assert "upload the worksheet first" in printed
        assert "Allow updating records that have been modified more recently" in printed


@pytest.mark.parametrize(
    "markers", ["Marker", "Marker 1,Marker 2", "Bewerter/in 1,Bewerter/in 2,Bewerter/in 3"]
)
def test_markers_columns_do_not_hide_the_group(fill, markers):
    marks = "5.00," * len(markers.split(","))
    book = (
        f"Identifier,Full name,Status,Group,{markers},Grade,Maximum grade,Marking workflow state,"
        "Grade can be changed,Last modified (grade),Feedback comments,Marker 1 comment\n"
        f"Participant 7,Al B,Submitted,Owls,{marks},20.00,In marking,Yes,-,,3\n"
        f"Participant 8,Bo C,Submitted,Owls,{marks},20.00,In marking,No,-,,3\n"
    )
    filled, lists = fill(book, {moodle("Owls_3"): "1:10"})
    assert column(filled) == ["10.00", ""]
    assert list(lists) == [grades.UNGRADED]


@pytest.mark.parametrize(
    "words",
    [
        "Да/Нет",
        "はい/いいえ",
        "是/否",
        "예/아니오",
        "Evet/HAYIR",
        "Ναι/Όχι",
        "Ano/Ne",
        "Kyllä/Ei",
        "Igen/Nem",
        "Da/Nu",
        "Jā/Nē",
        "Так/Ні",
        "Ya/Tidak",
        "Có/Không",
        "نعم/لا",
        "כן/לא",
        "ใช่/ไม่",
        "हाँ/नहीं",
        "Po/Jo",
        "Jo/Nee",
        "Yes/Locked",
    ],
)
def test_a_locked_grade_is_seen_in_any_language(fill, words):
    yes, no = words.split("/")
    book = worksheet((7, "Al B"), (8, "Bo C")).replace(",Yes,", ",?,")
    book = book.replace("?", yes, 1).replace("?", no)
    filled, _ = fill(book, {moodle("Al B_7"): "1:1", moodle("Bo C_8"): "1:1"})
    assert column(filled) == ["20.00", ""]


def test_a_worksheet_in_which_every_grade_is_locked(fill):
    filled, _ = fill(worksheet((7, "Al B")).replace("Yes", "Нет"), {moodle("Al B_7"): "1:1"})
    assert column(filled) == [""]


@pytest.mark.parametrize(
    ("heading", "mark", "maximum", "other", "expected"),
    [
        ("Grade", ",", "1,000", "", ["500.00", ""]),
        ("Grade", ",", "1,000", "1,000", ["500.00", "1000"]),
        ("Grade", ",", "10.000", "7.500", ["5.00", "7.500"]),
        ("Grade", ";", "20,00", "7,50", ["10.00", "7.50"]),  # English Moodle, German Excel
        ("Bewertung", ";", "1.000", "", ["500.00", ""]),
        ("Bewertung", ";", "1.000,00", "1.000,00", ["500,00", "1000,00"]),
        ("Bewertung", ",", "100,000", "", ["50,00", ""]),  # shown with three decimals
        ("Bewertung", ",", "1,000", "0,500", ["0,50", "0,500"]),
        ("Note", ";", "1\u202f000", "", ["500.00", ""]),
    ],
)
def test_thousands_and_decimal_marks(fill, heading, mark, maximum, other, expected):
    rows = [
        ["ID", "Name", "Status", heading, "Maximum", "Changeable"],
        ["P 7", "Al B", "-", "", maximum, "Yes"],
        ["P 8", "Bo C", "-", other, maximum, "Yes"],
    ]
    book = "".join(mark.join(f'"{cell}"' for cell in row) + "\n" for row in rows)
    filled, _ = fill(book, {moodle("Al B_7"): "1:10"})
    assert column(filled, heading) == expected


def test_canvas_is_not_given_a_thousand_that_it_would_read_as_one(fill):
    book = CANVAS.replace("1,000.00", "1,000").replace("5.00,50", '"1,000",50')
    filled, _ = fill(book, {"roedi_4716_88123_a.ipynb": "1:10"}, "--assignment", "346")
    assert column(filled, "Lesson 10 (346)") == ["", "1000", "1000", "", "", "500.00"]


def saved_again(rows, habit):
    """The rows as a spreadsheet with this habit saves them."""
    if habit in ("short rows", "all"):
        rows = [row[: max(n for n, cell in enumerate(row) if cell) + 1] for row in rows]
    if habit == "long rows":
        rows = [[*row, "", ""] for row in rows]
    if habit in ("blank lines", "all"):
        rows = [[], *rows[:2], [" "], [""] * 3, *rows[2:], []]
    mark = {"sep=;": ";", "sep=|": "|", "all": ";"}.get(habit, ",")
    text = io.StringIO()
    if habit.startswith("sep=") or habit == "all":
        text.write(f"sep={mark}\r\n")
    csv.writer(text, delimiter=mark).writerows(rows)
    return text.getvalue().encode("cp1252" if habit in ("cp1252", "all") else "utf-8-sig")


@pytest.mark.parametrize(
    "habit", ["cp1252", "sep=,", "sep=;", "sep=|", "short rows", "long rows", "blank lines", "all"]
)
@pytest.mark.parametrize("platform", ["Moodle", "Canvas"])
def test_a_gradebook_that_excel_saved_again_goes_back_as_the_platform_wrote_it(
    fill, platform, habit
):
    if platform == "Moodle":
        rows = table(worksheet((7, "Zoë Müller"), (8, "Bo C")).replace("=good", ""))
        filled, _ = fill(saved_again(rows, habit), {moodle("Zoë Müller_7"): "1:10"})
        rows[1][4] = "10.00"
    else:
        rows = table(CANVAS.replace("Żak, Łukasz", "Müller, Zoë").replace("Posting,", "Posting,,"))
        files = {"roedi_4716_88123_a.ipynb": "1:10"}
        filled, _ = fill(saved_again(rows, habit), files, "--assignment", "345")
        rows[-1][4] = "5.00"
    semicolons = platform == "Canvas" and habit in ("sep=;", "all")
    assert table(filled, ";" if semicolons else ",") == rows


@pytest.mark.parametrize("saved", ["?ukasz ?ak", "Lukasz Zak"])
def test_a_name_with_letters_that_excel_could_not_save_is_still_found(fill, saved):
    book = worksheet((7, saved), (8, "Bo C"))
    filled, _ = fill(book, {moodle("Łukasz Żak_7"): "1:1", moodle("Żo Ć_9"): "1:1"})
    assert column(filled) == ["20.00", ""]


def test_the_lessons_that_most_handed_in_make_up_the_grade(fill):
    work = {
        "A_1": ["1:11", "2:100"],
        "B_2": ["1:11"],
        "C_3": ["1:00", "1:10", "2:111", "3:0"],
        "D_4": ["4:1"],
        "E_5": ["1:11", "2:111"],
    }
    files = {moodle(who, f"{n}.ipynb"): text for who in work for n, text in enumerate(work[who])}
    filled, lists = fill(worksheet(*enumerate("ABCDE", 1)), files)
    assert column(filled) == ["12.00", "8.00", "16.00", "", "20.00"]
    assert lists == {
        grades.UNGRADED: ["D (4): handed in lesson 4"],
        grades.DOUBTFUL: [
            "B (2): lesson 2 is missing, and counts as 0",
            "C (3): lesson 3 is not counted; the best copy of lesson 1 counts",
        ],
    }


def test_two_hand_ins_for_one_row_are_left_to_the_teacher(fill):
    filled, lists = fill(
        worksheet((7, "Al B", "A_1")), {moodle("A 1_3"): "1:1", moodle("A 1_4"): "1:0"}
    )
    assert column(filled) == [""]
    assert lists == {grades.UNGRADED: ["Al B (7): it fits A 1_3 and A 1_4"]}


@pytest.mark.parametrize("assignment", ["lesson 1", "345", "Lesson 1 (345)"])
def test_one_column_of_a_canvas_gradebook_is_filled(fill, assignment):
    files = {
        "leeann_LATE_4711_88123_a.ipynb": "1:1110",
        "team_12_4714_88128_a.ipynb": "1:1111",
        "doejo_4715_88129_a.ipynb": "1:1111",
        "anon_Qx3Zp_88130_a.ipynb": "1:1111",
    }
    filled, lists = fill(CANVAS, files, "--assignment", assignment)
    expected = table(CANVAS)
    expected[1].append("")
    expected[3][4], expected[4][4] = "7.50", "10.00"
    assert table(filled) == expected and filled.startswith("Student,ID,")
    assert lists == {
        grades.UNMATCHED: ["anon_Qx3Zp_88130_a.ipynb"],
        grades.ABSENT: ["Roe, Di (4716)"],
        grades.UNGRADED: [
            "Doe, Jo (4715): the gradebook says that the grade is locked, excused or hidden"
        ],
        grades.DOUBTFUL: ["Żak, Łukasz (4714): 10.00 replaces 3.00"],
    }


def test_canvas_with_two_columns_of_names_and_decimal_commas(fill):
    book = "LastName;FirstName;ID;Section;L (3)\n Points Possible;;;;1.000,00\nLee;Ann;7;A;\n"
    filled, _ = fill(book, {"leeann_7_88123_a.ipynb": "1:100"})
    assert table(filled, ";")[2] == ["Lee", "Ann", "7", "A", "333,33"]


@pytest.mark.parametrize(
    ("book", "options", "words"),
    [
        (CANVAS, [], 'with --assignment: "Lesson 1 (345)", "Lesson 10 (346)"'),
        (CANVAS, ["--assignment", "Essay"], "Say which column"),
        (CANVAS, ["--assignment", "345"], "Nobody in book.csv has a hand-in"),
        (CANVAS.replace("Points", "No"), [], 'no row "Points Possible"'),
        (CANVAS.replace("10.00", "0").replace("1,000.00", ""), [], "worth points"),
        (worksheet((7, "Al B")).replace("20.00", '"Bad\nGood"'), [], 'grade type to "Point"'),
        (worksheet((7, "Al B"))[:-30], [], "Row 2 of book.csv has 8 cells under 11"),
        (worksheet((7, "Al B")), ["-o", "book.csv"], "would be written over"),
        (worksheet((7, "Борис")).lstrip("\ufeff").encode("cp1251"), [], "save it as UTF-8"),
        (worksheet((7, "Al B")) + "Participant 8" + ",x" * 11, [], "has 12 cells under 11"),
        ("First name,Last name,Total\nAl,B,-\n", [], "Download grading worksheet"),
        ("", [], "not a gradebook"),
        (b"PK\3\4", [], "is a workbook"),
        ("", ["--gradebook", "none.csv"], "cannot be read"),
    ],
)
def test_a_file_that_cannot_be_filled_is_refused_before_marking(
    book, options, words, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(lay_out(tmp_path, {"book.csv": book, f"class/{moodle('Al B_7')}": ""}))
    assert main(["mark", "class", "-o", "m.csv", "--gradebook", "book.csv", *options]) == 2
    assert words in capsys.readouterr().err
    assert [path.name for path in tmp_path.glob("*.csv")] == ["book.csv"]


@pytest.mark.parametrize("name", [". Al", "~Al", "Al O'Neil, Jr.", "a_b", "…", "Ż" * 110])
def test_moodles_upload_finds_the_owner_of_a_feedback_page(name, tmp_path):
    (work,) = hand_ins(files_in(lay_out(tmp_path, {moodle(f"{name}_103"): ""}), tmp_path))
    (path,) = page_paths([work.student], tmp_path).values()
    assert not path.name.startswith((".", "~"))
    assert path.name.split("_", 4)[1:] == ["103", "assignsubmission", "file", "feedback.html"]
