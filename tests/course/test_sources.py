"""The committed notebooks, against their sources and the exercises that they name."""

import re

import nbformat
import pytest

from segbf_edu.course.build import build, out_of_step, sources
from segbf_edu.course.notebooks import lesson_files, lesson_of
from segbf_edu.errors import InputError
from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from segbf_edu.files.bundled import notebooks_dir

each_source = pytest.mark.parametrize("source", sources(), ids=lambda path: path.stem)

EXAMPLE = """# Title

<!-- begin teacher -->
Ask the class first.
<!-- end teacher -->

```python
def f(x):
    a, b = x[0] == 1, 2  # solution
    if a:  # solution
        # begin solution
        b += 1
        b *= 2
        # end solution
    return b  # solution
```
"""


def cells(tmp_path, text):
    (tmp_path / "source").mkdir(exist_ok=True)
    source = tmp_path / "source" / "01_example.md"
    source.write_text(text)
    built = build(source).values()
    return [[cell.source for cell in nbformat.reads(text, 4).cells] for text in built]


@each_source
def test_notebooks_are_in_step_with_their_source(source):
    assert not out_of_step(source), "run: python -m segbf_edu.course.build"


def test_every_notebook_has_a_source_and_no_solution_has_outputs():
    for folder in (notebooks_dir(), notebooks_dir() / "solutions"):
        paths = sorted(folder.glob("*.ipynb"))
        assert [path.stem for path in paths] == [source.stem for source in sources()]
    for path in lesson_files(solutions=True):
        assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)


@each_source
def test_a_lesson_checks_each_of_its_exercises_in_order(source):
    lesson = lesson_of(source)
    expected = [e.name for e in exercises_of(lesson)] if lesson in all_lessons() else []
    text = source.read_text(encoding="utf-8")
    assert re.findall(r'^check\("(\w+)", \1\)$', text, re.M) == expected


@each_source
def test_links_between_notebooks_lead_somewhere(source):
    for path, text in build(source).items():
        for target in re.findall(r"\]\(([^)#:]+\.(?:ipynb|md))", text):
            assert (path.parent / target).is_file(), target


def test_students_get_blanks_and_teachers_get_answers(tmp_path):
    student, solved = cells(tmp_path, EXAMPLE)
    assert student == [
        "# Title",
        "def f(x):\n    a, b = ...  # your answer\n    if ...:  # your answer\n"
        "        ...  # your answer\n    return ...  # your answer",
    ]
    assert solved == [
        "# Title\n\nAsk the class first.",
        "def f(x):\n    a, b = x[0] == 1, 2\n    if a:\n        b += 1\n        b *= 2\n"
        "    return b",
    ]


@pytest.mark.parametrize("lost", ["        # end solution\n", "<!-- end teacher -->\n"])
def test_an_unpaired_marker_cannot_leak_an_answer(tmp_path, lost):
    with pytest.raises(InputError, match="unpaired"):
        cells(tmp_path, EXAMPLE.replace(lost, ""))


def test_an_edited_notebook_is_out_of_step(tmp_path):
    cells(tmp_path, EXAMPLE)
    source = tmp_path / "source" / "01_example.md"
    (tmp_path / "solutions").mkdir()
    for path, text in build(source).items():
        path.write_text(text)
    assert out_of_step(source) == []
    student = tmp_path / "01_example.ipynb"
    student.write_text(student.read_text().replace("Title", "Heading"))
    assert out_of_step(source) == [student]


def test_a_diagram_has_a_cell_of_its_own_and_needs_no_docs_folder(tmp_path):
    (tmp_path / "source" / "diagrams").mkdir(parents=True)
    (tmp_path / "source" / "diagrams" / "two-words.png").write_bytes(b"picture")
    source = tmp_path / "source" / "01_example.md"
    source.write_text("# One\n\n![A [b]\n(c)](../../docs/images/diagrams/two-words.svg)\n\n# Two\n")
    for text in build(source).values():
        assert [cell.source for cell in nbformat.reads(text, 4).cells] == [
            "# One",
            '<img alt="A [b] (c)" src="data:image/png;base64,cGljdHVyZQ==">',
            "# Two",
        ]


def test_a_missing_diagram_is_named(tmp_path):
    with pytest.raises(InputError, match=r"01_example\.md shows the diagram 'lost', but"):
        cells(tmp_path, "![Lost](../../docs/images/diagrams/lost.svg)")


@each_source
def test_a_lesson_needs_no_picture_file_beside_it(source):
    for text in build(source).values():
        for cell in nbformat.reads(text, 4).cells:
            assert not re.search(r"!\[.*?\]\(|<img [^>]*src=.(?!data:)", cell.source, re.S)


def test_a_marker_puts_the_next_cell_on_a_slide_and_the_others_are_skipped(tmp_path):
    (tmp_path / "source" / "diagrams").mkdir(parents=True)
    (tmp_path / "source" / "diagrams" / "d.png").write_bytes(b"picture")
    source = tmp_path / "source" / "tutorial.md"
    source.write_text(
        "Prose\n\n<!-- slide -->\n## One\n\n![D](../../docs/images/diagrams/d.svg)\n\n"
        "<!-- fragment with code -->\n```python\n1\n```\n\nMore prose\n\n"
        "<!-- notes -->\nSay this\n\n<!-- continue -->\n```python\n2\n```\n"
    )
    notebook = nbformat.reads(build(source)[tmp_path / "tutorial.ipynb"], 4)
    assert notebook.metadata.segbf_edu.lesson == "tutorial"
    kinds = [cell.metadata.slideshow.slide_type for cell in notebook.cells]
    assert kinds == ["skip", "slide", "-", "fragment", "skip", "notes", "-"]
    assert [cell.source for cell in notebook.cells if "tags" in cell.metadata] == ["1"]
