"""Test whether a method is causal: change its later input, and compare its earlier output."""

from collections.abc import Callable, Sequence

import numpy as np

from segbf_edu._types import Array

_ROUNDING = 1e-6  # of the output's size: a smaller change is no change


def is_causal(
    output_of: Callable[[Array], Array], x: Array, output: Array, changes: Sequence[int]
) -> bool | None:
    """True if no later frame of x altered the output, and None if the output is not repeatable.

    `output` is what `output_of(x)` gave. `changes` are the frames at which talkers move. x is
    altered from three different frames on. These are not round numbers, so that they fall inside a
    method's blocks. One is just after a change point, where looking ahead helps a detector most.
    """
    frames, rng = x.shape[-1], np.random.default_rng(0)
    level = np.sqrt(np.mean(np.abs(x) ** 2, axis=(1, 2), keepdims=True))
    soon = min(changes[0] + 3 if changes else 53, frames - 1)
    futures: dict[int, Callable[[int], Array]] = {
        # Loud noise from all directions; then near silence; then the scene without the change.
        frames // 3 | 1: lambda n: 10 * level * rng.standard_normal((*x.shape[:2], n)),
        4 * frames // 5 | 1: lambda n: 1e-3 * x[..., :n],
        soon: lambda n: x[..., np.arange(n) % max(soon - 5, 1)],
    }

    def same(other: Array, until: int) -> bool:
        difference = np.linalg.norm((other - output)[:, :until])
        return bool(difference <= _ROUNDING * np.linalg.norm(output[:, :until]))

    for cut, future in futures.items():
        if not same(output_of(np.concatenate([x[..., :cut], future(frames - cut)], -1)), cut):
            return False if same(output_of(x), frames) else None
    return True
