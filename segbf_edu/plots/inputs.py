"""Check and convert what figures and players are given: results or plain arrays."""

from collections.abc import Mapping
from typing import Protocol, TypeAlias, TypeVar, overload, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run
from segbf_edu.scenes.narrowband import NarrowbandScene

Kind = TypeVar("Kind")


@runtime_checkable
class HasWeights(Protocol):
    """A beamformer's result, or anything else that gives its weights as a result does."""

    def weights_at(self, frame: ArrayLike, bin: int | None = None) -> Array: ...


Weights: TypeAlias = Run | HasWeights | ArrayLike


@overload
def named(results: Mapping[str, Kind]) -> dict[str, Kind]: ...
@overload
def named(results: Mapping[str, Kind] | Kind) -> dict[str, Kind]: ...
def named(results: Mapping[str, Kind] | Kind) -> dict[str, Kind]:
    """A dict of results as it is, and anything else as the only entry of one."""
    if isinstance(results, Mapping):
        return dict(results)
    name = results.method.label if isinstance(results, Run) else "result"
    return {name: results}


def needs(given: object, kind: type[Kind], what: str) -> Kind:
    """Return `given` if it is a `kind`. Otherwise raise an error that asks for `what`."""
    if not isinstance(given, kind):
        raise InputError(f"This needs {what}, and was given {type(given).__name__}.")
    return given


def result_of(given: object) -> object:
    """The result inside a trial's `Run`, or else `given` itself."""
    return getattr(given, "result", given)


def weights_of(given: Weights, bin: int | None = None, scene: object = None) -> np.ndarray:
    """Weights (mics, frames) from a result or an array. Weights (mics,) count as one frame.

    An array may hold NaN, since a student's attempt should still be drawn.
    """
    result = result_of(given)
    if isinstance(result, HasWeights):
        return _weights_at_every_frame(result, bin, scene)
    weights = checks.array("The weights", result)
    if weights.dtype.kind not in "iufc":
        raise InputError(f"Give a result or an array of weights, not {type(result).__name__}.")
    if weights.ndim == 3:
        weights = weights[checked_bin(bin, len(weights))]
    elif weights.ndim == 2 and len(weights) == 1:  # a row vector, as from MATLAB
        weights = weights[0]
    if weights.ndim not in (1, 2) or not weights.size:
        raise InputError(
            f"The weights have shape {weights.shape}: give (mics,) or (mics, frames), "
            "or (bins, mics, frames) with bin=."
        )
    return weights.reshape(len(weights), -1)


def _weights_at_every_frame(result: HasWeights, bin: int | None, scene: object) -> np.ndarray:
    if hasattr(result, "output"):
        shape = np.shape(result.output)
    else:
        shape = needs(scene, NarrowbandScene, "the scene, to know the number of frames").x.shape[1:]
    frames = np.arange(shape[-1])
    if len(shape) == 1:
        return result.weights_at(frames)
    return result.weights_at(frames, checked_bin(bin, shape[0]))


def weights_in(scene: NarrowbandScene, given: Weights) -> np.ndarray:
    """Weights (mics, frames) for every snapshot of the scene."""
    weights = weights_of(given, scene=scene)
    if weights.shape not in (scene.x.shape, (len(scene.x), 1)):
        raise InputError(
            f"The weights have shape {weights.shape}, but this scene needs {scene.x.shape} or "
            f"{scene.steering.shape}: give weights, not an output, and for this very scene."
        )
    return np.broadcast_to(weights, scene.x.shape)


def checked_bin(bin: int | None, bins: int) -> int:
    """The number of the bin that the user chose, out of so many."""
    if not isinstance(bin, int | np.integer) or not -bins <= bin < bins:
        raise InputError(f"There are {bins} bins: choose one with bin=, not {bin!r}.")
    return bin
