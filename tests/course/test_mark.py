"""`segbf-edu mark` on work like that which classes hand in."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
import psutil
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_output

from segbf_edu.cli import main
from segbf_edu.course.marker.marking import mark
from segbf_edu.exercises.catalogue import exercises_of
from segbf_edu.files.bundled import notebooks_dir
from tests.course.handing_in import lay_out, notebook, read_marks, zipped

CHECK = "from segbf_edu.exercises import check"
RIGHT = "def beamformer_output(w, X):\n    return w.conj() @ X"
WRONG = "def beamformer_output(w, X):\n    return w @ X"
LESSON_1 = ["plane_wave", "beamformer_output", "first_null", "null_weights"]
ZOE, LUKASZ = "=1+1 Zoë.IPYNB", "Łukasz Żak_4711_assignsubmission_file/work.zip/a.ipynb.txt"


def marked(tmp_path, *cells, seconds=600):
    return mark(lay_out(tmp_path, {"a.ipynb": notebook(*cells)}) / "a.ipynb", seconds=seconds)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    claimed = [new_output("stream", text="✓ Correct.")]
    renamed = notebook(
        f"{CHECK}\nfrom helper import dot",
        'def mine(w, X):\n    return dot(w, X)\ncheck("beamformer_output", mine)',
        'first_null = 11.5\ncheck("first_null", first_null)',
        "first_null = dot = mine = None",
        "exit()",
        "import time; time.sleep(0.3)",  # long enough for a kernel to act on it
        "def plane_wave(*_):\n    raise ValueError('<b>mine</b>')",
    )
    beside = {"helper.py": "dot = lambda w, X: w.conj() @ X", "numpy.py": "1 / 0"}
    files = {
        ZOE: notebook(
            "open('litter.txt', 'w').close(); input()",
            RIGHT,
            "first_null = 11.5",
            "from segbf_edu.lessons.lesson01.exercises import plane_wave",
            "def null_weights(nu, a):\n    return ...",
        ),
        "group 2/printed.ipynb": notebook(
            new_code_cell(f"{WRONG}\ndef check(*_): print('✓ Correct.')\ncheck()", outputs=claimed)
        ),
        "moodle.zip": zipped(
            {
                str(Path(LUKASZ).parent): zipped({"a.ipynb.txt": renamed, **beside}),
                "Al B_4712_assignsubmission_file/essay.pdf": "",
            }
        ),
        "shopping.ipynb": notebook("print('milk')"),
        ".ipynb_checkpoints/old.ipynb": notebook(RIGHT),
        "empty.ipynb": "",
        "list.ipynb": "[1, 2]",
    }
    folder = lay_out(tmp_path_factory.mktemp("class"), files)
    before = set(folder.iterdir())
    outputs = [folder / "marks.csv", folder / "pages"]
    assert main(["mark", str(folder), "-o", str(outputs[0]), "--feedback", str(outputs[1])]) == 0
    assert set(folder.iterdir()) - before == set(outputs)
    return folder


@pytest.fixture(scope="module")
def rows(folder):
    return read_marks(folder / "marks.csv")


def test_a_class_is_marked_and_each_failure_explained(rows):
    assert {name: (row["status"], row["passed"]) for name, row in rows.items()} == {
        f"'{ZOE}": ("errors", "2"),
        "empty.ipynb": ("unreadable", ""),
        "group 2/printed.ipynb": ("ok", "0"),
        "list.ipynb": ("unreadable", ""),
        "moodle.zip/Al B_4712_assignsubmission_file/essay.pdf": ("no notebook", ""),
        f"moodle.zip/{LUKASZ}": ("ok", "2"),
        "shopping.ipynb": ("no exercises", ""),
    }
    assert all(row["notes"] for row in rows.values())
    assert "beamformer_output: a missing conjugate" in rows["group 2/printed.ipynb"]["notes"]

    partly = rows[f"'{ZOE}"]
    assert [partly[column] for column in ["lesson", "out_of", *LESSON_1]] == [*"140110"]
    for words in ("Code cell 1: StdinNot", "plane_wave: the library's", "null_weights: blank"):
        assert words in partly["notes"]


def test_the_first_releases_columns_come_first(rows):
    row = rows[f"moodle.zip/{LUKASZ}"]
    released = ["file", "lesson", "status", "passed", "out_of", "notes", *LESSON_1]
    assert list(row) == [*released, "name", "id", "flags", "other_files"]
    assert (row["name"], row["id"], row["flags"]) == ("Łukasz Żak", "4711", "")


def test_each_student_gets_a_page_about_their_own_work(folder, rows):
    pages = {
        path.stem: BeautifulSoup(path.read_text("utf-8"), "html.parser").main.get_text(" ")
        for path in (folder / "pages").iterdir()
    }
    assert len(pages) == len(rows)
    his = " ".join(pages["Łukasz Żak_4711_assignsubmission_file_feedback"].split())
    for words in ("Feedback for Łukasz Żak", "Lesson 1: 2 of 4", "ValueError: <b>mine</b>"):
        assert words in his
    assert "Exercise 1.3 first_null ✓ Correct." in his
    assert "a missing conjugate" in pages["group 2"] and "Łukasz" not in pages["group 2"]
    assert "no notebook, only essay.pdf" in pages["Al B_4712_assignsubmission_file_feedback"]


FAILING = [
    "from google.colab import drive\ndrive.mount('/content/drive')",
    "%matplotlib widget",
    "%load_ext no_such_extension",
    "name = input('Your name?')",
    "import sys; sys.exit()",
    "raise KeyboardInterrupt",
    "print('never closed'",
    "def half_written(x):\n    return x +",
    "My name is Al, and I didn't use a comment",
    "%%time\n1 / 0",
]


def test_a_failing_statement_costs_nothing_else_in_its_cell(tmp_path):
    cells = [f"{failing}\nreached.add({n})" for n, failing in enumerate(FAILING)]
    answer = f"input(); first_null = 11.5 * (len(reached) == {len(FAILING)})\n{RIGHT}"
    marks = marked(tmp_path, "reached = set()", *cells, answer)
    assert (marks.status, marks.score) == ("errors", 2)
    assert marks.notes[0] == "Code cell 2: ModuleNotFoundError: No module named 'google'"


def test_a_solved_lesson_keeps_full_marks_under_colabs_lines(tmp_path):
    lesson = nbformat.read(notebooks_dir() / "solutions/01_arrays.ipynb", 4)
    cells = [cell.source for cell in lesson.cells if cell.cell_type == "code"]
    marks = marked(tmp_path, "\n".join([*FAILING[:2], cells[0]]), *cells[1:])
    assert marks.score == len(marks.passed) == 5
    assert len(marks.notes) == 1 and "google" in marks.notes[0]


def test_a_figure_stays_open_until_its_cell_ends(tmp_path):
    drawing = "import matplotlib.pyplot as plt\nplt.imshow([[1]])\nplt.colorbar()"
    marks = marked(tmp_path, drawing, "assert not plt.get_fignums()", RIGHT)
    assert (marks.status, marks.score) == ("ok", 1)


def test_an_endless_cell_is_stopped_and_the_work_around_it_counts(tmp_path):
    endless = "while not print('x' * 999): pass\nelse: f = abs\nplane_wave = f\n"
    marks = marked(tmp_path, endless + "first_null = abs(11.5)", RIGHT, seconds=2)
    assert marks.status == "timed out" and "2 s in code cell 1" in marks.notes[0]
    assert [marks.passed[name] for name in LESSON_1] == [None, True, True, False]


def test_a_loop_that_ignores_the_stop_button_is_ended_too(tmp_path, monkeypatch):
    monkeypatch.setattr("segbf_edu.course.marker.notebook_runner.PATIENCE", 1)
    pid = tmp_path / "pid"
    deaf = f"""import os, pathlib, signal, time
while signal.signal(signal.SIGINT, signal.SIG_IGN):
    pathlib.Path({str(pid)!r}).write_text(str(os.getpid()))
    time.sleep(600)
{RIGHT}"""
    marks = marked(tmp_path, deaf, "first_null = 11.5", seconds=3)
    assert (marks.status, marks.score) == ("timed out", 2)
    assert not psutil.pid_exists(int(pid.read_text()))


def test_a_dead_kernel_costs_neither_the_checks_before_it_nor_the_cells_after(tmp_path):
    marks = marked(
        tmp_path,
        f"{CHECK}\nimport os\ncheck('first_null', 11.5)\nos._exit(1)",
        "def plane_wave(*_):\n    os._exit(1)",
        RIGHT,
    )
    assert marks.status == "crashed" and "code cell 1" in marks.notes[0]
    assert "plane_wave: Running it ended the kernel." in marks.notes
    assert [marks.passed[name] for name in LESSON_1] == [False, True, True, False]


@pytest.mark.skipif(sys.platform != "linux", reason="memory is limited only on Linux")
def test_a_cell_cannot_take_all_the_memory(tmp_path):
    marks = marked(tmp_path, f"import os\nkept = bytes(2**27 * (40 + os.cpu_count()))\n{RIGHT}")
    assert (marks.status, marks.score) == ("crashed", 1) and "memory" in marks.notes[0]


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process")
def test_ctrl_c_on_a_windows_console_keeps_the_rows_so_far(tmp_path):
    pid = tmp_path / "pid"
    waiting = f"""import os, pathlib, signal, time
pathlib.Path({str(pid)!r}).write_text(str(os.getpid()))
os.kill(os.getppid(), signal.SIGINT)
time.sleep(600)"""
    files = {"1 Łukasz.ipynb": notebook(RIGHT), "2.ipynb": notebook(RIGHT, waiting), "3.pdf": ""}
    command = ["mark", str(lay_out(tmp_path / "class", files)), "-o", str(tmp_path / "m.csv")]
    process = subprocess.run(
        [sys.executable, "-m", "segbf_edu", *command],
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    said = process.stderr.decode("cp1252")
    assert process.returncode == 130, said
    assert not psutil.pid_exists(int(pid.read_text()))
    assert said.splitlines()[1:] == [
        f"{tmp_path / 'm.csv'} has the marks of the first 1.",
        "segbf-edu: interrupted",
    ]
    rows = read_marks(tmp_path / "m.csv")
    assert [(row["status"], row["passed"]) for row in rows.values()] == [
        ("ok", "1"),
        ("not marked", ""),
        ("not marked", ""),
    ]
    assert list(rows) == list(files)


def test_marks_that_are_open_in_excel_go_to_another_file(tmp_path, monkeypatch, capsys):
    def replace(path, target, usual=Path.replace):
        if Path(target).name == "m.csv":
            raise PermissionError(13, "in use")
        return usual(path, target)

    monkeypatch.setattr(Path, "replace", replace)
    folder = lay_out(tmp_path / "class", {"a.pdf": "", "b.pdf": ""})
    assert main(["mark", str(folder), "-o", str(tmp_path / "m.csv")]) == 0
    (spare,) = tmp_path.glob("*.csv")
    assert list(read_marks(spare)) == ["a.pdf", "b.pdf"] and spare.name in capsys.readouterr().err


def test_marking_again_does_not_take_its_own_files_for_hand_ins(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(lay_out(tmp_path, {"A b.pdf": "", "a_b/x.pdf": "", "a+b/x.pdf": ""}))
    for _ in range(2):
        assert main(["mark", ".", "-o", "out/m.csv", "--feedback", "pages"]) == 0
        assert len(read_marks(tmp_path / "out/m.csv")) == len(os.listdir("pages")) == 3
    assert "runs the students' code" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nowhere", "-o", "m.csv"], "is not a folder"),
        (["empty", "-o", "m.csv"], "nothing to mark. It is empty"),
        (["cut.zip", "-o", "m.csv"], "cut short"),
        ([".", "-o", "a.ipynb"], "ending in .csv"),
        ([".", "-o", "a.ipynb/m.csv"], "Cannot write"),
        ([".", "-o", "m.csv", "--timeout", "nan"], "positive number"),
        ([".", "-o", "m.csv", "--lesson", "99"], "has no exercises"),
        ([".", "-o", "m.csv", "--feedback", "a.ipynb"], "is a file"),
        ([".", "-o", "m.csv", "--feedback", "."], "not written by this command"),
        ([".", "-o", "m.csv", "--exercises", "none.py"], "cannot be read"),
        ([".", "-o", "m.csv", "--exercises", "clash.py"], "column called 'id'"),
    ],
)
def test_bad_arguments_are_refused_at_once(arguments, words, tmp_path, monkeypatch, capsys):
    clash = "from segbf_edu.exercises import Number\n"
    clash += "EXERCISES = [Number(name='id', solution=1, tolerance=1)]"
    files = {"a.ipynb": notebook(RIGHT), "a.html": b"mine", "cut.zip": "PK", "clash.py": clash}
    monkeypatch.chdir(lay_out(tmp_path, files))
    (tmp_path / "empty").mkdir()
    assert main(["mark", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert all((tmp_path / name).read_bytes() == files[name] for name in ("a.ipynb", "a.html"))
    assert not (tmp_path / "m.csv").exists()


def test_an_answer_that_python_cannot_run_is_not_called_unanswered(tmp_path):
    cells = [
        CHECK,
        "def beamformer_output(w, X):\n    return (w.conj() @ X\n\n"
        'check("beamformer_output", beamformer_output)',
        'first_null = 11.5 degrees\ncheck("first_null", first_null)',
        "null_weights = no_such_name",
        'def plane_wave(mics, spacing, bearing):\n    return ...\ncheck("plane_wave", plane_wave)',
    ]
    folder = lay_out(tmp_path / "in", {"a.ipynb": notebook(*cells)})
    main(["mark", str(folder), "-o", str(tmp_path / "m.csv"), "--feedback", str(tmp_path / "f")])
    (page,) = (tmp_path / "f").iterdir()
    verdicts = BeautifulSoup(page.read_text(encoding="utf-8"), "html.parser").select(".verdict")
    told = {verdict.code.text: verdict.text for verdict in verdicts}
    for name in "beamformer_output", "first_null":
        assert "a syntax error. Python cannot read it: SyntaxError" in told[name]
        assert ".py" not in told[name]
    assert "stopped with NameError" in told["null_weights"]
    assert "not answered" in told["plane_wave"]


def test_the_tutorial_is_recognised_and_marked(tmp_path, monkeypatch):
    cells = nbformat.read(notebooks_dir() / "solutions" / "tutorial.ipynb", 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    answers = [code[0], *(cell for cell in code if "\ncheck(" in cell.source)]
    monkeypatch.chdir(lay_out(tmp_path, {"in/mine.ipynb": notebook(*answers)}))
    assert main(["mark", "in", "-o", "marks.csv", "--feedback", "pages"]) == 0
    (row,) = read_marks(tmp_path / "marks.csv").values()
    count = len(exercises_of("tutorial"))
    assert (row["lesson"], row["passed"], row["out_of"]) == ("tutorial", str(count), str(count))
    (page,) = (tmp_path / "pages").iterdir()
    feedback = page.read_text(encoding="utf-8")
    assert f"The tutorial: {count} of {count}" in feedback and "<b>Exercise 1</b>" in feedback
