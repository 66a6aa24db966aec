"""The page and its kernel agree again after the connection has lost messages."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

from segbf_edu.widgets.address import decode
from tests.browser import driving as d
from tests.browser.network import Network
from tests.browser.test_room import SCENE, load


@pytest.fixture(scope="module")
def opened(open_page, dashboard_server):
    url, server = dashboard_server
    with open_page() as page:
        page.network = Network(page)
        page.goto(url)
        d.wait_for_figure(page)
        page.kernel = d.kernel_of(server)
        yield page


@pytest.fixture
def app(opened):
    d.open_tab(opened, "Segments and nulls")
    opened.get_by_role("button", name="Reset").click()
    expect_penalty(opened, "20", "5 / 5")
    return opened


def expect_penalty(page, penalty, segments):
    """In the slider, the score and the kernel, with no message left unanswered."""
    expect(d.headline(page, "Segments")).to_have_text(segments)
    expect(d.handle(page, "Penalty C")).to_have_attribute("aria-valuetext", penalty)
    d.settle(page)
    assert decode(d.copy_link(page).partition("#")[2])["segments"]["penalty"] == float(penalty)


@pytest.mark.parametrize(
    ("down", "lost"),
    [(["to kernel", "to page"], b'"to":"100000"'), (["to page"], b"\x89PNG")],
    ids=["the move is lost", "the picture is lost"],
)
def test_a_slider_moved_in_an_outage_gets_its_picture(app, down, lost):
    image = d.picture(app).locator("img")
    with app.network.outage(down):
        d.handle(app, "Penalty C").press("Home")
        d.handle(app, "Penalty C").press("End")
        app.network.wait_for_loss_of(lost)
    expect_penalty(app, "100000", "1 / 1")
    repaired = d.digest(image)
    for key in ("Home", "End"):
        with d.new_picture(app):
            d.handle(app, "Penalty C").press(key)
    assert d.digest(image) == repaired


def test_it_works_with_a_busy_kernel_and_a_second_outage_and_the_notice_goes(app):
    with d.paused(app.kernel):
        with app.network.outage():
            d.handle(app, "Penalty C").press("End")
            app.evaluate("() => { const now = Date.now; Date.now = () => now() + 60_000; }")
            d.expect_one_notice(app, "Python is not answering")
        app.network.wait_for_connection()
        with app.network.outage():
            d.handle(app, "Min. length τ").press("ArrowRight")
    expect_penalty(app, "100000", "1 / 1")
    assert d.announced(app, "Min. length τ") == "5"
    expect(app.locator(".segbf-banner")).to_have_count(0)


def test_a_move_is_not_repeated_after_a_reset_that_arrived(app):
    with app.network.outage(["to page"]):
        d.handle(app, "Penalty C").press("End")
        app.get_by_role("button", name="Reset").click()
        app.network.wait_for_loss_of(b"\x89PNG")
    expect_penalty(app, "20", "5 / 5")


def test_the_cursor_moves_on_although_its_last_move_was_never_answered(app):
    time = app.get_by_role("slider", name="Snapshot")

    def frame():
        d.settle(app)
        return decode(d.copy_link(app).partition("#")[2])["segments"]["frame"]

    with app.network.outage():
        time.press("Home")
        time.press("End")
        app.network.wait_for_loss_of(b'"update"')
    assert frame() == int(time.input_value())
    for key, wanted in {"Home": 0, "End": 1199}.items():
        time.press(key)
        assert frame() == wanted


def test_a_lost_download_says_so_and_can_be_repeated(app):
    save = app.get_by_role("button", name="Save figure")
    with app.network.outage(["to page"]):
        save.click()
        app.network.wait_for_loss_of(b"\x89PNG")
    expect(app.get_by_text("The connection was interrupted")).to_be_visible()
    with app.expect_download():
        save.click()
    expect(app.get_by_text("The connection was interrupted")).to_have_count(0)


def test_a_view_that_was_built_in_an_outage_arrives_and_a_lost_upload_says_so(app):
    with app.network.outage(["to page"]):
        d.open_tab(app, "Your recording")
        app.network.wait_for_loss_of(b"Try an example")
    expect(app.get_by_role("button", name="Try an example")).to_be_visible()
    d.wait_for_figure(app)
    d.settle(app)

    file = {"name": "notes.wav", "mimeType": "audio/wav", "buffer": b"not sound"}
    with app.network.outage():
        app.get_by_label("Choose recording", exact=True).set_input_files(file)
        app.network.wait_for_loss_of(b'"begin"')
    expect(app.get_by_text("The connection was interrupted")).to_be_visible()
    app.get_by_label("Choose recording", exact=True).set_input_files(file)
    expect(d.picture(app).get_by_role("alert")).to_contain_text("notes.wav is not audio")


def test_a_lost_click_leaves_the_floor_plan_following_the_kernel(app):
    d.open_tab(app, "Room")
    waypoints = app.locator(".segbf-room .waypoint")
    waypoints.first.wait_for()
    d.settle(app)
    d.unfold(app)
    before = waypoints.count()
    with app.network.outage():
        app.get_by_role("button", name="Add interferer").click()
        app.network.wait_for_loss_of(b"add_interferer")
    d.settle(app)
    assert waypoints.count() == before
    load(app, replace(SCENE, interferers=SCENE.interferers[:1]))
    expect(waypoints).not_to_have_count(before)


def test_a_page_whose_websocket_is_blocked_says_so_and_can_try_again(page, dashboard_url):
    network = Network(page)
    network.blocked = True
    page.goto(dashboard_url)
    expect(page.get_by_role("alert")).to_contain_text("cannot connect to Python")
    network.blocked = False
    page.get_by_role("button", name="Try again").click()
    d.wait_for_figure(page)
    expect(page.get_by_text("cannot connect to Python")).to_have_count(0)
