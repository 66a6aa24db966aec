"""`help()` is enough for every public name. ruff checks the layout, but does not know the names."""

import inspect
import re
from pkgutil import resolve_name

import pytest
from numpy.typing import ArrayLike

from tests.project.surface import public_names

# Users do not import these classes, but public functions return them.
RETURNED = [
    "segbf_edu.audio.scaling.Scaled",
    "segbf_edu.beamformers.results.OfflineResult",
    "segbf_edu.beamformers.results.OnlineResult",
    "segbf_edu.beamformers.results.PartitionResult",
    "segbf_edu.beamformers.results.Result",
    "segbf_edu.blending.Step",
]
LONGEST_TYPE = 80  # characters of one annotation, as `help()` prints it


def is_ours(thing):
    code = inspect.isfunction(thing) or inspect.isclass(thing)
    return code and thing.__module__.startswith("segbf_edu")


def public_callables():
    """Each public function, class and method, by the name under which it is defined."""
    found = [thing for name in public_names() + RETURNED if is_ours(thing := resolve_name(name))]
    for cls in list(filter(inspect.isclass, found)):
        methods = (getattr(cls, name, None) for name in dir(cls) if not name.startswith("_"))
        found += [each for each in methods if is_ours(getattr(each, "__func__", each))]
    return {f"{thing.__module__}.{thing.__qualname__}": thing for thing in found}


def entries(thing, section):
    """The names that have a description in one section of a NumPy-style docstring."""
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}$", inspect.getdoc(thing) or "")
    text = dict(zip(parts[1::2], parts[2::2], strict=True)).get(section, "")
    heads = re.findall(r"(?m)^(\S.*)\n +\S", text)
    return {name.strip(" *") for head in heads for name in head.partition(" :")[0].split(",")}


def faults(thing):
    """What `help(thing)` lacks, or gets wrong."""
    if not thing.__doc__:
        yield "it has no docstring"
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return
    signature = inspect.signature(thing)
    names = {name for name in signature.parameters if name != "self" and name[0] != "_"}
    listed = entries(thing, "Parameters")
    results = entries(thing, "Returns") | entries(thing, "Yields")
    yield from (f"{name} is not a parameter" for name in sorted(listed - names))
    if inspect.isclass(thing):
        listed |= entries(thing, "Attributes")
    elif not (results or signature.return_annotation in (None, "None")):
        yield "it has no Returns section"
    yield from (f"{name} has no entry" for name in sorted(names - listed))
    notes = [each.annotation for each in signature.parameters.values()]
    notes = map(inspect.formatannotation, [*notes, signature.return_annotation])
    if any("numpy.dtype[" in note or len(note) > LONGEST_TYPE for note in notes):
        yield "its signature expands a type alias: add `from __future__ import annotations`"


PUBLIC = public_callables()


def test_functions_classes_and_methods_are_found():
    assert {
        "segbf_edu.audio.enhancement.enhance",
        "segbf_edu.audio.stft.Stft",
        "segbf_edu.audio.stft.Stft.forward",
        "segbf_edu.beamformers.results.Result.weights_at",
        "segbf_edu.methods.method.Method.of",
    } <= set(PUBLIC)


def test_each_kind_of_fault_is_found():
    def careless(x: ArrayLike, a, b, bare, **rest) -> float:
        """Do nothing.

        Parameters
        ----------
        a, b : shape (mics, frames)
            Described.
        bare
        gone, **rest
            Described.
        """

    assert [fault.partition(":")[0] for fault in faults(careless)] == [
        "gone is not a parameter",
        "it has no Returns section",
        "bare has no entry",
        "x has no entry",
        "its signature expands a type alias",
    ]


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_help_describes_every_parameter_and_the_result(name):
    found = list(faults(PUBLIC[name]))
    assert not found, f"{name}: {'; '.join(found)}."
