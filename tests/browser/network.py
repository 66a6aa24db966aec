"""A network between a page and its kernel that can lose messages, or block the connection."""

import re
from contextlib import contextmanager

from tests.servers import wait_until

ABNORMAL = 4000  # the code with which a WebSocket closes; Jupyter reconnects after any but 1000/1


class Network:
    """Passes on the messages of a page's WebSockets. Make it before the page is opened."""

    def __init__(self, page):
        self.page, self.blocked = page, False
        self._down, self._lost, self._ends = (), [], ()
        page.route_web_socket(re.compile("/api/kernels/"), self._connect)

    @contextmanager
    def outage(self, down=("to kernel", "to page")):
        """Lose the messages in these directions. Then close, so that the page has to reconnect."""
        self._down, self._lost = down, []
        try:
            yield
        finally:
            ends, self._ends, self._down = self._ends, (), ()
            for end in ends:
                end.close(code=ABNORMAL)

    def wait_for_loss_of(self, part):
        """Wait until this outage has lost a message that contains these bytes."""
        self._wait(lambda: any(part in each for each in self._lost), f"a message with {part}")

    def wait_for_connection(self):
        self._wait(lambda: self._ends, "the page to reconnect")

    def _wait(self, condition, what):
        # Playwright passes messages on only while it is being called.
        wait_until(lambda: self.page.evaluate("true") and condition(), what)

    def _connect(self, page_end):
        if self.blocked:
            page_end.close(code=ABNORMAL)
            return
        server_end = page_end.connect_to_server()
        self._ends = (page_end, server_end)
        page_end.on_message(lambda message: self._pass(message, "to kernel", server_end))
        server_end.on_message(lambda message: self._pass(message, "to page", page_end))

    def _pass(self, message, direction, end):
        if direction in self._down:
            self._lost.append(message.encode() if isinstance(message, str) else message)
        elif end in self._ends:
            end.send(message)
