"""One kernel that has run the dashboard already, so that a visitor need not wait for Python.

This is Voila's preheated kernel, with two changes. Voila would start the next one while the page is
still loading, which on one core doubles the wait. And it could cull a kernel just handed out.
"""

import asyncio
import os
from collections.abc import Awaitable, Callable, Mapping, Sequence
from datetime import UTC, datetime
from functools import partial
from typing import Protocol

PAUSE = 10.0  # seconds from sending a page to the start of the next spare kernel

# The task that runs the notebook, the HTML that it has made so far, and the kernel's ID.
_Rendering = tuple[asyncio.Task[object], list[str], str]


class _Kernel(Protocol):
    last_activity: datetime


class _Manager(Protocol):
    """What is used here of the kernel manager, whose class Voila makes while it starts."""

    fill_if_needed: Callable[..., None]
    get_rendered_notebook: Callable[..., Awaitable[_Rendering]]
    _pools: Mapping[str, Sequence[asyncio.Task[object]]]

    def get_kernel(self, kernel_id: str) -> _Kernel: ...


def wanted() -> bool:
    """Whether to spend a kernel's memory on this."""
    return os.environ.get("SEGBF_SPARE_KERNEL", "1") != "0"


def adjust(manager: _Manager) -> None:
    """Make the two changes to Voila's kernel manager."""
    fill = manager.fill_if_needed
    hand_out = manager.get_rendered_notebook

    def fill_later(options: dict[str, object]) -> None:
        """Meanwhile the pool is empty, so a visitor gets an ordinary kernel at once."""
        asyncio.get_running_loop().call_later(PAUSE, partial(fill, delay=0, **options))

    async def hand_out_as_active(**options: object) -> _Rendering:
        """Mark the kernel as active: it has long been idle, and its page has yet to connect."""
        task, rendered, kernel_id = await hand_out(**options)
        manager.get_kernel(kernel_id).last_activity = datetime.now(UTC)
        task.add_done_callback(lambda _: fill_later(options))
        return task, rendered, kernel_id

    manager.fill_if_needed = lambda **_: None  # `hand_out` calls it
    manager.get_rendered_notebook = hand_out_as_active


async def once_started(manager: _Manager, action: Callable[[], None]) -> None:
    """Act when the first spare kernel exists. An earlier visitor would get a second kernel."""
    await asyncio.wait([task for pool in manager._pools.values() for task in pool])
    action()
