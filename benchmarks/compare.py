"""`segbf-edu compare` on the manual's canceller, in full and with --quick, on one core.

Each run is a whole command, so start-up and the three baselines are included. Processor time and
memory are those of the command and its child processes together. Memory is the peak of their summed
resident sizes, sampled 20 times a second, so libraries that they share count twice.
It needs Linux or macOS, and can hold to one core only on Linux.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

MANUAL = Path(__file__).parents[1] / "docs" / "adding-a-method.md"
SECONDS, MEGABYTES = {"--quick": 30, "": 120}, 1000


def measure(folder: str, option: str) -> tuple[float, float, float]:
    """Wall-clock seconds, processor seconds and peak megabytes."""
    arguments = f"compare mine.py:canceller --quiet {option}"
    started, peak = time.perf_counter(), 0
    command = psutil.Popen(
        [sys.executable, "-m", "segbf_edu", *arguments.split()],
        cwd=folder,
        stdout=subprocess.DEVNULL,
    )
    seconds = {}  # by process, since a child that is killed may not be counted in its parent
    while command.poll() is None:
        with suppress(psutil.Error):  # a process has just ended
            family = [command, *command.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
            seconds |= {each.pid: sum(each.cpu_times()[:2]) for each in family}
        time.sleep(0.05)
    if command.returncode:
        sys.exit(f"segbf-edu {arguments} failed")
    return time.perf_counter() - started, sum(seconds.values()), peak / 1e6


def main() -> None:
    for variable in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS":
        os.environ[variable] = "1"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    subprocess.run([sys.executable, "-c", "import segbf_edu.engine as e; e.warm_up()"], check=True)
    example = re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)[0]
    print(f"{'':10}{'wall s':>8}{'CPU s':>8}{'MB':>6}  target")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "mine.py").write_text(example, encoding="utf-8")
        for option, limit in SECONDS.items():
            wall, cpu, peak = measure(folder, option)
            verdict = "met" if cpu < limit and peak < MEGABYTES else "MISSED"
            target = f"{limit} CPU s and {MEGABYTES} MB: {verdict}"
            print(f"{option or 'in full':10}{wall:8.1f}{cpu:8.1f}{peak:6.0f}  {target}", flush=True)


if __name__ == "__main__":
    main()
