"""No command loses a file of the user's, or leaves an earlier run's among its own."""

import json
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd
import pytest
import soundfile
from matplotlib.figure import Figure

from segbf_edu import experiments
from segbf_edu.errors import InputError
from segbf_edu.files import read_audio, write_audio, write_csv
from segbf_edu.files.paths import matching
from segbf_edu.files.python_files import functions_named
from segbf_edu.scenes import scene_text
from tests.course.handing_in import lay_out, notebook, read_marks, zipped
from tests.course.test_gradebooks import moodle, worksheet
from tests.scenes.rooms import small

RULE = "import helper\ndef rule(x, steering):\n    return x[..., 0, :]\n"
NOISE = np.random.default_rng(0).normal(0, 0.1, (2, 16000))
ENHANCE = "enhance mix.wav --geometry mics.txt --position 1 1"
SCENE = scene_text(small(duration=1))


def files_here():
    return {path: path.read_bytes() for path in Path().rglob("*.*") if path.is_file()}


def report(*labels):
    table = pd.DataFrame({"label": labels, "si_sdr_gain": 1.0})
    audio = {label: NOISE[0] * (1 + n) for n, label in enumerate(labels)}
    return experiments.Report("compare", "A run", table, table, {}, audio=audio)


@pytest.fixture
def work(cli, tmp_path, monkeypatch):
    """A folder with some input for each command. Nothing in it needs a kernel or an experiment."""
    files = {
        "v.py": RULE,
        "helper.py": "# mine",
        "mics.txt": "0 0\n0.1 0\n",
        "scene.toml": SCENE,
        "worksheet.csv": worksheet((7, "Al B")),
        f"class/{moodle('Al B_7', 'data.csv')}": "1,2\n",
        "a.ipynb": notebook(nbformat.v4.new_markdown_cell("# A")),
        "b.ipynb": notebook(nbformat.v4.new_markdown_cell("# B")),
    }
    lay_out(tmp_path, files)
    write_audio("mix.wav", NOISE, 16000)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(experiments, "compare", lambda names, **_: report(*names), raising=False)
    monkeypatch.setattr(experiments, "reproduce_room", lambda **_: report("a"), raising=False)
    monkeypatch.setattr("segbf_edu.plots.plot_report", lambda _: Figure((1, 1)), raising=False)
    monkeypatch.setattr("segbf_edu.course.exporter.export.rendered", lambda *_: [])
    return tmp_path


def refused(cli, command, words):
    before = files_here()
    done = cli(command)
    assert done.status == 2
    assert words in done.err
    assert files_here() == before


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (f"{ENHANCE} -o o.wav --method v.py:rule --segments v.py", "also an input"),
        (f"{ENHANCE} -o o.wav --method v*.py:rule --segments new/../v.py", "also an input"),
        (f"{ENHANCE} -o o.wav --method v.py:rule --segments helper.py", "not written by"),
        (f"{ENHANCE} -o o.wav --method shared --segments mics.txt", "also an input"),
        (f"{ENHANCE} -o o.wav --method shared --segments o.wav/s.txt", "a file and a folder"),
        (f"{ENHANCE} -o new/../mix.wav", "also an input"),
        ("mark class -o worksheet.csv", "--gradebook"),
        ("mark class -o new/../worksheet.csv", "not written by"),
        (["mark", "class", "-o", f"class/{moodle('Al B_7', 'data.csv')}"], "not written by"),
        ("mark class -o m.csv --feedback m.csv", "a file and a folder"),
    ],
)
def test_an_output_is_never_an_input_or_another_output(cli, work, command, words):
    refused(cli, command, words)


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize(
    ("command", "output", "target"),
    [
        (f"{ENHANCE} -o o.wav --method v.py:rule", "o.wav", "v.py"),
        (f"{ENHANCE} -o o.wav", "o.wav", "mics.txt"),
        ("simulate scene.toml -o .", "noise.wav", "scene.toml"),
        ("compare v.py:rule -o .", "figure.png", "v.py"),
        ("mark class -o m.csv --gradebook worksheet.csv", "m-to-import.csv", "worksheet.csv"),
        ("export a.ipynb -o .", "index.html", "a.ipynb"),
    ],
)
def test_a_link_to_an_input_is_that_input(cli, work, link, command, output, target):
    link(target, output)
    refused(cli, command, "also an input")


OUTPUTS = [
    (f"{ENHANCE} -o o.wav --method shared --segments s.txt", "s.txt"),
    ("simulate scene.toml -o out", "out/target.wav"),
    ("compare shared -o out", "out/scores.csv"),
    ("reproduce room -o out", "out/figure.png"),
    ("mark class -o m.csv", "m.csv"),
    ("mark class -o m.csv --gradebook worksheet.csv", "m-to-import.csv"),
    ("export a.ipynb b.ipynb -o out", "out/b.html"),
]


@pytest.mark.parametrize(("command", "output"), OUTPUTS)
def test_a_file_that_is_not_ours_is_kept(cli, work, command, output):
    lay_out(work, {output: "mine"})
    refused(cli, command, "not written by this command")


@pytest.mark.parametrize("command", [f"{ENHANCE} -o target.wav", "simulate scene.toml -o ."])
def test_a_recording_with_the_name_of_an_output_is_kept(cli, work, command):
    write_audio("target.wav", NOISE, 16000)
    refused(cli, command, "not written by this command")


@pytest.mark.parametrize(
    ("command", "output"),
    [
        *OUTPUTS,
        (f"{ENHANCE} -o o.flac", "o.flac"),
        ("compare shared -o out", "out/audio/shared.wav"),
        ("compare shared -o out", "out"),
        ("mark class -o m.csv --feedback out", "out/Al B_7_assignsubmission_file_feedback.html"),
    ],
)
def test_our_own_output_is_replaced_unless_it_is_read_only(cli, work, command, output):
    assert cli(command).status == 0
    assert cli(command).status == 0
    Path(output).chmod(0o555)
    refused(cli, command, "read-only")


def test_the_library_keeps_a_read_only_file(tmp_path):
    path = lay_out(tmp_path, {"a.csv": "mine"}) / "a.csv"
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_csv(path, [])
    assert path.read_text() == "mine"


def test_the_files_of_an_earlier_release_are_ours(cli, work):
    for name in ("mixture", "target", "noise"):
        write_audio(f"out/{name}.wav", NOISE, 16000)
    write_audio("out/reference.wav", NOISE[0], 16000)
    assert cli("simulate scene.toml -o out").status == 0

    settings = {"experiment": "compare", "methods": {"Old 1": {}}, "versions": {"segbf-edu": "1"}}
    lay_out(work, {"out/settings.json": json.dumps(settings), "out/scores.csv": "label"})
    for name in ("old-1", "clean-target-oracle", "mine"):
        write_audio(f"out/audio/{name}.wav", NOISE[0], 16000)
    assert cli("compare new -o out").status == 0
    assert sorted(os.listdir("out/audio")) == ["mine.wav", "new.wav"]


def test_a_second_report_removes_the_first_ones_audio_and_nothing_else(cli, work):
    assert cli("compare a b edited -o out").status == 0
    mine = ["out/audio/c.wav", "out/audio/edited.wav", "out/audio/notes.wav"]
    for name in mine:
        write_audio(name, NOISE[1], 16000)
    before = [Path(name).read_bytes() for name in mine]
    for _ in range(2):
        assert cli("compare b c -o out").status == 0
        expected = {"b.wav", "c (2).wav", "c.wav", "edited.wav", "notes.wav"}
        assert set(os.listdir("out/audio")) == expected
    assert [Path(name).read_bytes() for name in mine] == before


def test_a_reports_audio_is_not_removed_while_it_is_the_speech(cli, work):
    assert cli("compare b -o out").status == 0
    refused(cli, "reproduce room --speech out/audio -o out", "inside the input")


def test_a_second_export_keeps_the_first_ones_pages_and_names_them(cli, work):
    lay_out(work, {"out/mine.html": "mine"})
    for _ in range(2):
        assert "earlier run" not in cli("export a.ipynb b.ipynb -o out").err
    for _ in range(2):
        done = cli("export b.ipynb -o out")
        assert "1 page of an earlier run is still in out: a.html." in done.err
    assert set(os.listdir("out")) == {"index.html", "a.html", "b.html", "mine.html"}


def test_marking_again_keeps_the_earlier_pages_and_grades_and_names_them(cli, work):
    assert cli("mark class -o m.csv --feedback out --gradebook worksheet.csv").status == 0
    (earlier,) = os.listdir("out")
    lay_out(work, {"late/bo.pdf": ""})
    done = cli("mark late -o m.csv --feedback out")
    assert set(os.listdir("out")) == {earlier, "bo.html"}
    assert f"1 page of an earlier run is still in out: {earlier}." in done.err
    assert "m-to-import.csv has the grades of an earlier run" in done.err


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("Lab [2]/*.py", ["Lab [2]/a [1].py", "Lab [2]/a1.py", "Lab [2]/a2.py"]),
        ("L*/a [1].py", ["Lab [2]/a [1].py"]),
        ("Lab [2]/a [1]*", ["Lab [2]/a [1].py"]),
        ("Lab [2]/a[12].py", ["Lab [2]/a1.py", "Lab [2]/a2.py"]),
        ("**/a?.py", ["Lab 2/a3.py", "Lab [2]/a1.py", "Lab [2]/a2.py"]),
        ("~/Lab [2]/a2.*", ["Lab [2]/a2.py"]),
        ("Lab [2]/b*", []),
    ],
)
def test_brackets_in_a_name_are_no_pattern(tmp_path, monkeypatch, pattern, expected):
    names = ["Lab [2]/a [1].py", "Lab [2]/a1.py", "Lab [2]/a2.py", "Lab [2]/.a.py", "Lab 2/a3.py"]
    monkeypatch.chdir(lay_out(tmp_path, dict.fromkeys(names, "")))
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("USERPROFILE", str(tmp_path))
    assert [path.absolute() for path in matching(pattern)] == [tmp_path / n for n in expected]


@pytest.mark.parametrize(
    ("command", "output"),
    [
        ("export @*.ipynb -o out", "out/b.html"),
        ("simulate @*.toml -o out", "out/mixture.wav"),
        ("mark @cl* -o m.csv --gradebook @work*.csv", "m-to-import.csv"),
        ("mark @class -o ~/m.csv --exercises @*_exercises.py", "m.csv"),
        ("enhance @m*.wav -o o.wav --geometry @*.txt --position 1 1 --method @v*:rule", "o.wav"),
    ],
)
def test_every_command_expands_patterns_in_a_folder_with_brackets(
    cli, work, monkeypatch, command, output
):
    exercises = "from segbf_edu.exercises import Number\n"
    exercises += "EXERCISES = [Number(name='ten', solution=10, tolerance=1)]"
    files = files_here() | {"my_exercises.py": exercises}
    lay_out(work / "Lab [2]", files)
    monkeypatch.setenv("HOME", str(work))
    monkeypatch.setenv("USERPROFILE", str(work))
    assert cli([word.replace("@", "Lab [2]/") for word in command.split()]).status == 0
    assert Path(output).is_file()
    assert functions_named("Lab [2]/v*.py:rule") == [f"{Path('Lab [2]/v.py')}:rule"]


@pytest.mark.parametrize("command", ["dashboard *.ipynb", "mark *.ipynb -o m.csv"])
def test_a_pattern_for_one_file_may_not_match_two(cli, work, command):
    refused(cli, command, "*.ipynb matches 2 names")


IN_ASCII = """
import sys
import numpy as np
from segbf_edu.cli import main
from segbf_edu.files import read_audio, write_audio
from tests.commands.test_lost_files import report

assert sys.getfilesystemencoding() == "ascii"
write_audio("Zo\\xeb.flac", np.random.default_rng(0).normal(0, 0.1, 16000), 16000)
assert read_audio("Zo\\xeb.*").length == 16000
report("\\u03b4", sys.argv[1]).save("report")
for command in sys.argv[2:]:
    assert main(command.split()) == 0, command
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has ASCII file names")
def test_accents_in_an_ascii_locale(tmp_path):
    reads = "first_null = float(open('données.txt').read().split()[0])"
    hand_in = {moodle("Zoë B_7"): notebook(reads), moodle("Zoë B_7", "données.txt"): "11.5 °"}
    prose = nbformat.v4.new_markdown_cell("![a](é.png)")
    files = {
        "scène.toml": SCENE.replace('voice = "slt"', 'voice = "Zoë.flac"'),
        "class.zip": zipped(hand_in),
        "élèves/zoëb_7_88123_a.pdf": "",
        "w.csv": worksheet((7, "Zoë B")),
        "c.csv": "Student,ID,Section,Leçon (1),B (2)\nPoints Possible,,,5,5\nZoë,7,A,,\n",
        "leçon.ipynb": notebook(prose, "print('é')"),
        "é.png": "picture",
    }
    assert "Zoë" in files["scène.toml"]
    folder = lay_out(tmp_path / "été", files)
    commands = [
        "simulate scène.toml -o salle-é",
        "enhance salle-é/mixture.wav --target salle-é/target.wav -o é.flac --method window",
        "mark class.zip -o é.csv --gradebook w.csv --feedback pages --lesson 1",
        "mark élèves -o canvas.csv --gradebook c.csv --assignment leçon",
        "export leçon.ipynb -o site",
    ]
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    locale["PYTHONPATH"] = str(Path(__file__).parents[2])
    command = [sys.executable, "-c", IN_ASCII, "é.py:rule", *commands]
    subprocess.run(command, cwd=folder, env=os.environ | locale, check=True)

    assert set(os.listdir(folder / "report/audio")) == {"δ.wav", "é-py-rule.wav"}
    assert "é.py:rule" in (folder / "report/scores.csv").read_text("utf-8")
    assert read_audio(folder / "é.flac").length == soundfile.info(folder / "Zoë.flac").frames
    (row,) = read_marks(folder / "é.csv").values()
    assert (row["name"], row["first_null"]) == ("Zoë B", "1")
    assert list(read_marks(folder / "canvas.csv")) == ["zoëb_7_88123_a.pdf"]
    assert os.listdir(folder / "pages") == ["Zoë B_7_assignsubmission_file_feedback.html"]
    assert '"le%C3%A7on.html">leçon<' in (folder / "site/index.html").read_text("utf-8")
    assert "data:image/png" in (folder / "site/leçon.html").read_text("utf-8")
