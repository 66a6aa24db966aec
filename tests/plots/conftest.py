from dataclasses import replace

import pytest

from segbf_edu.experiments import Trial
from segbf_edu.scenes import load_scene, render


@pytest.fixture(scope="session")
def seats():
    """A trial of 4 s with one change point, at 3 s."""
    return Trial(render(replace(load_scene("changing-seats"), duration=4)))


@pytest.fixture(scope="session")
def searches(seats):
    return {"offline": seats.run("shared", offline=True), "online": seats.run("shared")}
