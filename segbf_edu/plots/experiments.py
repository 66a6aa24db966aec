"""The figure of each experiment. Most have a row for each method, and a dot for each trial."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from segbf_edu.experiments.contest import BASELINES
from segbf_edu.experiments.paper_room import PAPER_METHOD, PAPER_WINDOWS, WINDOWS
from segbf_edu.experiments.paper_table import ALGORITHM_1, window_labels
from segbf_edu.experiments.report import Report
from segbf_edu.experiments.table_rows import MICROPHONE
from segbf_edu.methods.function import COLOUR as OWN_COLOUR
from segbf_edu.plots import style
from segbf_edu.plots.inputs import needs

_ACROSS = 4  # panels side by side, at most
_LOWEST_DB = -15.0
_GAIN = "SI-SDR improvement (dB)"
_SCORES = {"si_sdr_gain": _GAIN, "stoi": "STOI", "pesq": "PESQ"}
_VALUE: dict[str, Any] = {"va": "center", "size": 9, "color": style.MUTED}


def plot_report(report: Report) -> Figure:
    """Draw the figure of an experiment.

    Parameters
    ----------
    report
        As from `compare`, `reproduce_room` or another `reproduce_` function.

    Returns
    -------
    Figure
        Save it with its `savefig`.
    """
    if needs(report, Report, "a Report, as from compare").name == "compare":
        return _contest(report)
    if report.name == "table1":
        return _table1(report)
    table = report.table
    if report.name != "room":
        table = table[table.label != MICROPHONE]
    labels = list(table.label.unique())
    by = "scene" if report.name == "narrowband" else "group"
    wraps = report.name in ("narrowband", "changes", "lookahead")
    storeys = -(-table[by].nunique() // _ACROSS) if wraps else 1
    figure = _titled(report, 0.9 + storeys * (0.6 + 0.24 * len(labels)))
    if report.name == "room":
        _room(figure, table, report.summary)
    elif report.name == "mishaps":
        ax = figure.subplots()
        _rows(ax, table, "si_sdr_gain", labels)
        ax.set_xlabel(f"{_GAIN} with enhance. A dot is one trial.")
    elif report.name == "measured":
        for ax, (talker, rows) in _panels(figure, table, "talker", 1):
            _rows(ax, rows, "si_sdr_gain", labels)
            style.title(ax, f"Target {talker}")
            ax.set_xlabel(_GAIN)
    else:
        for ax, (name, rows) in _panels(figure, table, by, storeys):
            _rows(ax, rows, "margin", [k for k in labels if not _is_baseline(k)])
            style.title(ax, name[0].upper() + name[1:])
        what = "Error reduction" if report.name == "narrowband" else "SI-SDR"
        rival = "window with the same look-ahead" if report.name == "lookahead" else "window"
        figure.supxlabel(
            f"{what} over the best {rival} (oracle), in dB. Right is better; a dot is one trial.",
            size=style.points(10),
        )
    return figure


def _titled(report: Report, height: float) -> Figure:
    figure = style.new_figure(10, height)
    figure.suptitle(
        style.plain(report.title), x=0.01, ha="left", size=style.points(12), color=style.INK
    )
    figure.set_layout_engine("constrained", wspace=0.06, w_pad=0.08, h_pad=0.06)
    return figure


def draw_against_windows(ax: Axes, gain: float, windows: Mapping[str, Sequence[float]]) -> None:
    """Draw Algorithm 1's SI-SDR improvement as a line, and curves over the paper's six windows."""
    ax.axhline(gain, color=style.colour("paper"), linewidth=2, label=ALGORITHM_1)
    for index, (name, gains) in enumerate(windows.items()):
        line = {"linestyle": "--", "markerfacecolor": "white"} if index else {}
        ax.semilogx(WINDOWS, gains, marker="o", color=style.colour("window"), label=name, **line)
    ax.set_xticks(WINDOWS, [str(k) for k in WINDOWS])
    ax.minorticks_off()
    ax.set(xlabel="Window (frames)", ylabel=_GAIN)
    ax.grid(axis="y")


def draw_published(ax: Axes) -> None:
    """Draw the SI-SDR improvements of the paper's Table 1."""
    gains = [gain for gain, _ in PAPER_WINDOWS.values()]
    draw_against_windows(ax, PAPER_METHOD[0], {"Windows": gains})
    style.title(ax, "The paper's Table 1")


def _table1(report: Report) -> Figure:
    """Three panels on one scale: the paper's table, our reproduction, and the control."""
    figure, gains = _titled(report, 4.0), report.summary.si_sdr_gain
    axes = figure.subplots(1, 3, sharey=True)
    draw_published(axes[0])
    titles = {True: "Ours: δ on the windows' average", False: "Control: δ on the windows' sum"}
    for ax, (averaged, title) in zip(axes[1:], titles.items(), strict=True):
        windows = gains[window_labels(WINDOWS, averaged=averaged)].tolist()
        draw_against_windows(ax, gains[ALGORITHM_1], {"Windows": windows})
        fixed = {"color": style.colour("delay-and-sum"), "label": "Delay-and-sum"}
        ax.axhline(gains["Delay-and-sum"], linestyle=":", **fixed)
        style.title(ax, title)
        ax.label_outer()
    for ax in axes:
        ours, theirs = (np.max(line.get_ydata()) for line in ax.lines[:2])
        text = f"Margin over the best of the six: {ours - theirs:+z.2f} dB".replace("-", "−")
        ax.text(
            0.5,
            0.05,
            text,
            transform=ax.transAxes,
            ha="center",
            size=style.points(9.5),
            color=style.INK,
        )
    low, high = axes[0].get_ylim()
    axes[0].set_ylim(min(0, low - 1.5), high + 0.5)
    handles = axes[1].get_legend_handles_labels()
    figure.legend(
        *handles, loc="outside lower center", ncols=3, frameon=False, fontsize=style.points(9)
    )
    return figure


def _contest(report: Report) -> Figure:
    """A panel of margins for each baseline, and one with speed and causality."""
    summary = report.summary
    rows = np.arange(len(summary))
    # Each list of unranked methods moves down by one row, to make room for its heading.
    firsts = [summary.index.get_loc(labels[0]) for labels in report.apart.values()]
    for first in firsts:
        rows[first:] += 1
    figure = _titled(report, 1.5 + 0.32 * (rows[-1] + 1))
    *axes, facts = figure.subplots(1, 4, sharey=True, width_ratios=[3, 3, 3, 2])
    gains = report.table.pivot(index="label", columns="scene", values="si_sdr_gain")
    gains, names = gains.reindex(summary.index), report.table.groupby("label").method.first()
    names[BASELINES["vs_best_window"]] = "window"  # one colour, whichever weighting won
    colours = [style.COLOURS.get(names.get(label, ""), OWN_COLOUR) for label in summary.index]
    for ax, (column, baseline) in zip(axes, BASELINES.items(), strict=True):
        ax.barh(rows, summary[column], 0.6, color=colours, alpha=0.75)
        ax.plot(gains - gains.loc[baseline], rows, ".", color=style.MUTED, ms=3)
        ax.errorbar(
            summary[column], rows, xerr=summary[f"{column}_se"], c=style.INK, ls="", capsize=3
        )
        for y, margin, error in zip(rows, summary[column], summary[f"{column}_se"], strict=True):
            if error > 0:
                text = f" {margin:+z.1f} ± {error:.1f}".replace("-", "−")
                ax.text(1, y, text, transform=ax.get_yaxis_transform(), **_VALUE)
        ax.axvline(0, color=style.MUTED, linewidth=0.8)
        for first in firsts:
            ax.axhline(rows[first] - 1, color=style.INK, linewidth=0.8)
        ax.grid(axis="x")
        ax.sharex(axes[0])
        style.title(ax, f"vs {baseline.removesuffix(' (oracle)')}")
    for y, row in zip(rows, summary.itertuples(), strict=True):
        speed = (
            f"{row.speed:.{0 if row.speed > 10 else 1}f}× real time" if pd.notna(row.speed) else ""
        )
        causal = {True: "causal", False: "NOT causal"}.get(row.causal, "")
        text = "failed" if pd.isna(row.si_sdr_gain) else ", ".join(filter(None, [causal, speed]))
        facts.text(0, y, text, transform=facts.get_yaxis_transform(), **_VALUE)
    facts.set_axis_off()
    axes[0].autoscale(axis="x")  # over all three panels
    if axes[0].get_xlim()[0] < _LOWEST_DB:  # one broken method must not squeeze all the others
        axes[0].set_xlim(_LOWEST_DB, max(ax.dataLim.xmax for ax in axes) + 1)
    labels = (label if len(label) <= 34 else f"…{label[-33:]}" for label in summary.index)
    axes[0].set_yticks(rows, map(style.plain, labels))
    for heading, first in zip(report.apart, firsts, strict=True):
        axes[0].text(
            0.02,
            rows[first] - 1,
            heading,
            transform=axes[0].get_yaxis_transform(),
            backgroundcolor="white",
            weight="bold",
            **_VALUE,
        )
    axes[0].set_ylim(rows[-1] + 0.6, -0.6)
    figure.supxlabel(
        "SI-SDR margin (dB): the mean and its standard error. Right is better; a dot is one scene.",
        size=style.points(10),
    )
    return figure


def _is_baseline(label: str) -> bool:
    return label.startswith("Best window") and "post-filter" not in label


def _panels(figure: Figure, table: pd.DataFrame, by: str, storeys: int) -> Any:
    groups = table.groupby(by, sort=False)
    across = -(-groups.ngroups // storeys)
    axes = np.ravel(figure.subplots(storeys, across, sharex=True, sharey=True))
    for spare in axes[groups.ngroups :]:
        spare.remove()
    return zip(axes, groups, strict=False)


def _room(figure: Figure, table: pd.DataFrame, summary: pd.DataFrame) -> None:
    scores = [name for name in _SCORES if name in table]
    widths = [2] + [1] * (len(scores) - 1)
    axes = figure.subplots(1, len(scores), sharey=True, width_ratios=widths, squeeze=False)[0]
    for ax, name in zip(axes, scores, strict=True):
        _rows(ax, table, name, list(summary.index))
        ax.set_xlabel(_SCORES[name])
    axes[0].plot(
        summary.paper_gain.to_numpy(),
        range(len(summary)),
        "D",
        color=style.INK,
        markerfacecolor="white",
        markersize=5,
        label="The paper's Table 1",
    )
    figure.legend(loc="outside lower right", ncols=2, frameon=False, fontsize=style.points(9))


def _rows(ax: Axes, table: pd.DataFrame, score: str, labels: list[str]) -> None:
    """The mean of each method as a bar or a disc, with its value, and its trials as dots."""
    bars = score not in ("stoi", "pesq")
    for y, name in enumerate(labels):
        rows = table[table.label == name]
        if rows.empty:
            continue
        values, colour = rows[score].to_numpy(), style.colour(rows.method.iloc[0])
        mean = rows[score].mean()
        if bars:
            hatch = "////" if "oracle" in name else None
            faint = name.endswith(("averaged", "no post-filter", "a tenth of C"))
            ax.barh(y, mean, 0.72, color=colour, alpha=0.5 if faint else 1, hatch=hatch, ec="white")
        else:
            ax.plot(mean, y, "o", color=colour, markersize=8)
        if len(values) > 1:
            ax.plot(values, [y] * len(values), ".", color=style.INK, ms=6, mec="white", mew=0.5)
        text = f"{mean:z.1f}" if bars else f"{mean:.2f}"
        ax.text(1, y, text, transform=ax.get_yaxis_transform(), **_VALUE)
    if bars:
        ax.axvline(0, color=style.MUTED, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.08)
    ax.set_yticks(range(len(labels)), labels)
    ax.set_ylim(len(labels) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")
