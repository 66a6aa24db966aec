"""The room view's scores: a verdict, a table for the page, and rows for a file."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from segbf_edu.dashboards.room.study import Entry, Outcome, ViewState, has_loading
from segbf_edu.experiments.restarts import ORACLE
from segbf_edu.methods.method import Method
from segbf_edu.plots import style
from segbf_edu.plots.room import short_name
from segbf_edu.widgets.messages import level, markup

_COLUMNS = ("penalty", "tau", "window", "loading", "postfilter")
_BAR_DB = 15.0  # the gain that fills a bar, unless a larger one is in the table
_HARM_DB = 0.5  # a smaller loss is not worth explaining
_HEAVY = 100.0  # a diagonal loading δ that stops most cancellation of the target
TIE_DB = 0.1  # about what a window between those tried might add

Rows = Mapping[str, Outcome | None]  # by label, the chosen method first; None until computed


class _FileRow(NamedTuple):
    origin: ViewState  # the present result, or the pinned one
    label: str
    outcome: Outcome


def describe(method: Method) -> str:
    """A method's name and settings, in a few words."""
    settings = method.definition.settings
    values = method.values
    if values.get("postfilter"):
        return f"{method.label}, with post-filter"
    keys = [key for key, setting in settings.items() if setting.symbol]
    if method.built_in:
        keys.sort(key=lambda key: key == "loading")  # δ comes last
    parts = [f"{settings[key].symbol} {values[key]:g}" for key in keys]
    name = method.label if method.built_in else method.name
    return ", ".join([name, *parts])


def about_window(window: Method) -> str:
    """The settings that the search for the best window chose."""
    weighting = "weighted" if window.weighted else "plain"
    return f"{weighting}, {window.window} frames, δ {window.loading:.2g}"


def entries(now: ViewState) -> dict[str, Entry]:
    """The table's rows. The blend's weighting and its post-filter are told apart."""
    rows = {describe(now.method): Entry(now.method)}
    if now.rivals:
        window, never, oracle = now.rivals
        assert window.entry.method
        rows[f"Best window (oracle): {about_window(window.entry.method)}"] = window.entry
        if never:
            rows["No segmentation"] = never.entry
        if oracle:
            rows[ORACLE] = oracle.entry
    for blend in (Method("blend", postfilter=False), Method("blend")):
        rows[describe(blend)] = Entry(blend)
    return rows | {"Microphone": Entry(None)}


def verdict(now: ViewState, pinned: ViewState | None) -> str:
    """The result in one sentence, with what the method has that its baselines lack."""
    method = now.method
    gain = f"SI-SDR improvement {level(now.chosen.gain)}"
    if not now.rivals:
        return f"{gain}. Trying fixed windows…"
    others = {"the best window": now.rivals.window}
    if now.rivals.never:
        others["no segmentation"] = now.rivals.never
    if pinned:
        others["the pinned result"] = pinned.chosen
    leads = ", ".join(f"{_lead(now, other)} {name}" for name, other in others.items())
    if method.definition.causal is False:
        return f"{gain}: {leads}. Unlike them, it sees the future."
    if method.offline and method.built_in:
        return f"{gain}: {leads}. Unlike the window, it sees the future."
    if method.values.get("postfilter"):
        return f"{gain}: {leads}. The window has no post-filter."
    return f"{gain}: {leads}."


def harm(now: ViewState, gain: Callable[[Method], float]) -> str:
    """Why a method is worse than one microphone, if it is and more loading would cure that."""
    method = now.method
    if now.chosen.gain > -_HARM_DB or not has_loading(method) or method.loading >= _HEAVY:
        return ""
    cured = gain(Method.of(method, loading=_HEAVY))
    if cured < now.chosen.gain + _HARM_DB:
        return ""
    return (
        " That is worse than one microphone: with so little loading, the weights adapt to the "
        f"target itself, so they distort it and amplify noise. "
        f"At δ = {_HEAVY:g} the improvement is {level(cured)}."
    )


def _lead(now: ViewState, other: Outcome) -> str:
    lead = now.chosen.gain - other.gain
    if abs(lead) < TIE_DB:
        return "level with"
    side = "above" if lead > 0 else "below"
    return f"{abs(lead):.1f} dB {side}"


def colour_of(entry: Entry) -> str:
    """Both kinds of window are blue here, as the weighted one's pink is too near its rivals'."""
    if entry.method is None:
        return style.colour("microphone")
    if entry.wait is not None:
        return style.colour("oracle")
    definition = entry.method.definition
    return style.colour("window") if definition.sliding else definition.colour


def score_table(now: ViewState, outcomes: Rows, pinned: ViewState | None) -> str:
    """HTML, with a bar for each gain and the best in bold."""
    best = max(outcome.gain for outcome in outcomes.values() if outcome)
    full = max(_BAR_DB, best, pinned.chosen.gain if pinned else 0)
    body = ""
    for index, (label, outcome) in enumerate(outcomes.items()):
        kind = "segbf-chosen" if index == 0 else ""
        body += _row(label, outcome, kind, best, full)
    if pinned:
        body += _row(f"Pin: {describe(pinned.method)}", pinned.chosen, "segbf-pin", best, full)
    return (
        f'<table class="segbf-scores"><thead><tr><th>{markup(short_name(now.scene.name))}</th>'
        '<th colspan="2">Improvement, dB</th><th>SI-SDR</th><th>STOI</th></tr></thead>'
        f"<tbody>{body}</tbody></table>"
    )


def _row(label: str, outcome: Outcome | None, kind: str, best: float, full: float) -> str:
    cells = "<td></td><td>…</td><td></td><td></td>"
    if outcome:
        bar = f"width:{max(outcome.gain, 0) / full:.1%};background:{colour_of(outcome.entry)}"
        gain = f"<b>{outcome.gain:.2f}</b>" if outcome.gain == best else f"{outcome.gain:.2f}"
        stoi = "–" if outcome.stoi is None else f"{outcome.stoi:.2f}"
        cells = f'<td><i style="{bar}"></i></td><td>{gain}</td><td>{outcome.si_sdr:.1f}</td>'
        cells += f"<td>{stoi}</td>"
    label = markup(label)
    return f'<tr class="{kind}"><th scope="row" title="{label}">{label}</th>{cells}</tr>'


def score_rows(now: ViewState, outcomes: Rows, pinned: ViewState | None) -> list[dict[str, object]]:
    """The table for a CSV file, with a column for each setting."""
    rows = [_FileRow(now, label, outcome) for label, outcome in outcomes.items() if outcome]
    if pinned:
        rows.append(_FileRow(pinned, describe(pinned.method), pinned.chosen))
    columns = list(_COLUMNS)
    if any(_setting(row.outcome.entry.method, "lookahead") is not None for row in rows):
        columns.append("lookahead")
    if not now.method.built_in:
        columns += now.method.settings
    return [
        {
            "scene": origin.scene.name,
            "method": outcome.entry.method.name if outcome.entry.method else "microphone",
            **{key: _setting(outcome.entry.method, key) for key in columns},
            "si_sdr_gain": round(outcome.gain, 3),
            "si_sdr": round(outcome.si_sdr, 3),
            "stoi": None if outcome.stoi is None else round(outcome.stoi, 4),
            "pinned": origin is not now,
            "label": label,
        }
        for origin, label, outcome in rows
    ]


def _setting(method: Method | None, key: str) -> object:
    return method.values.get(key) if method else None
