"""The method "shared": one partition of weighted snapshots, which all bins use.

The search runs on a subset of the bins, called the voters, and uses their mean cost.
"""

from typing import Any

from segbf_edu import checks
from segbf_edu._types import Array
from segbf_edu.audio.scaling import Scaled
from segbf_edu.beamformers.results import OfflineResult, OnlineResult, Search
from segbf_edu.beamformers.segmented import online_result
from segbf_edu.methods.definition import COST, LOADING, ONLINE, PENALTY, TAU, Definition, Step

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


def _costs(data: Scaled, m: Any) -> Any:
    """The voters' table of costs."""
    from segbf_edu.beamformers.cost_cache import KeptCosts

    few, kept = voters(len(data.x)), {} if data.kept is None else data.kept
    if (key := (m.loading, m.cost)) not in kept:
        kept.clear()
        kept[key] = KeptCosts(data.x[few], data.steering[few], CAUTION * m.loading, m.cost)
    return kept[key]


def run(data: Scaled, m: Any) -> OnlineResult:
    """Run the online search. The costs in the result are those of the voters."""
    C, filters = price(m.penalty, data.steering), (data.x, data.steering, m.loading)
    L = checks.lookahead(m.lookahead)
    if data.kept is not None:
        return _costs(data, m).online(C, m.tau, m.max_window, filters, L)
    few = voters(len(data.x))
    x, nu = data.x[few], data.steering[few]
    search = Search(x, nu, C, CAUTION * m.loading, m.cost, True, m.max_window, True)
    z, cur, E = _search(data.steering, m).advance(data.x)
    return online_result(search, cur, E, z, filters, L)


def stream(steering: Array, m: Any) -> Step:
    search = _search(steering, m)
    return lambda x, sigma: search.advance(x)[:2]


def offline(data: Scaled, m: Any) -> OfflineResult:
    filters = data.x, data.steering, m.loading
    return _costs(data, m).offline(price(m.penalty, data.steering), m.tau, filters)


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
