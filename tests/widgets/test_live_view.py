import base64
import io
import sys
import threading
import types
import warnings

import ipywidgets as w
import numpy as np
import pytest
from PIL import Image

from segbf_edu.errors import InputError, InputWarning
from segbf_edu.plots import style
from segbf_edu.scenes import load_scene
from segbf_edu.widgets import FloorEditor, Player
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.upload import Upload

pytestmark = pytest.mark.usefixtures("strict")


def view_of(draw, value=1, **options):
    control = c.slider("K", value, 0, 50, help="A number.")
    return LiveView(draw, {"k": control}, alt="A line", size=(3, 2), layout=one_axes, **options)


def one_axes(figure):
    figure.set_layout_engine("none")
    return figure.add_axes((0.2, 0.2, 0.7, 0.6))


def line(ax, k):
    ax.plot([0, 1], [0, k], label="line")
    ax.set(xlim=(0, 1), ylim=(0, 50))
    return f"k = {k}"


def pixels(png):
    return np.asarray(Image.open(io.BytesIO(png)))


def test_the_first_picture_is_in_the_cell_output(threaded):
    view = view_of(line)
    still = base64.b64decode(view._repr_mimebundle_()["image/png"])
    assert pixels(still).shape == (200, 300, 3)
    assert pixels(still).std() > 0


def test_on_colab_a_move_is_drawn_on_the_thread_that_received_it(threaded, monkeypatch):
    monkeypatch.setitem(sys.modules, "google.colab", types.ModuleType("google.colab"))
    threads = []
    view = view_of(lambda ax, k: threads.append(threading.current_thread()) or str(1 / k))
    view.set(k=0)
    assert threads == [threading.current_thread()] * 2
    assert "ZeroDivisionError" in view.picture.error


@pytest.mark.parametrize(
    "extra",
    [
        lambda ax, k: None,
        lambda ax, k: ax.set_ylim(0, 10 * k),
        lambda ax, k: style.title(ax, f"Take {k}"),
        lambda ax, k: ax.set_xlabel(str(k)),
        lambda ax, k: ax.set_xticks([0, 1], ["a", str(k)]),
        lambda ax, k: ax.bar([0.5], [k], 0.2),
        lambda ax, k: ax.imshow(np.eye(k), extent=(0, 1, 0, 50), aspect="auto"),
        lambda ax, k: k < 5 and style.legend(ax),
        lambda ax, k: ax.autoscale(),
    ],
)
def test_a_picture_on_kept_axes_equals_a_fresh_one(extra):
    def draw(ax, k):
        line(ax, k)
        extra(ax, k)

    view = view_of(draw, 2)
    first = view.picture.png
    view.set(k=40)
    view.set(k=7)
    assert view.picture.png != first
    np.testing.assert_array_equal(pixels(view.picture.png), pixels(view_of(draw, 7).picture.png))


def test_while_it_computes_it_says_so_keeps_the_picture_and_the_last_value_wins(threaded):
    entered, release, drawn = threading.Event(), threading.Event(), []

    def draw(ax, k):
        drawn.append(k)
        if k == 2:
            entered.set()
            release.wait(60)
        return line(ax, k)

    view = view_of(draw)
    old = view.picture.png
    view.set(k=2)
    assert entered.wait(60)
    for k in range(3, 23):
        view.set(k=k)
    assert (view.picture.status, view.picture.png) == ("Computing…", old)
    release.set()
    assert view.wait(60)
    assert drawn == [1, 2, 22]
    assert (view.picture.status, view.caption.value) == ("", "k = 22")


def test_a_slow_draw_is_abandoned_when_a_control_moves():
    finished = []

    def draw(ax, k):
        if k == 2:
            view.set(k=3)
        view.progress(0.5)
        finished.append(k)

    view = view_of(draw, wait=True)
    view.start()
    view.set(k=2)
    assert finished == [1, 3]


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (InputError("Too large: lower it."), "Too large: lower it."),
        (ZeroDivisionError("oops"), "could not be computed"),
        (MemoryError(), "not enough memory"),
    ],
)
def test_an_error_shows_over_the_old_picture_and_the_next_setting_recovers(threaded, error, words):
    def draw(ax, k):
        line(ax, k)
        if k == 13:
            raise error

    view = view_of(draw)
    old = view.picture.png
    view.set(k=13)
    view.wait(60)
    assert words in view.picture.error
    assert (view.picture.png, view.picture.status) == (old, "")
    with pytest.raises(InputError, match="no figure"):
        view.download_button("figure.png").content()
    view.set(k=14)
    view.wait(60)
    assert view.picture.error == ""
    assert view.picture.png == view_of(line, 14).picture.png


def test_in_strict_mode_a_fault_in_a_callback_is_raised():
    view = view_of(lambda ax, k: line(ax, 1 / k))
    with pytest.raises(ZeroDivisionError):
        view.controls["k"].value = 0


def test_captions_and_warnings_stay_text():
    def draw(ax, k):
        warnings.warn("<i>dead</i>", InputWarning, stacklevel=1)
        return "<b>name</b>"

    caption = view_of(draw).caption.value
    assert "&lt;b&gt;name" in caption
    assert "&lt;i&gt;dead" in caption


def test_a_click_arrives_in_data_coordinates():
    view, clicks = view_of(line), []
    view.on_click(lambda ax, x, y: clicks.append((x, y)))
    for point in ({"x": 0.55, "y": 0.35}, {"x": 0.01, "y": 0.01}):
        view.picture._handle_custom_msg(point, [])
    assert clicks == [pytest.approx((0.5, 12.5))]


def test_a_denser_screen_gets_more_pixels_without_computing_again():
    drawn = []
    view = view_of(lambda ax, k: drawn.append(line(ax, k)))
    view.picture.scale = 2.0
    assert pixels(view.picture.png).shape == (400, 600, 3)
    assert len(drawn) == 1


def test_a_saved_figure_shows_its_settings_and_leaves_later_pictures_alone():
    view = view_of(lambda ax, k: line(ax, 1))
    saved = [view.download_button("figure.png").content()]
    view.set(k=25)
    saved.append(view.download_button("figure.png").content())
    assert [Image.open(io.BytesIO(png)).text["Description"] for png in saved] == ["K = 1", "K = 25"]
    one, other = map(pixels, saved)
    assert one.shape[1] == 600
    np.testing.assert_array_equal(one[:400], other[:400])
    assert (one[400:] != other[400:]).any()

    view = view_of(line)
    view.download_button("figure.png").content()
    view.set(k=9)
    assert view.picture.png == view_of(line, 9).picture.png


@pytest.mark.parametrize(("limit", "size", "whole"), [(4, 4, True), (3, 4, False), (9, 5, False)])
def test_an_upload_counts_only_if_it_is_whole_and_within_the_limit(limit, size, whole):
    upload = Upload("File", limit=limit)
    steps = [{"step": "begin"}, {"step": "file", "name": "a"}, *[{"step": "piece"}] * 2]
    for step in [*steps, {"step": "end", "size": size}]:
        upload._handle_custom_msg({"id": 0, **step}, [memoryview(b"xy")])
    assert upload.value == ((("a", b"xyxy"),) if whole else ())


def test_stock_controls_are_labelled_and_followed():
    controls = {"k": w.IntSlider(3), "on": w.Checkbox(True, description="Mine")}
    view = LiveView(lambda figure, k, on: line(figure.subplots(), k * on), controls)
    controls["k"].value = 7
    assert view.caption.value == "k = 7"
    assert [control.description for control in controls.values()] == ["k", "Mine"]


def test_without_a_size_the_height_follows_the_rows_of_panels():
    view = LiveView(lambda figure, rows: figure.subplots(rows), {"rows": w.IntSlider(1)})
    assert pixels(view.picture.png).shape[:2] == (360, 700)
    view.set(rows=3)
    assert pixels(view.picture.png).shape[:2] == (630, 700)
    assert view.picture.size == pytest.approx([700, 630])


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ({"draw": None}, "must be a function"),
        ({"controls": [w.IntSlider()]}, "must be a dict"),
        ({"controls": {"k": (0, 10)}}, "'k' is of type tuple"),
        ({"controls": {"k": w.Button()}}, "'k' is of type Button"),
        ({"below": Player()}, "list of widgets"),
    ],
)
def test_a_wrong_part_is_named(parts, words):
    with pytest.raises(InputError, match=words):
        LiveView(**{"draw": line, "controls": {}} | parts)


def test_drawing_elsewhere_than_on_the_figure_is_explained():
    assert "left its figure empty" in LiveView(lambda figure: None, {}).picture.error


def test_a_fault_in_the_users_code_shows_its_line(threaded):
    def draw(figure):
        figure.subplots().plot([1, 2], [3])

    error = LiveView(draw, {}).picture.error
    assert "ValueError" in error
    assert error.endswith("in draw: figure.subplots().plot([1, 2], [3])")


def test_a_player_below_leads_the_floor_and_a_cursor_on_its_time_axes():
    player = Player()
    floor = FloorEditor("changing-seats")

    def draw(figure, scene):
        _, ax = figure.subplots(2)
        ax.set_xlim(0, 2)
        player.listen_to({"tone": np.sin(np.arange(32000))}, time_axes=ax)

    view = LiveView(draw, {"scene": floor}, below=[player])
    assert player.selected == "tone"
    assert player.followers == [view.picture, floor]
    assert [track["limits"] for track in view.picture.tracks] == [[0, 2]]


def test_bad_input_names_the_line_of_draw_too():
    def draw(figure):
        load_scene("no such preset")

    assert LiveView(draw, {}).picture.error.endswith('in draw: load_scene("no such preset")')
