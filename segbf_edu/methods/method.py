"""A method together with values for its settings."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, InitVar, dataclass
from functools import partial, wraps
from typing import Any, ParamSpec

from segbf_edu.audio.scaling import Scaling
from segbf_edu.errors import InputError
from segbf_edu.methods.blend import BLEND
from segbf_edu.methods.definition import COMMON, Definition
from segbf_edu.methods.delay_and_sum import DELAY_AND_SUM
from segbf_edu.methods.forgetting import FORGETTING
from segbf_edu.methods.function import Function, definition_of
from segbf_edu.methods.offline import OFFLINE
from segbf_edu.methods.paper import PAPER
from segbf_edu.methods.shared import SHARED
from segbf_edu.methods.weighted import WEIGHTED
from segbf_edu.methods.weighted_window import WEIGHTED_WINDOW
from segbf_edu.methods.window import WINDOW

_ALL = (BLEND, PAPER, WEIGHTED, SHARED, OFFLINE, WINDOW, WEIGHTED_WINDOW, FORGETTING, DELAY_AND_SUM)
DEFINITIONS = {each.name: each for each in _ALL}
METHODS = {each.name: each.description for each in _ALL}


_Arguments = ParamSpec("_Arguments")


class _Given(dict[str, Any]):
    """The arguments that a `Method` was made from: its name, and the settings that were chosen."""

    fields: Mapping[str, object] = {}  # the attributes that resulted, defaults included


def _supporting_replace(init: Callable[_Arguments, None]) -> Callable[_Arguments, None]:
    """Let a user's `dataclasses.replace(method, ...)` do what `Method.of(method, ...)` does.

    `replace` passes its caller's changes, then the old method's `given`, and then a copy of every
    other field. A copy may be only the old method's default, which a method with another name must
    not inherit, so the copies are dropped. Nothing in this package calls `replace` on a `Method`.
    """

    @wraps(init)
    def wrapper(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> None:
        given = keywords.get("given")
        if isinstance(given, _Given):
            keys = list(keywords)
            for key in keys[keys.index("given") :]:
                if key in given.fields and keywords[key] is given.fields[key]:
                    del keywords[key]
        keywords.pop("given", None)
        if isinstance(given, Mapping):
            for key, value in given.items():
                keywords.setdefault(key, value)
        init(*args, **keywords)

    return wrapper


@dataclass(frozen=True, init=False, repr=False, eq=False)
class Method:
    """A beamformer for audio, with its settings. A setting of None means that method's default.

    A built-in method ignores the settings that it does not have, except that it refuses
    `offline=True` and `absolute=True`. `dataclasses.replace` gives a copy with other settings, or
    another name.

    Parameters
    ----------
    name
        One of `METHODS`: "blend", "paper" (Algorithm 1), "weighted", "shared", "offline", "window",
        "weighted-window", "forgetting" or "delay-and-sum".
        Or your own ``function(x, steering, *, setting=default)``. It is given spectra
        (bins, mics, frames) and steering (bins, mics). It returns output spectra (bins, frames),
        weights, or segment starts. See "Adding a method" in the manual.
    penalty, loading
        The penalty C for each segment, and the diagonal loading δ. Both are relative to the bin's
        mean microphone power so far or, for the weighted methods, to the σ² of each snapshot.
    tau : frames of 32 ms
        Every segment but the last is longer than τ.
    cost : {"posterior", "exact", "prior"}
        The segment cost, as in `online_segmented`.
    max_window : frames
        The search window W: how far back a new segment may start. 256 by default, 4096 at most.
    window : frames
        The length K of a sliding window, or the memory of exponential forgetting.
    averaged
        Add δ to a window's averaged covariance, and not to its sum.
    postfilter
        The blend has a post-filter unless this is False. A window has one if this is True.
    absolute
        Use C and δ as the paper does: the same in every bin, in the units of the spectra's |x|².
        For "paper", "offline", "window" and "forgetting".
    lookahead : frames
        Let the weights for frame m learn from frames up to m + `lookahead`, which delays the output
        by that many frames. By default they learn only from earlier frames. For "paper",
        "weighted", "shared" and the two windows. With look-ahead they cannot stream.
    offline
        Use the offline search in place of the online one, with the same weighting, C, δ, τ and
        cost. For "paper", "weighted" and "shared". It sees the whole recording, so `max_window` and
        `lookahead` have no effect, and it cannot stream.
    **own
        The keywords of your own function.

    Notes
    -----
    A method does not decide the steering. `enhance` estimates the relative transfer function by
    regression for the blend. A `Trial` uses whitening for every method, unless told otherwise.

    Examples
    --------
    >>> method = Method("paper", penalty=5)
    >>> method.label, method.penalty, method.loading
    ('Algorithm 1', 5.0, 10.0)
    >>> method.settings
    ('penalty', 'loading', 'tau', 'cost', 'max_window', 'lookahead', 'offline', 'absolute')
    """

    _: KW_ONLY
    given: InitVar[Mapping[str, object] | None] = None
    name: str
    penalty: float
    loading: float
    tau: int
    cost: str
    max_window: int
    window: int
    averaged: bool
    postfilter: bool
    absolute: bool
    lookahead: int | None
    offline: bool

    @_supporting_replace
    def __init__(
        self,
        name: str | Function = "blend",
        *,
        penalty: float | None = None,
        loading: float | None = None,
        tau: int | None = None,
        cost: str | None = None,
        max_window: int | None = None,
        window: int | None = None,
        averaged: bool | None = None,
        postfilter: bool | None = None,
        absolute: bool | None = None,
        lookahead: int | None = None,
        offline: bool | None = None,
        **own: object,
    ) -> None:
        common = {
            "penalty": penalty,
            "loading": loading,
            "tau": tau,
            "cost": cost,
            "max_window": max_window,
            "window": window,
            "averaged": averaged,
            "postfilter": postfilter,
            "absolute": absolute,
            "lookahead": lookahead,
            "offline": offline,
        }
        chosen = {key: value for key, value in (common | own).items() if value is not None}
        definition = _definition(name)
        _check_names(definition, chosen)
        values = {}
        for key, setting in (COMMON | dict(definition.settings)).items():
            values[key] = setting.check(chosen.get(key, setting.default))

        given = _Given(name=name, **chosen)
        given.fields = {"name": definition.name} | {key: values[key] for key in COMMON}
        attributes = vars(self)  # a frozen dataclass refuses assignments
        attributes.update(given.fields)
        attributes["given"] = given
        attributes["_definition"] = definition
        attributes["_values"] = {key: values[key] for key in definition.settings}
        if self.built_in:
            self._check_combination(chosen)

    def _check_combination(self, chosen: Mapping[str, object]) -> None:
        definition = self.definition
        if self.absolute:
            _check_absolute(definition, chosen)
        if self.offline and not definition.segmented:
            able = ", ".join(each.name for each in _ALL if each.offline)
            raise InputError(
                f"{definition.name} has no segments, so it has no offline search: "
                f"use offline=True with {able}."
            )
        if definition.sliding and self.postfilter and self.lookahead is not None:
            raise InputError("A window's post-filter does not work with look-ahead: choose one.")

    @staticmethod
    def of(method: MethodLike, **settings: object) -> Method:
        """Make a `Method` from anything that describes one.

        Parameters
        ----------
        method
            A name from `METHODS`, your own function, or a `Method`.
        **settings
            The settings to change, such as ``penalty=5``.

        Returns
        -------
        Method
            The method with those settings. A `Method` that was given is not modified.
        """
        if not isinstance(method, Method):
            return Method(**_Given(name=method, **settings))
        if not settings:
            return method
        return Method(**_Given(method._given | settings))

    @property
    def _given(self) -> _Given:
        return vars(self)["given"]

    @property
    def definition(self) -> Definition:
        """What does not depend on the settings: its texts, colour, defaults and code."""
        return vars(self)["_definition"]

    @property
    def values(self) -> dict[str, Any]:
        """The value of each setting that this method uses."""
        return dict(vars(self)["_values"])

    @property
    def settings(self) -> tuple[str, ...]:
        """The names of the settings that this method uses."""
        return tuple(self.definition.settings)

    @property
    def built_in(self) -> bool:
        """Whether it is one of `METHODS`, and not a user's function."""
        return self.definition in _ALL

    @property
    def label(self) -> str:
        """Its name in tables and legends."""
        label = self.definition.label
        settings = self.definition.settings
        changed = {
            key: value
            for key, value in self.values.items()
            if repr(value) != repr(settings[key].default)  # a user's value may be an array
        }
        if not self.built_in:
            return ", ".join([label, *(f"{key} {value}" for key, value in changed.items())])
        if "window" in settings:
            label += f" {self.window}"
        if "averaged" in changed:
            label += ", averaged"
        if "postfilter" in changed:
            label += ", post-filter" if self.postfilter else ", no post-filter"
        if "offline" in changed:
            label += ", offline (not causal)"
        elif "lookahead" in changed:
            label += f", look-ahead {settings['lookahead'].text(self.lookahead)}"
        return label

    @property
    def segmented(self) -> bool:
        """Whether it searches for segments with C and τ, so that its results have `starts`."""
        return self.definition.segmented

    @property
    def weighted(self) -> bool:
        """Whether it learns most from the frames in which the target pauses."""
        return self.scaling == "weighted"

    @property
    def scaling(self) -> Scaling:
        """How its snapshots are normalised: "level", "weighted", or None."""
        return None if self.values.get("absolute") else self.definition.scaling

    @property
    def causal(self) -> bool | None:
        """Whether it uses no later frame. None for a user's function: `compare` measures that."""
        if not self.definition.causal:
            return self.definition.causal
        return not (self.values.get("lookahead") or self.offline)

    @property
    def streams(self) -> bool:
        """Whether it can run block by block."""
        waits = self.offline or self.values.get("lookahead") is not None
        return self.definition.stream is not None and not waits

    @property
    def rtf(self) -> str:
        """How `enhance` estimates the steering for it, unless told otherwise."""
        return self.definition.rtf

    @property
    def identity(self) -> object:
        """A key that is equal for all settings of one method, and differs between functions."""
        return self.name if self.built_in else id(self._given["name"])

    def _key(self) -> tuple[object, ...]:
        """A key for comparing and hashing. A value that may be unhashable counts by identity."""
        plain = int | float | str
        values = [each if isinstance(each, plain) else id(each) for each in self.values.values()]
        return (self.identity, *values)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Method) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        name = repr(self.name) if self.built_in else self.name
        settings = [f"{key}={value!r}" for key, value in self.values.items()]
        return f"Method({', '.join([name, *settings])})"

    def __reduce__(self) -> tuple[Callable[[], Method], tuple[()]]:
        return partial(Method, **self._given), ()


MethodLike = Method | str | Function


def _definition(name: object) -> Definition:
    if callable(name):
        return definition_of(name)
    if not isinstance(name, str) or name not in DEFINITIONS:
        raise InputError(
            f"method must be one of {', '.join(METHODS)}, or a function of x and steering, "
            f"not {name!r}."
        )
    return DEFINITIONS[name]


def _check_names(definition: Definition, chosen: Mapping[str, object]) -> None:
    """Refuse an unknown setting. A built-in method ignores those of the other built-in methods."""
    ignored = COMMON if definition in _ALL else {}
    for key in chosen:
        if key not in definition.settings and key not in ignored:
            known = ", ".join(definition.settings) or "none"
            raise InputError(f"{definition.name} has no setting {key}. Its settings: {known}.")


def _check_absolute(definition: Definition, given: Mapping[str, object]) -> None:
    if "absolute" not in definition.settings:
        able = ", ".join(each.name for each in _ALL if "absolute" in each.settings)
        raise InputError(f"{definition.name} has no absolute C or δ: choose from {able}.")
    needed = [key for key in ("penalty", "loading") if key in definition.settings]
    if not given.keys() >= set(needed):
        raise InputError(
            f"Absolute values depend on the recording's level, so they have no defaults: "
            f"give {' and '.join(needed)}."
        )
