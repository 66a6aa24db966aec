"""The app as a user meets it. The tests share one page, as a kernel is slow to start."""

import io
import re

import numpy as np
import pytest
import soundfile
from PIL import Image
from playwright.sync_api import expect

from segbf_edu.audio import si_sdr
from segbf_edu.limits import MAX_UPLOAD_BYTES
from segbf_edu.widgets.address import encode
from tests.browser import driving as d
from tests.dashboards.recordings import two_sources


@pytest.fixture(scope="module")
def shared_page(open_page, dashboard_server):
    url, server = dashboard_server
    with open_page() as page:
        page.goto(url)
        d.wait_for_figure(page)
        page.kernel = d.kernel_of(server)
        yield page


@pytest.fixture
def segments(shared_page):
    d.open_tab(shared_page, "Segments and nulls")
    shared_page.get_by_role("button", name="Reset").click()
    expect(d.headline(shared_page, "Segments")).to_have_text("5 / 5")
    d.settle(shared_page)
    return shared_page


@pytest.fixture
def advanced(segments):
    """The same, with its rarely used controls unfolded."""
    button = segments.get_by_role("button", name="Advanced")
    button.click()
    yield segments
    button.click()


@pytest.fixture
def recording(shared_page):
    d.open_tab(shared_page, "Your recording")
    expect(shared_page.get_by_role("button", name="Try an example")).to_be_visible()
    d.wait_for_figure(shared_page)
    return shared_page


def upload(page, name, content):
    file = {"name": name, "mimeType": "audio/wav", "buffer": content}
    page.get_by_label("Choose recording", exact=True).set_input_files(file)


def wav(samples, rate):
    buffer = io.BytesIO()
    soundfile.write(buffer, samples.T, rate, "PCM_16", format="WAV")
    return buffer.getvalue()


def drag(page, track, start, end):
    d.settle(page)
    box = page.locator(".segbf-track:visible").nth(track).bounding_box()
    y = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + start * box["width"], y)
    page.mouse.down()
    page.mouse.move(box["x"] + end * box["width"], y, steps=3)
    page.mouse.up()


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value


@pytest.mark.parametrize("view", ["segments", "recording"])
def test_a_view_fits_a_projector_and_no_figure_is_blank(request, view):
    page = request.getfixturevalue(view)
    assert page.evaluate("document.documentElement.scrollWidth") <= d.PROJECTOR["width"]
    for part in page.locator(".segbf-sidebar:visible, .segbf-picture:visible").all():
        expect(part).to_be_in_viewport(ratio=1)
    for picture in page.locator(".segbf-picture:visible").all():
        grey = np.asarray(Image.open(io.BytesIO(picture.screenshot())).convert("L"))
        assert (grey < 200).mean() > 0.01


@pytest.mark.quick
def test_a_slider_changes_the_picture_and_the_score(segments):
    image = d.picture(segments).locator("img")
    error = d.headline(segments, "Error, online")
    picture_before, error_before = d.digest(image), error.inner_text()
    with d.new_picture(segments):
        d.handle(segments, "Penalty C").press("End")
    expect(d.headline(segments, "Segments")).to_have_text("1 / 1")
    assert d.digest(image) != picture_before
    assert error.inner_text() != error_before


def test_twenty_quick_moves_leave_one_steady_figure_of_the_last_value(segments):
    frame = d.picture(segments)
    frame.evaluate("""(frame) => {
        window.seen = new Set();
        const look = () => {
            const images = frame.querySelectorAll("img");
            const below = document.querySelector(".segbf-transport").getBoundingClientRect();
            const { top, height } = frame.getBoundingClientRect();
            seen.add([images.length, images[0].naturalWidth > 0, top, height, below.top].join());
            window.watch = setTimeout(look, 10);
        };
        look();
    }""")
    for _ in range(20):
        d.handle(segments, "Penalty C").press("ArrowLeft")
    d.settle(segments)
    (only,) = segments.evaluate("clearTimeout(watch), [...seen]")
    assert only.startswith("1,true,")
    expect(d.handle(segments, "Penalty C")).to_have_attribute("aria-valuetext", "0.2")

    hurried = d.digest(frame.locator("img"))
    for key in ("ArrowRight", "ArrowLeft"):
        with d.new_picture(segments):
            d.handle(segments, "Penalty C").press(key)
    assert d.digest(frame.locator("img")) == hurried


def test_every_slider_has_a_name_and_announces_what_it_shows(advanced):
    segments = advanced
    shown = {"Penalty C": "20", "Loading δ": "100", "Min. length τ": "4", "Search window W": "all"}
    for name, value in shown.items():
        slider = segments.get_by_role("slider", name=name, exact=True)
        expect(slider).to_have_attribute("aria-valuetext", value)
        expect(d.control(segments, name).locator(".widget-readout")).to_have_text(value)
    for kind in ("slider", "combobox"):
        for widget in segments.get_by_role(kind).all():
            expect(widget).to_have_accessible_name(re.compile(r"\w"))


@pytest.mark.parametrize(
    ("label", "typed", "taken"),
    [("Penalty C", "300", "320"), ("Interferer level (dB)", "−99", "-10"), ("Seed", "many", "0")],
)
def test_a_typed_value_goes_to_the_nearest_step(advanced, label, typed, taken):
    d.type_value(advanced, label, typed)
    d.settle(advanced)
    assert d.announced(advanced, label) == taken


def test_a_folded_group_opens_by_keyboard_without_the_kernel(segments):
    button, seed = segments.get_by_role("button", name="Advanced"), d.handle(segments, "Seed")
    expect(button).to_have_attribute("aria-expanded", "false")
    expect(seed).to_be_hidden()
    with d.paused(segments.kernel):
        button.press("Enter")
        expect(button).to_have_attribute("aria-expanded", "true")
        segments.keyboard.press("Tab")
        expect(d.handle(segments, "Search window W")).to_be_focused()
        segments.keyboard.press("Shift+Tab")  # a slider must not trap the focus
        expect(button).to_be_focused()
        button.press("Space")
        expect(seed).to_be_hidden()


def test_moves_and_clicks_take_effect_in_the_order_in_which_they_were_made(segments):
    with d.paused(segments.kernel):
        for _ in range(3):
            d.handle(segments, "Penalty C").press("ArrowRight")
        segments.get_by_role("button", name="Reset").click()
        for _ in range(15):
            d.handle(segments, "Min. length τ").press("ArrowRight")
    d.settle(segments)
    assert [d.announced(segments, name) for name in ("Penalty C", "Min. length τ")] == ["20", "19"]


def test_a_slider_never_goes_back_to_a_value_that_the_kernel_sets_late(segments):
    with d.new_picture(segments):
        d.handle(segments, "Min. length τ").press("End")
    slider = d.handle(segments, "Min. length τ")
    with d.paused(segments.kernel):
        segments.get_by_role("button", name="Reset").click()
        for _ in range(15):
            slider.press("ArrowLeft")
        slider.evaluate("""(slider) => {
            window.seen = new Set([slider.ariaValueText]);
            new MutationObserver(() => seen.add(slider.ariaValueText))
                .observe(slider, { attributes: true });
        }""")
    d.settle(segments)
    assert segments.evaluate("[...seen]") == ["185"]


@pytest.mark.quick
def test_dragging_and_playing_move_the_cursor_and_the_pattern(segments):
    time = segments.get_by_role("slider", name="Snapshot")
    with d.new_picture(segments, 1):
        drag(segments, 1, 0.1, 0.5)
    assert int(time.input_value()) == pytest.approx(600, abs=5)
    with d.new_picture(segments, 1):
        segments.get_by_role("button", name="Play").click()
        expect(time).to_have_value(re.compile(r"^(6[3-9]\d|[7-9]\d\d|\d{4})$"))
        segments.locator(".segbf-transport:visible button").click()
    left = segments.locator(".segbf-cursor:visible").first.evaluate("cursor => cursor.style.left")
    assert float(left.rstrip("%")) > 52


@pytest.mark.quick
def test_the_figure_downloads(segments):
    download = saved(segments, "Save figure")
    assert download.suggested_filename == "segments-and-nulls.png"
    figure = Image.open(download.path())
    assert figure.width > 1000
    assert figure.text["Description"].startswith("Penalty C = 20; Loading δ = 100;")


@pytest.mark.parametrize(
    "size", d.SMALL_SCREENS, ids=lambda size: "{width}x{height}".format(**size)
)
def test_on_a_small_screen_c_the_picture_and_the_score_are_together(segments, size):
    more = segments.get_by_role("button", name="More controls")
    mics = d.handle(segments, "Microphones")
    with d.screen(segments, size):
        expect(more).to_be_visible(visible=size["width"] < 1200)
        d.expect_together(segments)
        if size["width"] < 1200:
            expect(mics).to_be_hidden()
            # The controls leave no hole beside them.
            assert (
                segments.locator(".segbf-sidebar:visible").bounding_box()["width"]
                > size["width"] - 30
            )
            more.click()
            with d.new_picture(segments):
                mics.press("ArrowRight")
            d.expect_together(segments)
            more.click()
    expect(more).to_be_hidden()
    expect(d.picture(segments)).to_have_css("aspect-ratio", "717 / 580")


def test_a_pasted_link_is_followed_and_a_bad_one_is_explained(segments):
    def paste(text):
        segments.evaluate("text => location.hash = text", text)

    good = encode({"tab": "segments", "segments": {"penalty": 1e5}})
    paste(good)
    expect(d.headline(segments, "Segments")).to_have_text("1 / 1")
    for text, words in {
        good[:-9]: "cut short",
        encode(
            {"segments": {"penalty": 20, "mics": 999}}
        ): "Microphones must be a whole number from 2",
        encode({"segments": {"<b>": 1}}): "no setting '<b>'",
    }.items():
        paste(text)
        expect(segments.get_by_role("alert").filter(has_text=words)).to_be_visible()
    assert d.announced(segments, "Penalty C") == "100000"
    segments.get_by_role("button", name="Close").click()
    expect(segments.locator(".segbf-address-note:visible")).to_have_count(0)


def test_a_link_pasted_just_before_the_page_rewrites_its_address_is_followed(segments):
    segments.evaluate(
        """text => history.replaceState = (...rewritten) => {
            delete history.replaceState;
            location.hash = text;
            history.replaceState(...rewritten);
        }""",
        encode({"tab": "segments", "segments": {"penalty": 1e5}}),
    )
    d.handle(segments, "Min. length τ").press("ArrowRight")
    expect(d.headline(segments, "Segments")).to_have_text("1 / 1")
    segments.wait_for_url(d.copy_link(segments))


def test_an_update_that_cannot_be_delivered_is_reported(segments):
    d.run_in(
        segments.kernel,
        """import threading, ipywidgets
send = ipywidgets.Widget._send
def refuse(*arguments, **options):
    if threading.current_thread().name == "segbf-view":
        raise LookupError("This kernel cannot send from a thread.")
    send(*arguments, **options)
ipywidgets.Widget._send = refuse""",
    )
    alert = d.picture(segments).get_by_role("alert")
    try:
        d.handle(segments, "Penalty C").press("Home")
        expect(alert).to_contain_text("did not reach this page")
        expect(d.picture(segments).get_by_role("status")).to_be_hidden()
    finally:
        d.run_in(segments.kernel, "ipywidgets.Widget._send = send")
    d.handle(segments, "Penalty C").press("End")
    expect(d.headline(segments, "Segments")).to_have_text("1 / 1")
    expect(alert).to_be_hidden()


def test_a_paused_kernel_is_reported_until_it_answers(segments):
    with d.paused(segments.kernel):
        d.handle(segments, "Penalty C").press("End")
        segments.evaluate("() => { const now = Date.now; Date.now = () => now() + 60_000; }")
        d.expect_one_notice(segments, "Python is not answering")
    expect(segments.get_by_text("Python is not answering")).to_be_hidden()
    expect(d.headline(segments, "Segments")).to_have_text("1 / 1")


def test_an_upload_over_ten_megabytes_is_marked_run_and_saved(recording):
    mixture, image = two_sources(mics=8, rate=48000, seconds=15)
    content = wav(mixture, 48000)
    assert len(content) > 10 * 2**20
    d.control(recording, "Method").locator("select").select_option("Window")
    upload(recording, "große Aufnahme.WAV", content)
    expect(d.headline(recording, "Sample rate")).to_have_text("48 kHz")
    d.settle(recording)
    drag(recording, 0, 0.3, 0.1)
    expect(d.control(recording, "Alone (s)")).to_contain_text("1.5 – 4.5")
    recording.get_by_role("button", name="Run").click()
    expect(recording.get_by_text("No SI-SDR")).to_be_visible()
    download = saved(recording, "Save result")
    output, rate = soundfile.read(download.path())
    assert (download.suggested_filename, rate) == ("große Aufnahme-enhanced.wav", 48000)
    assert si_sdr(output, image[0]) > si_sdr(mixture[0], image[0]) + 5


def test_a_bad_file_is_explained_the_next_recovers_and_the_sound_follows_the_slider(recording):
    alert = d.picture(recording).get_by_role("alert")
    upload(recording, "<b>notes.wav", b"not sound at all")
    expect(alert).to_contain_text("<b>notes.wav is not audio")
    expect(d.picture(recording).locator("img")).to_be_hidden()
    expect(recording.get_by_text("0.0 / 0.0 s").last).to_be_visible()

    d.control(recording, "Method").locator("select").select_option("Algorithm 1")
    upload(recording, "take.wav", wav(two_sources()[0], 16000))
    expect(alert).to_be_hidden()
    d.settle(recording)
    recording.get_by_role("button", name="Run").click()
    expect(alert).to_contain_text("drag across")
    drag(recording, 0, 0.01, 0.33)
    expect(alert).to_be_hidden()

    sound = recording.locator('audio[data-take="Enhanced"]')
    before = d.digest(sound)
    d.handle(recording, "Penalty C").press("Home")
    assert d.digest(sound) != before


def test_the_sound_stops_when_its_tab_is_left(recording):
    with d.new_picture(recording):
        upload(recording, "long.wav", wav(two_sources(seconds=8)[0], 16000))
    sound = recording.locator('audio[data-take="Microphone"]').last
    sound.evaluate("sound => sound.loop = true")  # so that it cannot stop by ending
    recording.get_by_role("button", name="Play").click()
    expect(sound).to_have_js_property("paused", False)
    d.open_tab(recording, "Segments and nulls")
    expect(sound).to_have_js_property("paused", True)


def test_a_file_over_the_limit_is_refused_before_it_is_sent(recording, tmp_path):
    with (tmp_path / "huge.wav").open("wb") as huge:
        huge.truncate(MAX_UPLOAD_BYTES + 1)
    d.unfold(recording)
    recording.get_by_label("Noise only", exact=True).set_input_files(huge.name)
    expect(recording.get_by_text("the limit is 100 MB")).to_be_visible()
    d.unfold(recording, False)


def test_no_request_leaves_this_computer(shared_page):
    for tab in ("Your recording", "Room", "Start", "Segments and nulls"):
        d.open_tab(shared_page, tab)
        d.wait_for_figure(shared_page)
    assert shared_page.outside == []


def test_a_dead_kernel_is_reported_once_and_resumes_on_the_same_tab(segments, dashboard_server):
    with d.new_picture(segments):
        d.handle(segments, "Penalty C").press("End")
    d.open_tab(segments, "Your recording")
    d.wait_for_figure(segments)
    segments.wait_for_url(d.copy_link(segments))
    segments.kernel.kill()
    d.expect_one_notice(segments, "Python has stopped")
    d.resume(segments)
    segments.kernel = d.kernel_of(dashboard_server[1])
    expect(segments.get_by_role("button", name="Try an example")).to_be_visible()
    d.open_tab(segments, "Segments and nulls")
    expect(d.headline(segments, "Segments")).to_have_text("1 / 1")
