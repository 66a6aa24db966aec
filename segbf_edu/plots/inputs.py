"""Check and convert what figures and players are given: results or plain arrays."""

from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np

from segbf_edu.errors import InputError
from segbf_edu.experiments.trial import Run
from segbf_edu.scenes.narrowband import NarrowbandScene

Kind = TypeVar("Kind")


def named(results: Any) -> dict[str, Any]:
    """A dict of results as it is, and anything else as the only entry of one."""
    if isinstance(results, Mapping):
        return dict(results)
    return {results.method.label if isinstance(results, Run) else "result": results}


def needs(given: Any, kind: type[Kind], what: str) -> Kind:
    """Return `given` if it is a `kind`. Otherwise raise an error that asks for `what`."""
    if not isinstance(given, kind):
        raise InputError(f"This needs {what}, and was given {type(given).__name__}.")
    return given


def result_of(given: Any) -> Any:
    """The result inside a trial's `Run`, or else `given` itself."""
    return getattr(given, "result", given)


def weights_of(given: Any, bin: int | None = None, scene: Any = None) -> np.ndarray:
    """Weights (mics, frames) from a result or an array. Weights (mics,) count as one frame.

    An array may hold NaN, since a student's attempt should still be drawn.
    """
    result = result_of(given)
    if hasattr(result, "weights_at"):
        output = result.output if hasattr(result, "output") else scene.x[0]
        if output.ndim == 1:
            return result.weights_at(np.arange(len(output)))
        return result.weights_at(np.arange(of_one_bin(output, bin).shape[-1]), bin)
    weights = np.asarray(result)
    if weights.dtype.kind not in "iufc":
        raise InputError(f"Give a result or an array of weights, not {type(result).__name__}.")
    weights = of_one_bin(weights, bin) if weights.ndim == 3 else weights
    if weights.ndim not in (1, 2) or not weights.size:
        raise InputError(
            f"The weights have shape {weights.shape}: give (mics,) or (mics, frames), "
            "or (bins, mics, frames) with bin=."
        )
    return weights.reshape(len(weights), -1)


def weights_in(scene: NarrowbandScene, given: Any) -> np.ndarray:
    """Weights (mics, frames) for every snapshot of the scene."""
    weights = weights_of(given, scene=scene)
    if weights.shape not in (scene.x.shape, (len(scene.x), 1)):
        raise InputError(
            f"The weights have shape {weights.shape}, but this scene needs {scene.x.shape} or "
            f"{scene.steering.shape}: give weights, not an output, and for this very scene."
        )
    return np.broadcast_to(weights, scene.x.shape)


def of_one_bin(items: Any, bin: int | None) -> Any:
    """The chosen bin's item."""
    if not isinstance(bin, int | np.integer) or not -len(items) <= bin < len(items):
        raise InputError(f"There are {len(items)} bins: choose one with bin=, not {bin!r}.")
    return items[bin]
