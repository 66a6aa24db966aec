"""A report's kind and its rows' roles decide its figure. Its name and labels do not."""

from dataclasses import replace

import pandas as pd
import pytest

from segbf_edu.audio import Method
from segbf_edu.errors import InputError
from segbf_edu.experiments import Report, ablation, changes
from segbf_edu.experiments.paper_room import paper_rows
from segbf_edu.experiments.table_rows import essential
from segbf_edu.plots import plot_report
from segbf_edu.plots.report_fallback import roles_of


def report(labels, name="mine", **fields):
    cells = {"method": "window", "group": "moving", "talker": "a", "si_sdr_gain": 2, "margin": 1}
    table = pd.DataFrame([{"label": label, **cells} for label in labels])
    return Report(name, "Title", table, table.set_index("label"), {}, **fields)


def bars(report):
    """By label: whether its bar is hatched, and whether it is faint."""
    (ax,) = plot_report(report).axes
    labels = [label.get_text() for label in ax.get_yticklabels()]
    looks = [(bool(bar.get_hatch()), bar.get_alpha() < 1) for bar in ax.patches]
    return dict(zip(labels, looks, strict=True))


def test_roles_decide_how_rows_are_drawn_whatever_their_labels_say():
    roles = {
        "Microphone": "method",
        "Best window (oracle)": "variant",
        "Window 20, averaged": "oracle",
        "rival": "baseline",
        "before": "input",
    }
    assert bars(report(roles, kind="margins", roles=roles)) == {
        "Microphone": (False, False),
        "Best window (oracle)": (False, True),
        "Window 20, averaged": (True, False),
    }
    assert bars(report(roles, kind="gains", roles=roles))["rival"] == (True, False)


def test_the_kind_decides_the_figure_whatever_the_name():
    (ax,) = plot_report(report(["a"], name="compare", kind="gains by talker")).axes
    assert ax.get_title("left") == "Target a"


def test_a_report_made_from_a_saved_table_is_drawn_by_its_name_and_labels(tmp_path):
    labels = ["Microphone", "Blend", "Blend, no post-filter", "Best window (oracle)", "My oracle"]
    report(labels).save(tmp_path)
    table = pd.read_csv(tmp_path / "scores.csv")
    saved = Report("measured", "Title", table, table, {})
    drawn = {
        "Blend": (False, False),
        "Blend, no post-filter": (False, True),
        "My oracle": (True, False),
    }
    assert bars(saved) == drawn | {"Best window (oracle)": (True, False)}
    assert bars(replace(saved, name="my own")) == drawn


@pytest.mark.parametrize(
    "roles",
    [
        {row.label: row.role for row in ablation.ROWS},
        {row.label: row.role for row in paper_rows((20, 70), Method("paper"), offline=True)},
        changes.ROLES,
    ],
)
def test_a_saved_table_gets_the_roles_that_its_experiment_gave(roles):
    assert roles_of(report(roles)) == roles


def test_the_rows_for_many_microphones_are_the_papers_the_blends_and_the_best_window():
    rows = essential(paper_rows((64,), Method("paper"), offline=False))
    assert [row.label for row in rows] == [
        "Delay-and-sum",
        "Algorithm 1",
        "Window 64",
        "Window 64, averaged",
        "Blend, no post-filter",
        "Blend",
        "Best window (oracle)",
    ]


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"kind": "pie"}, "kind must be one of"), ({"roles": {"a": "hero"}}, "role of a must be")],
)
def test_an_unknown_kind_or_role_is_refused(fields, message):
    with pytest.raises(InputError, match=message):
        plot_report(report(["a"], **fields))
