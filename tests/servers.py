"""Starting and stopping a server, for the tests, the benchmarks and the checks of an install."""

import re
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

PATIENCE = 180  # seconds; a first start compiles the engine


class Server(NamedTuple):
    process: psutil.Popen
    port: int
    address: str  # the first that it printed
    log: Path


@contextmanager
def running(command, env, cwd=None, options=("--no-browser",)):
    """Run a Jupyter server's command on a free port, and give the `Server` once it listens.

    It has none of the developer's Jupyter settings or open tabs.
    """
    port = reserve_port()
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        own = dict.fromkeys(("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"), folder)
        log = Path(folder) / "log"
        with log.open("w") as output:
            process = psutil.Popen(
                [*command, *options, f"--port={port}"],
                cwd=cwd,
                env={**env, **own},
                stdout=output,
                stderr=subprocess.STDOUT,
            )

        def address():
            assert process.poll() is None, "the server ended before it listened"
            # JupyterLab prints its address before it listens, and Voila after.
            found = re.search(rf"http://localhost:{port}/\S*(?=\s)", _read(log))
            return found and _listens(port) and found[0]

        try:
            yield Server(process, port, wait_until(address, "the server to start", PATIENCE), log)
        except Exception as error:
            error.add_note(f"The server's log ends:\n{_read(log)[-4000:]}")
            raise
        finally:
            stop(process)


def stop(process, seconds=10):
    """Ask a server to end, and kill what is left of it. True if it ended without being killed."""
    survivors = []
    with suppress(psutil.NoSuchProcess):
        family = [process, *process.children(recursive=True)]
        process.terminate()
        survivors = psutil.wait_procs(family, timeout=seconds)[1]
    for survivor in survivors:
        with suppress(psutil.NoSuchProcess):
            survivor.kill()
    return process not in survivors


def reserve_port():
    """A port that a server may ask for by number, but that the system gives to nobody else.

    A connection closed from the listening end keeps the port in TIME_WAIT, for a minute on Linux.
    """
    with socket.create_server(("localhost", 0)) as listener:
        with socket.create_connection(listener.getsockname()) as caller:
            listener.accept()[0].close()
            caller.recv(1)
        return listener.getsockname()[1]


def wait_until(condition, what, seconds=PATIENCE / 2):
    """The condition's first true value. For what happens outside a browser."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited in vain for {what}"
        time.sleep(0.1)
    return value


def kernels(server):
    """The processes of a server's kernels, oldest first. Any may end while they are listed."""
    born = {}
    for child in server.children():
        with suppress(psutil.NoSuchProcess):
            if "ipykernel_launcher" in child.cmdline():
                born[child] = child.create_time()
    return sorted(born, key=born.get)


def _read(log):
    return log.read_text(encoding="utf-8", errors="replace")


def _listens(port):
    with socket.socket() as caller:
        return caller.connect_ex(("localhost", port)) == 0
