"""What a command shows while it works."""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from tqdm import tqdm

_LAYOUT = "{l_bar}{bar}| {elapsed} spent, {remaining} to go"
_TICK_SECONDS = 1.0


def bar(what: str, *, shown: bool) -> tqdm:
    """A bar from 0 to 1, which is gone at the end."""
    return tqdm(
        total=1, desc=what, bar_format=_LAYOUT, mininterval=0.5, leave=False, disable=not shown
    )


def advance(bar: tqdm, share: float) -> None:
    bar.update(min(share, 1) - bar.n)


def following(
    blocks: Iterable[np.ndarray], length: int, what: str, *, shown: bool
) -> Generator[np.ndarray, None, None]:
    """The blocks, with a bar that is full after `length` samples."""
    with bar(what, shown=shown) as line:
        for block in blocks:
            advance(line, line.n + block.size / length)
            yield block


@contextmanager
def stages(first: str, *, shown: bool) -> Iterator[Callable[[str, float], None]]:
    """Yield a function to call with a stage and its fraction done. A clock runs between calls."""
    done = threading.Event()
    layout = "{desc}, {elapsed} spent"

    def tick() -> None:
        while not done.wait(_TICK_SECONDS):
            line.refresh()

    def note(stage: str, share: float) -> None:
        if not shown:
            return
        is_new = not line.desc.startswith(stage)
        line.set_description_str(f"{stage}: {share:.0%}", refresh=is_new)

    with tqdm(desc=first, bar_format=layout, leave=False, disable=not shown) as line:
        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield note
        finally:
            done.set()
            clock.join()
