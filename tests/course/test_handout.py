"""The folder that `segbf-edu lab` makes from the real course."""

import re
import shutil

import nbformat
import pytest

from segbf_edu.commands.lab import copy_lessons
from segbf_edu.course.build import build, sources
from segbf_edu.course.handout import handout
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.files.bundled import notebooks_dir
from tests.course.handing_in import lay_out


def prose(path):
    if path.suffix == ".md":
        return re.sub(r"```.*?```|`.*?`", "", path.read_text(encoding="utf-8"), flags=re.S)
    cells = nbformat.read(path, 4).cells
    return "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")


@pytest.mark.parametrize("solutions", [False, True])
def test_every_link_leads_to_a_file_in_the_folder(tmp_path, solutions):
    copy_lessons(tmp_path, solutions=solutions)
    assert "](docs/method.md" in prose(tmp_path / "00_start_here.ipynb")
    for path in [*tmp_path.rglob("*.ipynb"), *tmp_path.rglob("*.md")]:
        for link in re.findall(r"\]\(([^)#:\s]+)[)#]", prose(path)):
            target = (path.parent / link).resolve()
            assert target.is_file() and target.is_relative_to(tmp_path), (path.name, link)


def test_a_link_out_of_the_folder_keeps_its_words_and_code_is_left_alone(tmp_path):
    page = "[a](../notebooks/notes.md#top) [`b`](../segbf_edu/b.py) [c](https://c.org/) `f[0](x.y)`"
    lay_out(tmp_path, {"docs/page.md": page, "notebooks/notes.md": "[d](../docs/page.md)"})
    assert dict(handout(tmp_path / "notebooks", solutions=False)) == {
        "docs/page.md": b"[a](../notes.md#top) `b` [c](https://c.org/) `f[0](x.y)`",
        "notes.md": b"[d](docs/page.md)",
    }


def test_a_copy_is_the_same_with_and_without_stored_results(tmp_path):
    """So a refresh changes no line that nbgitpuller would have to merge."""
    shutil.copytree(notebooks_dir() / "source", tmp_path / "notebooks" / "source")
    shutil.copytree(notebooks_dir().parent / "docs", tmp_path / "docs")
    shutil.copytree(notebooks_dir() / "dashboards", tmp_path / "notebooks" / "dashboards")
    for path in lesson_files():
        notebook = nbformat.read(path, 4)
        notebook.metadata.segbf_edu.pop("results_of", None)
        nbformat.write(notebook, tmp_path / "notebooks" / path.name)
    for source in sources(tmp_path / "notebooks"):
        path, text = next(iter(build(source).items()))
        assert '"output_type"' not in text
        path.write_text(text, encoding="utf-8")
    clean = dict(handout(tmp_path / "notebooks", solutions=False))
    assert dict(handout(notebooks_dir(), solutions=False)) == clean
    for path in lesson_files():
        as_jupyter_saves_it = nbformat.writes(nbformat.reads(clean[path.name].decode(), 4)) + "\n"
        assert clean[path.name].decode() == as_jupyter_saves_it
