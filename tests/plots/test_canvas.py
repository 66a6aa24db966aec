"""A picture that reuses parts of the one before must equal a picture that is drawn from nothing."""

import io

import numpy as np
import pytest
from matplotlib.axis import Axis
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patheffects import withStroke
from PIL import Image

from segbf_edu.plots import new_figure
from segbf_edu.plots.canvas import Canvas

SIZE = (3, 2)
CHANGES = {
    "data": lambda ax: ax.plot([0, 1], [1, 0]),
    "limits": lambda ax: ax.set_xlim(0, 0.9),
    "longer labels": lambda ax: ax.set_ylim(-1000, 1000),
    "log scale": lambda ax: ax.set(yscale="log", ylim=(0.1, 1)),
    "tick labels": lambda ax: ax.set_yticks([0, 1], ["low", "top"]),
    "tick colour": lambda ax: ax.tick_params(labelcolor="red"),
    "tick size": lambda ax: ax.tick_params(labelsize=16),
    "one tick": lambda ax: ax.get_xticklabels()[1].set_color("red"),
    "rotation": lambda ax: [label.set_rotation(60) for label in ax.get_xticklabels()],
    "grid": lambda ax: ax.grid(True, color="black"),
    "label": lambda ax: ax.set_xlabel("Distance"),
    "label's colour": lambda ax: ax.xaxis.label.set_color("red"),
    "outline": lambda ax: ax.xaxis.label.set_path_effects([withStroke(linewidth=3)]),
    "spine": lambda ax: ax.spines["bottom"].set_position("center"),
    "title": lambda ax: ax.set_title("One\nTwo"),
    "heading": lambda ax: ax.figure.suptitle("Heading"),
    "legend outside": lambda ax: ax.legend(loc="lower left", bbox_to_anchor=(0, 1.1)),
    "no axis": lambda ax: ax.set_axis_off(),
    "aspect": lambda ax: ax.set_aspect(3),
    "colour bar": lambda ax: ax.figure.colorbar(ax.imshow(np.eye(3)), ax=ax),
    "polar": lambda ax: ax.inset_axes((0.6, 0.1, 0.3, 0.4), projection="polar"),
    "twin": lambda ax: ax.twinx(),
    "inset": lambda ax: ax.figure.add_axes((0.3, 0.6, 0.1, 0.2)),
}


def draw(figure, change=lambda ax: None):
    ax = figure.subplots()
    ax.plot([0, 1], [0, 1], label="line")
    ax.legend(loc="upper left")
    ax.set_xlabel("Time")
    change(ax)


def picture(canvas, *change, scale=1.0):
    draw(canvas.begin(), *change)
    return np.asarray(Image.open(io.BytesIO(canvas.png(scale))), int)


def from_nothing(*change, scale=1.0):
    figure = new_figure(*SIZE)
    figure.set_dpi(100 * scale)
    draw(figure, *change)
    figure.canvas.draw()
    return np.asarray(figure.canvas.buffer_rgba(), int)[..., :3]


@pytest.fixture(scope="module")
def plain():
    return from_nothing()


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_shows_in_the_next_picture_and_in_its_repeat(name, plain):
    expected = from_nothing(CHANGES[name])
    assert abs(expected - plain).max() > 100
    canvas = Canvas(SIZE, None)
    picture(canvas)
    for _ in range(2):
        assert abs(picture(canvas, CHANGES[name]) - expected).max() <= 3  # rounding, in blending


def test_a_denser_screen_gets_a_sharp_picture():
    canvas = Canvas(SIZE, None)
    picture(canvas)
    assert abs(picture(canvas, scale=2.0) - from_nothing(scale=2.0)).max() <= 3


def test_new_data_needs_no_layout_and_no_ticks(monkeypatch):
    canvas = Canvas(SIZE, None)
    picture(canvas)
    monkeypatch.setattr(Axis, "draw", None)
    monkeypatch.setattr(ConstrainedLayoutEngine, "execute", None)
    picture(canvas, CHANGES["data"])


def test_the_figure_can_still_be_saved_as_vectors():
    canvas = Canvas(SIZE, None)
    picture(canvas)
    picture(canvas)
    file = io.StringIO()
    canvas.figure.savefig(file, format="svg")
    assert "<!-- Time -->" in file.getvalue()
