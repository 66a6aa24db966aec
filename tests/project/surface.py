"""What users may rely on. `python -m tests.project.surface` adds what is new to released.json."""

import inspect
import json
import re
from importlib import import_module
from pathlib import Path

from segbf_edu.cli import COMMANDS, build_parser
from segbf_edu.exercises.catalogue import all_lessons, exercises_of
from segbf_edu.files.bundled import notebooks_dir

RELEASED = Path(__file__).with_name("released.json")
PACKAGES = ["segbf_edu"] + [
    f"segbf_edu.{name}"
    for name in (
        "audio",
        "dashboards",
        "engine",
        "exercises",
        "experiments",
        "files",
        "plots",
        "scenes",
        "widgets",
    )
]
READABLE = {
    "segmentation": "Candidate backtrack cost_table offline online",
    "capon": "forgetting loaded_covariance mvdr_weights sliding_window woodbury_step",
    "sharing": "Committee offline online",
    "restarting": "filter_spans learning_spans window_spans",
    "recursion": "split sweep",
    "weighting": "snapshot_variance weighted_online",
    "blending": "Blend Experts",
}


def public_names():
    names = {f"{package}.{name}" for package in PACKAGES for name in import_module(package).__all__}
    names |= {
        f"segbf_edu.{file}.{name}" for file, all_ in READABLE.items() for name in all_.split()
    }
    for path in notebooks_dir().glob("solutions/*.ipynb"):
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
        for module, listed in re.findall(r"from (segbf_edu\S*) import (\([^)]*\)|.*)", code):
            names |= {f"{module}.{name}" for name in re.findall(r"\w+", listed)}
    return sorted(names)


def arguments(name):
    """A callable's arguments in order: * marks keyword-only ones, and = optional ones."""
    module, _, attribute = name.rpartition(".")
    thing = getattr(__import__(module, fromlist=[attribute]), attribute)
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return ""
    return " ".join(
        f"**{p.name}="
        if p.kind is p.VAR_KEYWORD
        else "*" * (p.kind is p.KEYWORD_ONLY) + p.name + "=" * (p.default is not p.empty)
        for p in inspect.signature(thing).parameters.values()
    )


def flags(parser):
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action.choices, dict) and not action.option_strings:
            for name, inner in action.choices.items():
                yield from (f"{name} {flag}" for flag in flags(inner))


def current():
    return {
        "names": {name: arguments(name) for name in public_names()},
        "flags": dict.fromkeys(flags(build_parser(COMMANDS)), ""),
        "exercises": {each.name: "" for k in all_lessons() for each in exercises_of(k)},
    }


if __name__ == "__main__":
    released = json.loads(RELEASED.read_text()) if RELEASED.exists() else {}
    merged = {kind: released.get(kind, {}) | entries for kind, entries in current().items()}
    RELEASED.write_text(json.dumps(merged, indent=1, sort_keys=True) + "\n")
