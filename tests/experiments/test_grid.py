from dataclasses import replace

import joblib
import numpy as np
import pandas as pd
import pytest

from segbf_edu.errors import InputError
from segbf_edu.experiments import Trial, sweep
from segbf_edu.methods.method import Method
from segbf_edu.scenes import load_scene, render
from tests.experiments.rooms import small_recording

SCENE = replace(load_scene("still"), duration=1.0, t60=0.15)
GRID = {"methods": ["paper", "window"], "penalty": [1, 30], "seeds": 3, "progress": False}


@pytest.fixture(scope="module")
def serial():
    return sweep(SCENE, **GRID)


def test_each_row_is_the_run_that_it_names(serial):
    assert serial.seed.tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]
    row = serial.query("seed == 2 and penalty == 30").iloc[0]
    run = Trial(render(replace(SCENE, seed=2))).run(Method("paper", penalty=30))
    assert (row.si_sdr_gain, row.segments_per_bin) == (run.gain, run.segments_per_bin)


def test_a_method_is_not_repeated_for_settings_that_it_lacks(capsys):
    table = sweep(
        small_recording,
        methods=[Method("paper", penalty=1), Method("window", window=20), "delay-and-sum"],
        tau=np.array([2, 8]),
        loading=(0.1, 1),
        stoi=True,
    )
    assert table.method.tolist() == ["paper"] * 4 + ["window"] * 2 + ["delay-and-sum"]
    assert table.tau.notna().tolist() == [True] * 4 + [False] * 3
    assert table.window.dropna().tolist() == [20, 20]
    assert table.si_sdr_gain.is_unique
    assert table.stoi.between(0.5, 1).all()
    assert "/7" in capsys.readouterr().err


@pytest.mark.slow
def test_processes_give_the_same_table(serial):
    pd.testing.assert_frame_equal(sweep(SCENE, **GRID, jobs=2), serial)


@pytest.mark.slow
def test_the_same_call_runs_on_a_dask_cluster(serial):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=1, threads_per_worker=2, **local) as cluster,
        distributed.Client(cluster) as client,
        joblib.parallel_config(backend="dask"),
    ):
        table = sweep(SCENE, **GRID)
        done = client.run(lambda dask_worker: dask_worker.state.executed_count)
    assert sum(done.values()) >= 4
    pd.testing.assert_frame_equal(table, serial)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"penalty": [1, -1]}, "penalty"),
        ({"tau": []}, "tau is empty"),
        ({"methods": "papr"}, "papr"),
        ({"methods": "window", "penalty": [1, 2]}, "has a penalty"),
        ({"seeds": 0}, "seeds"),
        ({"seeds": [0, -1]}, "seed"),
        ({"jobs": 0}, "jobs"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(options, message):
    with pytest.raises(InputError, match=message):
        sweep(lambda seed: pytest.fail("work began"), **options)


def test_a_recording_has_no_seeds(trial):
    assert len(sweep(trial.recording, progress=False)) == 1
    with pytest.raises(InputError, match="no seeds"):
        sweep(trial.recording, seeds=2)


def test_several_scenes_and_their_fields_are_axes():
    seats = replace(load_scene("changing-seats"), duration=1.0)
    axes = {"level_db": [0, 10], "dwell": 0.5, "t60": 0.1, "mics": 4}
    table = sweep([seats, SCENE], methods="window", **axes, progress=False)
    assert table.scene.tolist() == [seats.name] * 2 + [SCENE.name] * 2
    assert table.level_db.tolist() == [0, 10, 0, 10]
    talkers = [replace(talker, level_db=10, dwell=0.5) for talker in seats.interferers]
    same = replace(seats, t60=0.1, interferers=talkers, arrays=replace(seats.arrays[0], mics=4))
    assert table.si_sdr_gain[1] == Trial(render(same)).run("window").gain


@pytest.mark.parametrize(
    ("scene", "axes", "message"),
    [
        (SCENE, {"t_60": 1}, "has a t_60.*you can vary"),
        (SCENE, {"t60": [0.2, -1]}, "t60"),
        (SCENE, {"dwell": [1, 2]}, 'motion="hop"'),
        (small_recording, {"t60": 0.3}, "no t60 to vary"),
        ([], {}, "scene is empty"),
    ],
)
def test_a_scene_that_cannot_vary_is_refused(scene, axes, message):
    with pytest.raises(InputError, match=message):
        sweep(scene, **axes, progress=False)
