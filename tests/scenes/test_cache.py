"""The cache of simulated talkers must never serve the sound of a different scene."""

from dataclasses import dataclass, fields, replace

import pytest

from segbf_edu.scenes import MicArray, Scene, Source, render, rendering
from segbf_edu.scenes.cache import SignalCache
from tests.scenes.rooms import small

TALKER = Source("a", [(1, 1), (1, 2)], motion="hop", dwell=0.2)
SCENE = small(interferers=[TALKER], duration=0.5, t60=0.1, rate=8000)

# Another value for each field. A field that is added to a dataclass fails until it has one here.
OTHER_VALUES = {
    Scene: {
        "name": "other",
        "corners": ((0, 0), (5, 0), (4, 7), (0, 7)),
        "height": 3,
        "t60": 0.15,
        "duration": 0.6,
        "rate": 16000,
        "seed": 1,
        "noise_db": -10,
        "max_order": 1,
        "arrays": [MicArray((2, 2), mics=3)],
        "target": Source("b", (3, 3)),
        "interferers": [Source("b", (3, 3))],
    },
    MicArray: {
        "centre": (2, 2),
        "mics": 2,
        "shape": "line",
        "width": 0.1,
        "rotation": 30,
        "offsets": [(0, 0), (0.1, 0), (0, 0.1)],
        "name": "other",
    },
    Source: {
        "name": "other",
        "waypoints": [(1, 1), (2, 3)],
        "speed": 2,
        "voice": "awb",
        "level_db": 3,
        "motion": "walk",
        "dwell": 0.3,
        "start": 0.1,
        "stop": 0.3,
        "turns": [(0, 0.1), (0.3, 0.4)],
    },
}


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch):
    monkeypatch.setattr(rendering, "CACHE", SignalCache(rendering.CACHE.budget))


@pytest.mark.parametrize(
    ("kind", "name"), [(kind, field.name) for kind in OTHER_VALUES for field in fields(kind)]
)
def test_after_a_change_to_any_field_the_cache_gives_what_a_new_simulation_gives(kind, name):
    change = {name: OTHER_VALUES[kind][name]}
    before = SCENE
    if kind is Scene:
        after = replace(SCENE, **change)
    elif kind is MicArray:
        after = replace(SCENE, arrays=[replace(SCENE.arrays[0], **change)])
    else:
        talker = replace(TALKER, motion="walk") if name == "speed" else TALKER
        before = replace(SCENE, interferers=[talker])
        after = replace(SCENE, interferers=[replace(talker, **change)])
    first = render(before).mixture.tobytes()
    cached = render(after).mixture.tobytes()
    rendering.CACHE.clear()
    assert cached == render(after).mixture.tobytes()
    assert (cached == first) == (name == "name")


@dataclass(frozen=True, kw_only=True)
class HumidScene(Scene):
    humidity: float = 0.5


@dataclass(frozen=True)
class FacingSource(Source):
    facing: float = 0.0


def test_a_field_that_the_cache_has_never_heard_of_is_in_its_key(monkeypatch):
    simulated = []
    propagate = rendering.propagate

    def counting(room, source, *rest):
        simulated.append(source.name)
        return propagate(room, source, *rest)

    monkeypatch.setattr(rendering, "propagate", counting)
    settings = {field.name: getattr(SCENE, field.name) for field in fields(Scene)}
    scene = HumidScene(**settings | {"interferers": [FacingSource("a", (1, 1))]})
    render(scene)
    render(scene)
    assert simulated.count("a") == 1
    render(replace(scene, humidity=0.9))
    assert simulated.count("a") == 2
    render(replace(scene, interferers=[FacingSource("a", (1, 1), facing=90)]))
    assert simulated.count("a") == 3
