import ipywidgets as w
import numpy as np
import pytest

from segbf_edu import dashboards
from segbf_edu.audio import enhance, si_sdr
from segbf_edu.errors import InputError
from segbf_edu.files import read_audio, resample, wav_bytes
from segbf_edu.widgets.address import decode, encode
from segbf_edu.widgets.controls import Control, slider
from segbf_edu.widgets.inputs import Menu
from segbf_edu.widgets.layout import Board
from segbf_edu.widgets.picture import Picture
from tests.dashboards.recordings import two_sources

pytestmark = pytest.mark.usefixtures("strict")

MIXTURE, IMAGE = two_sources()


def file(samples, rate=16000, name="take.wav"):
    return ((name, wav_bytes(samples, rate)),)


def family(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from family(child)


@pytest.fixture(scope="module")
def built():
    return dashboards.segments_view()


@pytest.fixture
def segments(built):
    built.reset()
    return built


@pytest.fixture
def recording():
    view = dashboards.recording_view()
    view.live.set(mixture=file(MIXTURE), span=(0, 1), method="window")
    return view


def test_a_dragged_span_goes_to_the_sliders_steps_at_once_and_not_by_a_second_run(recording):
    recording.picture.span = [0.12999997, 1.28999997]
    assert recording.controls["span"].value == (0.1, 1.3)
    assert recording.picture.span == [0.1, 1.3]


@pytest.fixture
def light_opening(monkeypatch):
    monkeypatch.setitem(vars(dashboards), "opening_view", lambda: w.Label("The opening view"))


def test_the_app_builds_each_view_once_when_it_is_visited(monkeypatch, light_opening):
    calls = []

    def room():
        calls.append(1)
        if len(calls) == 1:
            raise InputError("No room today.")
        return w.Label("A room")

    monkeypatch.setitem(vars(dashboards), "room_view", room)
    app = dashboards.dashboard()
    assert app.children[app.selected_index].children[0].value == "The opening view"
    assert not calls
    app.selected_index = 2
    assert "No room today." in app.children[2].children[0].value
    for index in (0, 2, 0, 2):
        app.selected_index = index
    assert (len(calls), app.children[2].children[0].value) == (2, "A room")


def test_a_link_waits_for_a_view_that_is_not_built_and_a_bad_part_changes_nothing(
    monkeypatch, light_opening
):
    class Room(Board):
        def __init__(self):
            self.controls = {"level": slider("Level", 0, 0, 9, help="")}
            super().__init__(first=[], more=[], score=w.HTML(), picture=Picture())

    monkeypatch.setitem(vars(dashboards), "room_view", Room)
    app = dashboards.dashboard()
    app.selected_index = 1
    usual = app.state()
    assert set(usual["segments"]) == {*app.views["segments"].controls, "frame"}
    for bad in (
        {"tab": ["room"]},
        {"kitchen": {}},
        {"segments": 3},
        {"segments": {"tau": 9, "frame": 1200}},
        {"segments": {"tau": 9, "cost": "free"}},
    ):
        app.address.follow(encode(bad))
        assert app.address.problem.startswith("The settings in this link were not used.")
        assert app.state() == usual

    app.address.follow(encode({"room": {"level": 7}}))
    assert (app.address.problem, decode(app.address.text)["room"]) == ("", {"level": 7})
    app.selected_index = 2
    assert app.views["room"].controls["level"].value == 7
    app.views["room"].controls["level"].value = 2
    assert decode(app.address.text) == usual | {"tab": "room", "room": {"level": 2}}


def test_every_control_says_what_it_does(segments, recording):
    controls = [c for view in (segments, recording) for c in family(view) if isinstance(c, Control)]
    assert len(controls) > 15
    assert all(len(control.children[1].value) > 15 for control in controls)


def test_the_method_works_at_the_defaults_and_fails_both_ways_at_the_ends_of_c(segments):
    usual = segments.run
    assert usual.detection.found == len(usual.scene.change_points) > 2
    assert usual.error("online") < usual.bench.best_window[1]
    assert "Every change point is detected" in segments.verdict.value

    slider = segments.controls["penalty"].input
    slider.value = slider.values[0]
    assert len(segments.run.results["online"].starts) > 100
    assert segments.run.error("online") > usual.error("online") + 6
    assert "Too many segments" in segments.verdict.value
    slider.value = slider.values[-1]
    assert len(segments.run.results["online"].starts) == 1
    assert segments.run.error("online") > usual.error("online") + 6
    assert "One segment" in segments.verdict.value
    assert "loses to" in segments.verdict.value


def test_each_control_changes_the_picture_and_no_extreme_fails(segments):
    usual = segments.overview.picture.png
    for name, control in segments.controls.items():
        widget, start = control.input, control.value
        if isinstance(widget, Menu):
            values = [widget.values[0], widget.values[-1]]
        else:
            values = [widget.min, widget.max]
        pictures = set()
        for value in values:
            control.value = value
            pictures.add(segments.overview.picture.png)
            assert segments.overview.picture.error + segments.moment.picture.error == ""
            assert "nan" not in segments.overview.caption.value
        assert pictures - {usual}, name
        control.value = start


@pytest.mark.parametrize("scene", ["drift", "come-and-go", "still"])
def test_the_cursor_moves_the_moment_and_not_the_overview(segments, scene):
    segments.overview.set(scene=scene)
    overview, moments = segments.overview.picture.png, set()
    for frame in (0, 600.4, 1199):
        segments.transport.value = frame
        moments.add(segments.moment.picture.png)
    assert (len(moments), segments.overview.picture.png) == (3, overview)


def test_the_download_is_what_enhance_gives_and_there_is_no_score_without_a_reference(recording):
    assert recording.download.disabled
    recording.run()
    expected = enhance(MIXTURE, 16000, target_span=(0, 1), method="window")
    saved = read_audio(recording.download.content())
    assert (saved.rate, recording.download.filename) == (16000, "take-enhanced.wav")
    assert si_sdr(saved.samples[0], expected) > 30
    assert "No SI-SDR" in recording.live.caption.value
    assert " dB" not in recording.live.caption.value


def test_takes_and_a_reference_at_another_rate_give_scores(recording):
    other = resample(IMAGE, 16000, 44100)
    recording.live.set(span=(0, 0), target=file(other, 44100), reference=file(other[0], 44100))
    recording.run()
    gain = si_sdr(recording.output, IMAGE[0]) - si_sdr(MIXTURE[0], IMAGE[0])
    shown = recording.live.caption.value.split("Improvement</span><b>")[1].split()[0]
    assert float(shown) == pytest.approx(gain, abs=0.5)
    assert gain > 5
    recording.live.set(reference=file(IMAGE[0, :16000], name="<b>short.wav"))
    assert "No scores: &lt;b&gt;short.wav lasts 1.00 s" in recording.live.caption.value
    assert recording.output is not None


@pytest.mark.parametrize(
    ("bad", "words"),
    [
        ({"mixture": file(MIXTURE[0])}, "mono"),
        ({"mixture": (("notes.txt", b"not sound at all"),)}, "notes.txt is not audio"),
        ({"mixture": (("empty.wav", b""),)}, "empty"),
        ({"mixture": file(np.zeros((2, 301 * 4000)), 4000)}, "shorten it to 300 s"),
        ({"mixture": ()}, "choose a recording"),
        ({"span": (0, 0)}, "drag across"),
        ({"target": file(IMAGE[:2])}, "2 channels"),
        ({"target": file(0 * IMAGE)}, "silent"),
    ],
)
def test_bad_input_is_explained_leaves_no_stale_sound_and_recovers(recording, bad, words):
    recording.run()
    good = {name: recording.live.values[name] for name in ("mixture", "span", "target")}
    recording.live.set(**bad)
    recording.run()
    assert words in recording.live.picture.error
    assert recording.download.disabled
    assert "Enhanced" not in recording.player._names
    with recording.live.hold():
        recording.live.set(**good)
        recording.run()
    assert recording.live.picture.error == ""
    assert recording.player._names == ["Microphone", "Enhanced"]


def test_one_file_per_microphone_with_a_dead_one_runs_and_names_it(recording):
    channels = MIXTURE * [[1], [1], [0], [1]]
    files = sum((file(x, name=f"mic{k + 1}.wav") for k, x in enumerate(channels)), ())
    recording.live.set(mixture=files[::-1], span=(0, 1))
    recording.run()
    assert "hannel 3" in recording.live.caption.value
    assert si_sdr(recording.output, IMAGE[0]) > si_sdr(MIXTURE[0], IMAGE[0]) + 3


def test_a_new_recording_forgets_the_old_mark_and_result(recording):
    recording.run()
    recording.live.set(mixture=file(MIXTURE[:, :20000]))
    assert (recording.output, recording.live.picture.span) == (None, [])
    assert recording.live.picture.error == ""


def test_a_long_recording_plays_at_a_lower_rate_but_is_saved_at_its_own(recording, monkeypatch):
    monkeypatch.setattr("segbf_edu.dashboards.recording.uploads._FULL_RATE_LENGTH", 48000)
    recording.live.set(mixture=file(two_sources(2, 32000, 2)[0], 32000), span=(0, 0.6))
    recording.run()
    assert read_audio(recording.player._wav1).rate == 16000
    assert read_audio(recording.download.content()).rate == 32000
    assert "plays at 16 kHz" in recording.live.caption.value


def test_a_long_window_is_as_good_where_nothing_changes(segments):
    segments.overview.set(scene="still")
    assert segments.run.error("long-window") < segments.run.error("online") + 0.5
    assert segments.run.bench.best_window[1] <= segments.run.error("online") + 0.05
