"""Comparing methods: on one recording, over a grid of settings, and in the paper's experiments."""

from segbf_edu._lazy import exports

__getattr__, __dir__, __all__ = exports(
    __name__,
    {
        "Run": "trial",
        "Trial": "trial",
        "sweep": "grid",
        "best_window": "hindsight",
        "error_db": "residual",
        "Report": "report",
        "reproduce_ablation": "ablation",
        "reproduce_measured": "paper_measured",
        "reproduce_narrowband": "narrowband",
        "reproduce_room": "paper_room",
    },
)
