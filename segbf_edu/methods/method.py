"""A method together with values for its settings."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import InitVar, dataclass
from functools import partial, wraps
from itertools import takewhile
from typing import Any

from segbf_edu.audio.scaling import Scaling
from segbf_edu.errors import InputError
from segbf_edu.methods.blend import BLEND
from segbf_edu.methods.definition import COMMON, Definition
from segbf_edu.methods.delay_and_sum import DELAY_AND_SUM
from segbf_edu.methods.forgetting import FORGETTING
from segbf_edu.methods.function import definition_of
from segbf_edu.methods.offline import OFFLINE
from segbf_edu.methods.paper import PAPER
from segbf_edu.methods.shared import SHARED
from segbf_edu.methods.weighted import WEIGHTED
from segbf_edu.methods.weighted_window import WEIGHTED_WINDOW
from segbf_edu.methods.window import WINDOW

_ALL = BLEND, PAPER, WEIGHTED, SHARED, OFFLINE, WINDOW, WEIGHTED_WINDOW, FORGETTING, DELAY_AND_SUM
DEFINITIONS = {each.name: each for each in _ALL}
METHODS = {each.name: each.description for each in _ALL}


def _without_copied_defaults(init: Callable[..., None]) -> Any:
    """Keep `replace(method, name=...)` from giving one method's defaults to another.

    `dataclasses.replace` passes its caller's changes, then `given`, then a copy of each other
    field. The copies are dropped, since `given` holds all that the user ever chose.
    """

    @wraps(init)
    def wrapper(self: Any, *name: Any, **keywords: Any) -> None:
        changes = dict(takewhile(lambda item: item[0] != "given", keywords.items()))
        init(self, *name, **keywords.get("given", {}) | changes)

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

    given: InitVar[Any] = None
    name: Any = None
    penalty: Any = None
    loading: Any = None
    tau: Any = None
    cost: Any = None
    max_window: Any = None
    window: Any = None
    averaged: Any = None
    postfilter: Any = None
    absolute: Any = None
    lookahead: Any = None
    offline: Any = None

    @_without_copied_defaults
    def __init__(
        self,
        name: str | Callable[..., Any] = "blend",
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
        **own: Any,
    ) -> None:
        common = penalty, loading, tau, cost, max_window, window, averaged, postfilter, absolute
        given = dict(zip(COMMON, (*common, lookahead, offline), strict=True)) | own
        given = {key: value for key, value in given.items() if value is not None}
        definition = _definition(name)
        for key in given.keys() - definition.settings.keys():
            if callable(name) or key not in COMMON:
                known = ", ".join(definition.settings) or "none"
                raise InputError(f"{definition.name} has no setting {key}. Its settings: {known}.")
        settings = COMMON | dict(definition.settings)
        values = {key: each.check(given.get(key, each.default)) for key, each in settings.items()}
        vars(self).update({key: values[key] for key in COMMON}, name=definition.name)
        vars(self).update(given={"name": name} | given, _definition=definition)
        vars(self).update(_values={key: values[key] for key in definition.settings})
        if given.get("absolute") and not callable(name):
            _check_absolute(definition, given)
        if not callable(name) and self.offline and not definition.segmented:
            able = ", ".join(each.name for each in _ALL if each.offline)
            raise InputError(
                f"{definition.name} has no segments, so it has no offline search: "
                f"use offline=True with {able}."
            )
        if definition.sliding and self.postfilter and self.lookahead is not None:
            raise InputError("A window's post-filter does not work with look-ahead: choose one.")

    @staticmethod
    def of(method: MethodLike, **settings: Any) -> Method:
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
        if isinstance(method, Method):
            return Method(**vars(method)["given"] | settings) if settings else method
        return Method(method, **settings)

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
        label, settings = self.definition.label, self.definition.settings
        changed = {k: v for k, v in self.values.items() if repr(v) != repr(settings[k].default)}
        if not self.built_in:
            return ", ".join([label, *(f"{key} {value}" for key, value in changed.items())])
        label += f" {self.window}" * ("window" in settings) + ", averaged" * ("averaged" in changed)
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
        return self.definition.causal and not (self.values.get("lookahead") or self.offline)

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
        return self.name if self.built_in else id(vars(self)["given"]["name"])

    def _key(self) -> tuple[Any, ...]:
        plain = int | float | str
        values = (v if isinstance(v, plain) else id(v) for v in self.values.values())
        return self.identity, *values

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Method) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        name = repr(self.name) if self.built_in else self.name
        return f"Method({', '.join([name, *(f'{k}={v!r}' for k, v in self.values.items())])})"

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(Method, **vars(self)["given"]), ()


MethodLike = Method | str | Callable[..., Any]


def _definition(name: object) -> Definition:
    if callable(name):
        return definition_of(name)
    if not isinstance(name, str) or name not in DEFINITIONS:
        raise InputError(
            f"method must be one of {', '.join(METHODS)}, or a function of x and steering, "
            f"not {name!r}."
        )
    return DEFINITIONS[name]


def _check_absolute(definition: Definition, given: dict[str, Any]) -> None:
    if "absolute" not in definition.settings:
        able = ", ".join(each.name for each in _ALL if "absolute" in each.settings)
        raise InputError(f"{definition.name} has no absolute C or δ: choose from {able}.")
    needed = [key for key in ("penalty", "loading") if key in definition.settings]
    if not given.keys() >= set(needed):
        raise InputError(
            f"Absolute values depend on the recording's level, so they have no defaults: "
            f"give {' and '.join(needed)}."
        )
