"""The figure of each experiment. Most have a row for each method, and a dot for each trial."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import ceil
from typing import NamedTuple, get_args

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from segbf_edu import checks
from segbf_edu.experiments.contest import BASELINES
from segbf_edu.experiments.paper_room import PAPER_METHOD, PAPER_WINDOWS, WINDOWS
from segbf_edu.experiments.paper_table import ALGORITHM_1, window_labels
from segbf_edu.experiments.report import Kind, Report
from segbf_edu.experiments.table_rows import Role
from segbf_edu.methods.function import COLOUR as OWN_COLOUR
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.plots.inputs import needs
from segbf_edu.plots.report_fallback import kind_of, roles_of

_ACROSS = 4  # panels side by side, at most
_LOWEST_DB = -15.0
_LONGEST_LABEL = 34
_GAIN = "SI-SDR improvement (dB)"
_SCORES = {"si_sdr_gain": _GAIN, "stoi": "STOI", "pesq": "PESQ"}

Roles = Mapping[str, Role]  # the rows to draw, in order: the role of each label


class _Margins(NamedTuple):
    """How a kind of report draws its margins over the best window."""

    by: str = "group"  # the column whose values each get a panel
    score: str = "SI-SDR"
    rival: str = "window"
    wraps: bool = True  # many panels go into several rows


_MARGINS: dict[Kind, _Margins] = {
    "margins": _Margins(),
    "margins in one row": _Margins(wraps=False),
    "error margins": _Margins(by="scene", score="Error reduction"),
    "look-ahead margins": _Margins(rival="window with the same look-ahead"),
}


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
    needs(report, Report, "a Report, as from compare")
    kind = kind_of(report)
    checks.choice("The report's kind", kind, get_args(Kind))
    for label, role in report.roles.items():
        checks.choice(f"The role of {label}", role, get_args(Role))
    match kind:
        case "contest":
            return _contest(report)
        case "table 1":
            return _table1(report)
        case "scores":
            return _scores(report)
        case "gains":
            return _gains(report)
        case "gains by talker":
            return _gains_by_talker(report)
        case _:
            return _margins(report, _MARGINS[kind])


def _scores(report: Report) -> Figure:
    """A panel for each score. The first also has the paper's figures."""
    summary = report.summary
    in_table = roles_of(report)
    figure = _titled(report, _height(len(in_table)))
    roles: Roles = {label: in_table.get(label, "method") for label in summary.index}
    scores = [name for name in _SCORES if name in report.table]
    widths = [2] + [1] * (len(scores) - 1)
    axes = figure.subplots(1, len(scores), sharey=True, width_ratios=widths, squeeze=False)[0]
    for ax, name in zip(axes, scores, strict=True):
        _draw_rows(ax, report.table, name, roles)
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
    return figure


def _gains(report: Report) -> Figure:
    """One panel of SI-SDR improvements."""
    roles = _without("input", roles_of(report))
    figure = _titled(report, _height(len(roles)))
    ax = figure.subplots()
    _draw_rows(ax, report.table, "si_sdr_gain", roles)
    ax.set_xlabel(f"{_GAIN} with enhance. A dot is one trial.")
    return figure


def _gains_by_talker(report: Report) -> Figure:
    """A panel of SI-SDR improvements for each target talker."""
    roles = _without("input", roles_of(report))
    figure = _titled(report, _height(len(roles)))
    talkers = report.table.groupby("talker", sort=False)
    axes = _panels(figure, talkers.ngroups, panel_rows=1)
    for ax, (talker, rows) in zip(axes, talkers, strict=True):
        _draw_rows(ax, rows, "si_sdr_gain", roles)
        style.title(ax, f"Target {talker}")
        ax.set_xlabel(_GAIN)
    return figure


def _margins(report: Report, layout: _Margins) -> Figure:
    """A panel of margins for each group of trials. The baselines are left out, as theirs is 0."""
    roles = _without("input", roles_of(report))
    groups = report.table.groupby(layout.by, sort=False)
    panel_rows = ceil(groups.ngroups / _ACROSS) if layout.wraps else 1
    figure = _titled(report, _height(len(roles), panel_rows))
    axes = _panels(figure, groups.ngroups, panel_rows)
    for ax, (name, rows) in zip(axes, groups, strict=True):
        _draw_rows(ax, rows, "margin", _without("baseline", roles))
        style.title(ax, name[0].upper() + name[1:])
    figure.supxlabel(
        f"{layout.score} over the best {layout.rival} (oracle), in dB. "
        "Right is better; a dot is one trial.",
        size=style.points(10),
    )
    return figure


def _without(unwanted: Role, roles: Roles) -> Roles:
    return {label: role for label, role in roles.items() if role != unwanted}


def _height(methods: int, panel_rows: int = 1) -> float:
    """Of a figure, in inches."""
    return 0.9 + panel_rows * (0.6 + 0.24 * methods)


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
        (line,) = ax.semilogx(WINDOWS, gains, marker="o", color=style.colour("window"), label=name)
        if index > 0:
            line.set(linestyle="--", markerfacecolor="white")
    ax.set_xticks(WINDOWS, [str(k) for k in WINDOWS])
    ax.minorticks_off()
    ax.set(xlabel="Window (frames)", ylabel=_GAIN)
    ax.grid(axis="y")


def draw_published(ax: Axes) -> None:
    """Draw the SI-SDR improvements of the paper's Table 1."""
    gains = [window.gain for window in PAPER_WINDOWS.values()]
    draw_against_windows(ax, PAPER_METHOD.gain, {"Windows": gains})
    style.title(ax, "The paper's Table 1")


def _table1(report: Report) -> Figure:
    """Three panels on one scale: the paper's table, our reproduction, and the control."""
    figure = _titled(report, 4.0)
    gains = report.summary.si_sdr_gain
    fixed = Method("delay-and-sum")
    axes = figure.subplots(1, 3, sharey=True)
    draw_published(axes[0])
    titles = {True: "Ours: δ on the windows' average", False: "Control: δ on the windows' sum"}
    for ax, (averaged, title) in zip(axes[1:], titles.items(), strict=True):
        windows = gains[window_labels(WINDOWS, averaged=averaged)].tolist()
        draw_against_windows(ax, gains[ALGORITHM_1], {"Windows": windows})
        colour = style.colour(fixed.name)
        ax.axhline(gains[fixed.label], linestyle=":", color=colour, label=fixed.label)
        style.title(ax, title)
        ax.label_outer()
    for ax in axes:
        algorithm_1, best_window = (np.max(line.get_ydata()) for line in ax.lines[:2])
        margin = f"{algorithm_1 - best_window:+z.2f}".replace("-", "−")
        text = f"Margin over the best of the six: {margin} dB"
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
    handles, labels = axes[1].get_legend_handles_labels()
    figure.legend(
        handles,
        labels,
        loc="outside lower center",
        ncols=3,
        frameon=False,
        fontsize=style.points(9),
    )
    return figure


def _contest(report: Report) -> Figure:
    """A panel of margins for each baseline, and one with speed and causality."""
    summary = report.summary
    rows = np.arange(len(summary))
    # Each list of unranked methods moves down by one row, to make room for its heading.
    heading_rows = {}
    for heading, labels in report.apart.items():
        first = summary.index.get_loc(labels[0])
        heading_rows[heading] = int(rows[first])
        rows[first:] += 1
    figure = _titled(report, 1.5 + 0.32 * (rows[-1] + 1))
    *axes, facts = figure.subplots(1, 4, sharey=True, width_ratios=[3, 3, 3, 2])
    for ax, column in zip(axes, BASELINES, strict=True):
        _draw_contest_margins(ax, report, column, rows)
        for y in heading_rows.values():
            ax.axhline(y, color=style.INK, linewidth=0.8)
        ax.sharex(axes[0])
    for y, (_, result) in zip(rows.tolist(), summary.iterrows(), strict=True):
        _write(facts, 0, y, _facts(result))
    facts.set_axis_off()

    left = axes[0]
    left.autoscale(axis="x")  # over all three panels
    lowest, _ = left.get_xlim()
    if lowest < _LOWEST_DB:  # one broken method must not squeeze all the others
        left.set_xlim(_LOWEST_DB, max(ax.dataLim.xmax for ax in axes) + 1)
    left.set_yticks(rows, [style.plain(_shortened(label)) for label in summary.index])
    for heading, y in heading_rows.items():
        _write(left, 0.02, y, heading).set(backgroundcolor="white", weight="bold")
    left.set_ylim(rows[-1] + 0.6, -0.6)
    figure.supxlabel(
        "SI-SDR margin (dB): the mean and its standard error. Right is better; a dot is one scene.",
        size=style.points(10),
    )
    return figure


def _draw_contest_margins(ax: Axes, report: Report, column: str, rows: np.ndarray) -> None:
    """Each method's mean margin over one baseline as a bar, and its scenes as dots."""
    baseline = BASELINES[column]
    margins = report.summary[column]
    errors = report.summary[f"{column}_se"]
    gains = report.table.pivot(index="label", columns="scene", values="si_sdr_gain")
    gains = gains.reindex(report.summary.index)
    ax.barh(rows, margins, 0.6, color=_contest_colours(report), alpha=0.75)
    ax.plot(gains - gains.loc[baseline], rows, ".", color=style.MUTED, ms=3)
    ax.errorbar(margins, rows, xerr=errors, c=style.INK, ls="", capsize=3)
    for y, margin, error in zip(rows, margins, errors, strict=True):
        if error > 0:
            _write(ax, 1, y, f" {margin:+z.1f} ± {error:.1f}".replace("-", "−"))
    ax.axvline(0, color=style.MUTED, linewidth=0.8)
    ax.grid(axis="x")
    style.title(ax, f"vs {baseline.removesuffix(' (oracle)')}")


def _contest_colours(report: Report) -> list[str]:
    methods = report.table.groupby("label").method.first()
    methods[BASELINES["vs_best_window"]] = "window"  # one colour, whichever weighting won
    return [style.COLOURS.get(methods.get(label, ""), OWN_COLOUR) for label in report.summary.index]


def _facts(result: pd.Series) -> str:
    """What a contest's figure says beside one row of its summary."""
    if pd.isna(result.si_sdr_gain):
        return "failed"
    facts = []
    if pd.notna(result.causal):
        facts.append("causal" if result.causal else "NOT causal")
    if pd.notna(result.speed):
        digits = 0 if result.speed > 10 else 1
        facts.append(f"{result.speed:.{digits}f}× real time")
    return ", ".join(facts)


def _shortened(label: str) -> str:
    """The end is kept, as that is where the paths of two files differ."""
    if len(label) <= _LONGEST_LABEL:
        return label
    return "…" + label[-(_LONGEST_LABEL - 1) :]


def _panels(figure: Figure, count: int, panel_rows: int) -> list[Axes]:
    """So many panels on common scales, row by row."""
    columns = ceil(count / panel_rows)
    axes = list(np.ravel(figure.subplots(panel_rows, columns, sharex=True, sharey=True)))
    for spare in axes[count:]:
        spare.remove()
    return axes[:count]


def _write(ax: Axes, across: float, row: float, text: str) -> Text:
    """A small text in one row. `across` is 0 at the panel's left edge, and 1 at its right."""
    transform = ax.get_yaxis_transform()
    return ax.text(across, row, text, transform=transform, va="center", size=9, color=style.MUTED)


def _draw_rows(ax: Axes, table: pd.DataFrame, score: str, roles: Roles) -> None:
    """The mean of each method as a bar or a disc, with its value, and its trials as dots."""
    bars = score not in ("stoi", "pesq")
    for y, (label, role) in enumerate(roles.items()):
        rows = table[table.label == label]
        if rows.empty:
            continue
        values = rows[score].to_numpy()
        mean = rows[score].mean()
        colour = style.colour(rows.method.iloc[0])
        if bars:
            hatch = "////" if role in ("oracle", "baseline") else None
            alpha = 0.5 if role == "variant" else 1
            ax.barh(y, mean, 0.72, color=colour, alpha=alpha, hatch=hatch, ec="white")
        else:
            ax.plot(mean, y, "o", color=colour, markersize=8)
        if len(values) > 1:
            ax.plot(values, [y] * len(values), ".", color=style.INK, ms=6, mec="white", mew=0.5)
        _write(ax, 1, y, f"{mean:z.1f}" if bars else f"{mean:.2f}")
    if bars:
        ax.axvline(0, color=style.MUTED, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(x=0.08)
    ax.set_yticks(range(len(roles)), list(roles))
    ax.set_ylim(len(roles) - 0.4, -0.6)
    ax.tick_params(axis="y", length=0)
    ax.grid(axis="x")
