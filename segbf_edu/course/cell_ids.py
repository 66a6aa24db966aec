"""Gives each cell of a built notebook an ID that stays the same when the lesson is revised.

nbgitpuller merges a course update into a student's notebook line by line. It keeps the student's
lines for each cell that they have run, the ID among them. If the update gave that ID to another
cell, the merged notebook would hold it twice.
"""

import hashlib
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from pathlib import Path

import nbformat
from nbformat import NotebookNode

# A cell counts as an edit of an earlier one if at least this share of their words match.
_MIN_SIMILARITY = 0.5


def saved_notebook(path: Path) -> NotebookNode:
    """Read a notebook with those cells that have an ID. A missing or unreadable file has none."""
    try:
        notebook = nbformat.reader.reads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError, nbformat.ValidationError):  # as after a merge conflict
        return nbformat.v4.new_notebook()
    notebook.setdefault("metadata", NotebookNode())
    cells = notebook.get("cells", [])
    by_id = {cell.id: cell for cell in cells if "id" in cell}
    notebook.cells = list(by_id.values())
    return notebook


def assign_ids(cells: list[NotebookNode], earlier: list[NotebookNode]) -> None:
    """Set the ID of each cell.

    Parameters
    ----------
    cells : list of NotebookNode
        The cells of the new notebook, which are changed in place.
    earlier : list of NotebookNode
        The cells of its previous version. A cell that is unchanged or edited keeps its ID. A new
        cell gets a hash of its first line, or of all its text if others begin with that line. So
        does a cell that has moved past others, because a merge may keep it in both places.
    """
    kept = dict(_matches(cells, earlier))
    taken = {cell.id for cell in earlier}
    first_lines = [cell.source.partition("\n")[0] for cell in cells]
    uses = Counter(first_lines)
    for index, (cell, first_line) in enumerate(zip(cells, first_lines, strict=True)):
        if index in kept:
            cell.id = kept[index]
            continue
        cell.id = _hash(first_line if uses[first_line] == 1 else cell.source)
        while cell.id in taken:
            cell.id = _hash(cell.id)
        taken.add(cell.id)


def _matches(cells: list[NotebookNode], earlier: list[NotebookNode]) -> Iterator[tuple[int, str]]:
    """Yield the index of each unchanged or edited cell, with the ID that it had before."""
    before = [(cell.cell_type, cell.source) for cell in earlier]
    after = [(cell.cell_type, cell.source) for cell in cells]
    matcher = SequenceMatcher(None, before, after, autojunk=False)
    for change, old_start, old_stop, new_start, new_stop in matcher.get_opcodes():
        old = list(range(old_start, old_stop))
        new = list(range(new_start, new_stop))
        if change == "equal":
            for i, j in zip(old, new, strict=True):
                yield j, earlier[i].id
            continue
        # Among the cells that differ, the most similar are paired first.
        pairs = [(_similarity(earlier[i], cells[j]), i, j) for i in old for j in new]
        for similarity, i, j in sorted(pairs, reverse=True):
            if similarity >= _MIN_SIMILARITY and i in old and j in new:
                old.remove(i)
                new.remove(j)
                yield j, earlier[i].id


def _similarity(old: NotebookNode, new: NotebookNode) -> float:
    """Measure how alike two cells are, from 0 (unrelated) to 1 (the same words)."""
    if old.cell_type != new.cell_type:
        return 0.0
    share = SequenceMatcher(None, old.source.split(), new.source.split(), autojunk=False).ratio()
    same_start = old.source.partition("\n")[0] == new.source.partition("\n")[0]
    return max(share, _MIN_SIMILARITY) if same_start else share


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:8]
