"""The method "shared": one partition of weighted snapshots, which all bins use.

The search runs on a subset of the bins, called the voters, and uses their mean cost.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search
from segbf_edu.beamformers.segmented import (
    Filters,
    check_offline_length,
    offline_result,
    online_result,
)
from segbf_edu.methods.definition import COST, LOADING, ONLINE, PENALTY, TAU, Definition, Step

if TYPE_CHECKING:
    from segbf_edu.beamformers.cost_cache import KeptCosts
    from segbf_edu.engine.shared import SharedSearch
    from segbf_edu.methods.method import Method

# The search uses this many times the loading of the output filters. Deep nulls need light loading.
# But with light loading a new candidate overfits its first frames, which causes false alarms.
CAUTION = 20.0


def voters(bins: int) -> slice:
    """Every fourth bin from 0.1 to 4 kHz, at any sample rate. With 64 bins or fewer, all bins."""
    return slice(6, 262, 4) if bins > 64 else slice(None)


def price(C: float, steering: Array) -> float:
    """The penalty that the search uses. It grows with the microphones, as more weights overfit."""
    return C * (steering.shape[-1] / 5) ** (1 / 3)


def _search(steering: Array, method: Method) -> SharedSearch:
    from segbf_edu.engine.shared import SharedSearch

    return SharedSearch(
        steering,
        price(method.penalty, steering),
        CAUTION * method.loading,
        method.tau,
        method.cost,
        method.max_window,
        voters=voters(len(steering)),
        filter_delta=method.loading,
    )


def _problem(data: Scaled, method: Method, max_window: int | None) -> Search:
    """The voters' snapshots, and the settings of the search on them."""
    few = voters(len(data.x))
    return Search(
        data.x[few],
        data.steering[few],
        penalty=price(method.penalty, data.steering),
        loading=CAUTION * method.loading,
        cost=method.cost,
        fast=True,
        max_window=max_window,
        shared=True,
    )


def _kept_costs(data: Scaled, method: Method, *, at_once: bool) -> KeptCosts | None:
    """The voters' table of costs, if `data` has room to keep one.

    One online search is quicker without the table, as it drops most candidates. So unless the table
    is wanted `at_once`, it is made only when the same costs are asked for a second time.
    """
    from segbf_edu.beamformers.cost_cache import KeptCosts

    if data.kept is None:
        return None
    key = (method.loading, method.cost)
    asked_before = key in data.kept
    costs = data.kept.get(key)
    if costs is None:
        data.kept.clear()
        if at_once or asked_before:
            search = _problem(data, method, None)
            costs = KeptCosts(search.x, search.steering, search.loading, search.cost)
        data.kept[key] = costs
    return costs


def decisions(data: Scaled, method: Method) -> list[int] | None:
    """All that C and τ contribute to the output, or None if there is no room for a table of costs.

    This is far quicker than a run, because it filters nothing.
    """
    costs = _kept_costs(data, method, at_once=True)
    if costs is None:
        return None
    penalty = price(method.penalty, data.steering)
    if method.offline:
        return costs.optimal_starts(penalty, method.tau)
    return costs.active_starts(penalty, method.tau, method.max_window)


def run(data: Scaled, method: Method) -> OnlineResult:
    """Run the online search. The costs in the result are those of the voters."""
    search = _problem(data, method, method.max_window)
    filters = Filters(data.x, data.steering, method.loading)
    L = checks.lookahead(method.lookahead)
    costs = _kept_costs(data, method, at_once=False)
    if costs is not None:
        return costs.online(search.penalty, method.tau, method.max_window, filters, L)
    z, cur, E = _search(data.steering, method).advance(data.x)
    return online_result(search, cur, E, z, filters, L)


def stream(steering: Array, method: Method) -> Step:
    search = _search(steering, method)

    def step(x: Array, sigma: Array) -> tuple[Array, Array]:
        z, active_start, _ = search.advance(x)
        return z, active_start

    return step


def offline(data: Scaled, method: Method) -> OfflineResult:
    """Run the offline search on the same costs as `run`."""
    from segbf_edu.engine import shared

    frames = data.x.shape[-1]
    check_offline_length(frames)
    search = _problem(data, method, None)
    filters = Filters(data.x, data.steering, method.loading)
    costs = _kept_costs(data, method, at_once=True)
    if costs is not None:
        return costs.offline(search.penalty, method.tau, filters)
    pieces = shared.cost_pieces(search.x, search.steering, search.loading, search.cost)
    E, back = shared.offline(pieces, frames, search.penalty, method.tau)
    return offline_result(search, E, back, filters)


_TUNED = {
    "penalty": PENALTY.at(4.0),
    "loading": LOADING.at(0.01),
    "tau": TAU.at(12),
    "cost": COST.at("exact"),
}

SHARED = Definition(
    name="shared",
    label="Shared segments",
    description="Weighted snapshots, and one partition that all frequency bins share.",
    help="All frequencies share one set of segments.",
    colour="#aa3377",
    settings=ONLINE | _TUNED,
    scaling="weighted",
    run=run,
    stream=stream,
    segmented=True,
    shared=True,
    offline=offline,
    whole_band=True,
)
