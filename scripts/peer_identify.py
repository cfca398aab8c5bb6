"""`skysim identify` on logs that Pinocchio simulates, against least squares and the known answers.

usage: peer_identify.py SKYSIM URDF FOLDER [LOGS]
"""

import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pinocchio as pin
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import signal

Array = NDArray[np.float64]
RATE = 125  # Hz
INERTIALS = [
    "mass",
    "mx",
    "my",
    "mz",
    "ixx",
    "ixy",
    "iyy",
    "ixz",
    "iyz",
    "izz",
]  # Pinocchio's order


@dataclass
class Robot:
    model: pin.Model
    drives: dict[str, Array]
    gains: Array  # N·m per ampere, as the user believes them
    rough: bool  # it has effects that no term of the model matches exactly
    true_gains: Array


def draw_robot(urdf: str, random: Generator, rough: bool) -> Robot:
    """Masses 20% off, centres 1 cm off, a load, and drives sized by what each joint carries."""
    model = pin.buildModelFromUrdf(urdf)
    n = model.nv
    for i in range(1, n + 1):
        body, scale = model.inertias[i], np.exp(0.2 * random.normal())
        lever = body.lever + 0.01 * random.normal(size=3)
        model.inertias[i] = pin.Inertia(body.mass * scale, lever, body.inertia * scale)
    model.inertias[n] += pin.Inertia(
        random.uniform(0.5, 2), 0.03 * random.normal(size=3), 0.002 * np.eye(3)
    )
    size = np.minimum(model.effortLimit, 150) / 15
    shares = {"armature": 0.2, "viscous": 1.2, "coulomb": 1}
    drives = {name: share * size * random.uniform(0.6, 1.4, n) for name, share in shares.items()}
    drives["offset"] = 0.1 * size * random.normal(size=n)
    gains = np.full(n, 10.0)
    return Robot(model, drives, gains, rough, gains * (1 + rough * 0.05 * random.normal(size=n)))


def draw_motion(
    n: int, random: Generator, seconds: float, rest: float
) -> tuple[Array, Array, Array, Array]:
    """Sines that fade in and out between two rests, at 1 kHz."""
    t = np.arange(0, seconds + 2 * rest, 0.001)
    fade = np.clip(np.minimum(t - rest, seconds + rest - t) / 2, 0, 1)
    waves = np.sin(
        t[:, None, None] * random.uniform(0.3, 2.5, (n, 5)) + random.uniform(0, 7, (n, 5))
    )
    q = random.uniform(-0.8, 0.8, n) + (fade**3 * (10 - 15 * fade + 6 * fade**2))[
        :, None
    ] * 0.3 * waves.sum(2)
    dq = np.gradient(q, t, axis=0)
    return t, q, dq, np.gradient(dq, t, axis=0)


def states(model: pin.Model, q: Array, dq: Array, ddq: Array) -> list[tuple[Array, Array, Array]]:
    """Pinocchio holds a continuous joint as a cosine and a sine."""
    poses = [pin.integrate(model, pin.neutral(model), row) for row in q]
    return list(zip(poses, dq, ddq, strict=True))


def rough_friction(robot: Robot, t: Array, q: Array, dq: Array, load: Array) -> Array:
    """Presliding, a Stribeck peak, load, grease that thins and warms, and gear ripple."""
    slip = np.zeros_like(q)
    for k in range(1, len(q)):
        move = q[k] - q[k - 1]
        slip[k] = np.sign(move) + (slip[k - 1] - np.sign(move)) * np.exp(-abs(move) / 0.0008)
    dry = robot.drives["coulomb"] * (1 + 0.25 * np.exp(-abs(dq) / 0.08)) + 0.06 * abs(load)
    grease = robot.drives["viscous"] * np.sign(dq) * abs(dq) ** 0.7 * (1.03 - 0.002 * t[:, None])
    return dry * slip * (1 + 0.05 * np.sin(200 * q)) + grease


def simulate(robot: Robot, random: Generator, seconds: float, rest: float = 0.5) -> Array:
    """Rows of t, q, dq and currents, at uneven times."""
    n, drives, data = robot.model.nv, robot.drives, robot.model.createData()
    t, q, dq, ddq = draw_motion(n, random, seconds, rest)
    rows = np.cumsum(random.integers(6, 11, len(t)))
    rows = rows[rows < len(t)]
    t, q, dq, ddq = t[rows], q[rows], dq[rows], ddq[rows]
    load = np.array(
        [pin.rnea(robot.model, data, *state).copy() for state in states(robot.model, q, dq, ddq)]
    )
    u = load + drives["armature"] * ddq + drives["offset"]
    if robot.rough:
        u += rough_friction(robot, t, q, dq, load)
    else:
        u += drives["viscous"] * dq + drives["coulomb"] * np.tanh(dq / 0.05)
    u += 0.08 * drives["coulomb"] * random.normal(size=u.shape)
    q, dq = q + 2e-5 * random.normal(size=q.shape), dq + 2e-3 * random.normal(size=q.shape)
    return np.column_stack([838 + t, q, dq, u / robot.true_gains])


def identify(skysim: str, urdf: str, folder: Path, robot: Robot, logs: list[Array]) -> dict:
    n = robot.model.nv
    header = ",".join(["t"] + [f"{name}{j + 1}" for name in ("q", "dq", "u") for j in range(n)])
    for name, log in zip(("first.csv", "second.csv"), logs, strict=True):
        np.savetxt(folder / name, log, "%.10g", ",", header=header, comments="")
    command = [
        skysim,
        "identify",
        folder / "first.csv",
        "--urdf",
        urdf,
        "--validate",
        folder / "second.csv",
    ]
    command += ["--gains", ",".join(map(str, robot.gains)), "--out", folder / "out"]
    command += ["--force", "--json", "--quiet", "--no-figures"]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def regressor(model: pin.Model, log: Array, cutoff: float, creep: float) -> Array:
    n, t, data = model.nv, log[:, 0], model.createData()
    grid = np.arange(t[0], t[-1], 1 / RATE)
    even = np.column_stack([np.interp(grid, t, column) for column in log.T[1 : 2 * n + 1]])
    even = signal.sosfiltfilt(signal.butter(4, cutoff, fs=RATE, output="sos"), even, axis=0)
    even = np.column_stack([even, np.gradient(even[:, n:], grid, axis=0)])
    q, dq, ddq = np.split(
        np.column_stack([np.interp(t, grid, column) for column in even.T]), 3, axis=1
    )
    bodies = [
        pin.computeJointTorqueRegressor(model, data, *state).copy()
        for state in states(model, q, dq, ddq)
    ]
    drives = [
        term[:, :, None] * np.eye(n) for term in (ddq, dq, np.tanh(dq / creep), np.ones_like(q))
    ]
    return np.concatenate([np.array(bodies), *drives], axis=2)


def least_squares(robot: Robot, logs: list[Array]) -> float:
    """The held-out error of weighted least squares, with the settings that do best on that log."""
    n = robot.model.nv
    u = [log[:, -n:] * robot.gains for log in logs]
    moving = abs(logs[0][:, n + 1 : 2 * n + 1]) > 0.01
    weight = (moving / robot.drives["coulomb"]).ravel()
    errors = []
    for cutoff in (2, 5, 10):
        for creep in (0.001, 0.01, 0.05):
            first, second = (
                regressor(robot.model, log, cutoff, creep).reshape(len(log) * n, -1) for log in logs
            )
            first *= weight[:, None]
            gram, right = first.T @ first, first.T @ (weight * u[0].ravel())
            for rcond in (1e-10, 1e-7, 1e-5):
                solution = np.linalg.lstsq(gram, right, rcond=rcond)[0]
                errors.append(np.sqrt(np.mean((second @ solution - u[1].ravel()) ** 2)))
    return float(min(errors))


def check_urdf(path: Path, summary: dict) -> None:
    """Pinocchio finds the summary's bodies in identified.urdf, and each is possible."""
    model = pin.buildModelFromUrdf(str(path))
    for body, inertia in zip(summary["bodies"], model.inertias[1:], strict=True):
        np.testing.assert_allclose(
            inertia.toDynamicParameters(), [body[k]["value"] for k in INERTIALS], atol=1e-8
        )
        moments = np.linalg.eigvalsh(inertia.inertia)
        assert inertia.mass > 0 and moments[0] + moments[1] >= moments[2]


def count_hits(robot: Robot, summary: dict, hits: dict[str, list[bool]]) -> None:
    for name, values in robot.drives.items():
        for joint, value in zip(summary["joints"], values, strict=True):
            hits.setdefault(name, []).append(joint[name]["low"] <= value <= joint[name]["high"])
    for body, inertia in zip(summary["bodies"], robot.model.inertias[1:], strict=True):
        for name, value in zip(INERTIALS, inertia.toDynamicParameters(), strict=True):
            kind = "inertials, determined" if body[name]["determined"] else "inertials, others"
            hits.setdefault(kind, []).append(body[name]["low"] <= value <= body[name]["high"])


def main(skysim: str, urdf: str, folder: str, count: str = "40") -> None:
    random, where = np.random.default_rng(1), Path(folder)
    print("held-out RMS with heavy friction:   URDF  least squares  identify")
    for _ in range(4):
        robot = draw_robot(urdf, random, rough=True)
        logs = [simulate(robot, random, 25, rest=6), simulate(robot, random, 15, rest=0)]
        summary, rival = identify(skysim, urdf, where, robot, logs), least_squares(robot, logs)
        print(
            f"{summary['rms_before']:39.2f} {rival:14.2f} {summary['rms_after']:9.2f}",
            *summary["warnings"],
        )
        assert summary["rms_after"] < rival
        check_urdf(where / "out/identified.urdf", summary)

    hits: dict[str, list[bool]] = {}
    for _ in range(int(count)):
        robot = draw_robot(urdf, random, rough=False)
        logs = [simulate(robot, random, seconds) for seconds in (20, 4)]
        count_hits(robot, identify(skysim, urdf, where, robot, logs), hits)
    for name, held in hits.items():
        print(f"95% intervals of {name}: {np.mean(held):.1%} of {len(held)} hold the true value")
    assert all(np.mean(held) > 0.88 for held in hits.values())


if __name__ == "__main__":
    main(*sys.argv[1:])
