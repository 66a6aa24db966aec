import numpy as np
import pytest

from segbf_edu import InputError
from segbf_edu.cli import main
from segbf_edu.experiments import best_window, reproduce_lookahead
from segbf_edu.experiments.oracle_tuning import best_windows
from tests.experiments.rooms import impulses, write
from tests.experiments.test_reproduce import reproduce


def room(folder, positions):
    for number, response in enumerate(impulses(positions, 3)):
        write(folder / f"seat{number}.wav", 0.5 * response)
    return folder


def test_each_method_meets_the_best_window_that_waits_no_longer(tmp_path):
    scores, _ = reproduce(tmp_path / "out", "lookahead", room(tmp_path / "office", 5))
    assert list(scores.group.unique()) == ["changing-seats", "measured: office"]
    np.testing.assert_allclose(scores.margin, scores.si_sdr_gain - scores.window_gain, atol=2e-3)
    for _, rows in scores.fillna(-1).groupby(["group", "method"]):
        assert rows.lookahead.tolist() == [-1, 0, 8, 32]
        assert (rows.window_lookahead <= rows.lookahead).all()
        assert rows.window_gain.is_monotonic_increasing
    assert scores.fillna(-1).groupby(["group", "lookahead"]).window_gain.nunique().max() == 1
    none, _, ahead, _ = scores[scores.method == "shared"].head(4).itertuples()
    assert ahead.si_sdr_gain > none.si_sdr_gain + 1 and ahead.window_gain > none.window_gain + 1


def test_a_search_for_several_lookaheads_is_as_good_as_one_for_each(trial):
    *_, last = best_windows(trial, "window", [None, 0, 8])
    assert last.gain >= best_window(trial, lookahead=8).gain > best_window(trial).gain


def test_bad_folders_are_refused_before_the_work(tmp_path, capsys):
    small = room(tmp_path / "small", 4)
    with pytest.raises(InputError, match="at least 5 positions"):
        reproduce_lookahead(small)
    assert main(["reproduce", "lookahead", "other", str(small), "-o", str(small / "out")]) != 0
    assert "inside the input" in capsys.readouterr().err
