"""Recomputes views in the background, so that the page responds and shows the newest settings."""

import contextvars
import ctypes
import os
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from segbf_edu.widgets.compatibility import in_colab

# Views take turns: neither matplotlib nor the compiled engine may be entered by two threads.
TURN = threading.RLock()
_LONG_JOB = 0.2  # seconds; after a shorter one, memory is worth keeping for the next
_THREAD = "segbf-view"


def strict() -> bool:
    """Whether updates run at once and let unexpected exceptions out, as tests need."""
    return os.environ.get("SEGBF_STRICT_WIDGETS", "") not in ("", "0")


def working() -> bool:
    """Whether any view is being updated in the background."""
    return any(thread.name == _THREAD for thread in threading.enumerate())


def give_way() -> None:
    """Let other views update. A long job calls this between its steps."""
    TURN.release()
    time.sleep(0.002)
    TURN.acquire()


def release_memory() -> None:
    """Hand freed memory back to the system. glibc would keep each thread's peak for good."""
    if sys.platform == "linux":
        c_library = ctypes.CDLL(None)
        if hasattr(c_library, "malloc_trim"):
            c_library.malloc_trim(0)


class Superseded(BaseException):
    """Ends a job whose settings are out of date. Not an Exception, so no handler swallows it."""


class Updater:
    """Runs `job` after each request. Requests made while it runs become one more run.

    `busy` is told True at each request, and False only once the newest has been answered.
    """

    def __init__(self, job: Callable[[], None], busy: Callable[[bool], None]) -> None:
        self._job = job
        self._busy = busy
        self._lock = threading.RLock()
        self._idle = threading.Event()
        self._idle.set()
        self.pending = False

    def request(self, delay: float = 0) -> None:
        """Run the job soon, on another thread: after `delay` seconds, unless it is running.

        On Colab and in tests it runs at once, on this thread.
        """
        with self._lock:
            self.pending = True
            self._busy(True)
            if not self._idle.is_set():
                return
            self._idle.clear()
        if strict() or in_colab():
            self._work()
        else:
            # ipykernel 7.0 can send only from the context of the message that it is handling.
            context = contextvars.copy_context()
            thread = threading.Thread(
                target=context.run, args=[self._work, delay], name=_THREAD, daemon=True
            )
            thread.start()

    def answered(self) -> None:
        """For a job that has shown its main result, and goes on with the rest."""
        with self._lock:
            if not self.pending:
                self._busy(False)

    def wait(self, timeout: float | None = None) -> bool:
        """Block until nothing is left to do. False if the time ran out."""
        return self._idle.wait(timeout)

    def _work(self, delay: float = 0) -> None:
        try:
            time.sleep(delay)
            while self._work_once():
                time.sleep(0.001)  # a view that is waiting gets its turn
        except BaseException:  # as when the result cannot be sent: the next request starts afresh
            self._idle.set()
            raise

    def _work_once(self) -> bool:
        """Returns whether there is more to do."""
        start = time.thread_time()
        with suppress(Superseded), TURN:
            self.pending = False
            self._job()
        if time.thread_time() - start > _LONG_JOB:
            release_memory()
        with self._lock:
            self.answered()
            if not self.pending:
                self._idle.set()
            return self.pending
