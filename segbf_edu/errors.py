"""The error and the warning for faults in the user's input, and how a warning reaches the user.

The package issues every warning with `warn`. Code that shows warnings in its own way, as a view
does in its caption, gets them from `collect_warnings`. It must not use `warnings.catch_warnings`,
which acts on all threads: a view draws on its own thread while the notebook's cells go on running.
"""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

# Each thread has its own value of a context variable.
_COLLECTED: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)
_HIDDEN: ContextVar[tuple[type[Warning], ...]] = ContextVar("hidden warnings", default=())


class InputError(ValueError):
    """The input cannot be used. The message names the cause and what to change."""


class InputWarning(UserWarning):
    """The input can be used, but it may not be what was meant. The message says what to check."""

    def __init__(self, *args: object) -> None:
        super().__init__(*args)
        # A user's code calls `warnings.warn`, not our `warn`. This is where we hear of it.
        collected = _COLLECTED.get()
        if collected is not None:
            collected.append(str(self))


def warn(message: str, stacklevel: int = 2) -> None:
    """Issue an `InputWarning`, or add it to the list if this thread is collecting warnings.

    `stacklevel` counts as in `warnings.warn`: 1 blames the line that calls this function, and 2
    the line that called that line's function.
    """
    collected = _COLLECTED.get()
    if collected is None:
        warnings.warn(message, InputWarning, stacklevel=stacklevel + 1)
    else:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Put the messages of the block's input warnings in a list, and do not show them.

    Other kinds of warning, and those of other threads, are shown as usual.
    """
    collected: list[str] = []
    token = _COLLECTED.set(collected)
    try:
        with hide_warnings(InputWarning):
            yield collected
    finally:
        _COLLECTED.reset(token)


@contextmanager
def hide_warnings(category: type[Warning] = Warning) -> Iterator[None]:
    """Do not show the block's warnings of this category. Those of other threads are shown."""
    # All threads share Python's list of filters. So this filter matches nothing on other threads,
    # and it is removed alone: restoring a copy of the list would undo their changes.
    ignore = ("ignore", None, _HiddenOnThisThread, None, 0)
    filters = warnings.filters
    assert isinstance(filters, list)
    token = _HIDDEN.set((*_HIDDEN.get(), category))
    filters.insert(0, ignore)
    try:
        yield
    finally:
        _HIDDEN.reset(token)
        with suppress(ValueError):  # `warnings.resetwarnings` has removed it already
            filters.remove(ignore)


class _MatchesHidden(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return issubclass(category, _HIDDEN.get())


class _HiddenOnThisThread(Warning, metaclass=_MatchesHidden):
    """For a filter, which asks `issubclass`: stands for the categories that this thread hides."""
