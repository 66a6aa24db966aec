"""Settings of the room view that each make one point, and the sentence that makes it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import ipywidgets as w

from segbf_edu.methods.method import Method, MethodLike
from segbf_edu.scenes import Scene, load_scene
from segbf_edu.scenes.speech import with_flite_voices
from segbf_edu.widgets import controls as c
from segbf_edu.widgets.messages import markup

PRESET = "changing-seats"
FAVOURS = "This scene is built to favour the method: 3 mics, loud talkers, no echoes."


class Story(NamedTuple):
    scene: Scene
    method: Method
    sentence: str


@cache
def stories() -> dict[str, Story]:
    """By title, in the order in which to show them. The view opens on the first."""
    seats, paper = load_scene(PRESET), Method("paper", penalty=0.3, loading=0.1)
    path = (1.6, 1.4, 1.6), (1.5, 2.9, 1.6), (3.0, 4.1, 1.6)
    walker = replace(seats.interferers[0], waypoints=path, motion="walk", speed=0.3, dwell=3)
    seated = replace(seats.interferers[1], waypoints=((5.5, 1.6, 1.6),), motion="walk", dwell=3)
    equal = load_scene("hopping")
    return {
        "It works": Story(
            seats,
            paper,
            f"The bins cut at the hops, and the nulls follow. {FAVOURS} A window can do as well.",
        ),
        "Too eager": Story(
            seats,
            replace(paper, penalty=0.001, tau=0),
            "Segments are almost free, so bins keep restarting and lose the nulls they had learnt.",
        ),
        "Too slow": Story(
            seats,
            replace(paper, penalty=30),
            "At this price most bins sit through a hop, with their nulls stuck near the old seats.",
        ),
        "A slow walker": Story(
            replace(seats, name="A slow walker", interferers=(walker, seated)),
            paper,
            "Press Play: a null follows the walker, as each bin restarts when its own goes stale.",
        ),
        "Echoes spoil it": Story(
            replace(seats, t60=0.4),
            paper,
            "Echoes come from everywhere, so no null is deep, and cutting gains little over never.",
        ),
        "Equal talkers": Story(
            equal,
            replace(paper, penalty=2, loading=3),
            "With equal talkers bins cut mostly at random, far from any hop, and cutting loses.",
        ),
        "Let the bins vote": Story(
            equal,
            Method("shared"),
            "The same room, but the bins pool their costs: a cut at each hop, and one false cut.",
        ),
    }


def implied_scene(opening: Scene) -> Scene:
    """The scene that a link means if it holds none, in a view that opens on `opening`.

    Links have always left out the dashboard's first scene, which then had Flite's voices.
    They keep that meaning, so a link to today's first scene holds it in full.
    """
    first = next(iter(stories().values())).scene
    return with_flite_voices(load_scene("changing-seats")) if opening == first else opening


def opening_method(scene: Scene, name: MethodLike) -> Method:
    """A method, set so that cuts can be seen: at its defaults Algorithm 1 hardly makes any."""
    if not isinstance(name, str) or Method(name).weighted:
        return Method.of(name)
    first = next(iter(stories().values()))
    setting = first.method if scene == first.scene else stories()["Equal talkers"].method
    return Method(name, penalty=setting.penalty, loading=setting.loading)


class StoryRow(w.VBox):
    """A button for each story, which calls `tell(scene, method)`, over the sentence that holds."""

    def __init__(self, tell: Callable[[Scene, Method], None]) -> None:
        self.buttons = {
            title: c.button(title, partial(tell, scene, method), help=sentence)
            for title, (scene, method, sentence) in stories().items()
        }
        self.sentence = w.HTML().add_class("segbf-sentence")
        super().__init__([c.row(*self.buttons.values()), self.sentence])
        self.add_class("segbf-stories")

    def follow(self, scene: Scene, method: Method, gain_error: float) -> None:
        """A story's sentence stands only while every setting is the story's."""
        first = next(iter(stories().values())).scene
        favoured = scene in (first, implied_scene(first))
        sentence = FAVOURS if favoured else "Move anything, or pick a story above."
        for title, story in stories().items():
            current = (scene, method, gain_error) == (story.scene, story.method, 0)
            self.buttons[title].button_style = "primary" if current else ""
            sentence = story.sentence if current else sentence
        self.sentence.value = f'<span role="status">{markup(sentence)}</span>'
