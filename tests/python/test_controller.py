"""Controller, against the law's formula and against the simulator's own trace."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from conftest import ARM, ROOT, shared

import skysim

pytestmark = pytest.mark.filterwarnings("ignore::skysim.SimulationWarning")

CART = {
    "plant": {"mass": 2, "potential": "5*q1^2"},
    "controller": {"kp": 9, "kd": 6, "epsilon": "off"},
    "actuators": {"limit": 100},
    "learner": {"type": "none"},
    "duration": 0.1,
    "step": 0.01,
}


def cart(model=lambda q, dq: (2, 10 * q), **settings):
    skysim.run(CART, settings, save_controller="cart.controller")
    return skysim.Controller.load(Path("cart.controller"), model)


def columns(trace, stem, joints=7):
    return np.column_stack([trace[f"{stem}{j + 1}"] for j in range(joints)])


def test_the_torque_is_the_laws_formula_within_its_limit():
    controller = cart()
    assert (controller.joints, controller.period) == (1, 0.01)
    assert controller.step(1, 0.5, 0, 0, 3) == pytest.approx([10 + 2 * (3 - 9 - 3)])
    controller.set(kp=16, kd=[8])
    assert controller.get("kp") == [16]
    assert controller.step(q=[1], dq=[0], ref=[0], dref=[0], ddref=[0]) == pytest.approx([10 - 32])
    assert controller.step(0, 0, 50, 0, 0) == [100]


def test_the_observer_learns_from_the_torque_that_was_applied():
    """The cart rests at q = 0 under a force of 7, so d is −7, and with alpha = 1 so is μ."""
    controller = cart(learner={"type": "observer", "alpha": 1, "beta": 0})
    assert controller.step(0, 0, 0, 0, 0) == [0]
    controller.applied(7)
    assert controller.step(0, 0, 0, 0, 0) == pytest.approx([7])
    controller.reset()
    assert controller.step(0, 0, 0, 0, 0) == [0]


def test_a_saved_arm_gives_the_simulators_torques_and_goes_on_from_its_own_file():
    settings = {"sensors": {}, "reference": [0.2] * 7, "initial.q": 0.1, "cases": {}}
    settings.update({"duration": 1, "score_from": 0, "learner": {"type": "observer"}})
    trace = skysim.run(ARM, settings, save_controller="arm.controller").trace
    controller = skysim.Controller.load("arm.controller")
    controller.reset()
    rows = zip(*(columns(trace, stem) for stem in ("q", "dq", "ref", "u")), strict=True)
    for tick, (q, dq, ref, u) in enumerate(rows):
        if tick == 20:
            controller.save("later.controller")
            controller = skysim.Controller.load("later.controller")
        np.testing.assert_allclose(controller.step(q, dq, ref, 0 * q, 0 * q), u, atol=1e-9)


def test_bad_input_raises_and_the_controller_goes_on():
    controller = cart()
    for call, message in (
        (lambda: controller.step([1, 2], 0, 0, 0, 0), "q has 2 numbers; give 1"),
        (lambda: controller.step(0, 0, np.nan, 0, 0), "ref is not finite"),
        (lambda: controller.set(kp=-1), "kp"),
        (lambda: controller.set(gain=1), "gain"),
        (lambda: controller.get("gain"), "gain"),
        (lambda: skysim.Controller.load("cart.controller"), "M and b"),
        (lambda: skysim.Controller.load("absent"), "absent"),
        (lambda: cart(lambda q, dq: 2).step(0, 0, 0, 0, 0), r"must return \(M, b\)"),
    ):
        with pytest.raises(skysim.InputError, match=message):
            call()
    assert controller.step(0, 0, 1, 0, 0) == pytest.approx([18])


def test_a_model_that_fails_is_an_exception_and_no_torque():
    with pytest.raises(ZeroDivisionError):
        cart(lambda q, dq: 1 / 0).step(0, 0, 0, 0, 0)
    with pytest.raises(skysim.Error, match="not positive definite"):
        cart(lambda q, dq: (np.nan if q[0] == 5 else 2, 0)).step(5, 0, 0, 0, 0)
    with pytest.raises(skysim.Error, match="Controller.load"):
        skysim.Controller().step(0, 0, 0, 0, 0)


def test_the_saved_controller_learns_mujocos_friction_and_load():
    words = ROOT / "examples/mujoco_iiwa.py", shared("robots/mjcf_iiwa14/iiwa14.xml")
    report = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=True)
    print(report.stdout)
    rows = [line.split() for line in report.stdout.splitlines()[1:]]
    error = {(float(noise), name): float(z) for noise, name, z, *_ in rows}
    assert error[3e-4, "skygp-structured"] < error[3e-4, "none"] / 40
    assert error[3e-4, "observer"] < error[3e-4, "none"] / 40
    assert error[3e-3, "skygp-structured"] < error[3e-3, "observer"] < error[3e-3, "none"] / 10
