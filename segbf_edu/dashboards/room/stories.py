"""Settings of the room view that each make one point, and the sentence that makes it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache, partial
from typing import NamedTuple

import ipywidgets as w

from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes import Scene, edits, load_scene
from segbf_edu.scenes.speech import with_flite_voices
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.messages import markup

PRESET = "changing-seats"
FAVOURS = "This scene is built to favour the method: 3 microphones, loud talkers, no reflections."


class Story(NamedTuple):
    scene: Scene
    method: Method
    sentence: str
    time: float  # seconds: the moment at which the floor shows what the sentence says
    hear: str = ""  # which sound is chosen, if it matters


@cache
def stories() -> dict[str, Story]:
    """By title, in the order in which to show them. The view opens on the first."""
    seats = load_scene(PRESET)
    paper = Method("paper", penalty=0.3, loading=0.1)
    path = (1.6, 1.4, 1.6), (1.5, 2.9, 1.6), (3.0, 4.1, 1.6)
    walker = replace(seats.interferers[0], waypoints=path, motion="walk", speed=0.3, dwell=3)
    seated = replace(seats.interferers[1], waypoints=((5.5, 1.6, 1.6),), motion="walk", dwell=3)
    equal = edits.with_level(seats, 0)
    weighted = Method("weighted", tau=12)
    return {
        "It works": Story(
            seats,
            paper,
            "When the students change seats, most frequency bins start a new segment, and the "
            f"nulls follow. {FAVOURS} The best window does better still.",
            5.5,
        ),
        "Too eager": Story(
            seats,
            Method.of(paper, penalty=0.001),
            "Only C is lower. Segments are almost free, so bins restart for no reason: the bin on "
            "the floor has just done so, and has lost a null.",
            2.5,
        ),
        "Too slow": Story(
            seats,
            Method.of(paper, penalty=30),
            "Only C is higher. Most bins now keep their segment when the students change seats, "
            "so the nulls miss them.",
            4.0,
        ),
        "A slow walker": Story(
            replace(seats, interferers=(walker, seated)),
            paper,
            "Only the paths differ. Press Play: a null follows the walker, as each bin restarts "
            "when its null has fallen behind.",
            7.0,
        ),
        "Echoes spoil it": Story(
            replace(seats, t60=0.4),
            paper,
            "Only T60 differs. Reflections come from every direction, so the students are hardly "
            "suppressed, and segmentation helps little.",
            5.5,
        ),
        "Equal talkers": Story(
            equal,
            paper,
            "Only the students' level differs: it is now the teacher's. Most new segments start "
            "where nobody moved, and the score is better without segmentation.",
            5.5,
        ),
        "Learn in the pauses": Story(
            equal,
            weighted,
            "As Equal talkers, but frames in which the teacher pauses count for more. That method "
            "has its own C, τ, δ and cost, and segmentation now helps.",
            5.5,
        ),
        "Let the bins vote": Story(
            equal,
            Method.of(weighted, name="shared", loading=weighted.loading),
            "As Learn in the pauses, but all bins share their segments (with the exact cost). They "
            "find the three changes and no others, and the score hardly moves.",
            5.5,
        ),
        "A meeting": Story(
            load_scene("meeting"),
            Method("shared"),
            "Nobody moves, but three colleagues take turns. The shared segments find every turn, "
            "yet the score is hardly better than without segmentation, and the best window wins.",
            8.0,
        ),
    }


def first_story() -> Story:
    return next(iter(stories().values()))


@lru_cache(maxsize=1)  # it is called at each move of a control
def implied_scene(opening: Scene) -> Scene:
    """The scene that a link means if it holds none, in a view that opens on `opening`.

    Links have always left out the dashboard's first scene, which then had Flite's voices.
    They keep that meaning, so a link to today's first scene holds it in full.
    """
    first = first_story().scene
    return with_flite_voices(load_scene("changing-seats")) if opening == first else opening


def opening_method(scene: Scene, name: MethodLike) -> Method:
    """A method, set so that segments can be seen: at its defaults Algorithm 1 makes few."""
    if not isinstance(name, str) or Method(name).weighted:
        return Method.of(name)
    first = first_story()
    if scene == first.scene:
        return Method(name, penalty=first.method.penalty, loading=first.method.loading)
    return Method(name, penalty=2, loading=3)


class StoryRow(w.VBox):
    """A button for each story, which calls `tell(story)`, and under them a sentence.

    That is the sentence of the story whose settings are in use, or else `otherwise`.
    """

    def __init__(
        self, listed: dict[str, Story], tell: Callable[[Story], None], otherwise: str
    ) -> None:
        self._listed = listed
        self._otherwise = otherwise
        self.chosen = ""  # the title to prefer, as two stories may have the same settings
        self.current: str | None = None  # the title of the story whose sentence is shown
        self.buttons = {
            title: c.button(title, partial(self._choose, title, tell), help=story.sentence)
            for title, story in listed.items()
        }
        self.sentence = w.HTML().add_class("segbf-sentence")
        super().__init__([c.row(*self.buttons.values()), self.sentence])
        self.add_class("segbf-stories")

    def _choose(self, title: str, tell: Callable[[Story], None]) -> None:
        self.chosen = title
        tell(self._listed[title])

    def follow(self, scene: Scene, method: Method, gain_error: float = 0) -> None:
        """Show a story's sentence only while every setting is the story's."""
        fitting = [
            title
            for title, story in self._listed.items()
            if scene == story.scene and method == story.method and gain_error == 0
        ]
        self.current = self.chosen if self.chosen in fitting else next(iter(fitting), None)
        for title, button in self.buttons.items():
            button.button_style = "primary" if title == self.current else ""
        first_scene = first_story().scene
        if self.current:
            sentence = self._listed[self.current].sentence
        elif scene in (first_scene, implied_scene(first_scene)):
            sentence = FAVOURS
        else:
            sentence = self._otherwise
        self.sentence.value = markup(sentence)
