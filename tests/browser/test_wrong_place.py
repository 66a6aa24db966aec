"""Edits go to the selected talker, and a reload shows what was there. The tests share a page."""

import pytest

from segbf_edu.files import wav_bytes
from segbf_edu.scenes import parse_scene
from segbf_edu.widgets.address import decode
from tests.browser import driving as d
from tests.dashboards.recordings import two_sources

expect = pytest.importorskip("playwright.sync_api").expect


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


def test_a_reload_keeps_the_step_the_time_the_clip_and_the_paths(view):
    time, readout = view.get_by_role("slider", name="Time"), view.locator(".segbf-readout")
    paths = d.control(view, "Trajectories").locator("select")
    expect(readout).to_have_attribute("data-clip", "Microphone")
    paths.select_option("Standing still")
    expect(readout).to_have_attribute("data-clip", "Online")
    standing = d.copy_link(view)
    button(view, "3. Segments").click()
    expect(time).to_have_value("6.95")
    time.fill("7.5")
    view.wait_for_url(d.copy_link(view))
    view.reload()
    expect(button(view, "3. Segments")).to_contain_class("mod-primary")
    expect(time).to_have_value("7.5")
    expect(readout).to_have_attribute("data-clip", "Online")

    view.evaluate("link => location.href = link", standing)
    expect(paths).to_have_value("Standing still")
    expect(time).to_have_value("2")


def test_a_target_file_chosen_before_a_second_recording_stays_and_a_cured_error_goes(opened):
    def choose(label, name, samples):
        file = {"name": name, "mimeType": "audio/wav", "buffer": wav_bytes(samples, 16000)}
        opened.locator(f'input[aria-label="{label}"]').set_input_files(file)
        expect(opened.get_by_text(name, exact=True)).to_be_visible()
        d.settle(opened)

    mixture, image = two_sources(seconds=1.5)
    d.open_tab(opened, "Your recording")
    button(opened, "Run").wait_for()
    d.settle(opened)
    d.unfold(opened)
    choose("Choose recording", "first.wav", mixture)
    method = d.control(opened, "Method").locator("select")
    method.select_option("Algorithm 1")
    choose("Target only", "first-target.wav", image)
    expect(opened.get_by_text("Target only (first-target.wav)")).to_be_visible()
    button(opened, "Run").click()
    button(opened, "Save segments").click()
    expect(opened.get_by_text("Labels need one set")).to_be_visible()
    method.select_option("Shared segments")
    expect(opened.get_by_text("Labels need one set")).to_have_count(0)

    choose("Target only", "second-target.wav", image[::-1])
    choose("Choose recording", "second.wav", mixture[::-1])
    expect(opened.get_by_text("Target only (second-target.wav)")).to_be_visible()
    d.open_tab(opened, "Start")
