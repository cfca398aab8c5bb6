"""A controller saved by skysim drives an arm in MuJoCo, against unknown friction and load.

    pip install 'skysim[mujoco]'
    python mujoco_iiwa.py iiwa14.xml      # kuka_iiwa_14 of MuJoCo Menagerie; it needs no meshes

MuJoCo does all the simulating. Every controller has the same model, gains and sensors.
"""

import itertools
import sys
import tempfile
from pathlib import Path

import mujoco
import numpy as np

import skysim
from skysim import convert
from skysim.convert import mjcf

TICK, SUBSTEPS, DURATION, SCORE_FROM = 0.004, 2, 20, 8  # the last two in seconds
ARMATURE = 0.2  # kg·m², which the controller knows
FRICTION = np.array([3, 3, 2, 2, 1, 0.5, 0.5])  # N·m dry, and as much again at 1 rad/s
LOAD = 3  # kg
Q_NOISE, DQ_NOISES = 1e-5, (3e-4, 3e-3)  # rad and rad/s: quiet and noisy velocity sensors

CENTRE = np.array([0, 0.5, 0, -1.2, 0, 0.8, 0])
AMPLITUDE = np.array([0.8, 0.4, 0.6, 0.5, 0.7, 0.6, 0.9])
RATE = np.array([1.0, 1.22, 1.46, 1.66, 1.94, 2.14, 2.38])  # rad/s: the path never repeats


def reference(t: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """With hold compensation, the controller wants the acceleration of half a tick later."""
    return (
        CENTRE + AMPLITUDE * np.sin(RATE * t),
        AMPLITUDE * RATE * np.cos(RATE * t),
        -AMPLITUDE * RATE**2 * np.sin(RATE * (t + TICK / 2)),
    )


def true_arm(source: Path) -> mujoco.MjModel:
    spec = mjcf.read(source)
    spec.bodies[-1].add_body(pos=[0.02, 0, 0.08]).add_geom(size=[0.05, 0, 0], mass=LOAD)
    model = spec.compile()
    model.opt.timestep = TICK / SUBSTEPS
    # With Euler steps q̇ lags q by half a step, which would be most of every controller's error.
    model.opt.integrator = mujoco.mjtIntegrator.mjINT_RK4
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONTACT
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_ACTUATION  # torques go to the joints
    model.dof_armature = ARMATURE
    model.dof_frictionloss = model.dof_damping = FRICTION
    return model


def save_controller(urdf: Path, learner: str) -> Path:
    """A run of one tick on the bare URDF, so all learning happens in MuJoCo."""
    path = urdf.with_name(f"{learner}.controller")
    scenario = {
        "plant": {"urdf": urdf, "armature": ARMATURE},
        "reference": [
            f"{c} + {a}*sin({r}*t)" for c, a, r in zip(CENTRE, AMPLITUDE, RATE, strict=True)
        ],
        "controller": {"kp": 400, "kd": 40, "epsilon": "off", "hold_compensation": True},
        "learner": {"type": learner},
        "step": TICK,
        "duration": TICK,
    }
    skysim.run(scenario, save_controller=path)
    return path


def drive(
    model: mujoco.MjModel, path: Path, noise: float, seed: int = 1, **settings: float
) -> np.ndarray:
    """1000 times the RMS of ‖z‖, with z = [e; ė], which is skysim's tracking_rms; and of ‖e‖."""
    controller = skysim.Controller.load(path)
    controller.reset()
    controller.set(**settings)
    data = mujoco.MjData(model)
    data.qpos, data.qvel, _ = reference(0)
    random = np.random.default_rng(seed)
    errors = []
    for t in np.arange(0, DURATION, TICK):
        ref, dref, ddref = reference(t)
        if t >= SCORE_FROM:
            errors.append([data.qpos - ref, data.qvel - dref])
        q, dq = random.normal(data.qpos, Q_NOISE), random.normal(data.qvel, noise)
        data.qfrc_applied = controller.step(q, dq, ref, dref, ddref)
        mujoco.mj_step(model, data, SUBSTEPS)
    position, velocity = np.square(errors).sum(axis=2).mean(axis=0)
    return 1e3 * np.sqrt([position + velocity, position])


def tune_observer(model: mujoco.MjModel, path: Path, noise: float) -> dict[str, float]:
    """The least ‖z‖ of a grid, on the true arm but with other noise. The learner is not tuned."""
    grid = itertools.product([0.2, 0.4, 0.7, 1, 1.3], [0.03, 0.1, 0.3, 0.6, 1, 1.3])
    candidates = ({"alpha": alpha, "beta": beta} for alpha, beta in grid)
    return min(candidates, key=lambda settings: drive(model, path, noise, seed=2, **settings)[0])


def main(source: Path, folder: Path) -> None:
    urdf = folder / "arm.urdf"
    if convert.main([str(source), str(urdf)]) != 0:
        sys.exit(2)
    model = true_arm(source)
    paths = {name: save_controller(urdf, name) for name in ("none", "observer", "skygp-structured")}
    print("dq_noise  learner           1000 ‖z‖  1000 ‖e‖")
    for noise in DQ_NOISES:
        for name, path in paths.items():
            settings = tune_observer(model, path, noise) if name == "observer" else {}
            z, e = drive(model, path, noise, **settings)
            print(f"{noise:<8}  {name:16}  {z:8.3f}  {e:8.3f}  {settings or ''}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]), Path(scratch))
