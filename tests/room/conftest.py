from dataclasses import replace

import pytest

from segbf_edu.scenes import load_scene


@pytest.fixture(scope="session")
def classroom():
    return load_scene("classroom")


@pytest.fixture(scope="session")
def short(classroom):
    return replace(classroom, duration=2)


@pytest.fixture
def view(short, monkeypatch):
    """A room view whose updates are over when the control has been set."""
    from segbf_edu.widgets import room_view

    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "1")
    return room_view(short)
