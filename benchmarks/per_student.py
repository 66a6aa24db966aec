"""Memory for one student on Binder or a hub: a JupyterLab server, and a kernel for each lesson.

    python -m benchmarks.per_student [NN ...]

A kernel's figure is its peak resident size after the solved lesson has run from top to bottom.
With no numbers, an early lesson and the heaviest ones run. Not for Windows.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat
import psutil
from nbclient import NotebookClient

from segbf_edu.resources import notebooks_dir

LESSONS = ("01", "08", "09")
BINDER_MB = 2000
PEAK = """
import resource, sys
unit = 1 if sys.platform == "darwin" else 1024
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit)
"""


def server_megabytes(folder: str) -> float:
    command = [sys.executable, "-m", "segbf_edu", "lab", folder, "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    with subprocess.Popen(command, **pipes) as server:
        try:
            next(line for line in server.stdout if "http://localhost" in line)
            return psutil.Process(server.pid).memory_info().rss / 1e6
        finally:
            server.terminate()
            server.communicate()


def kernel_megabytes(lesson: Path, folder: str) -> float:
    notebook = nbformat.read(lesson, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": folder}}).execute()
    return int(notebook.cells[-1].outputs[0].text) / 1e6


def main() -> None:
    # One thread as on Binder, and widgets that finish drawing before the next cell runs.
    for name in (
        "NUMBA_NUM_THREADS",
        "OMP_NUM_THREADS",
        "LOKY_MAX_CPU_COUNT",
        "SEGBF_STRICT_WIDGETS",
    ):
        os.environ[name] = "1"
    with tempfile.TemporaryDirectory() as folder:
        server = server_megabytes(folder)
        print(f"JupyterLab's server, idle: {server:.0f} MB. Target: under {BINDER_MB} MB in all.")
        print(f"{'lesson':28}{'kernel':>9}{'in all':>10}  target")
        for number in sys.argv[1:] or LESSONS:
            (lesson,) = (notebooks_dir() / "solutions").glob(f"{int(number):02}_*.ipynb")
            kernel = kernel_megabytes(lesson, folder)
            verdict = "met" if server + kernel < BINDER_MB else "MISSED"
            print(
                f"{lesson.stem:28}{kernel:6.0f} MB{server + kernel:7.0f} MB  {verdict}", flush=True
            )


if __name__ == "__main__":
    main()
