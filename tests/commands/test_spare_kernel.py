"""The changes to Voila's pool of kernels. tests/browser/test_starting.py uses the real one."""

import asyncio
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from types import SimpleNamespace

from segbf_edu.commands import spare_kernel


def test_a_kernel_is_handed_out_as_active_and_the_next_is_started_later(monkeypatch):
    monkeypatch.setattr(spare_kernel, "PAUSE", 0)
    kernel = SimpleNamespace(last_activity=datetime(2000, 1, 1, tzinfo=UTC))

    async def visit():
        fills = asyncio.Queue()
        running = asyncio.Future()

        async def hand_out(notebook_name):
            manager.fill_if_needed(delay=None, notebook_name=notebook_name)
            return running, "page", "id"

        manager = SimpleNamespace(
            fill_if_needed=lambda **options: fills.put_nowait(options),
            get_rendered_notebook=hand_out,
            get_kernel={"id": kernel}.get,
        )
        spare_kernel.adjust(manager)
        assert await manager.get_rendered_notebook(notebook_name="app") == (running, "page", "id")
        for _ in range(10):
            await asyncio.sleep(0)  # lets everything run that is ready
        assert fills.empty(), "the notebook is still running"
        running.set_result(None)
        assert await fills.get() == {"delay": 0, "notebook_name": "app"}

    before = datetime.now(UTC)
    with ThreadPoolExecutor() as other_thread:  # Playwright may have a loop running on this one
        other_thread.submit(asyncio.run, visit()).result()
    assert kernel.last_activity >= before
