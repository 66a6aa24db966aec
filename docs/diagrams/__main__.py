"""Draws the diagrams of the lessons and the manual.

    python -m docs.diagrams [--all]

Each diagram is a function in `drawings.py`, and is saved twice. The manual shows the SVG file. The
lesson builder embeds the PNG file in the notebooks, because JupyterLab does not show an embedded
SVG. After changing a diagram, rebuild the notebooks with `make lessons`.
"""

import argparse
from pathlib import Path

from docs.diagrams.canvas import Canvas
from docs.diagrams.drawings import DIAGRAMS

ROOT = Path(__file__).resolve().parents[2]
FOLDERS = {"svg": "docs/images/diagrams", "png": "notebooks/source/diagrams"}


def files(root: Path = ROOT) -> dict[Path, Canvas]:
    """The path of every diagram's two files, with what each should show."""
    return {
        root / folder / f"{name}.{kind}": draw()
        for name, draw in DIAGRAMS.items()
        for kind, folder in FOLDERS.items()
    }


def is_current(path: Path, canvas: Canvas) -> bool:
    """Whether the file exists and was drawn from the same shapes as the canvas has."""
    return path.is_file() and canvas.fingerprint().encode() in path.read_bytes()


def main(argv: list[str] | None = None, root: Path = ROOT) -> None:
    """Write the files that are missing or out of date."""
    parser = argparse.ArgumentParser(description="Draw the diagrams that have changed.")
    parser.add_argument("--all", action="store_true", help="draw the unchanged ones too")
    everything = parser.parse_args(argv).all
    for path, canvas in files(root).items():
        if everything or not is_current(path, canvas):
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(canvas.svg() if path.suffix == ".svg" else canvas.png())
            print("wrote", path)


if __name__ == "__main__":
    main()
