"""The memory of an idle JupyterLab server, which each student on a hub needs besides kernels.

`benchmarks.lessons` and `benchmarks.dashboard` measure the kernels.
"""

import subprocess
import sys
import tempfile

import psutil


def main() -> None:
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "segbf_edu", "lab", folder, "--no-browser"]
        with subprocess.Popen(command, **pipes) as server:
            try:
                next(line for line in server.stdout if "http://localhost" in line)
                megabytes = psutil.Process(server.pid).memory_info().rss / 1e6
            finally:
                server.terminate()
                server.communicate()
    print(f"JupyterLab's server, idle: {megabytes:.0f} MB resident")


if __name__ == "__main__":
    main()
