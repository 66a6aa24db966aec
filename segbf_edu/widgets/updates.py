"""Recomputing in the background, so that the page stays alive and the last value wins."""

import os
import threading
import time
from collections.abc import Callable

# Views take turns: neither matplotlib nor the compiled engine may be entered by two threads.
TURN = threading.RLock()


def strict() -> bool:
    """Whether updates run at once and let unexpected exceptions out, as tests need."""
    return os.environ.get("SEGBF_STRICT_WIDGETS", "") not in ("", "0")


def give_way() -> None:
    """Let other views update. A long job calls this between its steps."""
    TURN.release()
    time.sleep(0.002)
    TURN.acquire()


class Superseded(BaseException):
    """Ends a job whose settings are out of date. Not an Exception, so no handler swallows it."""


class Updater:
    """Runs `job` after each request. Requests made while it runs become one more run."""

    def __init__(self, job: Callable[[], None]) -> None:
        self._job = job
        self._lock = threading.Lock()
        self._idle = threading.Event()
        self._idle.set()
        self.pending = False

    def request(self) -> None:
        """Run the job soon, on another thread."""
        with self._lock:
            self.pending = True
            if not self._idle.is_set():
                return
            self._idle.clear()
        if strict():
            self._work()
        else:
            threading.Thread(target=self._work, name="segbf-view", daemon=True).start()

    def wait(self, timeout: float | None = None) -> bool:
        """Block until nothing is left to do. False if the time ran out."""
        return self._idle.wait(timeout)

    def _work(self) -> None:
        while True:
            try:
                with TURN:
                    self.pending = False
                    self._job()
            except Superseded:
                pass
            except BaseException:
                self._idle.set()
                raise
            with self._lock:
                if not self.pending:
                    self._idle.set()
                    return
            time.sleep(0.001)  # a view that is waiting gets its turn
