"""A page that opens on a spare kernel, and one that connects while its view is computing."""

import re
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.browser import driving as d
from tests.servers import kernels, wait_until

# The view finishes just after its state has been read for the page, and before that is sent.
FINISH_WHILE_CONNECTING = """
import gc
from segbf_edu.dashboards.room.opening import OpeningView

(view,) = [each for each in gc.get_objects() if type(each) is OpeningView]
view.wait()
label = view.references["Best window"]
finished = label.value
label.value = "trying many lengths"

def get_state(**options):
    del label.get_state
    state = label.get_state(**options)
    label.value = finished
    return state

label.get_state = get_state
"""


@pytest.fixture(scope="module")
def visit(open_page):
    """A server's first visit, which meets that race."""
    with (
        d.serve("dashboard", env={"SEGBF_SPARE_KERNEL": "1"}) as (url, server),
        open_page() as page,
    ):
        (spare,) = kernels(server)
        races = [FINISH_WHILE_CONNECTING]

        def connect(socket):
            if races:
                d.run_in(spare, races.pop())
            socket.connect_to_server()

        page.route_web_socket(re.compile("/api/kernels/"), connect)
        page.goto(url)
        assert d.kernel_id(page) in spare.cmdline()[-1]
        d.wait_for_figure(page)
        yield SimpleNamespace(page=page, server=server, kernel=spare)


def test_an_update_made_while_the_page_connects_arrives(visit):
    d.settle(visit.page)
    assert "picked in hindsight" in visit.page.locator(".segbf-reference").last.inner_text()


def test_a_link_opens_on_the_next_spare_kernel_and_the_first_one_ends(visit):
    page = visit.page
    d.handle(page, "Penalty C").press("End")
    d.settle(page)
    link = d.copy_link(page)
    page.goto("about:blank")
    wait_until(lambda: visit.kernel not in kernels(visit.server), "the first kernel to end")
    (spare,) = wait_until(lambda: kernels(visit.server), "the next spare kernel")

    page.goto(link)
    assert d.kernel_id(page) in spare.cmdline()[-1]
    expect(d.handle(page, "Penalty C")).to_have_attribute("aria-valuetext", "1000")
