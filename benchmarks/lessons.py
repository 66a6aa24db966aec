"""Each lesson's running time and memory, from top to bottom in a fresh kernel on one core.

Run it as `python -m benchmarks.lessons [N ...]`. It runs the solutions. Times include starting
the kernel, but not the compiling that only the first run after installation does. Memory is the
kernel's peak resident size. It needs Linux or macOS, and can hold to one core only on Linux.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import nbformat

from segbf_edu.course.kernel import errors_in, open_kernel
from segbf_edu.course.notebooks import lesson_files, lesson_named

SECONDS, MEGABYTES = 60, 700
USAGE = """
import resource as _resource
_own, _children = map(_resource.getrusage, (_resource.RUSAGE_SELF, _resource.RUSAGE_CHILDREN))
[sum(_own[:2]) + sum(_children[:2]), _own.ru_maxrss]
"""


def measure(path: Path) -> tuple[float, float, float]:
    """Wall-clock seconds, the kernel's CPU seconds, and its peak megabytes."""
    start = time.perf_counter()
    with open_kernel() as kernel:
        for cell in nbformat.read(path, 4).cells:
            if cell.cell_type == "code" and (errors := errors_in(kernel.run(cell.source, 600))):
                raise RuntimeError(errors[0])
        wall = time.perf_counter() - start
        cpu, peak = json.loads(kernel.run(USAGE, 60)[0].data["text/plain"])
    return wall, cpu, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def main() -> int:
    for variable in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS":
        os.environ[variable] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    # In a process of its own: a kernel's peak counts the process that it was forked from.
    subprocess.run([sys.executable, "-c", "import segbf_edu.engine as e; e.warm_up()"], check=True)
    print(f"{'Lesson':20}{'wall s':>8}{'CPU s':>8}{'MB':>6}  under {SECONDS} s and {MEGABYTES} MB")
    failed = False
    for path in lesson_files([lesson_named(text) for text in sys.argv[1:]], solutions=True):
        try:
            wall, cpu, peak = measure(path)
        except RuntimeError as error:
            print(f"{path.stem:20}stopped with {error}", flush=True)
            failed = True
            continue
        verdict = "met" if wall < SECONDS and peak < MEGABYTES else "MISSED"
        print(f"{path.stem:20}{wall:8.1f}{cpu:8.1f}{peak:6.0f}  {verdict}", flush=True)
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
