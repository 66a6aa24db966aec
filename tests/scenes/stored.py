"""Scenes that users may have kept, and a few numbers that stand for their samples.

`python -m tests.scenes.stored`, with a release first on the path, prints that release's numbers.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from segbf_edu.scenes import MicArray, Scene, Source, load_scene, parse_scene, render

FIXTURES = Path(__file__).parent / "fixtures"
NO_VOICES = """format = 1
corners = [[0, 0], [7, 0], [7, 5], [0, 5]]
t60 = 0
seed = 3
[[arrays]]
centre = [3, 2]
mics = 2
[target]
waypoints = [[3, 1]]
""" + "".join(f"[[interferers]]\nwaypoints = [[{x}, 4]]\n" for x in range(1, 7))


def scenes():
    files = sorted(FIXTURES.rglob("*.toml"))
    found = {path.stem: load_scene(path) for path in files}
    found["a file without voices"] = parse_scene(NO_VOICES)
    plain = Scene(
        corners=((0, 0), (5, 0), (5, 4), (0, 4)),
        t60=0,
        arrays=(MicArray(centre=(2, 2), mics=2),),
        target=Source("target", ((2, 1),)),
        interferers=(Source("other", ((4, 3),)),),
    )
    found["Python without voices"] = plain
    found["a machine as target"] = replace(plain, target=replace(plain.target, voice="fan"))
    short = {name: replace(scene, duration=0.5) for name, scene in found.items()}
    return short | {"too long to leave a take": replace(plain, duration=58)}


def fingerprint(scene):
    """Each signal's RMS, and its projection on fixed noise, which every sample affects."""
    recording = render(scene)
    numbers = []
    for signal in recording.mixture, recording.target_take, recording.noise_take:
        probe = np.random.RandomState(0).standard_normal(signal.shape)
        numbers.append([signal.std(dtype=float), np.sum(signal * probe) / np.sqrt(signal.size)])
    return numbers


if __name__ == "__main__":
    rows = [f"{json.dumps(name)}: {json.dumps(fingerprint(s))}" for name, s in scenes().items()]
    print("{\n" + ",\n".join(rows) + "\n}")
