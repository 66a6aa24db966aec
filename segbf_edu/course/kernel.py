"""Runs cells, one at a time, in a new kernel that uses the current Python interpreter."""

import logging
import math
import os
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient import NotebookClient
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbclient.output_widget import OutputWidget
from nbformat import NotebookNode

from segbf_edu.errors import InputError

CELL_SECONDS = 600
_TIMEOUT = {"ename": "out of time", "evalue": "", "traceback": []}


class _Output(OutputWidget):
    """Records what an Output widget shows, without sending it back to the kernel.

    nbclient would send it on the socket that is waiting for the cell's reply. Sending can clear
    the signal that the reply has arrived. The reply then stays unread until the cell times out.
    """

    def send(self, *args: object, **kwargs: object) -> None:
        pass


class Kernel:
    """A running kernel. An exception in a cell is that cell's output, and the kernel goes on."""

    def __init__(self, client: NotebookClient) -> None:
        self._client = client
        self._timed_out = False
        client.on_cell_executed = self._note_reply
        client.widget_registry["@jupyter-widgets/output"]["OutputModel"] = _Output

    def _note_reply(self, execute_reply: Mapping[str, Mapping[str, object]], **_: object) -> None:
        self._timed_out = execute_reply["content"].get("ename") == _TIMEOUT["ename"]

    def run(self, source: str, seconds: float) -> list[NotebookNode]:
        """Run a cell, and return its outputs.

        A cell that runs for longer than `seconds` is interrupted, and raises `CellTimeoutError`.
        If the kernel dies, this raises `DeadKernelError`.
        """
        cells = self._client.nb.cells
        cells.append(nbformat.v4.new_code_cell(source))
        self._client.timeout = max(1, math.ceil(seconds))
        outputs = list(self._client.execute_cell(cells[-1], len(cells) - 1).outputs)
        if self._timed_out:
            self._timed_out = False
            raise CellTimeoutError(f"A cell ran for more than {seconds:g} s.")
        return outputs

    def widgets(self) -> dict[str, NotebookNode]:
        """Return the state of every widget by its model ID, as a notebook file stores it."""
        self._client.set_widgets_metadata()
        saved = self._client.nb.metadata.get("widgets", {})
        document = saved.get("application/vnd.jupyter.widget-state+json", {})
        return dict(document.get("state", {}))


@contextmanager
def open_kernel(folder: Path | None = None) -> Iterator[Kernel]:
    """Start a kernel in `folder`, or in an empty temporary folder, and stop it afterwards.

    Its widgets draw without a background thread, so their pictures are complete when a cell ends.
    """
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        empty = Path(scratch, "empty")
        empty.mkdir()
        # With no folders to search, "python3" is this interpreter, whatever kernels are installed.
        specs = KernelSpecManager(kernel_dirs=[])
        client = NotebookClient(
            nbformat.v4.new_notebook(),
            km=AsyncKernelManager(kernel_spec_manager=specs, **_channels(scratch)),
            allow_errors=True,
            interrupt_on_timeout=True,
            error_on_timeout=_TIMEOUT,
            record_timing=False,
            shutdown_kernel="immediate",
            log=_silent_log(),
        )
        with client.setup_kernel(
            cleanup_kc=True,
            cwd=str(folder or empty),
            env=_environment(),
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        ):
            yield Kernel(client)


def _environment() -> dict[str, str]:
    environment = {**os.environ, "SEGBF_STRICT_WIDGETS": "1"}
    if sys.getfilesystemencoding() == "ascii":  # a notebook must be able to open données.txt
        environment["PYTHONUTF8"] = "1"
    return environment


def _channels(folder: str) -> dict[str, str]:
    """Choose socket files in `folder` for the kernel's connection, where the system allows it.

    Jupyter's default is TCP ports, but another program can take a port while the kernel starts.
    On Windows, or if the path is too long, the result is empty and the default applies.
    """
    try:
        with socket.socket(socket.AF_UNIX) as trial:
            trial.bind(os.path.join(folder, "kernel-0"))
    except (AttributeError, OSError):
        return {}
    return {"transport": "ipc", "ip": os.path.join(folder, "kernel")}


def _silent_log() -> logging.Logger:
    """Make a logger that prints nothing. Timeouts and dead kernels raise exceptions anyway."""
    log = logging.Logger("segbf_edu.kernel")
    log.addHandler(logging.NullHandler())
    return log


def run_or_explain(
    kernel: Kernel, source: str, where: str, *, may_raise: bool = False
) -> list[NotebookNode]:
    """Run a cell, and return its outputs. If it fails, raise an `InputError` that says `where`."""
    try:
        outputs = kernel.run(source, CELL_SECONDS)
    except (CellTimeoutError, DeadKernelError):
        raise InputError(f"{where}, ran out of time or memory: free some and retry.") from None
    errors = errors_in(outputs)
    if errors and not may_raise:
        raise InputError(f"{where}, stopped with {errors[0]}; run it to see why.")
    return outputs


def errors_in(outputs: list[NotebookNode]) -> list[str]:
    """List each exception among a cell's outputs, as `Name: message`."""
    return [f"{out.ename}: {out.evalue}" for out in outputs if out.output_type == "error"]
