"""What users may rely on. `python -m tests.project.surface` adds what is new to released.json."""

import ast
import inspect
import json
import re
import sys
import textwrap
from importlib import import_module
from pathlib import Path

import segbf_edu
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
VIEWS = r"^segbf_edu\.(dashboards|lessons)\."
ATTRIBUTE = "(attribute)"
# Defaults that have another value now, with which a released call gives the same result.
SAME_MEANING = {
    "segbf_edu.plots.plot_si_sdr_over_time(rate)": "None",  # 16000, unless a run has its own
    "segbf_edu.plots.plot_spectrogram(rate)": "None",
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


def find(name):
    module, _, attribute = name.rpartition(".")
    return getattr(__import__(module, fromlist=[attribute]), attribute)


def parameters(thing):
    if not callable(thing) or (inspect.isclass(thing) and issubclass(thing, Exception)):
        return []
    return list(inspect.signature(thing).parameters.values())


def signature(thing):
    """A callable's arguments in order: * marks keyword-only ones, and = optional ones."""
    words = []
    for parameter in parameters(thing):
        if parameter.kind is parameter.VAR_KEYWORD:
            words.append(f"**{parameter.name}=")
            continue
        star = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
        equals = "" if parameter.default is parameter.empty else "="
        words.append(f"{star}{parameter.name}{equals}")
    return " ".join(words)


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("segbf_edu")


def own_contents(cls):
    """What the class and those of its bases that are ours define."""
    contents = {}
    for base in reversed(list(filter(is_ours, cls.__mro__))):
        contents |= dict.fromkeys(vars(base).get("__annotations__", ()))
        contents |= dict.fromkeys(assigned_to_self(base))
        contents |= {name: getattr(cls, name) for name in vars(base) if hasattr(cls, name)}
    return {name: value for name, value in contents.items() if not name.startswith("_")}


def assigned_to_self(cls):
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(cls)))):
        is_assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if is_assigned and ast.unparse(node.value) == "self":
            yield node.attr


def returned_classes(function):
    """Those of our classes that the function's return annotation names."""
    known = inspect.unwrap(function).__globals__
    words = re.findall(r"\w+", str(function.__annotations__.get("return")))
    named = (known.get(word) for word in words)
    return [each for each in named if inspect.isclass(each) and is_ours(each)]


def public_classes():
    """The public classes, and those that a public function returns, by their full names.

    The views are left out: a user only shows them.
    """
    found = []
    for name in public_names():
        thing = find(name)
        if inspect.isclass(thing):
            found.append(thing)
        elif inspect.isfunction(thing):
            found += returned_classes(thing)
    named = {f"{cls.__module__}.{cls.__name__}": cls for cls in found}
    return {name: cls for name, cls in named.items() if not re.search(VIEWS, name)}


def members(class_names):
    """Each method and attribute of these classes."""
    return {
        f"{class_name}.{name}": value
        for class_name in class_names
        for name, value in own_contents(find(class_name)).items()
    }


def described(member):
    return signature(member) if inspect.isroutine(member) else ATTRIBUTE


def defaults(things):
    """The default values of these callables' arguments, where their text is the same each run."""
    return {
        f"{name}({parameter.name})": repr(parameter.default)
        for name, thing in things.items()
        for parameter in parameters(thing)
        if parameter.default is not parameter.empty and " at 0x" not in repr(parameter.default)
    }


def import_paths():
    """Every module, and each public name in the module that defines it, as `module:name`."""
    folder = Path(segbf_edu.__file__).parent
    paths = []
    for file in folder.rglob("*.py"):
        parts = file.relative_to(folder.parent).with_suffix("").parts
        module = ".".join(parts).removesuffix(".__init__")
        if "._" not in module:
            paths.append(module)
    for thing in map(find, public_names()):
        if (inspect.isclass(thing) or inspect.isroutine(thing)) and is_ours(thing):
            paths.append(f"{thing.__module__}:{thing.__name__}")
    return paths


def flags(parser):
    for action in parser._actions:
        yield from action.option_strings
        if isinstance(action.choices, dict) and not action.option_strings:
            for name, inner in action.choices.items():
                yield from (f"{name} {flag}" for flag in flags(inner))


def current():
    names = {name: find(name) for name in public_names()}
    inside = members(public_classes())
    methods = {name: member for name, member in inside.items() if inspect.isroutine(member)}
    return {
        "names": {name: signature(thing) for name, thing in names.items()},
        "members": {name: described(member) for name, member in inside.items()},
        "defaults": defaults(names | methods),
        "paths": dict.fromkeys(import_paths(), ""),
        "flags": dict.fromkeys(flags(build_parser(COMMANDS)), ""),
        "exercises": {each.name: "" for k in all_lessons() for each in exercises_of(k)},
    }


def still_accepted(old, new):
    """Whether every call that fitted the old arguments fits the new ones."""
    if ATTRIBUTE in (old, new):
        return old == new
    old, new = old.split(), new.split()
    positional = [[a.strip("=") for a in each if a[0] != "*"] for each in (old, new)]
    required = [{a.strip("*") for a in each if a[-1] != "="} for each in (old, new)]
    names = [{a.strip("*=") for a in each} for each in (old, new)]
    in_order = positional[1][: len(positional[0])] == positional[0]
    return in_order and required[1] <= required[0] and names[0] <= names[1]


def broken(released, now):
    """The recorded entries that a user's program could no longer rely on."""
    things = {name: find(name) for name in released["names"]}
    inside = members({name.rpartition(".")[0] for name in released["members"]})
    calls = {name: signature(thing) for name, thing in things.items()}
    calls |= {name: described(member) for name, member in inside.items()}
    found = []
    for name, old in (released["names"] | released["members"]).items():
        if name not in calls or not still_accepted(old, calls[name]):
            found.append(name)
    values = defaults(things) | now["defaults"]
    for name, old in released["defaults"].items():
        if values.get(name) != SAME_MEANING.get(name, old):
            found.append(name)
    for kind in ("flags", "exercises"):
        found += released[kind].keys() - now[kind].keys()
    return found + [path for path in released["paths"] if not is_importable(path)]


def is_importable(path):
    module, _, name = path.partition(":")
    try:
        imported = import_module(module)
    except ModuleNotFoundError:
        return False
    return not name or hasattr(imported, name)


def merged(released, now):
    """New entries are added, and argument lists grow. A default stays as it was released."""
    result = {kind: released[kind] | entries for kind, entries in now.items()}
    result["defaults"] |= released["defaults"]
    return result


if __name__ == "__main__":
    released = json.loads(RELEASED.read_text())
    now = current()
    if problems := broken(released, now):
        sys.exit(f"Nothing was recorded, because these would stop working: {', '.join(problems)}")
    RELEASED.write_text(json.dumps(merged(released, now), indent=1, sort_keys=True) + "\n")
