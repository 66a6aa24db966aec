"""Titles, the size of text, and PDFs."""

import io

import matplotlib
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from segbf_edu import plots


def titles(ax):
    return [title for side in ("left", "center", "right") if (title := ax.get_title(side))]


@pytest.mark.parametrize(
    "retitle",
    [
        lambda ax: ax.set_title("mine"),
        lambda ax: ax.set_title("mine", loc="left"),
        lambda ax: ax.set_title("mine", {"size": 20}, "right"),
        lambda ax: ax.set(title="mine"),
    ],
)
def test_a_users_title_replaces_ours(retitle, searches, seats):
    for ax in None, Figure().subplots():
        ax = plots.plot_floor_response(searches["online"], seats, 1250, colourbar=False, ax=ax)
        assert titles(ax)[0].startswith("Response at")
        retitle(ax)
        assert titles(ax) == ["mine"]


@pytest.mark.parametrize("side", ["left", "center"])
def test_a_title_that_was_there_first_is_kept(side, searches, seats):
    ax = plots.new_figure().subplots()
    ax.set_title("mine", loc=side)
    assert titles(plots.plot_floor_response(searches["online"], seats, 1250, ax=ax)) == ["mine"]


def test_our_title_replaces_our_last_and_two_of_the_users_may_stand_together(searches, seats):
    ax = plots.plot_floor_response(searches["online"], seats, 1250)
    plots.plot_floor_response(searches["online"], seats, 500, ax=ax)
    assert titles(ax)[0].startswith("Response at 500 Hz")
    ax.set_title("(a)", loc="left")
    ax.set_title("mine")
    assert titles(ax) == ["(a)", "mine"]


def slide(searches, seats):
    figure = plots.new_figure(13, 9)
    ax = figure.subplot_mosaic([["floor", "spectrogram"], ["segments", "score"]])
    plots.plot_floor_response(searches["online"], seats, 1250, ax=ax["floor"])
    plots.plot_spectrogram(searches["online"], seats, title="Output", ax=ax["spectrogram"])
    plots.plot_segments(searches, seats, ax=ax["segments"])
    plots.plot_si_sdr_over_time(searches, seats, ax=ax["score"])
    return figure


def test_all_text_follows_the_font_size(searches, seats):
    with matplotlib.rc_context({"font.size": 20}):
        figure = slide(searches, seats)
        figure.draw_without_rendering()
    sizes = {text.get_text(): text.get_size() for text in figure.findobj(Text) if text.get_text()}
    assert sizes.keys() >= {"Teacher", "New segment", "truth", "microphone", "Output", "Time (s)"}
    assert min(sizes.values()) >= 18


def test_a_pdf_has_truetype_text(searches, seats, tmp_path):
    figure = slide(searches, seats)
    figure.savefig(tmp_path / "slide.pdf")
    file = io.BytesIO()
    figure.savefig(file, format="pdf")
    for pdf in (tmp_path / "slide.pdf").read_bytes(), file.getvalue():
        assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert matplotlib.rcParams["pdf.fonttype"] == 3
