"""The committed diagrams, against the script that draws them."""

import io
from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

from docs.diagrams.__main__ import FOLDERS, ROOT, files, is_current, main
from docs.diagrams.canvas import WIDTH
from docs.diagrams.drawings import DIAGRAMS, windows


def test_the_files_are_in_step_with_the_script():
    expected = files()
    stale = [path.name for path, canvas in expected.items() if not is_current(path, canvas)]
    assert not stale, "run: python -m docs.diagrams"
    found = {path for folder in FOLDERS.values() for path in (ROOT / folder).iterdir()}
    assert found == set(expected)


def test_a_changed_drawing_is_out_of_step():
    canvas = windows()
    canvas.text((10, 10), "one more label")
    assert not is_current(ROOT / FOLDERS["svg"] / "windows.svg", canvas)


@pytest.mark.parametrize("name", DIAGRAMS)
def test_a_diagram_is_small_and_has_a_white_margin_for_dark_themes(name):
    png, svg = (ROOT / FOLDERS[kind] / f"{name}.{kind}" for kind in ("png", "svg"))
    assert png.stat().st_size < 30_000 and svg.stat().st_size < 80_000
    pixels = np.array(Image.open(png).convert("RGBA"))
    assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255
    drawing = ElementTree.parse(svg).getroot()
    assert float(drawing.get("width")) == pixels.shape[1] == WIDTH
    assert drawing.find(".//{*}g/{*}path").get("style") == "fill: #ffffff"


def test_drawing_gives_the_same_bytes_whatever_the_users_settings():
    svg, png = windows().svg(), windows().png()
    with mpl.rc_context({"font.family": "serif", "savefig.transparent": True}):
        assert (windows().svg(), windows().png()) == (svg, png)
    assert Image.open(io.BytesIO(png)).size == (WIDTH, windows().height)


def test_the_script_draws_only_what_is_missing_or_has_changed(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("docs.diagrams.__main__.DIAGRAMS", {"windows": windows})
    main([], tmp_path)
    assert capsys.readouterr().out.count("wrote") == 2
    svg = tmp_path / FOLDERS["svg"] / "windows.svg"
    svg.write_text("<svg/>")
    main([], tmp_path)
    assert capsys.readouterr().out == f"wrote {svg}\n"
