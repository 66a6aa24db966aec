"""What lesson 5 says is so."""

import inspect
import re
from itertools import pairwise

import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu import segmentation
from segbf_edu.course.build import sources
from segbf_edu.exercises import yours
from segbf_edu.experiments import error_db
from segbf_edu.scenes import custom_narrowband_scene, narrowband_scene
from tests.lessons.claims import Lesson, curves, readout, sinr_of


@pytest.fixture(scope="module")
def lesson():
    return Lesson(5)


def delays(found):
    return found["Delay at each change (snapshots)"].split(", ")


def test_candidates_start_c_behind_and_the_one_that_starts_at_the_change_leads(lesson):
    race = lesson.library.race()
    assert np.diag(race)[1:70] - race[0, 1:70] == pytest.approx(100, abs=10)
    assert race[50, 75] - race[0, 75] > 50
    start, found = lesson.library.starts[1], lesson.library.detected_at[1]
    assert lesson.says(f"started at {start} is the first to close the gap, at snapshot {found}")
    view = lesson.show("race_view")
    readout(view, now=found)
    assert f"started at {start} leads" in view.caption.value


def test_the_three_pieces_make_the_librarys_algorithm(lesson):
    assert lesson.starts == lesson.library.starts
    assert lesson.z == pytest.approx(lesson.library.output, abs=1e-6)


def test_it_has_the_best_of_both_windows(lesson):
    scene, (online, short, long) = lesson.scene, lesson.results.values()
    calm = [error_db(result.output, scene, start=300, stop=600) for result in (online, long)]
    assert calm[0] == pytest.approx(calm[1], abs=0.3)
    for change, end in pairwise([*scene.change_points, None]):
        recovered = [np.flatnonzero(sinr_of(r, scene)[change:end] > 5) for r in (online, short)]
        assert all(map(len, recovered)), f"no recovery after the change at {change}"
        assert recovered[0][0] <= recovered[1][0] + 5
    lead = error_db(short.output, scene) - error_db(online.output, scene)
    assert lesson.says(f"{lead:.0f} dB lower than that of the window of 14")


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_lead_is_no_accident_of_the_seed(lesson, seed):
    scene = custom_narrowband_scene(list(lesson.scene.bearings), seed=seed)
    given = scene.x, scene.steering
    windows = [sb.sliding_mpdr(*given, K, d) for K in (7, 10, 14, 20, 40) for d in (10, 100, 1000)]
    best = min(error_db(window.output, scene) for window in windows)
    assert error_db(sb.online_segmented(*given, 30, 100).output, scene) < best - 0.5


def test_tau_is_not_a_delay_but_c_is(lesson):
    view = lesson.show("delay_view")
    usual, spaced = readout(view), readout(view, tau=50)
    assert delays(usual)[0] == delays(spaced)[0] == "2"
    assert usual["False alarms"] == 2 > spaced["False alarms"]
    first = lesson.results["online"].starts[1:5]
    assert first == pytest.approx([596, 601, 688, 700], abs=2)
    assert delays(spaced)[1] == "missed"
    assert delays(readout(view, tau=150)).count("missed") == 2
    slow = readout(view, tau=4, penalty=300)
    assert lesson.says(f"the delay is {delays(slow)[0]}.")
    assert delays(readout(view, tau=0)) == delays(slow)
    assert readout(view, tau=4, penalty=3)["False alarms"] == pytest.approx(100, abs=15)


@pytest.mark.parametrize("tau", [0, 4])
def test_the_shortest_gap_between_boundaries_is_tau_plus_one(lesson, tau):
    starts = sb.online_segmented(lesson.short.x, lesson.short.steering, 0.01, 1, tau).starts
    assert np.diff(starts).min() == tau + 1
    assert lesson.says(r"The shortest gap between two boundaries is $\tau + 1$ snapshots")


def test_the_boundary_at_700_saves_least_and_is_found_last(lesson):
    table = sb.offline_segmented(lesson.scene.x, lesson.scene.steering, loading=100).cost_table()
    saved = [
        table[n - 99, n + 19] - table[n - 99, n - 1] - table[n, n + 19]
        for n in lesson.scene.change_points
    ]
    found = [int(delay) for delay in delays(readout(lesson.show("delay_view")))]
    assert np.argmin(saved) == np.argmax(found) == 1
    assert max(found) == 20


def test_at_c_300_the_jump_at_700_is_found_only_because_another_follows(lesson):
    delay = delays(readout(lesson.show("delay_view"), penalty=300))[1]
    assert 700 + int(delay) > 800 and lesson.says(f"The delay of {delay} that is shown")
    last = lesson.last
    assert (last.x[:, :800] == lesson.scene.x[:, :800]).all()
    assert sb.online_segmented(last.x, last.steering, 300, 100).starts == [0, 601]
    table = sb.offline_segmented(last.x, last.steering, loading=100).cost_table()
    assert max(table[601, 700:] - table[601, 699] - table[700, 700:]) < 300


def test_the_error_does_not_rise_before_a_jump(lesson):
    ax = lesson.show("plot_run").axes[1]
    _, error = curves(ax)["online (the library's)"]
    for change in lesson.short.change_points:
        assert error[change - 5 : change].max() < -5 < 5 < error[change + 1]
    assert "mean of last 5" in ax.get_ylabel()


def test_the_run_is_called_yours_only_if_all_three_pieces_are(lesson):
    def labels():
        top, bottom = lesson.show("plot_run").axes
        return top.get_yticklabels()[-1].get_text(), bottom.lines[-1].get_label()

    for name in ("woodbury_update", "race_step", "switch_rule"):
        yours(name, getattr(lesson, name))
    assert labels() == ("yours", "yours")
    yours("race_step", lambda E, J, C, cur, n: ...)
    assert labels() == ("preview", "preview")


def test_the_default_cost_also_sets_online_apart_from_offline(lesson):
    given = lesson.short.x[:, :30], lesson.short.steering, 100, 100
    offline = segmentation.offline(*given, tau=0)[0]
    assert segmentation.online(*given, tau=30, cost="exact")[3] == pytest.approx(offline)
    assert segmentation.online(*given, tau=30)[3][-1] < offline[-1] - 1
    assert '"cost: str"' in lesson.cell("segmentation.online")


@pytest.mark.parametrize(
    ("line", "in_the_listing", "in_the_code"),
    [
        (3, "empty candidate", "np.eye"),
        (9, "cur = 0", "cur"),
        (13, "output z[n]", "z[n] ="),
        (16, "inversion lemma", "woodbury_step"),
        (21, "w = u/ρ", "u / rho"),
        (23, "to its J", "J +="),
        (24, "E[i−1] + C + J", "E[i - 1] + C"),
        (25, "best =", "best ="),
        (30, "E[n] =", "E[n] ="),
        (31, "best − cur > τ", "best - cur > tau"),
        (33, "to starts", "starts.append"),
    ],
)
def test_line_numbers_in_the_code_lead_to_the_listing(line, in_the_listing, in_the_code):
    listing = sources()[5].read_text(encoding="utf-8").split("```text\n")[1].split("```")[0]
    rows = re.findall(r"^ ?(\d+)(?:-(\d+))? (.*)", listing, re.M)
    steps = [(n, text) for a, b, text in rows for n in range(int(a), int(b or a) + 1)]
    assert [n for n, _ in steps] == list(range(1, 37))
    assert in_the_listing in dict(steps)[line]
    assert in_the_code in re.search(rf".*# lines? {line}\b", inspect.getsource(segmentation))[0]


def test_without_the_conjugate_the_phases_do_not_drop_out(lesson):
    X = lesson.scene.x[:, :600]
    assert np.linalg.norm(X @ X.T) < 0.15 * np.linalg.norm(X @ X.conj().T)


def test_online_the_heavier_loading_has_the_lower_error(lesson):
    scene = lesson.short
    light, heavy = (sb.online_segmented(scene.x, scene.steering, 100, d).output for d in (1, 100))
    assert error_db(heavy, scene) < error_db(light, scene) - 0.3


def test_the_online_e_can_be_below_the_total_of_every_allowed_partition(lesson):
    scene = narrowband_scene("jumps")
    given = scene.x, scene.steering, 30, lesson.delta, 150, "exact"
    online, offline = sb.online_segmented(*given), sb.offline_segmented(*given)
    assert online.best_cost[-1] < offline.total_cost <= online.total_cost + 1e-6
    assert lesson.says(f"ends at {online.best_cost[-1]:.0f}, but the best allowed partition has")
    assert lesson.says(f"a total of {offline.total_cost:.0f}")


def test_the_delay_of_2_belongs_to_a_misplaced_boundary(lesson):
    online = lesson.results["online"]
    assert (online.starts[1:3], online.detected_at[1:3]) == ([596, 601], [602, 604])
    assert lesson.says("at snapshot 602, but to a start that is too early, 596. At 604")
    spaced = sb.online_segmented(lesson.scene.x, lesson.scene.steering, 30, lesson.delta, 50)
    assert spaced.starts[1] == 596 and spaced.starts[2] > 650


def test_one_set_of_weights_serves_both_sides_of_the_jump_at_700_best(lesson):
    scene, errors = lesson.scene, {}
    for n in scene.change_points:
        both = slice(n - 100, n + 100)
        z = sb.batch_capon(scene.x[:, both], scene.steering, loading=lesson.delta).output
        errors[n] = 10 * np.log10(np.mean(abs(z - scene.target[both]) ** 2))
    assert errors.pop(700) < min(errors.values()) - 6
