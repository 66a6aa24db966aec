"""What an experiment found, and how it is written to a folder."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from segbf_edu.experiments.table_rows import Cells, Role
from segbf_edu.files import atomic_path, write_audio, write_csv
from segbf_edu.files.outputs import check_outputs
from segbf_edu.files.paths import system_path
from segbf_edu.files.report_folders import checksum, earlier_audio, place_audio
from segbf_edu.files.text import readable
from segbf_edu.methods.definition import COMMON

# What a report's table holds, and so which figure `plot_report` draws.
Kind = Literal[
    "contest",  # margins over three baselines, with speed and causality
    "table 1",  # Algorithm 1 and six windows, beside the paper's Table 1
    "scores",  # SI-SDR, STOI and PESQ, beside the paper's figures
    "gains",  # SI-SDR improvements
    "gains by talker",  # the same, for each target `talker`
    "margins",  # of SI-SDR over the best window, for each `group` of scenes
    "margins in one row",  # the same, with all panels side by side
    "look-ahead margins",  # the same, over the best window with the same look-ahead
    "error margins",  # of the narrowband error, for each `scene`
]

SCORES = ("si_sdr_gain", "stoi", "pesq")
_SETTINGS = ("method", "rtf", *COMMON)
_PACKAGES = ("segbf-edu", "numpy", "scipy", "numba", "pyroomacoustics", "pystoi")


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The results of one experiment.

    It prints, and shows in a notebook, as its summary. `plot_report` draws it.

    Parameters
    ----------
    name
        The experiment's name in `segbf-edu reproduce`, or "compare".
    title
        A line that describes this run.
    table
        One row for each trial and method. `si_sdr_gain` is the SI-SDR improvement, in dB.
    summary
        Means over the trials, with standard deviations (`_sd`) or standard errors (`_se`).
    settings
        What the experiment was run with.
    notes
        Sentences that explain the columns and any problems.
    audio : dict of (samples,)
        The waveforms of one trial, by label.
    rate
        Their sample rate, in Hz.
    apart
        Rows of the summary that are shown below the others: their labels, under each heading.
    kind
        Which figure `plot_report` draws. By default, that of the experiment called `name`.
    roles
        By label, how a row is drawn: as a "method", a "variant" (faint), an "oracle" (hatched), the
        "baseline" of the margins, or the "input". A row that is not listed is judged by its label.
    """

    name: str
    title: str
    table: pd.DataFrame
    summary: pd.DataFrame
    settings: dict[str, Any]
    notes: tuple[str, ...] = ()
    audio: dict[str, np.ndarray] = field(default_factory=dict)
    rate: int = 16000
    apart: dict[str, list[str]] = field(default_factory=dict)
    kind: Kind | None = None
    roles: Mapping[str, Role] = field(default_factory=dict)

    def save(self, folder: str | Path) -> None:
        """Write scores.csv, summary.csv, settings.json and the folder audio/.

        All the audio files are scaled by the same gain, so their levels can be compared.

        Parameters
        ----------
        folder
            Where to write. The first three files are replaced, and the audio of an earlier report
            is removed. Any other audio is kept.
        """
        folder = system_path(folder)
        earlier = earlier_audio(folder)
        paths = place_audio(folder, list(self.audio), earlier)
        tables = [folder / name for name in ("scores.csv", "summary.csv", "settings.json")]
        check_outputs([*tables, *earlier])
        peak = max((np.abs(samples).max() for samples in self.audio.values()), default=1.0)
        sounds = {
            path: samples * (0.9 / peak)
            for path, samples in zip(paths, self.audio.values(), strict=True)
        }

        settings = {"experiment": self.name, **self.settings, "notes": self.notes}
        settings["methods"] = self._methods()
        settings["versions"] = {package: version(package) for package in _PACKAGES}
        settings["audio"] = {path.name: checksum(samples) for path, samples in sounds.items()}
        text = json.dumps(settings, indent=2, ensure_ascii=False, default=str)
        # In this order, settings.json accounts for every file even if the writing is interrupted.
        with atomic_path(folder / "settings.json") as temporary:
            temporary.write_text(readable(text) + "\n", encoding="utf-8")
            for path in earlier:
                path.unlink()
        write_csv(folder / "scores.csv", self.table.to_dict("records"))
        write_csv(folder / "summary.csv", self.summary.reset_index().to_dict("records"))
        for path, samples in sounds.items():
            write_audio(path, samples, self.rate)

    def _methods(self) -> dict[str, Cells]:
        """The settings that each row had in every trial. An oracle's are in the table."""
        methods = self.table.groupby("label", sort=False)
        return {str(label): _constant_settings(rows) for label, rows in methods}

    def __repr__(self) -> str:
        lines = [self.title, ""]
        for heading, rows in self._tables():
            if heading:
                lines.append(heading)
            lines += [rows.to_string(index_names=False), ""]
        return "\n".join([*lines, *self.notes])

    def _repr_html_(self) -> str:
        from html import escape

        parts = []
        for heading, rows in self._tables():
            caption = heading if heading else self.title
            parts.append(f"<p><b>{escape(caption)}</b></p>{rows.to_html(index_names=False)}")
        notes = "".join(f"<li>{escape(note)}</li>" for note in self.notes)
        return f"{''.join(parts)}<ul>{notes}</ul>"

    def _tables(self) -> list[tuple[str, pd.DataFrame]]:
        """The summary's main rows, which have no heading, and then those that are set apart."""
        shown = self._shown()
        others = [(heading, shown.loc[labels]) for heading, labels in self.apart.items()]
        for _, rows in others:
            shown = shown.drop(index=rows.index)
        return [("", shown), *others]

    def _shown(self) -> pd.DataFrame:
        """The summary as text. The notes tell of any problems."""

        def text(column: pd.Series) -> pd.Series:
            digits = 3 if "stoi" in str(column.name) else 2
            form = f"{{:z.{digits}f}}" if column.dtype == float else "{}"
            return column.map(lambda value: "" if pd.isna(value) else form.format(value))

        shown = self.summary.drop(columns="problem", errors="ignore").apply(text)
        for name in [name for name in shown if f"{name}_se" in shown]:
            errors = shown.pop(f"{name}_se")
            shown[name] += errors.map(lambda error: f" ± {error}" if error else "")
        return shown


def _constant_settings(rows: pd.DataFrame) -> Cells:
    """The settings that have one and the same value in all these rows."""
    constant = {}
    for name in _SETTINGS:
        if name in rows and rows[name].nunique() == 1 and rows[name].notna().all():
            constant[name] = rows[name].tolist()[0]
    return constant


def summarise(table: pd.DataFrame, by: str | list[str] = "label") -> pd.DataFrame:
    """The mean of each score, and its standard deviation where there are several trials."""
    groups = table.groupby(by, sort=False)
    columns = {}
    for name in (score for score in SCORES if score in table):
        columns[name] = groups[name].mean()
        columns[f"{name}_sd"] = groups[name].std()
    if "segments_per_bin" in table:
        columns["segments_per_bin"] = groups.segments_per_bin.mean()
    return pd.DataFrame(columns).dropna(axis="columns", how="all")
