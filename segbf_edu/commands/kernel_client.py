"""A kernel client with which Voila does not hang, on `interact` or on a kernel that dies.

While Voila runs a cell, it stands in for the browser: it sends the content of each Output widget
back to the kernel, on the socket on which it is waiting for the cell's reply. ZeroMQ signals only
once that a message has arrived, and a send clears that signal. jupyter_client sends without telling
asyncio, so a reply that arrives just before the send is never read. The larger the output, the
longer it takes to prepare, and the more likely that is.

`jupyter_config.json` names this module, so its path must not change.
"""

from typing import Any

import zmq
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_server.services.kernels.kernelmanager import ServerKernelManager
from traitlets import Type

# Its name differs between jupyter_client 7 and 8.
_Channel: Any = AsyncKernelClient.class_traits()["shell_channel_class"].default_value


class ShellChannel(_Channel):
    def send(self, msg: dict[str, object]) -> None:
        """Send, and then wake whoever is waiting for a message that has already arrived."""
        super().send(msg)
        self.socket.get(zmq.EVENTS)  # on an asyncio socket, this schedules the waiting readers


class KernelClient(AsyncKernelClient):
    shell_channel_class = Type(ShellChannel)

    def start_channels(self, *args: bool, **options: bool) -> None:
        self._first_process = self._process()
        super().start_channels(*args, **options)

    async def is_alive(self) -> bool:
        """False too once the server has replaced the kernel: the new one never got the cell."""
        return await super().is_alive() and self._process() is self._first_process

    async def wait_for_ready(self, timeout: float | None = None) -> None:
        """Leave a death for the first cell to report. After an error here, a page never ends."""
        try:
            await super().wait_for_ready(timeout)
        except RuntimeError:
            if await self.is_alive():
                raise

    # jupyter_client's own `wait_for_ready` asks by this name.
    _async_is_alive = is_alive

    def _process(self) -> object:
        provisioner = getattr(self.parent, "provisioner", None)  # the parent is the manager
        return getattr(provisioner, "process", None)


class KernelManager(ServerKernelManager):
    """Before jupyter_client 8.7, as on Binder, a setting can name only a manager, not a client."""

    client_factory = Type(KernelClient)
