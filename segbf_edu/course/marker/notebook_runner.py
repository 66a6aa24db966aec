"""Runs a student's cells and collects the verdicts, whatever the cells do.

Statements are run one at a time. One that has to be stopped, or that ends the kernel, is left out,
and the notebook goes on: in a new kernel if need be.
"""

import json
import re
import tempfile
import time
from collections.abc import Callable, Sequence
from itertools import chain
from pathlib import Path

from nbclient.exceptions import CellTimeoutError, DeadKernelError

from segbf_edu.course.kernel import Kernel, errors_in, open_kernel
from segbf_edu.course.marker.statements import statements
from segbf_edu.exercises.grading import Verdict

GRACE = 30  # seconds for each check, and for each cell once the notebook's time is up
PATIENCE = 5  # seconds for an interrupted cell to stop
MAX_MISHAPS = 8  # stops and crashes, after which the remaining cells are skipped
_STARTUP = 300
_HOOKS = "from segbf_edu.course.marker import kernel_hooks as _hooks; _hooks."
_STATUSES = ("ok", "errors", "timed out", "crashed")  # the worst one counts
_DEFINITION = re.compile(r"\s*(?:def\s+(\w+)|(\w+)\s*=(?!=))")


class _Lost(Exception):
    """The kernel is of no more use."""


class NotebookRunner:
    """Runs one notebook's cells, and checks the exercises `names`.

    After `run`, `verdicts` has each exercise that could be checked, with None if it is not defined.
    `mishaps` describes the timeouts and crashes, and `errors` the exceptions. `unrun` is the code
    that was stopped or skipped.
    """

    def __init__(self, cells: Sequence[str], names: Sequence[str], seconds: float) -> None:
        self.status = "ok"
        self.verdicts: dict[str, Verdict | None] = {}
        self.mishaps: list[str] = []
        self.errors: dict[int, str] = {}
        self.unrun = ""
        self._cells = [[*statements(cell), f"{_HOOKS}end_cell()"] for cell in cells]
        self._names = names
        self._seconds = seconds
        self._cut: set[int] = set()  # the cells from which a statement was left out
        self._failed_definitions: dict[str, str] = {}  # the error, by the name being defined

    def run(self, lay_out: Callable[[Path], None], exercise_files: Sequence[Path]) -> None:
        """Run and check the notebook. `lay_out` adds the student's files to a folder."""
        files = [str(file.absolute()) for file in exercise_files]
        while True:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                folder = Path(scratch, "work")
                folder.mkdir()
                lay_out(folder)
                reports = {name: str(Path(scratch, str(n))) for n, name in enumerate(self._names)}
                with open_kernel() as kernel:
                    start = f"{_HOOKS}prepare({str(folder)!r}, {files!r}, {reports!r})"
                    if errors := errors_in(kernel.run(start, _STARTUP)):
                        raise RuntimeError(errors[0])
                    try:
                        self._run_cells(kernel)
                        self._examine(kernel, reports)
                        return
                    except _Lost:
                        pass
                for name, report in reports.items():
                    verdict = _read(report)
                    if verdict and verdict.status == "passed":
                        self.verdicts[name] = verdict
            if len(self.verdicts) == len(self._names) or len(self.mishaps) >= MAX_MISHAPS:
                return

    def _run_cells(self, kernel: Kernel) -> None:
        deadline = time.monotonic() + self._seconds
        grace = min(GRACE, self._seconds)
        for index, cell in enumerate(self._cells):
            stop_at = None
            where = f"code cell {index + 1}"
            for statement in list(cell):
                if len(self.mishaps) >= MAX_MISHAPS:
                    self.mishaps.append(f"The rest, from {where} on, never ran.")
                    self.unrun += "\n".join(chain(*self._cells[index:]))
                    return
                if stop_at is None:
                    stop_at = max(deadline, time.monotonic() + grace)
                limit = self._seconds if stop_at == deadline else grace
                try:
                    self._run(kernel, index, statement, stop_at - time.monotonic())
                except CellTimeoutError:
                    self._leave_out(index, statement)
                    self._mishap("timed out", f"Stopped after {limit:g} s in {where}.")
                    self._await(kernel)
                    stop_at = None

    def _run(self, kernel: Kernel, index: int, statement: str, seconds: float) -> None:
        try:
            errors = errors_in(kernel.run(statement, seconds))
            if errors and "MemoryError" in errors[0].partition(":")[0]:
                raise DeadKernelError  # the memory that it holds would make later cells fail
        except DeadKernelError:
            self._leave_out(index, statement)
            cause = "it exited or ran out of memory"
            self._mishap("crashed", f"The kernel died in code cell {index + 1}: {cause}.")
            raise _Lost from None
        if errors and index in self._cut:  # it may need what was left out
            self.unrun += statement + "\n"
        elif errors:
            self._worsen("errors")
            self.errors.setdefault(index, f"Code cell {index + 1}: {errors[0]}")
            if defined := _DEFINITION.match(statement):
                self._failed_definitions[defined[1] or defined[2]] = errors[0]

    def _examine(self, kernel: Kernel, reports: dict[str, str]) -> None:
        for name, report in reports.items():
            if name in self.verdicts:
                continue
            try:
                errors = errors_in(kernel.run(f"{_HOOKS}examine({name!r}, {report!r})", GRACE))
            except CellTimeoutError:
                self._worsen("timed out")
                self.verdicts[name] = Verdict("broken", f"It ran for more than {GRACE} s.")
                self._await(kernel)
                continue
            except DeadKernelError:
                self._worsen("crashed")
                self.verdicts[name] = Verdict("broken", "Running it ended the kernel.")
                raise _Lost from None
            if errors:
                self._mishap("errors", f"{name}: the check could not run. {errors[0]}")
            else:
                self.verdicts[name] = self._explained(name, _read(report))

    def _explained(self, name: str, verdict: Verdict | None) -> Verdict | None:
        """An answer that is missing only because its statement failed is not a blank one."""
        error = self._failed_definitions.get(name)
        if error is None or (verdict and verdict.status != "blank"):
            return verdict
        if error.startswith(("SyntaxError", "IndentationError", "TabError")):
            reason = re.sub(r" \(\d+\.py, line \d+\)$", "", error)  # the kernel's temporary file
            return Verdict("broken", f"Python cannot read it: `{reason}`.", "a syntax error")
        return Verdict("broken", f"Your answer stopped with `{error}`.")

    def _await(self, kernel: Kernel) -> None:
        try:
            kernel.run("pass", PATIENCE)
        except (CellTimeoutError, DeadKernelError):
            raise _Lost from None

    def _leave_out(self, index: int, statement: str) -> None:
        self.unrun += statement + "\n"
        self._cells[index].remove(statement)
        self._cut.add(index)

    def _mishap(self, status: str, sentence: str) -> None:
        self._worsen(status)
        self.mishaps.append(sentence)

    def _worsen(self, status: str) -> None:
        self.status = max(self.status, status, key=_STATUSES.index)


def _read(report: str) -> Verdict | None:
    path = Path(report)
    fields = json.loads(path.read_text(encoding="utf-8")) if path.is_file() else None
    return Verdict(**fields) if fields else None
