"""A kernel client with which Voila does not hang on a cell that uses `interact`.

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
    def send(self, msg: dict[str, Any]) -> None:
        """Send, and then wake whoever is waiting for a message that has already arrived."""
        super().send(msg)
        self.socket.get(zmq.EVENTS)  # on an asyncio socket, this schedules the waiting readers


class KernelClient(AsyncKernelClient):
    shell_channel_class = Type(ShellChannel)


class KernelManager(ServerKernelManager):
    """Before jupyter_client 8.7, as on Binder, a setting can name only a manager, not a client."""

    client_factory = Type(KernelClient)
