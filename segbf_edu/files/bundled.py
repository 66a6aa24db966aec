"""Where the bundled data, notebooks and scripts are, in a wheel and in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def _folder(name: str) -> Path:
    bundled = _PACKAGE / "_bundled" / name
    return bundled if bundled.is_dir() else _PACKAGE.parent / name


def data_dir() -> Path:
    """The folder of speech and scene presets."""
    return _folder("data")


def notebooks_dir() -> Path:
    """The folder of lessons and dashboards. It may be read-only."""
    return _folder("notebooks")


def asset(name: str, folder: str = "widgets") -> str:
    """A script or style in that folder's `static/`. Widgets send it, so no CDN is needed."""
    return (_PACKAGE / folder / "static" / name).read_text(encoding="utf-8")


def script(*names: str, folder: str = "widgets") -> str:
    """A widget's `_esm`. The last file has its `export default`, which late.js wraps."""
    source = "".join(asset(name, folder) for name in names)
    return source.replace("export default", "const widget =") + asset("late.js")
