"""run, trials, tune and check, against the program and against closed forms."""

import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas
import pytest
from conftest import PAPER, ROOT, program

import skysim

pytestmark = pytest.mark.filterwarnings("ignore::skysim.SimulationWarning")

FREE_MASS = {"plant": {"mass": 1}, "learner": {"type": "none"}, "duration": 1, "step": 0.01}
ENDLESS = {**FREE_MASS, "duration": 1e6, "reference": "sin(t)"}


def untimed(value):
    """Without timings, and without commands, which name the folder of the results."""
    if isinstance(value, list):
        return [untimed(item) for item in value]
    if not isinstance(value, dict):
        return value
    varying = ("tick_us", "overruns", "command")
    return {k: untimed(v) for k, v in value.items() if not any(word in k for word in varying)}


def assert_same_table(columns, path):
    written = pandas.read_csv(path, dtype=str, keep_default_na=False)
    assert list(columns) == list(written)
    for name, values in untimed(columns).items():
        cells = [
            cell if values.dtype.kind == "U" else float(cell or "nan") for cell in written[name]
        ]
        np.testing.assert_array_equal(values, cells, name)
    assert columns.get("t", columns.get("tracking_rms")).dtype == float


def test_run_equals_the_program():
    trial = skysim.run(PAPER, set={"controller.kp": 50}, case="skygp-fast", seed=3, trial=7)
    flags = "--set controller.kp=50 --case skygp-fast --seed 3 --trial 7 --out out --no-figures"
    assert untimed(trial.summary) == untimed(program("run", PAPER, *flags.split()))
    assert_same_table(trial.trace, "out/trace.csv")


def test_trials_equal_the_program():
    sweep = {"controller.kp": np.array([5, 10])}
    campaign = skysim.trials(PAPER, trials=3, case=["none", "skygp-fast"], sweep=sweep)
    flags = "--trials 3 --case none --case skygp-fast --sweep controller.kp=5,10 --out out"
    expected = program("trials", PAPER, *flags.split(), "--no-figures")
    assert untimed(campaign.summary) == untimed(expected)
    assert_same_table(campaign.table, "out/trials.csv")
    assert len(pandas.DataFrame(campaign.table)) == 12


def test_tune_equals_the_program_and_its_scenario_runs():
    Path("path.csv").write_text("t,q1\n0,0\n1,0.1\n2,0.1\n3,0\n")
    Path("s.yaml").write_text(
        "reference: {file: path.csv}\n"
        "plant: {mass: 1, disturbance: 1}\nlearner: {type: none}\nduration: 2"
    )
    tuning = skysim.tune("s.yaml", trials=2)
    expected = program("tune", "s.yaml", "--trials", 2, "--out", "out", "--no-figures")
    assert untimed(tuning.summary) == untimed(expected)
    assert_same_table(tuning.table, "out/trials.csv")
    assert tuning.scenario == Path("out/tuned.yaml").read_text()
    assert skysim.run(tuning.scenario).summary["tracking_rms"] == tuning.table["tracking_rms"][-1]


def test_check_equals_the_program():
    assert skysim.check(PAPER) == program("check", PAPER)


def test_a_dict_takes_numpy_values_and_paths_from_the_working_folder():
    Path("it's: é.csv").write_text("t,q1\n0,0\n1,2\n2,4\n3,6\n")
    scenario = {**FREE_MASS, "reference": {"file": Path("it's: é.csv")}, "step": np.float64(1e-2)}
    trace = skysim.run(scenario, set={"controller.kp": np.eye(1), "initial": "{q: 1e-8}"}).trace
    assert trace["q1"][0] == 1e-8
    assert trace["ref1"][-1] == pytest.approx(2)


def test_nothing_is_printed_or_left_behind_without_out(capfd):
    assert skysim.run(FREE_MASS).notes == []
    assert "skysim-" not in repr(skysim.trials(FREE_MASS, trials=2))
    assert capfd.readouterr() == ("", "")
    assert os.listdir() == []


def test_out_keeps_files_and_figures_and_guards_them():
    skysim.run(FREE_MASS, out="kept")
    assert {"trace.csv", "summary.json", "errors.png"} <= set(os.listdir("kept"))
    with pytest.raises(skysim.InputError, match="--force"):
        skysim.run(FREE_MASS, out="kept")
    skysim.run(FREE_MASS, out="kept", force=True, no_figures=True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scenario": "absent.yaml"}, "absent.yaml"),
        ({"scenario": {"plant": {"mas": 1}}}, "^(?!scenario).*did you mean.* mass"),
        ({"scenario": 7}, "a path or a dict"),
        ({"set": {"controller.kp": object()}}, "no number, text"),
        ({"set": {"controller.kp": float("nan")}}, "cannot stand in a scenario"),
        ({"set": {"controller.kpp": 1}}, "did you mean"),
        ({"case": "other"}, "no case 'other'"),
        ({"seed": -1}, "whole number"),
        ({"quite": True}, "did you mean --quiet"),
        ({"law": "-q1"}, "must be a function"),
        ({"law": lambda now: [1, 2]}, "torque must be 1 number"),
        ({"law": lambda now: None}, "not None"),
        ({"plant": object()}, "needs `joints`"),
    ],
)
def test_bad_input_raises_with_the_cause(arguments, message):
    with pytest.raises(skysim.InputError, match=message):
        skysim.run(**{"scenario": FREE_MASS, **arguments})


def test_a_trial_that_diverges_is_a_result_with_a_warning():
    with pytest.warns(skysim.SimulationWarning) as warned:
        trial = skysim.run(FREE_MASS, set={"controller.kd": 400, "initial.dq": 1})
    assert trial.summary["status"] == "diverged"
    assert trial.summary["failure"] in [str(warning.message) for warning in warned]
    assert abs(trial.trace["dq1"][-1]) > 100


def test_a_law_in_python_equals_the_same_expression():
    def law(now):
        return now.bias - now.mu + now.mass @ (now.ddref - 30 * now.e - 9 * now.de)

    rows = [
        f"b{i} - mu{i} + M{i}1*(ddref1 - 30*e1 - 9*de1) + M{i}2*(ddref2 - 30*e2 - 9*de2)"
        for i in (1, 2)
    ]
    kernel = {"signal": 3, "noise": 0.1, "lengths": 1}
    settings = {"duration": 2, "learner": {"type": "skygp-fast", "kernel": kernel}}
    scenario = ROOT / "scenarios/two-link.yaml"
    ours = skysim.run(scenario, settings, law=law).trace
    theirs = skysim.run(scenario, {**settings, "controller.law": rows}).trace
    assert abs(ours["mu2"]).max() > 0.01
    for name in "q1", "q2", "u1", "u2":
        np.testing.assert_allclose(ours[name], theirs[name], atol=1e-6)


class Spring:
    joints = 1

    def begin(self, draw):
        self.stiffness = draw.parameters["k"]

    def model(self, q, dq):
        return 2, 0

    def truth(self, t, q, dq):
        return 2, self.stiffness * q, 3


SPRING = {
    "learner": {"type": "none"},
    "parameters": {"k": "uniform(4, 9)"},
    "initial": {"q": 1, "dq": 0},
    "duration": 1,
}


def test_a_plant_in_python_follows_its_closed_form():
    trial = skysim.run(SPRING, trial=4, plant=Spring(), law=lambda now: 0)
    k = trial.summary["drawn"]["k"]
    expected = 3 / k + (1 - 3 / k) * np.cos(np.sqrt(k / 2) * trial.trace["t"])
    np.testing.assert_allclose(trial.trace["q1"], expected, atol=1e-5)


def test_stress_finds_the_draw_that_a_plant_in_python_fails_at():
    """Without a law the largest ‖z‖ rises with k, and is 2.5/√3 = 1.443 at k = 8."""
    scenario = {**SPRING, "duration": 2, "reference": 1, "requirements": {"tracking_max": 1.443}}
    found = skysim.stress(scenario, budget=40, plant=Spring(), law=lambda now: 0)
    assert found["found"] and found["drawn"]["k"] > 8


def test_objects_with_state_see_one_trial_at_a_time():
    class Integral:
        def begin(self, draw):
            self.sum = 0

        def __call__(self, now):
            self.sum += now.e
            return -20 * now.e - 8 * now.de - self.sum

    table = skysim.trials(SPRING, trials=6, jobs=3, plant=Spring(), law=Integral()).table
    alone = [skysim.run(SPRING, trial=k, plant=Spring(), law=Integral()) for k in range(6)]
    assert table["tracking_rms"].tolist() == [trial.summary["tracking_rms"] for trial in alone]


@pytest.mark.parametrize("command", [skysim.run, skysim.trials])
@pytest.mark.parametrize("method", ["begin", "model", "truth", "law"])
def test_an_exception_in_a_callback_reaches_the_caller(command, method):
    def late(now):
        return 1 / (now.t < 0.5 or method != "law")

    plant = Spring()
    setattr(plant, method, lambda *arguments: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        command(SPRING, plant=plant, law=late)
    assert skysim.run(FREE_MASS).summary["status"] == "ok"


@pytest.mark.parametrize("command", [skysim.run, skysim.trials, skysim.tune])
def test_ctrl_c_stops_a_long_call(command):
    """The signal comes from another thread, which runs only if the GIL has been released."""
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    start = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        command(ENDLESS)
    assert time.monotonic() - start < 30
    assert skysim.run(FREE_MASS).summary["status"] == "ok"


def test_a_long_call_shows_progress(capsys):
    def slow(now):
        time.sleep(3.1 * (now.t == 0))
        return 0

    skysim.run(FREE_MASS, {"duration": 3}, law=slow)
    assert "/301" in capsys.readouterr().err


def test_threads_may_run_commands_side_by_side():
    def error(trial):
        return skysim.run(PAPER, {"duration": 20}, trial=trial).summary["tracking_rms"]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(error, range(8))) == list(map(error, range(8)))
