import pytest


@pytest.fixture(autouse=True)
def strict(monkeypatch):
    monkeypatch.setenv("SEGBF_STRICT_WIDGETS", "1")


@pytest.fixture
def threaded(strict, monkeypatch):
    """Updates as users get them: on a thread, with every error shown in the page."""
    monkeypatch.delenv("SEGBF_STRICT_WIDGETS")
