"""A Voila page takes its kernel with it, however it is left."""

from types import SimpleNamespace

import nbformat
import pytest

from tests.browser import driving as d
from tests.browser.hub import APP, ROOT, TOKEN, serve_as_a_hub
from tests.servers import kernels, wait_until

LESSON_CELL = "from segbf_edu.lessons.lesson01.views import wave_view\nwave_view()"


@pytest.fixture(scope="module", params=["dashboard", "hub"])
def served(request, tmp_path_factory, browser):
    """The server's process and address, and the addresses of the app and of a page with a view."""
    if request.param == "dashboard":
        with d.serve("dashboard") as (url, server):
            yield SimpleNamespace(server=server, base=url, app=url, view=url)
        return
    folder = tmp_path_factory.mktemp("hub")
    notebook = nbformat.read(ROOT / APP, 4)
    nbformat.write(notebook, folder / "app.ipynb")
    # As in a lesson, the view alone brings the script.
    notebook.cells = [nbformat.v4.new_code_cell(LESSON_CELL)]
    nbformat.write(notebook, folder / "view.ipynb")
    with serve_as_a_hub(root=folder) as (base, server):
        app, view = (f"{base}voila/render/{name}.ipynb?token={TOKEN}" for name in ("app", "view"))
        yield SimpleNamespace(server=server, base=base, app=app, view=view)


@pytest.fixture
def page(browser):
    with d.stock_page(browser) as page:
        yield page


def test_a_reload_leaves_one_kernel_and_closing_the_tab_none(served, page):
    server = served.server
    page.goto(served.view)
    d.wait_for_figure(page)
    (first,) = kernels(server)

    page.reload()
    d.wait_for_figure(page)
    wait_until(lambda: first not in kernels(server), "the first kernel to end")
    assert len(kernels(server)) == 1

    unsigned = page.request.post(f"{served.base}voila/api/shutdown/{d.kernel_id(page)}")
    assert unsigned.status == 403 and "_xsrf" in unsigned.text()

    page.close()
    wait_until(lambda: not kernels(server), "the last kernel to end")


def test_a_page_that_is_left_while_it_loads_ends_its_kernel(served, page):
    server = served.server
    before = set(kernels(server))
    page.route("**/voila.js*", lambda route: route.abort())  # so that it never finishes loading
    page.goto(served.app, wait_until="commit")
    page.get_by_text("Executing 2 of 2").wait_for()
    assert len(set(kernels(server)) - before) == 1

    page.goto("about:blank")
    wait_until(lambda: before.issuperset(kernels(server)), "the kernel to end")
