"""Learner, against a Gaussian process in numpy and against the program's model files."""

import os
import signal
import threading
from pathlib import Path

import numpy as np
import pytest
from conftest import PAPER, program

import skysim

KERNEL = {"signal": 10, "noise": 0.1, "lengths": [0.5, 3]}
X, QUERIES = np.random.default_rng(1).uniform(-2, 2, (2, 400, 2))
Y = np.column_stack([np.sin(3 * X[:, 0]), X[:, 1] ** 2])


def covariance(a, b):
    return 100 * np.exp(-0.5 * (((a[:, None] - b) / [0.5, 3]) ** 2).sum(axis=2))


def test_the_exact_learner_is_the_textbook_posterior():
    learner = skysim.Learner("exact", inputs=2, outputs=2, kernel=KERNEL, prior_mean=[1, -1])
    learner.update(X[:60], Y[:60])
    mean, variance = learner.predict(QUERIES)
    across = covariance(QUERIES, X[:60])
    weights = np.linalg.solve(covariance(X[:60], X[:60]) + 0.01 * np.eye(60), across.T).T
    np.testing.assert_allclose(mean, [1, -1] + weights @ (Y[:60] - [1, -1]), atol=1e-8)
    np.testing.assert_allclose(variance[:, 1], 100 - (weights * across).sum(axis=1), atol=1e-8)


@pytest.mark.parametrize("kind", ["skygp-fast", "skygp-dense", "skygp-compact", "log-gp", "ssgp"])
def test_many_rows_equal_one_at_a_time_in_any_layout(kind):
    one, many = (skysim.Learner(kind, 2, 2, KERNEL) for _ in range(2))
    for x, y in zip(X, Y, strict=True):
        one.update(x.tolist(), tuple(y))
    many.update(np.asfortranarray(X), Y.astype(">f8"))
    singly = np.array([one.predict(x) for x in QUERIES[::2]]).transpose(1, 0, 2)
    np.testing.assert_array_equal(singly, many.predict(QUERIES[::2]))


def test_one_input_and_one_output_need_no_brackets():
    learner = skysim.Learner("exact", 1, kernel={**KERNEL, "lengths": 1})
    learner.update(0, 5)
    learner.update([9, 18], [6, 7])
    assert learner.predict(0)[0] == pytest.approx([5], abs=0.01)
    assert learner.predict([9, 18])[0] == pytest.approx(np.array([[6], [7]]), abs=0.01)
    assert learner.predict(np.empty((0, 1)))[0].shape == (0, 1)


def test_settings_reach_the_learner_and_clear_empties_it():
    learner = skysim.Learner("skygp-fast", 2, 2, KERNEL, capacity=5, max_experts=3)
    learner.update(X, Y)
    assert (learner.describe()["experts"], learner.describe()["points"] <= 15) == (3, True)
    learner.clear()
    assert learner.describe()["points"] == 0


def test_model_files_go_both_ways_between_python_and_the_program():
    flags = ["--case", "skygp-dense", "--no-figures", "--force", "--out", "out"]
    cold = program("run", PAPER, *flags, "--save-model", "theirs.model")
    learner = skysim.Learner.load(Path("theirs.model"))
    assert isinstance(learner, skysim.Learner)
    assert learner.describe()["points"] == cold["points"]
    learner.save("ours.model")
    assert Path("ours.model").read_bytes() == Path("theirs.model").read_bytes()
    warm = program("run", PAPER, *flags, "--load-model", "ours.model")
    assert warm["prediction_rms"] < cold["prediction_rms"]


def test_a_fitted_kernel_finds_the_noise():
    y = np.sin(X[:200, 0]) + np.random.default_rng(2).normal(0, 0.05, 200)
    kernel = skysim.fit_kernel(X[:200], y)
    assert kernel["noise"] == pytest.approx(0.05, rel=0.2)
    assert kernel["lengths"][1] > 3 * kernel["lengths"][0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"type": "skygp-dens"}, "skygp-dense"),
        ({"type": "perfect"}, "only inside a controller"),
        ({"type": "observer"}, "observer"),
        ({"inputs": 0}, "from 1 to 256 inputs"),
        ({"outputs": -1}, "from 1 to 64 outputs"),
        ({"kernel": None}, "fit_kernel"),
        ({"kernel": {**KERNEL, "lengths": [1, 2, 3]}}, "^learner.kernel.lengths"),
        ({"capacity": 0}, "capacity"),
        ({"capacty": 9}, "did you mean"),
        ({"prior_mean": [1, 2]}, "prior_mean has 2 numbers; give 1"),
    ],
)
def test_a_bad_learner_is_refused(arguments, message):
    with pytest.raises(skysim.InputError, match=message):
        skysim.Learner(**{"type": "skygp-dense", "inputs": 2, "kernel": KERNEL, **arguments})


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 2, 3], 1, r"x has the shape \(3,\)"),
        (X.T, Y[:, 0], "must have 2 numbers"),
        (X, Y[:9, 0], "x has 400 rows, but y has 9"),
        ([[0, 0], [0, np.nan]], [1, 2], "x is not finite in row 1, column 1"),
        ([[0, 0], [1]], [1, 2], "real numbers"),
        ([0, 0], "one", "real numbers"),
        ([0, 0], np.array([1j]), "real numbers"),
    ],
)
def test_bad_rows_are_refused_and_none_is_learned(x, y, message):
    learner = skysim.Learner("skygp-dense", 2, 1, KERNEL)
    with pytest.raises(skysim.InputError, match=message):
        learner.update(x, y)
    assert learner.describe()["points"] == 0


def test_a_full_learner_and_a_damaged_file_raise():
    with pytest.raises(skysim.Error, match="full at row 7"):
        skysim.Learner("exact", 2, 2, KERNEL, max_points=7).update(X, Y)
    Path("bad.model").write_text("not a model")
    with pytest.raises(skysim.InputError, match="bad.model"):
        skysim.Learner.load("bad.model")


def test_a_long_call_keeps_other_threads_out_and_stops_on_ctrl_c():
    learner = skysim.Learner("exact", 2, 2, KERNEL)
    learner.update(X, Y)
    refusals = []

    def intrude():
        while not refusals:
            try:
                learner.predict(X[0])
            except skysim.Error as error:
                refusals.append(str(error))
        os.kill(os.getpid(), signal.SIGINT)

    rows = np.tile(X, (10000, 1))
    threading.Thread(target=intrude, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        learner.predict(rows)
    assert refusals == ["another thread is using this learner"]
    assert learner.predict(X[0])[0] == pytest.approx(Y[0], abs=0.1)
