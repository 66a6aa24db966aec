"""Comparing methods: on one recording, over a grid of settings, and in the paper's experiments."""

from segbf_edu._lazy import exports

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
