"""Cell IDs through a revision of a lesson, and through nbgitpuller's merge of that revision."""

import re
import shutil
import subprocess

import nbformat
import pytest

from segbf_edu.course.build import build, out_of_step, sources

CELLS = ["x = 1", "show(x)", "y = gain(x, loading=1, tau=4)\nprint(y)", "show(x)", "z = 3"]


def write(source):
    (source.parents[1] / "solutions").mkdir(exist_ok=True)
    for path, text in build(source).items():
        path.write_text(text, encoding="utf-8")
    assert not out_of_step(source)
    return source.parents[1] / f"{source.stem}.ipynb"


def read(path):
    """Without validation, which would repair duplicate IDs."""
    return nbformat.reader.reads(path.read_text(encoding="utf-8"))


@pytest.fixture
def ids(tmp_path):
    """Build a lesson of these code cells over the last one, and return their IDs."""
    source = tmp_path / "source" / "01_example.md"
    source.parent.mkdir()

    def built(cells):
        source.write_text("".join(f"```python\n{cell}\n```\n\n" for cell in cells))
        found = [cell.id for cell in read(write(source)).cells]
        assert len(set(found)) == len(cells)
        return found

    return built


@pytest.mark.parametrize("new", ["w = 0", "z = 3\nprint(z)", "z = 3"])
def test_an_inserted_cell_changes_no_other_id(ids, new):
    before = ids(CELLS)
    assert ids([new, *CELLS])[1:] == before


@pytest.mark.parametrize(
    "edited",
    ["y = gain(x, loading=2, tau=4)\nprint(y)", f"{CELLS[2]}\n" + "plot(y, color='k')\n" * 20],
)
def test_an_edited_cell_keeps_its_id_beside_a_new_one(ids, edited):
    before = ids(CELLS)
    after = ids([*CELLS[:2], "w = 0", edited, *CELLS[3:]])
    assert after[:2] + after[3:] == before


def test_the_id_of_a_removed_or_moved_cell_is_not_used_again(ids):
    before = ids(CELLS)
    after = ids([*CELLS[1:4], "print('another thing')", CELLS[0]])
    assert after[:3] == before[1:4] and not set(after[3:]) & set(before)


@pytest.mark.parametrize("damage", ["<<<<<<< HEAD\n", "", "{}"])
def test_ids_come_back_after_the_notebook_was_damaged(ids, tmp_path, damage):
    before = ids(CELLS)
    (tmp_path / "01_example.ipynb").write_text(damage)
    assert ids(["w = 0", *CELLS])[1:] == before


def git(folder, *arguments):
    who = ["-c", "user.name=teacher", "-c", "user.email=teacher@example.org"]
    subprocess.run(["git", *who, *arguments], cwd=folder, check=True, capture_output=True)


@pytest.mark.parametrize("lesson", sources(), ids=lambda path: path.stem)
@pytest.mark.slow
def test_nbgitpuller_brings_an_update_into_a_notebook_that_was_worked_in(tmp_path, lesson):
    from nbgitpuller.pull import GitPuller

    course, home = tmp_path / "course", tmp_path / "home"
    shutil.copytree(lesson.parent / "diagrams", course / "source" / "diagrams")
    source = course / "source" / lesson.name
    shutil.copy(lesson, source)
    name = write(source).name
    git(course, "init", "--initial-branch=main")
    git(course, "add", ".")
    git(course, "commit", "--message=First version")
    list(GitPuller(course.as_uri(), str(home), branch="main").pull())

    work = read(home / name)
    for count, cell in enumerate(cell for cell in work.cells if cell.cell_type == "code"):
        cell.source = cell.source.replace("...  # your answer", "42")
        cell.execution_count = count + 1
        cell.outputs = [nbformat.v4.new_output("stream", text=f"Output {count}\n")]
    nbformat.write(work, home / name)

    note = "## A note\n\n![Added later](../../docs/images/diagrams/canceller.svg)"
    rest = source.read_text(encoding="utf-8")
    first_section = re.search(r"^(<!-- \w+ -->\n+)?## ", rest, re.M).start()
    source.write_text(f"{rest[:first_section]}{note}\n\n{rest[first_section:]}", encoding="utf-8")
    write(source)
    git(course, "commit", "--all", "--message=Add a note")
    list(GitPuller(course.as_uri(), str(home), branch="main").pull())

    merged = read(home / name).cells
    assert len({cell.id for cell in merged}) == len(merged) == len(work.cells) + 2
    heading, diagram = [cell for cell in merged if cell not in work.cells]
    assert [cell for cell in merged if cell not in (heading, diagram)] == work.cells
    assert heading.source == "## A note"
    assert diagram.source.startswith('<img alt="Added later" src="data:image/png;base64,')
