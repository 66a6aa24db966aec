"""The dashboard on a real JupyterHub, set up as docs/deployment.md says for a shared install."""

import os
import random
import re
import secrets
import shutil
import sys
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote, urlencode, urlsplit
from urllib.request import Request, urlopen

import pytest
from playwright.sync_api import expect

from segbf_edu.widgets.address import encode
from tests.browser import driving as d
from tests.browser.conftest import give_up
from tests.browser.hub import ROOT
from tests.course.test_cell_ids import git
from tests.servers import kernels, running, wait_until

APP = "voila/render/segbf-lessons/dashboards/app.ipynb"


@pytest.fixture(scope="module")
def hub(browser, tmp_path_factory):
    path = os.pathsep.join([str(Path(sys.prefix, "node_modules", ".bin")), os.environ["PATH"]])
    if not shutil.which("configurable-http-proxy", path=path):
        give_up("no configurable-http-proxy: install npm, and `make test-all` will fetch it")
    token = secrets.token_hex()
    env = os.environ | {"PATH": path, "PYTHONPATH": str(ROOT), "CULLER_TOKEN": token}
    env |= {"SEGBF_STRICT_WIDGETS": "0", "JUPYTER_PREFER_ENV_PATH": "1"}
    config = ["--config", str(Path(__file__).with_name("jupyterhub_config.py"))]
    command = [sys.executable, "-m", "jupyterhub"]
    with running(command, env, tmp_path_factory.mktemp("hub"), config) as server:
        wait_until(lambda: "JupyterHub is now running" in server.log.read_text(), "the hub")
        base = f"http://localhost:{server.port}/course/"

        def cull(what):
            headers = {"Authorization": f"token {token}"}
            urlopen(Request(base + what, headers=headers, method="DELETE")).close()

        yield SimpleNamespace(base=base, cull=cull, log=server.log, process=server.process)


def log_in(page, name):
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill("any")
    page.get_by_label("Password").press("Enter")
    d.wait_for_figure(page)


@contextmanager
def visitor(browser, address, name):
    """The page of somebody who opens an address, and then has to log in."""
    with d.stock_page(browser) as page:
        page.goto(address)
        log_in(page, name)
        yield page


@pytest.fixture(scope="module")
def teachers_page(browser, hub):
    with visitor(browser, f"{hub.base}hub/user-redirect/{APP}", "teacher") as page:
        yield page


@pytest.fixture
def teacher(teachers_page):
    """With C = 100000, in the picture and in the address."""
    d.show_segments(teachers_page)
    d.handle(teachers_page, "Penalty C").press("End")
    expect_the_settings(teachers_page)
    fragment = unquote(d.copy_link(teachers_page)).partition("#")[2]
    teachers_page.wait_for_url(lambda url: urlsplit(url).fragment == fragment)
    return teachers_page


def expect_the_settings(page):
    expect(d.handle(page, "Penalty C")).to_have_attribute("aria-valuetext", "100000")
    expect(d.headline(page, "Segments")).to_have_text("1 / 1")


def test_a_link_keeps_its_settings_whether_or_not_its_reader_is_logged_in(browser, hub, teacher):
    link = d.copy_link(teacher)
    assert link.startswith(f"{hub.base}hub/login?next=") and "teacher" not in link
    with visitor(browser, link, "student") as page:
        expect_the_settings(page)
        assert page.url.startswith(f"{hub.base}user/student/{APP}")

        (server,) = (
            child
            for child in hub.process.children()
            if child.environ().get("JUPYTERHUB_USER") == "student"
        )
        page.goto(f"{hub.base}hub/home")
        wait_until(lambda: not kernels(server), "the kernel of the page that was left to end")
        page.goto(link)
        expect_the_settings(page)
    hub.cull("hub/api/users/student/server")


def test_a_link_too_long_for_a_query_says_that_its_reader_must_be_logged_in(hub, teacher):
    def copy_with(size):
        noise = random.Random(0).randbytes(size).hex()
        teacher.evaluate("text => location.hash = text", encode({"room": {"scene": noise}}))
        expect(teacher.get_by_role("button", name="Copy link")).to_be_visible()
        return d.copy_link(teacher)

    # The rest of the link depends on the other views. Three bytes of noise add four characters.
    longest = copy_with(1000 + (3550 - len(copy_with(1000))) * 3 // 4)
    assert len(longest) > 3400 and teacher.request.get(longest, max_redirects=0).status == 302
    expect(teacher.get_by_text("already logged in")).to_have_count(0)
    assert copy_with(4000).startswith(f"{hub.base}hub/user-redirect/{APP}#view=")
    expect(teacher.get_by_text("already logged in")).to_be_visible()
    teacher.get_by_role("button", name="Close").click()
    teacher.evaluate("text => location.hash = text", encode({}))


def test_a_culled_kernel_is_reported_as_such_and_the_hub_refuses_no_request(hub, teacher):
    hub.cull(f"user/teacher/api/kernels/{d.kernel_id(teacher)}")
    d.expect_one_notice(teacher, "Python has stopped")
    d.resume(teacher)
    expect_the_settings(teacher)

    # A page whose connection was down at the time has to ask the server what happened.
    with teacher.expect_response(re.compile("no_track_activity")) as probe:
        teacher.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    assert probe.value.status == 200
    assert not re.findall(r".*(?:\] 403 [A-Z]|_xsrf' argument|XSRF cookie).*", hub.log.read_text())


def test_an_nbgitpuller_link_fetches_the_course_and_later_its_update(hub, teacher, tmp_path):
    course = tmp_path / "course"
    course.mkdir()
    git(course, "init", "--initial-branch=main")
    query = {"repo": course.as_uri(), "branch": "main", "urlpath": "files/course/news.txt"}
    with teacher.context.new_page() as page:
        for news in ("Lesson 1 is ready.", "Lesson 2 is ready too."):
            (course / "news.txt").write_text(news)
            git(course, "add", ".")
            git(course, "commit", f"--message={news}")
            page.goto(f"{hub.base}hub/user-redirect/git-pull?{urlencode(query)}")
            page.wait_for_url("**/files/course/news.txt*")
            expect(page.locator("body")).to_have_text(news)


@pytest.mark.parametrize("culled", ["kernel", "server"])
def test_resume_keeps_the_settings_after_the_login_has_expired(hub, teacher, culled):
    kernel = f"user/teacher/api/kernels/{d.kernel_id(teacher)}"
    teacher.context.clear_cookies()
    hub.cull(kernel if culled == "kernel" else "hub/api/users/teacher/server")
    teacher.get_by_role("button", name="Resume").click()
    log_in(teacher, "teacher")
    expect_the_settings(teacher)
