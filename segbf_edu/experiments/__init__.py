"""Comparing methods: on one recording, over a grid of settings, and in the paper's experiments."""

from typing import TYPE_CHECKING

from segbf_edu._lazy import exports

if TYPE_CHECKING:  # for editors and type checkers
    from segbf_edu.experiments.ablation import reproduce_ablation as reproduce_ablation
    from segbf_edu.experiments.changes import reproduce_changes as reproduce_changes
    from segbf_edu.experiments.contest import compare as compare
    from segbf_edu.experiments.contest_rooms import contest_scenes as contest_scenes
    from segbf_edu.experiments.grid import sweep as sweep
    from segbf_edu.experiments.lookahead import reproduce_lookahead as reproduce_lookahead
    from segbf_edu.experiments.narrowband import reproduce_narrowband as reproduce_narrowband
    from segbf_edu.experiments.narrowband_scores import error_db as error_db
    from segbf_edu.experiments.oracle_tuning import best_window as best_window
    from segbf_edu.experiments.paper_measured import reproduce_measured as reproduce_measured
    from segbf_edu.experiments.paper_room import reproduce_room as reproduce_room
    from segbf_edu.experiments.paper_table import reproduce_table1 as reproduce_table1
    from segbf_edu.experiments.random_rooms import random_room as random_room
    from segbf_edu.experiments.report import Report as Report
    from segbf_edu.experiments.restarts import restart_oracle as restart_oracle
    from segbf_edu.experiments.robustness import reproduce_mishaps as reproduce_mishaps
    from segbf_edu.experiments.trial import Run as Run
    from segbf_edu.experiments.trial import Trial as Trial
else:
    __getattr__, __dir__, __all__ = exports(
        __name__,
        {
            "trial": "Run Trial",
            "grid": "sweep",
            "contest": "compare",
            "contest_rooms": "contest_scenes",
            "random_rooms": "random_room",
            "oracle_tuning": "best_window",
            "restarts": "restart_oracle",
            "narrowband_scores": "error_db",
            "report": "Report",
            "ablation": "reproduce_ablation",
            "changes": "reproduce_changes",
            "lookahead": "reproduce_lookahead",
            "robustness": "reproduce_mishaps",
            "paper_measured": "reproduce_measured",
            "narrowband": "reproduce_narrowband",
            "paper_room": "reproduce_room",
            "paper_table": "reproduce_table1",
        },
    )
