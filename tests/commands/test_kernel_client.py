import asyncio
import json
from argparse import Namespace
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import zmq
import zmq.asyncio
from jupyter_client.session import Session
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets.config import Config

from segbf_edu.commands.kernel_client import KernelManager, ShellChannel
from segbf_edu.commands.serving import server_config


def run(coroutine):
    """On a thread of its own: after a browser test, Playwright's event loop has the main one."""
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(asyncio.run, coroutine).result()


async def run_what_is_ready():
    for _ in range(50):
        await asyncio.sleep(0)


async def reads_a_reply_that_came_before_a_send(channel_class):
    """Sockets within one process deliver at once, so the order of events is always the same."""
    session = Session()
    with (
        zmq.asyncio.Context() as context,
        context.socket(zmq.PAIR, socket_class=zmq.Socket) as kernel,
        context.socket(zmq.PAIR) as socket,
    ):
        kernel.bind("inproc://shell")
        socket.connect("inproc://shell")
        channel = channel_class(socket, session)
        waiting = asyncio.ensure_future(channel.get_msg())
        await run_what_is_ready()
        session.send(kernel, "execute_reply")
        channel.send(session.msg("comm_msg"))
        await run_what_is_ready()
        return waiting.done()


def test_a_send_does_not_hide_the_reply_to_a_cell():
    assert run(reads_a_reply_that_came_before_a_send(ShellChannel))


def test_our_servers_and_binder_use_that_channel():
    binder = json.loads((Path(__file__).parents[2] / "jupyter_config.json").read_text())
    ours = server_config("Voila", Namespace(port=None, no_browser=True))
    for settings in (binder, ours):
        server = AsyncMappingKernelManager(config=Config(settings))
        assert server.kernel_manager_factory().client().shell_channel_class is ShellChannel


async def alive_before_and_after_a_restart():
    manager = KernelManager()
    await manager.start_kernel()
    client = manager.client()
    client.start_channels(hb=False)
    try:
        before = await client.is_alive()
        await manager.restart_kernel(now=True)
        return before, await manager.is_alive(), await client.is_alive()
    finally:
        client.stop_channels()
        await manager.shutdown_kernel(now=True)


def test_voila_does_not_wait_for_a_kernel_that_has_been_replaced():
    assert run(alive_before_and_after_a_restart()) == (True, True, False)
