"""Where the bundled data and notebooks are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _folder(name: str) -> Path:
    bundled = _PACKAGE / "_bundled" / name
    return bundled if bundled.is_dir() else _PACKAGE.parent / name


def data_dir() -> Path:
    """The folder of speech and scene presets."""
    return _folder("data")


def notebooks_dir() -> Path:
    """The folder of lessons and dashboards. It may be read-only."""
    return _folder("notebooks")
