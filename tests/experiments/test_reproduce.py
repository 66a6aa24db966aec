import json
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread

from segbf_edu.audio import si_sdr
from segbf_edu.cli import main
from segbf_edu.experiments import reproduce_narrowband, reproduce_table1
from segbf_edu.experiments.ablation import (
    BEST_REGRESSION,
    DEFAULT,
    EQUAL,
    like_for_like,
    verdicts,
    with_margins,
)
from segbf_edu.experiments.held_out import (
    LARGE,
    MOVING,
    REVERBERANT,
    HeldOut,
    MeasuredCase,
    held_out,
)
from segbf_edu.experiments.simulated_responses import stand_in
from segbf_edu.experiments.table_rows import BEST_OF
from segbf_edu.files import read_audio
from segbf_edu.plots import plot_report
from segbf_edu.scenes import load_scene, parse_scene, presets
from tests.experiments.rooms import impulses, write


def reproduce(folder, *arguments):
    # An experiment gives its kind and its rows' roles, so its figure needs no guess from a text.
    with patch.multiple("segbf_edu.plots.report_fallback", _KINDS=None, _guessed_role=None):
        assert main(["reproduce", *map(str, arguments), "--quick", "-o", str(folder)]) == 0
    assert imread(folder / "figure.png")[..., :3].std() > 0.05
    settings = json.loads((folder / "settings.json").read_text(encoding="utf-8"))
    return pd.read_csv(folder / "scores.csv"), settings


def test_room_writes_scores_that_its_audio_bears_out(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("segbf_edu.audio.pesq_process.find_spec", lambda name: None)
    scores, settings = reproduce(tmp_path, "room", "--loading", 3)
    printed = capsys.readouterr().out
    assert "synthetic" in printed
    assert printed.count("No PESQ") == 1
    assert parse_scene("\n".join(settings["scene"]).encode()).target.waypoints == ((6, 2, 1.5),)
    scores = scores.set_index("label")
    untuned = scores.drop("Best window (oracle)")
    rivals = untuned[untuned.method.isin(["paper", "offline", "window", "forgetting"])]
    assert rivals.loading.tolist() == [3] * 16
    assert settings["methods"]["Window 20, averaged"]["averaged"] is True
    summed = [f"Window {length}" for length in (20, 70, 120, 200, 400, 1200)]
    assert scores.si_sdr_gain[summed].max() < scores.si_sdr_gain["Best window (oracle)"] + 0.1

    clean, before, after = (
        read_audio(tmp_path / "audio" / f"{name}.wav").samples[0]
        for name in ("clean-target-oracle", "microphone", "algorithm-1")
    )
    gain = si_sdr(after, clean) - si_sdr(before, clean)
    assert gain == pytest.approx(scores.si_sdr_gain["Algorithm 1"], abs=0.01)
    assert before @ clean / (clean @ clean) == pytest.approx(1, abs=0.1), "one gain for all files"
    summary = pd.read_csv(tmp_path / "summary.csv", index_col="label")
    assert summary.paper_gain[["Algorithm 1", "Window 20, averaged"]].tolist() == [5.91, 3.10]


def test_measured_runs_on_a_folder_of_responses_and_says_what_stands_in(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("segbf_edu.experiments.paper_measured.MANY_CHANNELS", 2)
    for number, response in enumerate(impulses(5, 4)):
        write(tmp_path / "room" / f"{number}.wav", 0.5 * response)
    scores, settings = reproduce(
        tmp_path / "out", "measured", tmp_path / "room", "--hop", "--channels", 3
    )
    assert "white noise is used" in capsys.readouterr().out
    assert (len(settings["channels"]), settings["hop"]) == (3, True)
    assert scores.talker.nunique() == 4
    assert scores.label.nunique() == 14, (
        "microphone, delay-and-sum, Algorithm 1, 9 windows, 2 blends"
    )
    assert scores[scores.label == "Blend"].si_sdr_gain.min() > 1


def test_table1_gives_all_rows_one_absolute_loading_and_draws_the_control(
    tmp_path, capsys, monkeypatch
):
    monkeypatch.setattr("segbf_edu.audio.pesq_process.find_spec", lambda name: None)
    scores, settings = reproduce(tmp_path, "table1", "--loading", 500, "--interferer-db", 8)
    scene = parse_scene("\n".join(settings["scene"]).encode())
    assert [talker.level_db for talker in scene.sources] == [0, 8, 8, 8]
    assert (settings["loading_over_mean_power"], settings["penalty_over_mean_power"]) == (500, 50)
    rivals = scores[scores.method.isin(["paper", "window"])]
    assert (len(rivals), rivals.loading.nunique(), rivals.absolute.all()) == (13, 1, True)

    summary = pd.read_csv(tmp_path / "summary.csv", index_col="label")
    published = summary.paper_gain.dropna()
    assert published.tolist() == [5.91, 3.10, 2.88, 2.70, 2.64, 2.63, 2.57]
    assert list(published.index[:2]) == ["Algorithm 1", "Window 20, averaged"]
    gains, printed = summary.si_sdr_gain, capsys.readouterr().out
    margin = gains["Algorithm 1"] - gains.filter(like="averaged").max()
    control = gains["Algorithm 1"] - gains.filter(regex=r"Window \d+$").max()
    assert margin > 0.5 > control
    assert f"{margin:+.2f} dB (the paper: +2.81 dB)" in printed
    assert f'"averaged"): {control:+z.2f} dB' in printed


def test_table1_with_real_talkers_has_the_papers_margin_and_the_control_has_none(
    shared, monkeypatch
):
    monkeypatch.setattr("segbf_edu.audio.pesq_process.find_spec", lambda name: None)
    report = reproduce_table1(speech=shared / "data" / "speech_vctk", seeds=1, progress=False)
    summary = report.summary
    averaged = summary.filter(like="averaged", axis="index")
    assert summary.lead["Algorithm 1"] - averaged.lead.max() == pytest.approx(2.81, abs=0.5)
    assert averaged.lead.tolist() == pytest.approx(averaged.paper_lead.tolist(), abs=0.15)
    assert summary.lead["Window 1200"] > summary.lead["Algorithm 1"] - 0.1
    assert summary.segments_per_bin["Algorithm 1"] < 1.1

    theirs, ours, control = (ax.lines[1].get_ydata() for ax in plot_report(report).axes)
    assert list(theirs) == averaged.paper_gain.tolist()
    assert list(ours) == averaged.si_sdr_gain.tolist()
    assert control[-1] == summary.si_sdr_gain["Window 1200"]


def test_measured_with_absolute_settings_follows_the_recording_level(tmp_path, capsys, monkeypatch):
    tables = []
    monkeypatch.setattr("segbf_edu.experiments.paper_measured.MANY_CHANNELS", 2)
    for name, level in ("loud", 0.5), ("quiet", 0.005):
        for number, response in enumerate(impulses(4, 3)):
            write(tmp_path / name / f"{number}.wav", level * response)
        scores, _ = reproduce(tmp_path / "out", "measured", tmp_path / name, "--absolute")
        tables.append(scores[scores.method.isin(["paper", "window"])])
    loud, quiet = tables
    assert (len(loud), loud.absolute.all()) == (4 * 9, True)
    assert (loud.loading / quiet.loading).tolist() == pytest.approx([1e4] * 36, rel=1e-3)
    assert loud.si_sdr_gain.tolist() == pytest.approx(quiet.si_sdr_gain.tolist(), abs=0.01)
    assert "Control" in capsys.readouterr().out


def test_the_stand_in_reverberates_for_800_ms():
    from pyroomacoustics.experimental import measure_rt60

    room = stand_in(1, 3, seed=0)
    times = [measure_rt60(response, room.rate, decay_db=30) for response in room.impulses[0]]
    assert np.mean(times) == pytest.approx(0.8, rel=0.2)


def test_ablation_sets_every_method_against_the_best_window(tmp_path):
    scores, _ = reproduce(tmp_path, "ablation")
    margins = scores.pivot(index="scene", columns="label", values="margin")
    assert (margins["Best window (oracle)"] == 0).all()
    assert (margins["Best window, regression RTF (oracle)"] == 0).all()
    assert (margins["Delay-and-sum"] < 0).all()
    assert {"Algorithm 1", "Weighted + segmented", "Best weighted window (oracle)"} < set(margins)
    assert (margins[list(BEST_OF.values())].max(axis=1) == 0).all()
    assert (margins[EQUAL] > 0).all(), "the post-filter helps a window"


def test_the_like_for_like_margin_is_over_the_window_with_the_post_filter():
    labels = [DEFAULT, EQUAL, BEST_REGRESSION]
    table = pd.DataFrame(
        {"group": MOVING, "scene": "a", "seed": 0, "label": labels, "si_sdr_gain": [9, 9.5, 5]}
    )
    (note,) = like_for_like(table)
    assert "-0.5 dB from the best window with its post-filter" in note


def test_mishaps_are_survived_and_only_the_grave_ones_draw_warnings(tmp_path):
    scores, _ = reproduce(tmp_path, "mishaps")
    summary = pd.read_csv(tmp_path / "summary.csv", index_col="label")
    assert summary.worst_change.filter(like="gain off").min() > -1.5
    assert summary.warned[["Healthy", "Every gain off by 1.5 dB"]].tolist() == [0, 0]
    assert summary.warned.filter(regex="20 dB|hiss|rotated|late").tolist() == [2] * 5
    assert scores.scene.nunique() == 2


def test_a_missed_goal_is_reported_as_missed():
    table = pd.DataFrame(
        {
            "group": MOVING,
            "scene": "a",
            "seed": [0, 0, 1, 1],
            "label": ["Blend", "Best window (oracle)"] * 2,
            "method": ["blend", "window"] * 2,
            "rtf": "whitening",
            "si_sdr_gain": [6.5, 5.0, 9.9, 9.0],
            "stoi": [0.7, 0.8, 0.7, 0.8],
        }
    )
    (verdict,) = verdicts(with_margins(table))
    assert verdict.endswith("in 1 of 2 trials; STOI no lower in 0.")


def test_held_out_scenes_are_what_their_groups_say():
    familiar = {load_scene(name).corners for name in presets()}
    for group, cases in held_out().items():
        for case in cases:
            measured = isinstance(case, MeasuredCase)
            mics = len(case.channels if measured else case.mics)
            assert mics == 30 if group == LARGE else 4 <= mics <= 10
            assert case.target % 2 if measured else case.corners not in familiar


def test_each_measured_room_adds_its_own_scenes(tmp_path):
    for number, response in enumerate(impulses(8, 8)):
        write(tmp_path / f"{number}.wav", 0.5 * response)
    assert not HeldOut((REVERBERANT,), None, None, 1, False).cases
    scenes = HeldOut((MOVING, REVERBERANT), None, None, 1, False, tmp_path)
    measured = [case.group for case in scenes.cases if isinstance(case.scene, MeasuredCase)]
    assert measured == [REVERBERANT] * 4
    scenes = HeldOut((REVERBERANT,), None, None, 1, True, tmp_path)
    (case,) = scenes.cases
    assert case.group == REVERBERANT and len(scenes.record(case).mixture) == 8


def test_algorithm_1_wins_on_four_microphones_by_more_than_on_eight():
    report = reproduce_narrowband(quick=True, progress=False)
    margins = report.summary.margin.xs("Best Algorithm 1 (oracle)", level="label")
    assert margins["jumps, 4 mics"] > max(0.5, margins["jumps, 8 mics"])

    columns = "scene seed label method error_db penalty loading margin window"
    assert list(report.table) == columns.split()
    errors = report.table.pivot(index=["scene", "seed"], columns="label", values="error_db")
    by_rule = errors["Algorithm 1 with the BIC penalty"]
    assert (errors["Best Algorithm 1 (oracle)"] <= errors["Best penalty (oracle)"]).all()
    assert (errors["Best penalty (oracle)"] <= np.minimum(by_rule, errors["Algorithm 1"])).all()
    assert (by_rule < errors["Algorithm 1"] - 1)["jumps, 8 mics"].all()
    assert len(plot_report(report).axes) == 2
    assert (report.kind, set(report.roles)) == ("error margins", set(report.table.label))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["room", "--speech", "absent"], "not a folder"),
        (["room", "--seeds", "0"], "seeds"),
        (["room", "--seeds", "1000000000"], "at most 1000"),
        (["room", "--penalty", "-1"], "penalty"),
        (["table1", "--speech", "two"], "2 talker"),
        (["table1", "--loading", "0"], "loading"),
        (["table1", "--interferer-db", "nan"], "level_db"),
        (["measured", "--absolute", "--penalty", "-1"], "penalty"),
        (["measured", "--channels", "1"], "channels"),
        (["measured", "--channels", "5000"], "channels"),
        (["measured", "two"], "2 position"),
        (["ablation", "two"], "9 positions"),
        (["mishaps", "--reverberant", "two"], "8 positions"),
        (["changes", "--reverberant", "two", "-o", "two/out"], "inside the input"),
        (["measured", "two", "-o", "two/out"], "inside the input"),
        (["narrowband", "-o", "two/0.wav"], "Cannot write"),
    ],
)
def test_bad_arguments_get_one_line_and_leave_nothing(
    arguments, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    for number, response in enumerate(impulses(2, 3)):
        write(tmp_path / "two" / f"{number}.wav", response)
    assert main(["reproduce", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert sorted(path.name for path in tmp_path.rglob("*")) == ["0.wav", "1.wav", "two"]
