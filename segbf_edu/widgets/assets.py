"""The scripts and styles that widgets send to the browser, so that nothing comes from a CDN."""

from pathlib import Path


def asset(name: str) -> str:
    """The text of a file in `static/`."""
    return (Path(__file__).parent / "static" / name).read_text(encoding="utf-8")
