"""The kind of a report and the roles of its rows, guessed where the report does not give them.

Every experiment gives both. A `Report` that a user builds, for example from a saved scores.csv, may
have only a name and labels. Nothing else draws a conclusion from those texts.
"""

from segbf_edu.experiments.report import Kind, Report
from segbf_edu.experiments.table_rows import MICROPHONE, Role

_KINDS: dict[str, Kind] = {
    "compare": "contest",
    "table1": "table 1",
    "room": "scores",
    "mishaps": "gains",
    "measured": "gains by talker",
    "changes": "margins",
    "narrowband": "error margins",
    "lookahead": "look-ahead margins",
}


def kind_of(report: Report) -> Kind:
    """The report's own kind, or else that of the experiment with its name."""
    if report.kind is not None:
        return report.kind
    return _KINDS.get(report.name, "margins in one row")


def roles_of(report: Report) -> dict[str, Role]:
    """The role of every row of the table, by its label and in the table's order."""
    return {
        label: report.roles[label] if label in report.roles else _guessed_role(label)
        for label in report.table.label.unique()
    }


def _guessed_role(label: str) -> Role:
    if label == MICROPHONE:
        return "input"
    if label.startswith("Best window") and "post-filter" not in label:
        return "baseline"
    if "oracle" in label:
        return "oracle"
    if label.endswith(("averaged", "no post-filter", "a tenth of C")):
        return "variant"
    return "method"
