"""Each edit goes to the talker that the page shows as selected. The tests share a page."""

import pytest

from segbf_edu.scenes import load_scene, parse_scene
from segbf_edu.widgets.address import decode
from tests.browser import driving as d

expect = pytest.importorskip("playwright.sync_api").expect

SEATS = load_scene("changing-seats")


@pytest.fixture(scope="module")
def opened(open_page, dashboard_url):
    with open_page() as page:
        page.goto(dashboard_url)
        d.wait_for_figure(page)
        yield page


@pytest.fixture
def view(opened):
    button(opened, "1. The problem").click()
    d.settle(opened)
    d.unfold(opened)
    return opened


def button(page, name):
    return page.get_by_role("button", name=name, exact=True).first


def menu(page):
    return page.get_by_role("combobox", name="Talker")


def expect_selected(page, name, waypoint):
    expect(menu(page).locator(":checked")).to_have_text(name)
    expect(page.locator(".segbf-turn-chart .chosen")).to_have_text(name)
    ring = page.locator(".handle.selected").first
    expect(ring).to_have_attribute("aria-label", f"{name}, waypoint {waypoint}")


def students(page):
    state = decode(d.copy_link(page).partition("#")[2])
    return {each.name: each for each in parse_scene(state["opening"]["scene"]).interferers}


def test_there_is_one_selected_talker(view):
    start = view.get_by_role("spinbutton", name="Start (s)")
    button(view, "Student A, waypoint 2").click()
    menu(view).select_option("Student B")
    for time in ("1", "2"):
        start.fill(time)
        start.press("Enter")
        d.settle(view)
        expect_selected(view, "Student B", 4)
    start.fill("3")  # and then straight to another talker, without Enter
    button(view, "Student A, waypoint 2").click()
    expect_selected(view, "Student A", 2)
    assert [each.start for each in students(view).values()] == [0, 3]

    button(view, "Teacher").click()
    expect(menu(view).locator(":checked")).to_have_text("Teacher")
    expect(button(view, "Remove interferer")).to_be_disabled()
    button(view, "Student B, waypoint 2").click()
    menu(view).select_option("Student A")
    button(view, "Remove interferer").click()
    assert list(students(view)) == ["Student B"]
    button(view, "Student B, waypoint 2").click()
    button(view, "Undo").click()
    expect(menu(view).locator("option")).to_have_count(3)
    expect_selected(view, "Student B", 2)


def test_an_added_waypoint_is_selected_and_visited(view):
    menu(view).select_option("Student A")
    button(view, "Add waypoint").click()
    expect_selected(view, "Student A", 5)
    d.settle(view)
    view.get_by_role("slider", name="Time").fill("11")
    seat = button(view, "Student A, waypoint 5").get_attribute("transform")
    expect(view.locator(".talker").first).to_have_attribute("transform", seat)
