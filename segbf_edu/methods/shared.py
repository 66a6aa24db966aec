"""The method "shared": one partition of weighted snapshots, which all bins use.

The search runs on a subset of the bins, called the voters, and uses their mean cost.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search
from segbf_edu.beamformers.segmented import check_offline_length, offline_result, online_result
from segbf_edu.methods.definition import COST, LOADING, ONLINE, PENALTY, TAU, Definition, Step

if TYPE_CHECKING:
    from segbf_edu.beamformers.cost_cache import KeptCosts

# The search uses this many times the loading of the output filters. Deep nulls need light loading.
# But with light loading a new candidate overfits its first frames, which causes false alarms.
CAUTION = 20.0


def voters(bins: int) -> slice:
    """Every fourth bin from 0.1 to 4 kHz, at any sample rate. With 64 bins or fewer, all bins."""
    return slice(6, 262, 4) if bins > 64 else slice(None)


def price(C: float, steering: Array) -> float:
    """The penalty that the search uses. It grows with the microphones, as more weights overfit."""
    return C * (steering.shape[-1] / 5) ** (1 / 3)


def _search(steering: Array, m: Any) -> Any:
    from segbf_edu.engine.shared import SharedSearch

    settings = price(m.penalty, steering), CAUTION * m.loading, m.tau, m.cost, m.max_window
    return SharedSearch(steering, *settings, voters(len(steering)), m.loading)


def _problem(data: Scaled, m: Any, max_window: int | None) -> Search:
    """The voters' snapshots, and the settings of the search on them."""
    few = voters(len(data.x))
    return Search(
        data.x[few],
        data.steering[few],
        penalty=price(m.penalty, data.steering),
        loading=CAUTION * m.loading,
        cost=m.cost,
        fast=True,
        max_window=max_window,
        shared=True,
    )


def _kept_costs(data: Scaled, m: Any, *, at_once: bool) -> KeptCosts | None:
    """The voters' table of costs, if `data` has room to keep one.

    One online search is quicker without the table, as it drops most candidates. So unless the table
    is wanted `at_once`, it is made only when the same costs are asked for a second time.
    """
    from segbf_edu.beamformers.cost_cache import KeptCosts

    if data.kept is None:
        return None
    key = m.loading, m.cost
    asked_before = key in data.kept
    costs = data.kept.get(key)
    if costs is None:
        data.kept.clear()
        if at_once or asked_before:
            search = _problem(data, m, None)
            costs = KeptCosts(search.x, search.steering, search.loading, search.cost)
        data.kept[key] = costs
    return costs


def decisions(data: Scaled, m: Any) -> list[int] | None:
    """All that C and τ contribute to the output, or None if there is no room for a table of costs.

    This is far quicker than a run, because it filters nothing.
    """
    costs = _kept_costs(data, m, at_once=True)
    if costs is None:
        return None
    penalty = price(m.penalty, data.steering)
    if m.offline:
        return costs.optimal_starts(penalty, m.tau)
    return costs.active_starts(penalty, m.tau, m.max_window)


def run(data: Scaled, m: Any) -> OnlineResult:
    """Run the online search. The costs in the result are those of the voters."""
    search = _problem(data, m, m.max_window)
    filters = data.x, data.steering, m.loading
    L = checks.lookahead(m.lookahead)
    if costs := _kept_costs(data, m, at_once=False):
        return costs.online(search.penalty, m.tau, m.max_window, filters, L)
    z, cur, E = _search(data.steering, m).advance(data.x)
    return online_result(search, cur, E, z, filters, L)


def stream(steering: Array, m: Any) -> Step:
    search = _search(steering, m)
    return lambda x, sigma: search.advance(x)[:2]


def offline(data: Scaled, m: Any) -> OfflineResult:
    """Run the offline search on the same costs as `run`."""
    from segbf_edu.engine import shared

    frames = data.x.shape[-1]
    check_offline_length(frames)
    search = _problem(data, m, None)
    filters = data.x, data.steering, m.loading
    if costs := _kept_costs(data, m, at_once=True):
        return costs.offline(search.penalty, m.tau, filters)
    pieces = shared.cost_pieces(search.x, search.steering, search.loading, search.cost)
    E, back = shared.offline(pieces, frames, search.penalty, m.tau)
    return offline_result(search, E, back, filters)


SHARED = Definition(
    name="shared",
    label="Shared segments",
    description="Weighted snapshots, and one partition that all frequency bins share.",
    help="All frequencies share one set of segments.",
    colour="#aa3377",
    settings=ONLINE
    | {
        "penalty": PENALTY.at(4.0),
        "loading": LOADING.at(0.01),
        "tau": TAU.at(12),
        "cost": COST.at("exact"),
    },
    scaling="weighted",
    run=run,
    stream=stream,
    segmented=True,
    shared=True,
    offline=offline,
    whole_band=True,
)
