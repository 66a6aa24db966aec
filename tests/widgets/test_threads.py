"""A view draws on its own thread, while cells go on running. Neither may disturb the other."""

import ast
import builtins
import sys
import threading
import warnings
from dataclasses import replace
from pathlib import Path

import ipywidgets as w
import matplotlib
import pytest

import segbf_edu
from segbf_edu.dashboards import opening_view
from segbf_edu.dashboards.recording import messages
from segbf_edu.dashboards.room import base_view
from segbf_edu.errors import InputWarning, collect_warnings, hide_warnings, warn
from segbf_edu.exercises.guarded_call import Crash, attempt
from segbf_edu.plots import style
from segbf_edu.scenes import load_scene, render
from segbf_edu.widgets import LiveView

PATIENCE = 120  # seconds; it only keeps a failing test from hanging


class Gate:
    """Holds another thread at one point of its work, until it is opened."""

    def __init__(self):
        self._reached = threading.Event()
        self._opened = threading.Event()

    def stop_here(self):
        self._reached.set()
        assert self._opened.wait(PATIENCE)

    def wait_until_reached(self):
        assert self._reached.wait(PATIENCE)

    def open(self):
        self._opened.set()


@pytest.fixture
def gate():
    gate = Gate()
    yield gate
    gate.open()


@pytest.fixture
def shown(no_garbage):
    """A function that lists the warnings that Python has shown so far."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        yield lambda: [str(each.message) for each in caught]


def view_that_calls(action):
    """A view that calls `action` on its thread, once its slider is moved."""

    def draw(figure, moved):
        figure.text(0, 0, "text")
        if moved:
            action()

    return LiveView(draw, {"moved": w.IntSlider(0)}, size=(1, 1))


def process_wide_state():
    return list(warnings.filters), warnings.showwarning, sys.stdout, builtins.input


def test_a_view_and_a_cell_each_keep_their_own_warnings(threaded, gate, shown):
    def action():
        warn("the toolkit in the view")
        gate.stop_here()
        warnings.warn("the user in the view", InputWarning, stacklevel=1)

    view = view_that_calls(action)
    view.set(moved=1)
    gate.wait_until_reached()
    warn("the toolkit in the cell")
    warnings.warn("the user in the cell", InputWarning, stacklevel=1)
    warnings.warn("a library in the cell", RuntimeWarning, stacklevel=1)
    gate.open()
    assert view.wait(PATIENCE)

    assert shown() == ["the toolkit in the cell", "the user in the cell", "a library in the cell"]
    assert "the toolkit in the view" in view.caption.value
    assert "the user in the view" in view.caption.value
    assert "cell" not in view.caption.value


def test_the_room_takes_no_warning_from_a_cell(threaded, gate, shown, monkeypatch):
    def slow_render(scene, progress):
        warn("from the room")
        gate.stop_here()
        return render(scene)

    monkeypatch.setattr(base_view, "render", slow_render)
    view = opening_view(replace(load_scene("changing-seats"), duration=1))
    gate.wait_until_reached()
    warn("from the cell")
    gate.open()
    assert view.wait(PATIENCE)
    assert view.warning.value == "from the room"
    assert shown() == ["from the cell"]


def test_the_recording_view_rewords_only_its_own_warnings(threaded, gate, shown):
    def action():
        with messages.calibrated_on(messages.STRETCH):
            warn(f"The {messages.TARGET_FILE} is short.")
            gate.stop_here()

    view = view_that_calls(action)
    view.set(moved=1)
    gate.wait_until_reached()
    warn(f"The {messages.TARGET_FILE} is silent.")
    gate.open()
    assert view.wait(PATIENCE)
    assert view.caption.value == '<div class="segbf-warning">The marked stretch is short.</div>'
    assert shown() == ["The target-only recording is silent."]


@pytest.mark.parametrize("starts_first", ["view", "check"])
@pytest.mark.parametrize("ends_first", ["view", "check"])
def test_a_check_that_overlaps_a_view_silences_only_itself(
    threaded, gate, shown, capsys, starts_first, ends_first
):
    has_spoken = threading.Event()

    def action():
        gate.stop_here()
        print("the view prints")
        warn("the view warns")
        has_spoken.set()
        may_end.stop_here()

    def start_view():
        view.set(moved=1)
        gate.wait_until_reached()

    def end_view():
        may_end.open()
        assert view.wait(PATIENCE)

    def answer():
        if starts_first == "check":
            start_view()
        gate.open()
        assert has_spoken.wait(PATIENCE)
        if ends_first == "view":
            end_view()
        print("the student prints")
        warn("the student warns")
        warnings.warn("NumPy warns the student", RuntimeWarning, stacklevel=1)
        return 42

    may_end = Gate()
    view = view_that_calls(action)
    before = process_wide_state()
    if starts_first == "view":
        start_view()
    result = attempt(answer, ())
    end_view()

    assert result == 42
    assert process_wide_state() == before
    assert view.caption.value == '<div class="segbf-warning">the view warns</div>'
    assert capsys.readouterr().out == "the view prints\n"
    warn("later")
    warnings.warn("later still", RuntimeWarning, stacklevel=1)
    assert shown() == ["later", "later still"]


def test_a_check_inside_a_view_leaves_a_cell_its_output_and_its_prompts(
    threaded, gate, shown, capsys, monkeypatch
):
    monkeypatch.setattr(builtins, "input", lambda: "typed")
    view = view_that_calls(lambda: attempt(gate.stop_here, ()))
    before = process_wide_state()
    view.set(moved=1)
    gate.wait_until_reached()
    print(input())
    warnings.warn("from the cell", RuntimeWarning, stacklevel=1)

    def answer():  # a second check, which begins after the view's and also ends after it
        gate.open()
        assert view.wait(PATIENCE)
        print("the student prints")
        return input()

    result = attempt(answer, ())
    assert isinstance(result, Crash)
    assert result.line == "return input()"
    assert capsys.readouterr().out == "typed\n"
    assert shown() == ["from the cell"]
    assert process_wide_state() == before


def test_a_filter_that_a_cell_adds_meanwhile_stays(threaded, gate, shown):
    view = view_that_calls(gate.stop_here)
    view.set(moved=1)
    gate.wait_until_reached()
    warnings.filterwarnings("ignore", "unwanted")
    gate.open()
    assert view.wait(PATIENCE)
    warn("unwanted")
    warn("wanted")
    assert shown() == ["wanted"]


def test_saving_a_pdf_undoes_no_style_that_a_cell_sets_meanwhile(
    threaded, gate, tmp_path, monkeypatch
):
    def action():
        figure = style.new_figure(1, 1)
        figure.canvas.mpl_connect("draw_event", lambda _: gate.stop_here())
        figure.savefig(tmp_path / "figure.pdf")

    usual_fonts = matplotlib.rcParams["pdf.fonttype"]
    view = view_that_calls(action)
    view.set(moved=1)
    gate.wait_until_reached()
    monkeypatch.setitem(matplotlib.rcParams, "lines.linewidth", 7)
    gate.open()
    assert view.wait(PATIENCE)
    assert not view.picture.error
    assert matplotlib.rcParams["lines.linewidth"] == 7
    assert matplotlib.rcParams["pdf.fonttype"] == usual_fonts


def test_a_warning_goes_to_the_innermost_list_and_other_kinds_are_shown(shown):
    with collect_warnings() as outer:
        with collect_warnings() as inner:
            warn("inner")
        warn("outer")
        warnings.warn("another kind", RuntimeWarning, stacklevel=1)
    assert (inner, outer, shown()) == (["inner"], ["outer"], ["another kind"])


@pytest.mark.usefixtures("no_garbage")
def test_only_the_named_category_is_hidden_and_only_inside_the_block():
    def complain():
        warnings.warn("the same line", RuntimeWarning, stacklevel=1)

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("default")  # which shows each line's warning once
        with hide_warnings(RuntimeWarning):
            complain()
            warn("another kind")
        complain()
    assert [str(each.message) for each in caught] == ["another kind", "the same line"]


@pytest.mark.usefixtures("no_garbage")
def test_a_warning_blames_the_line_that_called_the_toolkit():
    def toolkit():
        warn("careful")

    with pytest.warns(InputWarning, match="careful") as caught:
        toolkit()
        line = sys._getframe().f_lineno - 1
    assert (caught[0].filename, caught[0].lineno) == (__file__, line)


# Each of these changes something for all threads, and later restores a copy of what it found.
SWITCHES = {"redirect_stdout", "redirect_stderr", "rc_context", "style.context", "chdir"}
SWITCHES |= {"option_context", "threadpool_limits", "ioff", "ion"}
ALLOWED = {
    "errors.py": {"warnings"},
    # These belong to a command or to the marker's kernel, where no view has a thread.
    "cli.py": {"warnings"},
    "commands/console.py": {"redirect_stdout", "redirect_stderr"},
    "course/marker/kernel_hooks.py": {"chdir"},
}


def switches_in(source):
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names} & {"warnings"}
        elif isinstance(node, ast.ImportFrom):
            found |= {node.module} & {"warnings"}
            found |= {alias.name for alias in node.names} & SWITCHES
        elif isinstance(node, ast.Attribute):
            found |= {name for name in SWITCHES if ast.unparse(node).endswith(f".{name}")}
    return found


def test_no_module_goes_round_warn_or_uses_a_process_wide_switch():
    package = Path(segbf_edu.__file__).parent
    found = {}
    for path in package.rglob("*.py"):
        if switches := switches_in(path.read_text(encoding="utf-8")):
            found[path.relative_to(package).as_posix()] = switches
    assert found == ALLOWED, "Use warn, collect_warnings or hide_warnings, from segbf_edu.errors."
