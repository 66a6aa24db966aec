import hashlib
import json
import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import segbf_edu as sb
from segbf_edu.audio import beamform
from segbf_edu.cli import main
from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, best_window, compare, contest_scenes, random_room, sweep
from segbf_edu.experiments.causality import is_causal
from segbf_edu.experiments.child_process import isolated
from segbf_edu.experiments.contest import ALGORITHM_1
from segbf_edu.experiments.contest_rooms import VERSION
from segbf_edu.methods.method import Method
from segbf_edu.plots import plot_report
from segbf_edu.scenes import render
from tests.experiments import entries
from tests.methods import functions
from tests.methods.functions import canceller

ENTRIES = Path(entries.__file__).read_text(encoding="utf-8")
CLASS = {
    "good": Path(functions.__file__).read_text() + "\nprint('chatter')\nmine = canceller",
    "peeks": "import segbf_edu as sb\ndef mine(x, steering): return sb.batch_capon(x, steering)",
    "trains": ENTRIES + "\ndef mine(x, steering): return trained(x, steering, used_from=0)",
    "forgets": ENTRIES + "\ndef mine(x, steering): return rule(x, steering, ahead=3)",
    "keeps": "calls = []\ndef mine(x, nu):\n    calls.append(1)\n    return x[:, 0] * len(calls)",
    "dies": "import os\ndef mine(x, steering): os._exit(1)",
    "asks": "step = float(input())",
}


def test_the_scenes_of_this_version_never_change():
    tuning, test = contest_scenes("tuning"), contest_scenes("test")
    facts = [
        (s.seed, s.t60, s.mics.round(4).tolist(), t.voice, round(t.level_db, 4), where.tolist())
        for s in tuning + test
        for t in s.sources
        for where in [t.positions(range(10)).round(4)]
    ]
    digest = hashlib.sha256(repr(facts).encode()).hexdigest()
    assert (VERSION, digest[:12]) == (1, "cde11762e8dc")
    assert len({scene.seed for scene in tuning + test + contest_scenes("test", seed=0)}) == 36
    assert [bool(scene.changes) for scene in test] == ["seats" in scene.name for scene in test]
    assert all(contest_scenes(half, quick=True)[-1].changes for half in ("tuning", "test"))


@pytest.mark.slow
def test_a_class_is_ranked_whatever_its_files_do(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    for name, text in CLASS.items():
        Path(f"{name}.py").write_text(text, encoding="utf-8")
    assert main(["compare", "*.py:mine", "--quick", "--quiet", "-o", "out"]) == 0
    printed = capfd.readouterr().out
    assert "chatter" not in printed and "asks.py, line 1: EOFError" in printed
    summary = pd.read_csv("out/summary.csv", index_col="label")
    ranked, not_causal = summary[:4], summary[4:7]
    assert ranked.si_sdr_gain.is_monotonic_decreasing
    assert not_causal.si_sdr_gain.is_monotonic_decreasing
    assert set(not_causal.index) == {"peeks.py:mine", "trains.py:mine", "forgets.py:mine"}
    assert not_causal.si_sdr_gain.max() > ranked.si_sdr_gain.min()
    ranking, rest = printed.split("Not ranked: not causal")
    assert "good.py" in ranking and "peeks.py" not in ranking and "peeks.py" in rest
    assert "output at frame 0 changed when the input was replaced from frame 1 on" in rest
    assert summary.index[7] == "keeps.py:mine"
    assert "fix its seed" in summary.problem.iloc[7] and "global" in summary.problem.iloc[7]
    assert list(summary.index[-2:]) == ["asks.py:mine", "dies.py:mine"]
    assert "process died" in summary.problem["dies.py:mine"]
    causal = {"Algorithm 1": True, "Blend": True, "good.py:mine": True}
    causal |= dict.fromkeys(not_causal.index, False)
    assert summary.causal.dropna().to_dict() == causal

    trials = [Trial(render(scene)) for scene in contest_scenes("test", quick=True)]
    margins = [trial.run(canceller).gain - trial.run(ALGORITHM_1).gain for trial in trials]
    row = summary.loc["good.py:mine"]
    assert row.vs_algorithm_1 == pytest.approx(np.mean(margins))
    assert row.vs_algorithm_1_se == pytest.approx(np.std(margins, ddof=1) / 3**0.5)
    scores = pd.read_csv("out/scores.csv")
    window = scores[scores.label == "Best window (oracle)"].iloc[-1]
    again = trials[-1].run(window.method, window=int(window.window), loading=window.loading)
    assert window.si_sdr_gain == pytest.approx(again.gain)
    assert window.si_sdr_gain == pytest.approx(best_window(trials[-1], "any").gain)
    assert "With 3 scenes, a margin of less than 4.3 standard errors" in printed
    assert row.speed > 0 and Path("out/figure.png").stat().st_size > 10_000
    assert json.loads(Path("out/settings.json").read_text())["scene_set"] == VERSION

    # The same scenes again, so the baselines are at hand: functions from a cell, under a label.
    report = compare({"Blend": lambda x, nu: canceller(x, nu)}, quick=True, progress=False)
    assert report.summary.si_sdr_gain["Blend (2)"] == pytest.approx(row.si_sdr_gain)
    for ax in plot_report(report).axes[:3]:
        assert ax.get_xlim()[0] < report.summary.vs_blend.min()


@pytest.mark.slow
def test_algorithm_1_is_tuned_on_the_tuning_half_and_never_cuts_there():
    rivals = [Method.of(ALGORITHM_1, loading=delta) for delta in (0.03, 0.3, 1)]
    rivals.append(Method.of(ALGORITHM_1, penalty=100))
    table = sweep(contest_scenes("tuning"), methods=[ALGORITHM_1, *rivals], progress=False)
    means = table.groupby(["penalty", "loading"])[["si_sdr_gain", "segments_per_bin"]].mean()
    best = means.si_sdr_gain.idxmax()
    assert best == (ALGORITHM_1.penalty, ALGORITHM_1.loading)
    assert means.segments_per_bin[best] == 1  # so a higher C would give the same


def test_a_file_may_import_its_neighbour_late_but_cannot_end_the_contest(tmp_path):
    (tmp_path / "neighbour.py").write_text("MICROPHONE = 1")
    late = "def mine(x, nu):\n    import neighbour\n    return x[:, neighbour.MICROPHONE]"
    (tmp_path / "late.py").write_text(late)
    (tmp_path / "stops.py").write_text("raise KeyboardInterrupt")
    x = np.arange(24.0).reshape(2, 3, 4)
    with isolated(f"{tmp_path}/late.py:mine", 60) as run:
        assert np.array_equal(run(x, np.ones((2, 3)))[0], x[:, 1])
    with pytest.raises(InputError, match="interrupted"), isolated(f"{tmp_path}/stops.py:mine", 60):
        pass


def test_an_error_in_another_process_names_the_line_of_the_functions_own_cell():
    names = {"__name__": "__main__"}
    cells = "\n" * 9 + "def helper(x): return x[:, 7]", "def bad(x, nu):\n    return helper(x)"
    for number, cell in enumerate(cells):
        exec(compile(cell, f"ipykernel_1/{number}.py", "exec"), names)
    message = r"bad \(line 2 of its cell.* raised IndexError"
    with pytest.raises(InputError, match=message), isolated(Method(names["bad"]), 60) as run:
        run(np.ones((2, 3, 4)), np.ones((2, 3)))


def test_an_output_too_large_to_score_is_refused():
    with pytest.raises(InputError, match=r"lambda .* reaches 1e\+200, .* diverged"):
        beamform(np.ones((2, 3, 4)), np.ones((2, 3)), lambda x, nu: 1e200 * x[:, 0])


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is for Linux")
def test_a_method_that_fills_the_memory_is_stopped():
    def grows(x, steering):
        kept = [np.empty(2**27, np.uint8) for _ in range(64 + 2 * os.cpu_count())]  # never touched
        return x[:, 0] * len(kept)

    message = "ran out of memory: the limit is 4 GB. grows"
    with pytest.raises(InputError, match=message), isolated(Method(grows), 60) as run:
        run(np.ones((2, 2, 2)), np.ones((2, 2)))


@pytest.mark.filterwarnings("ignore:A worker stopped")
def test_a_method_still_runs_after_the_pool_has_replaced_its_process():
    def tells_its_process(x, steering):
        from joblib.externals.loky import process_executor

        # The pool replaces a process that has grown. Here any growth counts, and at once.
        process_executor._MAX_MEMORY_LEAK_SIZE = -np.inf
        process_executor._MEMORY_LEAK_CHECK_DELAY = -1
        return x[:, 0] * os.getpid()

    with isolated(Method(tells_its_process), 60) as run:
        first, second = (run(np.ones((2, 2, 2)), np.ones((2, 2)))[0][0, 0] for _ in range(2))
    assert first != second


def test_a_method_that_hangs_is_stopped():
    def hangs(x, steering):
        while True:
            pass

    with pytest.raises(InputError, match="time limit"), isolated(Method(hangs), 0.5) as run:
        run(np.ones((2, 2, 2)), np.ones((2, 2)))


@pytest.mark.parametrize(
    ("methods", "options", "message"),
    [
        ((), {}, "at least one"),
        (("nowhere.py:mine",), {}, "no file nowhere.py"),
        (("mine.py",), {}, "names no function"),
        (("papr",), {}, "must be one of"),
        (("paper",), {"half": "training"}, "half must be"),
        (("paper",), {"timeout": 0}, "timeout"),
    ],
)
def test_a_wrong_call_is_refused_before_any_work(methods, options, message):
    with pytest.raises(InputError, match=message):
        compare(*methods, **options)


def in_blocks(x, steering):
    blocks = [x[..., k : k + 10] for k in range(0, x.shape[-1], 10)]
    return np.hstack([sb.batch_capon(block, steering).output for block in blocks])


def told_early(x, steering):
    return sb.online_segmented(x, steering, 5.0, 1.0, cost="exact", shared=True).starts


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (canceller, True),
        ("shared", True),
        ("weighted", True),
        ("offline", False),
        (in_blocks, False),
        (told_early, False),
        (lambda x, nu: np.roll(x[:, 0], -1, axis=1), False),
        (lambda x, nu: sb.sliding_mpdr(x, nu, loading=np.mean(abs(x) ** 2)), False),
        (lambda x, nu: x[:, 0] * np.random.default_rng().normal(), None),
    ],
)
def test_causality_is_measured(method, expected, rng):
    x, nu = 0.3 * rng.normal(size=(12, 4, 150)) + 0j, np.ones((12, 4))
    for span in (slice(0, 70), slice(70, 150)):
        x[..., span] += 5 * rng.normal(size=(12, 4, 1)) * rng.normal(size=(12, 1, 150))[..., span]

    def output_of(spectra):
        return beamform(spectra, nu, method).output

    assert is_causal(output_of, x, output_of(x), [70]) is expected


@pytest.mark.parametrize("wrong", [{"motion": "run"}, {"seed": -1}, {"duration": 0}, {"t60": -1}])
def test_a_random_room_refuses_nonsense(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        random_room(**wrong)
