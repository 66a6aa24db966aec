"""The figures and printed results that are stored in the notebooks, and how they are refreshed."""

import base64
import io
import json
import re
import sys
from unittest.mock import patch

import nbformat
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from nbformat.v4 import new_output
from PIL import Image

from segbf_edu import experiments
from segbf_edu.course import build
from segbf_edu.course.marker.marking import mark
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.course.refresh import set_up_kernel
from segbf_edu.course.stored_results import same_outputs
from segbf_edu.errors import InputWarning
from segbf_edu.files.bundled import notebooks_dir

SOURCE = """# A lesson

```python
import sys, tempfile, timeit
import matplotlib.pyplot as plt, numpy as np
from ipywidgets import interact
from tqdm.auto import trange
from segbf_edu.exercises import check
from segbf_edu.widgets import controls, listen
from segbf_edu.widgets.live import LiveView
from segbf_edu.widgets.messages import figures

print("one", flush=True)
print("a warning", file=sys.stderr, flush=True)
print(sum(trange(3)))
plt.plot([0, 1])
plt.show()
```

```python
def draw(figure, size):
    figure.subplots().plot([0, size])
    return figures({"Size": f"{size:g}"})

LiveView(draw, {"size": controls.slider("Size", 9, 0, 10, help="")}, alt="A line")
```

```python
@interact(power=(0, 4))
def show(power=2):
    print("power", power)
```

```python
listen({"tone": np.sin(np.arange(800))})
```

```python
def in_decibels(ratio):
    return 10 * np.log10(ratio)  # solution

check("in_decibels", in_decibels)
```

```python
print(timeit.timeit(list))
```

```python
print(tempfile.TemporaryDirectory().name)
```
"""


@pytest.mark.parametrize("source", build.sources(), ids=lambda path: path.stem)
def test_the_stored_results_are_those_of_the_source(source):
    assert build.has_current_results(source), "run: make lessons"


@pytest.mark.parametrize("path", lesson_files(), ids=lambda path: path.stem)
def test_what_is_stored_needs_no_kernel_and_no_trust(path):
    notebook = nbformat.read(path, 4)
    assert "widgets" not in notebook.metadata
    for cell in notebook.cells:
        assert not cell.get("execution_count")
        assert not re.search("<script|<audio|jupyter.widget", json.dumps(cell.get("outputs")))


def test_all_notebooks_together_are_under_ten_megabytes():
    assert sum(path.stat().st_size for path in notebooks_dir().rglob("*.ipynb")) < 10e6


def shown(path):
    """The outputs of each code cell: their text, or the type of a picture."""

    def summary(output):
        data = output.get("data") or {"text/plain": output.text}
        kind = min(data)
        return kind if kind.startswith("image/") else re.sub("<.*?>", "", data[kind])

    code = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    return [[summary(output) for output in cell.outputs] for cell in code]


@pytest.fixture
def source(tmp_path, monkeypatch):
    monkeypatch.setattr(build, "notebooks_dir", lambda: tmp_path)
    (tmp_path / "source").mkdir()
    return tmp_path / "source" / "00_example.md"


@pytest.mark.slow
def test_a_refresh_stores_what_a_reader_needs_and_a_second_changes_nothing(source, tmp_path):
    source.write_text(SOURCE)
    student = tmp_path / "00_example.ipynb"
    with pytest.warns(InputWarning, match="code cell 7 shows .* not stored"):
        assert build.main(["--refresh"]) == 0
        assert build.main(["--refresh", "--check"]) == 0
    printed, view, interactive, sound, exercise, timing, folder = shown(student)
    assert printed == ["one\n3\n", "image/png"]
    assert view == ["image/png", "Size: 9 &emsp; ", "Run this cell to get its controls."]
    assert interactive == ["power 2\n", "Run this cell to get its controls."]
    assert sound == ["Run this cell to listen."]
    assert exercise == []
    assert timing == folder == ["This result depends on the computer. Run the cell to see it."]
    assert not any(shown(tmp_path / "solutions" / student.name))


@pytest.mark.slow
def test_a_build_keeps_results_and_knows_when_they_are_out_of_date(source, tmp_path, capsys):
    text = "# Old\n\n```python\nsize = 1\nprint(size)\n```\n\n```python\nprint(size + 1)\n```\n"
    student = tmp_path / "00_example.ipynb"
    source.write_text(text)
    assert build.main([]) == 0 and not build.has_current_results(source)
    assert build.main(["--refresh"]) == 0

    source.write_text(text.replace("Old", "New"))
    assert build.main([]) == build.main(["--check"]) == 0
    assert shown(student) == [["1\n"], ["2\n"]]

    source.write_text(text.replace("size = 1", "size = 1 / 0"))
    assert build.main([]) == 0 and build.main(["--check"]) == 1
    assert shown(student) == [[], ["2\n"]]
    before = student.read_bytes()
    assert build.main(["--refresh"]) == 1 and student.read_bytes() == before
    assert "code cell 1, stopped with ZeroDivisionError" in capsys.readouterr().out

    source.write_text(text)
    assert build.main([]) == 0 and not build.has_current_results(source)

    assert build.main(["--clear"]) == 0 and shown(student) == [[], []]


@pytest.mark.slow
def test_stored_results_earn_no_marks(tmp_path):
    cell = nbformat.v4.new_code_cell(
        "from segbf_edu.exercises import check\ncheck('in_decibels', lambda ratio: ...)",
        outputs=[new_output("display_data", {"text/plain": "✓ Correct."})],
    )
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "a.ipynb")
    assert mark(tmp_path / "a.ipynb", seconds=180).passed["in_decibels"] is False


def test_a_comparison_in_a_refresh_has_no_speeds(monkeypatch):
    summary = pd.DataFrame({"gain": [7.25], "speed": [61.5]})
    timed = experiments.Report("compare", "A race", summary, summary, {})
    monkeypatch.setattr("segbf_edu.experiments.contest.compare", lambda method, quick: timed)
    with patch.dict(vars(experiments)), patch.dict(sys.modules):
        set_up_kernel()
        report = experiments.compare("paper", quick=True)
    assert "7.25" in repr(report) and "61.5" not in repr(report)
    assert report.table.speed.isna().all()


def picture(title="7.5 dB", noise=0.0, level=1.0):
    figure = Figure(figsize=(4, 3))
    ax = figure.subplots()
    values = np.outer(np.hanning(40), np.hanning(40))
    errors = noise * np.random.default_rng(0).normal(size=values.shape)
    ax.imshow(level * values + errors, vmin=0, vmax=1)
    ax.set_title(title)
    figure.savefig(drawn := io.BytesIO(), format="png")
    Image.open(drawn).convert("RGB").quantize(256).save(stored := io.BytesIO(), "png")
    return [new_output("display_data", {"image/png": base64.b64encode(stored.getvalue()).decode()})]


def test_pictures_are_the_same_despite_rounding_but_not_with_another_digit_or_level():
    assert picture() != picture(noise=1e-4)
    assert same_outputs(picture(), picture(noise=1e-4))
    assert not same_outputs(picture(), picture(title="7.6 dB"))
    assert not same_outputs(picture(), picture(level=0.9))


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("error 4.4e-16, gain -0.0 dB at 7.5 s", True),
        ("error 2.2e-16, gain 0.0 dB at 7.6 s", False),
        ("error 2.2e-06, gain 0.0 dB at 7.5 s", False),
        ("error 2.2e-16, loss 0.0 dB at 7.5 s", False),
    ],
)
def test_printed_numbers_are_the_same_despite_rounding(text, same):
    old = new_output("stream", text="error 2.2e-16, gain 0.0 dB at 7.5 s")
    assert same_outputs([old], [new_output("stream", text=text)]) == same
