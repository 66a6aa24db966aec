from dataclasses import replace

import pytest


@pytest.fixture(scope="session")
def short(classroom):
    return replace(
        classroom, duration=1.5, rate=8000, arrays=(replace(classroom.arrays[0], mics=3),)
    )


@pytest.fixture
def view(short, monkeypatch):
    """A room view whose updates are over when the control has been set."""
    from segbf_edu.dashboards import room_view

    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "1")
    monkeypatch.setattr("segbf_edu.dashboards.room.penalty_curve.PENALTIES", (0.1, 10.0))
    return room_view(short)
