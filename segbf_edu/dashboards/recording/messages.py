"""What "Your recording" says about the files and the marked stretch that it was given."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

from segbf_edu.errors import InputError, collect_warnings, warn
from segbf_edu.widgets.upload import Files

STRETCH = "marked stretch"
TARGET_FILE = "target-only recording"


@contextmanager
def calibrated_on(source: str) -> Iterator[None]:
    """Make the block's errors and warnings name `source`, which is `STRETCH` or `TARGET_FILE`.

    The checks call whatever the target was calibrated on a target-only recording.
    """
    try:
        with collect_warnings() as warned:
            yield
    except InputError as error:
        raise InputError(str(error).replace(TARGET_FILE, source)) from error
    for message in warned:
        warn(message.replace(TARGET_FILE, source))


def other_talkers(source: str, gain_db: float | None) -> list[str]:
    """A hint at the usual cause of a bad result. `gain_db` is None if there is no score."""
    if gain_db is not None and gain_db >= 0:
        return []
    advice = f"check that nobody else speaks in the {source}, or they are taken for the target."
    if gain_db is None:
        return [f"If the result sounds worse than the microphone, {advice}"]
    return [f"The result is worse than the microphone: {advice}"]


def other_files(kept: Mapping[str, Files], removed: Sequence[str]) -> list[str]:
    """Before a run: which other files it will use, and which went with the last recording.

    Both are given by the labels of their buttons.
    """
    notes = []
    if kept:
        listed = ", ".join(f"{label} ({_first_name(files)})" for label, files in kept.items())
        notes.append(f"Run will also use, from Other files: {listed}.")
    if removed:
        notes.append(f"Removed with the last recording: {', '.join(removed)}.")
    return notes


def _first_name(files: Files) -> str:
    name, _content = files[0]
    return name
