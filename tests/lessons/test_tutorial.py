"""The tutorial: each section runs after the first cell alone, and shows what its text says."""

import ast
import re
from dataclasses import replace
from functools import cache
from unittest.mock import patch

import matplotlib.pyplot as plt
import nbformat
import numpy as np
import pytest

import segbf_edu as sb
from segbf_edu.audio import free_field_rtf, si_sdr_over_time
from segbf_edu.course.notebooks import lesson_files
from segbf_edu.exercises.catalogue import exercises_of
from segbf_edu.experiments.paper_room import PAPER_METHOD, PAPER_WINDOWS
from segbf_edu.experiments.paper_table import INTERFERER_DB, LOADING
from segbf_edu.lessons.tutorial.solutions import with_two_penalties
from segbf_edu.scenes import load_scene, narrowband_scene
from segbf_edu.widgets import LiveView
from tests.conftest import ROOT

pytestmark = pytest.mark.usefixtures("strict")

CELLS = nbformat.read(lesson_files(["tutorial"], solutions=True)[0], 4).cells
FIRST_CELL = next(cell.source for cell in CELLS if cell.cell_type == "code")


def cells_by_heading():
    sections = {}
    current = []
    for cell in CELLS:
        if cell.cell_type == "markdown" and cell.source.startswith("## "):
            current = sections[cell.source.splitlines()[0].removeprefix("## ")] = []
        current.append(cell)
    return sections


SECTIONS = cells_by_heading()


class Section:
    """The variables and views of a section that has run after the first cell, and nothing else."""

    def __init__(self, cells):
        prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
        self.text = " ".join(prose.replace("−", "-").split())
        self.code = [cell.source for cell in cells if cell.cell_type == "code"]
        self.names = {}
        shown = [self.run(source) for source in [FIRST_CELL, *self.code]]
        self.views = [each for each in shown if isinstance(each, LiveView)]

    def __getattr__(self, name):
        return self.names[name]

    def run(self, source):
        """Run a cell, and give the value of its last line."""
        *statements, last = ast.parse(source).body
        with patch.object(plt, "show"):
            exec(ast.unparse(statements), self.names)
            run_last = eval if isinstance(last, ast.Expr) else exec
            value = run_last(ast.unparse(last), self.names)
        plt.close("all")
        return value

    def changed(self, *replacements):
        """The section's last view, after a reader has changed its code."""
        source = [cell for cell in self.code if "LiveView(" in cell][-1]
        for old, new in replacements:
            assert source.count(old) == 1, old
            source = source.replace(old, new)
        return self.run(source)


@cache
def section_under(heading):
    return Section(SECTIONS[heading])


def section(start):
    (heading,) = (heading for heading in SECTIONS if heading.startswith(start))
    return section_under(heading)


@pytest.fixture(scope="module", autouse=True)
def forget_the_sections():
    yield
    section_under.cache_clear()


def decibels(view, **settings):
    """Move a view's controls, and read the offline and the online score from its figure."""
    view.set(**settings)
    assert not view.picture.error
    shown = " ".join([*(ax.get_title() for ax in view.figure.axes), view.caption.value])
    scores = re.findall(r"(offline|online): (?:error )?(-?[\d.]+) dB", shown)
    return {name: float(score) for name, score in scores}


def boundaries(trial, run):
    """In seconds, of all the bins together."""
    starts = run.result.starts if run.method.name == "paper" else [run.result.starts]
    return trial.stft.times(np.array([frame for own in starts for frame in own[1:]], int))


def share_near_changes(trial, times):
    return np.mean(abs(times[:, None] - np.array(trial.recording.changes)).min(axis=1) < 0.25)


@pytest.mark.parametrize("heading", SECTIONS)
def test_a_section_runs_after_the_first_cell_alone(heading):
    own = section(heading)
    assert len(own.views) == sum("LiveView(" in cell for cell in own.code)
    assert all(view.picture.png and not view.picture.error for view in own.views)


def test_it_imports_only_public_names_and_only_in_its_first_cell():
    imported = re.findall(r"^from (segbf_edu\S*) import (.*)", FIRST_CELL, re.M)
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for module, names in imported:
        assert module.count(".") <= 1 and "lessons" not in module
        assert all(re.search(rf"[`.]{name}[`(]", manual) for name in names.split(", ")), names
    assert [cell.source for cell in CELLS if re.search(r"^ *import ", cell.source, re.M)] == [
        FIRST_CELL
    ]


def test_each_numbered_section_opens_a_slide_and_points_to_a_lesson():
    assert 4 <= len(exercises_of("tutorial")) <= 6
    numbered = [cells for heading, cells in SECTIONS.items() if heading[0].isdigit()]
    assert len(numbered) == 9
    for cells in numbered:
        assert cells[0].metadata.slideshow.slide_type == "slide"
        assert any(re.search(r"\(\d\d_\w+\.ipynb\)", cell.source) for cell in cells)
        on_slides = [cell for cell in cells if cell.metadata.slideshow.slide_type != "skip"]
        assert any(cell.cell_type == "code" for cell in on_slides)
        assert not any("yours(" in cell.source for cell in on_slides)


def test_the_long_window_is_better_until_the_first_change():
    problem = section("1.")
    scene = problem.scene
    assert (len(scene.mics), scene.t60, len(scene.changes), scene.changes[0]) == (3, 0, 3, 3)
    assert [talker.level_db for talker in scene.interferers] == [20, 20]
    short_run, long_run = problem.windows.values()
    assert long_run.method.window > problem.trial.spectra.shape[-1]
    times, short = problem.trial.gain_over_time(short_run)
    _, long = problem.trial.gain_over_time(long_run)
    assert (long > short)[times < 2.5].all() and (long < short)[times > 3.5].all()
    assert short.max() < long[times < 2.5].max() - 5


def test_a_boundary_saves_most_at_the_jump_and_c_is_its_threshold():
    objective = section("2.")
    assert (
        objective.places[np.argmax(objective.with_jump)] == objective.jumps.change_points[0] == 62
    )
    assert max(objective.without_jump) < 20 < max(objective.with_jump)
    x = objective.jumps.x[:, :200]
    for factor, starts in (0.99, [0, 62]), (1.01, [0]):
        C = factor * max(objective.with_jump)
        assert sb.offline_segmented(x, objective.jumps.steering, C, 100).starts == starts


def test_only_the_loading_makes_a_saving_negative():
    objective = section("2.")
    assert max(objective.without_jump) < 0
    still = objective.still
    table = sb.offline_segmented(still.x[:, :200], still.steering, loading=0.001).cost_table()
    assert all(0 < objective.split_saving(table, i) < 20 for i in objective.places)


def test_the_displayed_recursion_ignores_c():
    searches = section("3.")
    x = searches.jumps.x[:, :200]
    as_displayed = set()
    for C in 1, 5, 20, 1000:
        starts = searches.online_starts(searches.algorithm_1_totals, searches.table, C)
        assert starts == sb.online_segmented(x, searches.jumps.steering, C, 100).starts
        as_displayed.add(
            tuple(searches.online_starts(searches.displayed_totals, searches.table, C))
        )
    (starts,) = as_displayed
    assert len(starts) > 10


def test_with_the_missing_penalty_a_smaller_difference_remains():
    searches = section("3.")
    for C, same in (20, True), (1, False):
        mended = searches.online_starts(with_two_penalties, searches.table, C)
        printed = searches.online_starts(searches.algorithm_1_totals, searches.table, C)
        assert (mended == printed) == same


def test_the_posterior_cost_is_too_low_and_most_of_all_for_a_new_candidate():
    searches = section("3.")
    x = searches.jumps.x[:, :200]
    exact = sb.offline_segmented(x, searches.jumps.steering, loading=100).cost_table()
    ratio = searches.table / exact
    assert np.nanmax(ratio) < 1
    assert np.diag(ratio).mean() < np.diag(ratio, 10).mean() < np.diag(ratio, 100).mean()


def test_what_c_and_tau_do_at_one_frequency():
    jumps = narrowband_scene("jumps")

    def online(C=20, tau=4, scene=jumps):
        return sb.online_segmented(scene.x, scene.steering, C, 100, tau)

    assert len(online(0.1).starts) > 100 and online(1e4).starts == [0]
    assert online(100).detected_at[-1] > online(20).detected_at[-1]
    assert "From $\\tau = 4$ to 60" in section("4.").text
    assert all(online(tau=tau).detected_at == online().detected_at for tau in (5, 30, 60))
    assert online(tau=100).starts == [start for start in online().starts if start != 62]
    assert len(online(scene=narrowband_scene("drift")).starts) > 10


def test_the_online_search_loses_10_db_with_the_best_boundaries():
    one = section("4.")
    errors = decibels(one.views[0])
    assert round(errors["online"] - errors["offline"]) == 10
    assert one.online.starts == one.offline.starts
    assert one.refiltered == pytest.approx(one.offline.output)
    power = abs(one.online.output - one.jumps.target) ** 2
    waits = zip(one.online.starts, one.online.detected_at, strict=True)
    assert sum(power[start : detected + 1].sum() for start, detected in waits) > power.sum() / 2


def test_a_reader_can_add_a_slider_for_the_microphones():
    view = section("4.").changed(
        ("tau, motion)", "tau, motion, mics)"),
        ("mics=4", "mics=mics"),
        ("controls = {", 'controls = {"mics": widgets.IntSlider(8, min=3, max=12),'),
    )
    assert decibels(view)["online"] > decibels(view, C=1e4)["online"]


def test_a_reader_can_let_the_rule_choose_c():
    rule = "sb.bic_penalty(scene.x, scene.steering)"
    assert rule in section("4.").text
    view = section("4.").changed(('"penalty": C', f'"penalty": {rule}'))
    assert decibels(view) == pytest.approx(decibels(section("4.").views[0]), abs=1)


def test_the_papers_bins_agree_in_changing_seats_and_not_in_the_meeting():
    speech = section("5.")
    seats = speech.trial_of(load_scene("changing-seats"))
    cutting, never = (seats.run("paper", penalty=C, loading=0.1) for C in (0.3, 1000))
    assert decibels(speech.views[0])["online"] == round(cutting.gain, 1)
    assert share_near_changes(seats, boundaries(seats, cutting)) > 0.5
    assert never.segments_per_bin == 1 and round(cutting.gain - never.gain) == 8

    meeting = speech.trial_of(load_scene("meeting"))
    chance = share_near_changes(meeting, np.linspace(0, 16, 1000))
    for offline in False, True:
        *cutting, never = (
            meeting.run("paper", penalty=C, loading=0.1, offline=offline) for C in (0.3, 10, 1000)
        )
        assert never.segments_per_bin == 1 and never.gain > max(run.gain for run in cutting)
        assert share_near_changes(meeting, boundaries(meeting, cutting[0])) < 1.1 * chance


@pytest.mark.parametrize(
    ("room", "least", "most"), [("changing-seats", 10, 11), ("meeting", 0, 0.5)]
)
def test_our_variant_finds_every_change_but_gains_little_in_the_meeting(room, least, most):
    speech = section("5.")
    assert "is our variant, and is not in the paper" in speech.text
    trial = speech.trial_of(load_scene(room))
    online, never = (trial.run("shared", penalty=C, tau=12) for C in (4, 1000))
    assert boundaries(trial, online) == pytest.approx(trial.recording.changes, abs=0.1)
    assert never.segments_per_bin == 1 and least < online.gain - never.gain < most


def test_a_reader_can_add_a_spectrogram():
    view = section("5.").changed(
        ('["score"]], sharex', '["score"], ["sound"]], sharex'),
        (
            "    return",
            '    plots.plot_spectrogram(runs["online"], trial, ax=ax["sound"])\n    return',
        ),
    )
    assert any(ax.images for ax in view.figure.axes) and not view.picture.error


def with_student_a(**changes):
    seats = load_scene("changing-seats")
    first, second = seats.interferers
    return section("6.").trial_of(replace(seats, interferers=(replace(first, **changes), second)))


def test_a_student_who_walks_gives_many_segments_and_a_lower_score():
    hopping = with_student_a().run("shared")
    walking = with_student_a(motion="walk").run("shared")
    assert walking.segments_per_bin > 2 * hopping.segments_per_bin
    assert walking.gain < hopping.gain - 2


def test_no_c_helps_while_a_student_sits_behind_the_teacher():
    _, *later_seats = load_scene("changing-seats").interferers[0].waypoints
    trial = with_student_a(waypoints=[(3.37, 0.4, 1.6), *later_seats])
    for C in 0.1, 4, 1000:
        times, gains = trial.gain_over_time(trial.run("shared", penalty=C))
        scores = gains + si_sdr_over_time(trial.microphone, trial.reference, trial.rate)[1]
        assert scores[times < 2.5].max() < -10


def test_just_after_a_change_only_the_offline_nulls_have_moved():
    trial = with_student_a()
    scene = trial.recording.scene
    assert 6.8 in scene.changes and section("6.").controls["time"].value == 6.9

    def worst_null(offline, seats_at):
        weights = trial.run("shared", offline=offline).result.weights_at(216, bin=80)  # 6.9 s
        seats = np.array([student.positions(seats_at)[0] for student in scene.interferers])
        arrivals = free_field_rtf(scene.mics, seats, 1250)[:, 0]
        return 20 * np.log10(abs(arrivals @ weights.conj()).max())

    assert worst_null(offline=True, seats_at=6.9) < -20 < worst_null(offline=True, seats_at=6.7)
    assert worst_null(offline=False, seats_at=6.7) < -20 < worst_null(offline=False, seats_at=6.9)


def test_a_reader_can_add_reverberation_and_use_the_papers_method():
    room = section("6.")
    view = room.changed(
        ("tau, time):", "tau, time, t60):\n    scene = replace(scene, t60=t60)"),
        ("controls = {", 'controls = {"t60": widgets.FloatSlider(0.4, min=0, max=0.6),'),
    )
    assert round(decibels(view)["online"] - decibels(view, C=1000)["online"]) == 1
    trial = room.trial_of(replace(load_scene("changing-seats"), t60=0.4))
    assert boundaries(trial, trial.run("shared")) == pytest.approx(
        trial.recording.changes, abs=0.25
    )

    papers = 'Method("paper", penalty=C, tau=tau, loading=0.1)'
    assert papers in room.text
    view = room.changed(('Method("shared", penalty=C, tau=tau)', papers), ("(4, min", "(0.3, min"))
    assert decibels(view)["online"] > 15


def test_a_quarter_of_a_second_closes_most_of_the_gap():
    waiting = section("7.")
    assert "closes 6 dB of the 8.5 dB gap" in waiting.text and "gains 2 dB" in waiting.text
    gains = dict(
        zip(waiting.lookaheads, np.array(waiting.gains) - waiting.online.gain, strict=True)
    )
    assert (round(gains[0]), round(gains[8])) == (2, 6)
    assert waiting.offline.gain - waiting.online.gain == pytest.approx(8.5, abs=0.05)
    assert 0 < waiting.delay <= 8


def test_segmentation_at_best_ties_on_speech_and_wins_at_one_frequency():
    best = section("8.")
    margins = [max(case["paper"], case["shared"]) - case["window"] for case in best.scores.values()]
    assert abs(margins[0]) < 0.3 and max(margins[1:]) < 0
    walking = best.scores["with students\nwho walk"]
    assert min(walking, key=walking.get) == "shared"
    assert best.wins >= 7 and np.mean(best.margins) > 0.5


def test_the_margin_of_table_1_disappears_in_the_control():
    table = section("9.")
    assert "matching it is not evidence by itself" in table.text
    published = " | ".join(f"{gain:.2f}" for gain, _ in PAPER_WINDOWS.values())
    assert f"**{PAPER_METHOD[0]} dB** | {published} |" in table.text
    assert table.same_delta["loading"] == LOADING * table.P
    assert {talker.level_db for talker in table.small.interferers} == {INTERFERER_DB}
    assert len(table.small.mics) == 12 and table.paper.segments_per_bin < 1.005

    assert (np.diff(table.averaged) < 0).all() and np.ptp(table.averaged) < 0.2
    assert 0.8 < table.paper.gain - max(table.averaged) < 2.8
    assert abs(table.paper.gain - max(table.summed)) < 0.01
    assert max(table.averaged) - table.fixed_weights.gain < 0.2


def test_the_figures_at_full_size_are_those_of_the_results_page():
    results = (ROOT / "docs" / "results.md").read_text(encoding="utf-8").replace("−", "-")
    for figure in "2.84 dB", "-0.05 dB", "2.81 dB":
        assert figure in section("9.").text and figure in results


def test_a_window_on_the_average_has_k_times_the_loading():
    x = narrowband_scene("still", frames=201).x
    averaged = sb.sliding_mpdr(x, np.ones(4), 200, 3, averaged=True)
    never = sb.online_segmented(x, np.ones(4), 1e9, 3 * section("9.").loading_ratio)
    assert averaged.weights_at(200) == pytest.approx(never.weights_at(200))


def test_the_open_question_is_not_answered_by_its_first_setting():
    assert section("Your own").margin < 2
