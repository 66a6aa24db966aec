"""What a student sees when a cell of their own draws our plots, in a real kernel."""

import base64
import io

import pytest
from PIL import Image

from segbf_edu.course.kernel import errors_in, open_kernel

SETUP = """
import sys, threading
import ipywidgets
from segbf_edu import plots, scenes
from segbf_edu.widgets.live import LiveView

scene = scenes.custom_narrowband_scene([{0: 40}], frames=20)

def plot():
    return plots.plot_beam_pattern(scene.steering, scene)

def small(width=1):
    ax = plots.new_figure(width, 1).add_subplot(xticks=[], yticks=[])
    return ax

def elsewhere(job):
    thread = threading.Thread(target=job)
    thread.start()
    thread.join()

view = LiveView(lambda figure: figure.add_subplot(), {}, alt="empty", size=(1, 1))
pyplot_came_with_a_view = "matplotlib.pyplot" in sys.modules
"""


@pytest.fixture(scope="module")
def kernel():
    with open_kernel() as kernel:
        assert run(kernel, SETUP) == []
        assert len(pictures(run(kernel, "small()"))) == 1  # before anyone has imported pyplot
        run(kernel, "import matplotlib.pyplot as plt")
        yield kernel


def run(kernel, source):
    outputs = kernel.run(source, 600)
    assert not errors_in(outputs)
    return outputs


def pictures(outputs):
    encoded = [out["data"]["image/png"] for out in outputs if "image/png" in out.get("data", {})]
    return [Image.open(io.BytesIO(base64.b64decode(png))) for png in encoded]


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("plot()", 1),
        ("small();", 1),
        ("small().figure", 1),
        ("ax = small()", 1),
        ("for _ in range(2): small()", 2),
        ("small(), small()", 2),
        ("small(); print('after')", 1),
        ("small(); plt.title('mine')", 1),
        ("small(); plt.show()", 1),
        ("ax = small(); plt.show(); ax", 1),
        ("ax = small(); plt.show(); ax.set_title('changed'); ax", 2),
        ("for _ in range(2): display(small())", 2),
        ("small(); plt.close()", 0),
        ("ax = small(); plt.close(); ax", 1),
        ("plots.plot_beam_pattern(scene.steering, scene, ax=small(5))", 1),
        ("plots.plot_beam_pattern(scene.steering, scene, ax=plt.subplots()[1])", 1),
        ("plots.new_figure(1, 1).add_subplot(projection='3d')", 1),
        ("ax = plots.new_figure(1, 1).add_axes((0, 0, 1, 1), polar=True); plt.close(); ax", 1),
        ("ax = plots.plot_polar_pattern(scene.steering); plt.close(); ax", 1),
        ("get_ipython().run_cell('pass'); small();", 1),
        ("import asyncio; await asyncio.sleep(0); small(); print()", 1),
    ],
)
def test_each_figure_is_shown_once(kernel, source, count):
    assert len(pictures(run(kernel, source))) == count
    assert run(kernel, "assert not plt.get_fignums()") == []


def test_figures_come_in_the_order_that_they_were_made(kernel):
    widths = [picture.width for picture in pictures(run(kernel, "small(1); small(2); small(3)"))]
    assert len(widths) == 3
    assert widths == sorted(widths)


def test_display_shows_a_figure_at_once_and_not_when_the_cell_ends(kernel):
    outputs = run(kernel, "display(small()); print('after')")
    assert [output.output_type for output in outputs] == ["display_data", "stream"]


def test_other_axes_are_displayed_as_usual_and_ours_are_printed_alike(kernel):
    (output,) = run(kernel, "ax = plt.subplots()[1]; plt.close(); ax")
    assert output.data == {"text/plain": "<Axes: >"}
    run(kernel, "assert repr(small()) == repr(ax)")


def test_a_task_that_outlives_its_cell_leaves_no_figure_for_the_next(kernel):
    source = """
import asyncio
go = asyncio.Event()

async def later():
    await go.wait()
    small()

task = asyncio.create_task(later())
# The last of the callbacks that follow this cell lets the task go on.
get_ipython().events.register("post_run_cell", lambda result: go.set())
"""
    assert run(kernel, source) == []
    assert run(kernel, "assert task.done() and not plt.get_fignums()") == []


def test_the_first_plot_of_a_kernel_is_shown_though_it_is_not_returned():
    source = "from segbf_edu import plots; plots.new_figure(1, 1).add_subplot(); print('after')"
    with open_kernel() as new:
        assert len(pictures(run(new, source))) == 1


def test_a_later_cell_can_show_it_again(kernel):
    run(kernel, "ax = small()")
    assert [len(pictures(run(kernel, source))) for source in ("ax", "ax.figure")] == [1, 1]


def test_pyplot_titles_and_saves_our_figure(kernel):
    source = """
ax = plots.plot_spectrogram([0.0] * 2000)  # it has a colour bar, which must not get the title
plt.title("mine")
plt.savefig("mine.png")
assert ax.get_title() == "mine"
assert plt.imread("mine.png").shape[:2] == (280, 800)
"""
    assert len(pictures(run(kernel, source))) == 1


@pytest.mark.parametrize("body", ["small()", "small().figure", "small() and None", "plot()"])
def test_interact_shows_one_figure_for_each_setting(kernel, body):
    shown = run(kernel, f"box = ipywidgets.interactive(lambda k=1: {body}); display(box)")
    for move in ("pass", "box.children[0].value = 2"):
        shown += run(kernel, move)
        model = run(kernel, "print(box.out.model_id)")[0].text.strip()
        assert len(pictures(kernel.widgets()[model]["state"]["outputs"])) == 1
    assert not pictures(shown)


def test_a_command_called_from_a_cell_writes_its_figure_and_shows_none(kernel):
    source = """
from segbf_edu.cli import main
assert main(["reproduce", "narrowband", "--quick", "--quiet", "-o", "out"]) == 0
assert plt.imread("out/figure.png").size and not plt.get_fignums()
"""
    assert not pictures(run(kernel, source))


def test_a_slider_may_be_answered_off_the_main_thread(kernel):
    """As it is when the front end sends widgets' messages to a subshell."""
    cell = "get_ipython().run_cell('ax = small(); ours = plt.gca() is ax; plt.close()')"
    run(kernel, f"elsewhere(lambda: {cell}); assert ours")


@pytest.mark.parametrize(
    "source",
    [
        "elsewhere(small)",
        "view.refresh()",
        "view = LiveView(lambda figure: small(), {}, alt='draws on the wrong figure', size=(1, 1))",
        "LiveView(lambda ax: None, {}, layout=lambda figure: [small(), figure.add_subplot()]);",
        "from segbf_edu.widgets.download import Download\n"
        "Download('Save', 'a.txt', lambda: str(small())).content();",
        "assert not pyplot_came_with_a_view",
    ],
)
def test_views_and_threads_keep_their_figures_to_themselves(kernel, source):
    assert run(kernel, f"{source}\nassert not plt.get_fignums()") == []
