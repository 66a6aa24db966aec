"""The opening view's words, and its guided steps."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

from segbf_edu.dashboards.room.stories import PRESET, Story
from segbf_edu.methods.method import Method
from segbf_edu.scenes import edits, load_scene

# The page that shows while Python starts has a copy: see commands/jupyter/voila.
PROBLEM = (
    "A microphone array learns from the recent past where the interfering talkers are, and "
    "suppresses them; when they move, that past misleads it. The paper "
    '<a href="https://arxiv.org/abs/2605.08554" target="_blank" rel="noopener">Online Segmented '
    "Beamforming via Dynamic Programming</a> divides time into segments, and learns only from the "
    "current one. We start with our variant of this method."
)
TERMS = (
    "<b>SI-SDR</b>, the scale-invariant signal-to-distortion ratio, is the level of the teacher's "
    "voice above everything else. A <b>null</b> is a direction that the array does not hear. The "
    "<b>best window</b> learns from a fixed length of time. It may wait as long as the online "
    "search. Its length, diagonal loading and weighting are picked using the clean voice. "
    "In <b>our variant</b>, all frequencies share the segments, and the beamformer learns most in "
    "the teacher's pauses. In <b>the paper's method</b>, each frequency has its own segments, and "
    "all moments count equally."
)


class MenuEntry(NamedTuple):
    text: str
    method: Method  # with the settings that it starts from


METHODS = {
    "shared": MenuEntry("Our variant", Method("shared")),
    "paper": MenuEntry("The paper's own", Method("paper", penalty=0.3, loading=0.1)),
}


def first_step() -> Story:
    return next(iter(steps().values()))


@cache
def steps() -> dict[str, Story]:
    """By title, in order. Each differs from the first in one setting at most."""
    seats = load_scene(PRESET)
    usual = METHODS["shared"].method
    return {
        "1. The problem": Story(
            seats,
            usual,
            "Students A and B drown out the teacher: press Play to hear one microphone, and Hear "
            "to listen to a beamformer, which puts nulls (dark) on them.",
            2.0,
            hear="Microphone",
        ),
        "2. One long memory": Story(
            seats,
            Method.of(usual, penalty=1000),
            "With a high penalty C there is only one segment, so the nulls miss the students once "
            "they have changed seats.",
            4.0,
        ),
        "3. Segments": Story(
            seats,
            usual,
            "With a lower C, both searches start a new segment at each change, but online finds it "
            "late (▼), and until then its nulls are in the old places.",
            6.95,
        ),
        "4. Look-ahead": Story(
            seats,
            Method.of(usual, lookahead=8),
            "If online may wait 256 ms, its nulls move sooner. It closes most of the "
            "gap, but the best window with the same wait does even better.",
            3.08,
        ),
        "5. It fails: walking": Story(
            edits.with_trajectories(seats, "Circling the array"),
            usual,
            "Talkers who walk have no moment of change to find, so the nulls lag behind them, and "
            "the best window, a short one, beats the online search.",
            5.0,
        ),
        "6. It fails: reverberation": Story(
            replace(seats, t60=0.4),
            usual,
            "Reflections arrive from every direction, so nulls remove little. Offline only ties "
            "with the best window, and online is behind it.",
            5.5,
        ),
    }
