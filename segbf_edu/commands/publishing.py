"""What `reproduce` and `compare` do with a report."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from segbf_edu.files.atomic import atomic_path
from segbf_edu.files.outputs import check_ours, check_outputs

if TYPE_CHECKING:
    from segbf_edu.experiments.report import Report

_FILES = ("scores.csv", "summary.csv", "settings.json", "figure.png")


def check_folder(folder: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before the experiment runs, a folder in which a report would do harm or fail."""
    from segbf_edu.files.report_folders import earlier_audio, holds_report

    files = [folder / name for name in _FILES]
    # The names of the new audio files are not known yet, so any name will test their folder.
    audio = earlier_audio(folder) or [folder / "audio" / ".new.wav"]
    check_outputs([*files, *audio], inputs)
    for path in files:
        check_ours(path, lambda _: holds_report(folder), "choose another folder")


def publish(report: "Report", folder: Path) -> None:
    """Print a report, and write its tables, sounds and figure."""
    from segbf_edu.plots import plot_report
    from segbf_edu.plots.notebook import without_pyplot

    print(report)
    report.save(folder)
    figure = folder / "figure.png"
    try:
        with atomic_path(figure) as temporary, without_pyplot():
            plot_report(report).savefig(temporary, dpi=130)
    except BaseException:
        figure.unlink(missing_ok=True)  # it shows an earlier run
        raise
    print(f"Written to {folder}")
