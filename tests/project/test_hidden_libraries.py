"""A student's file with the name of a library is named as the cause."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import segbf_edu

READ = "from segbf_edu.files import read_audio"


def run_beside(folder, files, *arguments):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(content)
    env = {**os.environ, "PYTHONPATH": str(Path(segbf_edu.__file__).parents[1])}
    command = [sys.executable, *arguments]
    return subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("soundfile.py", ""),
        ("soundfile.py", "print(undefined)"),
        ("soundfile/__init__.py", ""),
        ("_soundfile.py", ""),  # a library that only another library imports
    ],
)
def test_the_error_names_the_file(tmp_path, file, content):
    error = run_beside(tmp_path, {file: content}, "-c", READ).stderr.splitlines()[-1]
    assert error.startswith("ImportError: read_audio cannot be imported")
    assert f"{tmp_path / Path(file).parts[0]} is imported in place of the library" in error


@pytest.mark.parametrize("library", ["numpy", "numba", "matplotlib"])
def test_importing_the_package_warns_beside_a_script_too(tmp_path, library):
    files = {f"work/{library}.py": "", "work/mine.py": "import segbf_edu"}
    said = run_beside(tmp_path, files, "work/mine.py").stderr
    assert f"InputWarning: {tmp_path / 'work' / library}.py is imported in place" in said


def test_other_files_and_folders_of_data_are_no_fault(tmp_path):
    files = {"helper.py": "", "test.py": "", "soundfile/take.wav": ""}
    done = run_beside(tmp_path, files, "-c", f"import helper; {READ}")
    assert (done.returncode, done.stderr) == (0, "")
