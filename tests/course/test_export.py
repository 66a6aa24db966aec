"""`segbf-edu export`: pages that hold their figures, sound and mathematics."""

import base64
import html
import io
import re

import nbformat
import pytest
import soundfile
from bs4 import BeautifulSoup
from latex2mathml.converter import convert
from PIL import Image

from segbf_edu.cli import main
from segbf_edu.course.exporter.export import export
from segbf_edu.course.exporter.markdown import prose_html
from segbf_edu.course.exporter.static_outputs import output_html
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.errors import InputError, InputWarning
from segbf_edu.exercises import check, yours


def embedded(tag):
    return io.BytesIO(base64.b64decode(tag["src"].partition("base64,")[2]))


def test_a_page_needs_nothing_but_itself_and_gives_no_answers_away(tmp_path, capsys):
    assert main(["export", "-o", str(tmp_path), "--lessons", "1"]) == 0
    assert not capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["01_arrays.html", "index.html"]
    assert (tmp_path / "01_arrays.html").stat().st_size < 10e6
    page = BeautifulSoup((tmp_path / "01_arrays.html").read_text("utf-8"), "html.parser")

    assert all(tag["src"].startswith("data:") for tag in page.select("[src]"))
    assert [a["href"] for a in page.select("a") if "://" not in a["href"]] == ["index.html"]
    assert 'href="01_arrays.html"' in (tmp_path / "index.html").read_text("utf-8")

    images = [Image.open(embedded(tag)).convert("RGB") for tag in page.select("img")]
    assert all(image.entropy() > 2 for image in images)  # a blank one has log2(3) bits
    assert page.select("main > img"), "the lesson's diagram"
    views = page.select(".still")
    assert len(views) >= 4
    for view in views:
        pictures = {step.img["src"] for step in view.select(".step")}
        assert 3 <= len(pictures) == int(view.input["max"]) + 1
    sounds = [soundfile.read(embedded(tag))[0] for tag in page.select("audio")]
    assert len(sounds) > 7 and all(sound.std() > 0.005 for sound in sounds)
    assert len(page.select("svg.formula")) > 30

    text = page.main.get_text()
    assert "Bearing θ (°): 10" in text and "0.09 wavelengths" in text
    assert "# your answer" in text and "For the teacher" not in text
    assert "its code has already been run" in text and "cell again" not in text


def test_text_keeps_its_pictures_its_folds_and_any_formula(tmp_path):
    Image.new("RGB", (3, 2)).save(tmp_path / "my room.png")
    text = """<details><summary>Why</summary>

![a](my%20room.png) <img src='my room.png'> ![b](attachment:b.png)

</details>

\\begin{align}a &= b \\\\ c &= d\\end{align}

$\\left( x$"""
    attached = {"image/png": base64.b64encode((tmp_path / "my room.png").read_bytes()).decode()}
    with pytest.warns(InputWarning, match="cannot be drawn"):
        page = BeautifulSoup(prose_html(text, tmp_path, {"b.png": attached}), "html.parser")
    assert [Image.open(embedded(tag)).size for tag in page.select("details img")] == [(3, 2)] * 3
    assert len(page.select("svg.formula")) == 1 and page.code.text == "\\left( x"


@pytest.mark.parametrize("path", lesson_files(solutions=True), ids=lambda path: path.stem)
def test_every_formula_is_drawn(path):
    cells = nbformat.read(path, 4).cells
    page = "".join(prose_html(cell.source) for cell in cells if cell.cell_type == "markdown")
    assert not re.search(r"[$\\]", BeautifulSoup(page, "html.parser").get_text())
    for label in re.findall(r'aria-label="([^"]*)"', page):
        assert not re.search(r">\\\w", convert(html.unescape(label))), f"unknown command in {label}"


@pytest.mark.parametrize(
    ("tex", "parts"),
    [
        (r"a = 1, \qquad b = \{2\}, \qquad\qquad c", ["a = 1,", r"b = \{2\},", "c"]),
        (r"\left( a \qquad b \right) \qquad c", [r"\left( a \qquad b \right)", "c"]),
        (r"\frac{a \qquad b}{c} \leftarrow d", [r"\frac{a \qquad b}{c} \leftarrow d"]),
        (r"\begin{matrix}a \qquad b\end{matrix}", [r"\begin{matrix}a \qquad b\end{matrix}"]),
    ],
)
def test_formulas_side_by_side_are_drawn_separately_so_that_they_can_wrap(tex, parts):
    page = BeautifulSoup(prose_html(f"$${tex}$$"), "html.parser")
    assert [svg["aria-label"] for svg in page.select(".display > svg")] == parts


def test_a_sign_after_a_bracket_is_not_spaced_as_a_subtraction():
    widths = re.findall(r"--width:(\d+)", prose_html("$E[-1]$ and $E[{-}1]$"))
    assert widths[0] == widths[1]


def test_no_card_asks_the_reader_to_run_a_cell(monkeypatch):
    def blank(mics, spacing, bearing):
        return ...

    def unwritten(mics, spacing, bearing):
        raise NotImplementedError

    cards = []
    monkeypatch.setattr("IPython.display.display", lambda card, **_: cards.append(card))
    for answer in (..., blank, unwritten):
        check("plane_wave", answer)
    yours("plane_wave", blank)
    assert len(cards) == 4
    for card in cards:
        assert "cell" in card["text/html"]
        shown = output_html({"output_type": "display_data", "data": card})
        assert "cell" not in shown and shown.count("<details") == card["text/html"].count(
            "<details"
        )
    own = "<p>Edit it, then run the cell again.</p>"
    assert output_html({"output_type": "display_data", "data": {"text/html": own}}) == own


def test_a_lesson_that_fails_leaves_its_old_page(tmp_path):
    cells = [nbformat.v4.new_markdown_cell("# A & B"), nbformat.v4.new_code_cell("1 / 0")]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "01_a.ipynb")
    old = '<!doctype html><meta name="generator" content="segbf-edu">old'
    (tmp_path / "01_a.html").write_text(old)
    with pytest.raises(InputError, match="stopped with ZeroDivisionError"):
        list(export([tmp_path / "01_a.ipynb"], tmp_path))
    assert (tmp_path / "01_a.html").read_text() == old


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["-o", "."], "not written by this command"),
        (["-o", "index.html"], "is a file"),
        (["-o", "new", "--lessons", "1", "99"], "no lesson 99"),
        (["-o", "new", "--lessons", "first"], "no lesson 'first'"),
        (["-o", "new", "--slides", "--lessons", "1"], "01_arrays.ipynb has no slides"),
        (["-o", "new", "mine.ipynb"], "Cannot read mine.ipynb"),
        (["-o", "new", "index.ipynb"], "would both be index.html"),
        (["01_arrays.ipynb", "-o", "new", "--lessons"], "would both be 01_arrays.html"),
        (["-o", "new", "mine.ipynb", "--solutions"], "is for the lessons"),
    ],
)
def test_bad_arguments_cost_nobody_their_files(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "index.html").write_text("my home page")
    assert main(["export", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["my home page"]


@pytest.mark.parametrize("content", ["", "[1]", "{}", '{"nbformat": 4}', "\xe9"])
def test_what_is_no_notebook_is_refused(content, tmp_path):
    (tmp_path / "a.ipynb").write_text(content, encoding="cp1252")
    with pytest.raises(InputError, match="is not a notebook"):
        next(export([tmp_path / "a.ipynb"], tmp_path / "site"))
