"""A short simulated recording, for the tests of `enhance` in Python and on the command line."""

from dataclasses import replace
from functools import cache

from segbf_edu.scenes import load_scene, render

RATE = 16000
SCENE = replace(load_scene("classroom"), duration=3)


@cache
def recording():
    return render(SCENE)
