"""Write what Pinocchio and MuJoCo compute for some robots, for tests/sim/test_peers.c to match.

usage: peer_dynamics.py FOLDER TREES [URDF...]

Each file that it writes holds lines of `QUANTITY NAME NUMBERS...`. Neither peer is told of mimics:
their joints stand at S q + shift, and the results are brought back through S.
"""

import sys
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

import mujoco
import numpy as np
import pinocchio as pin
from numpy.typing import ArrayLike

Line = tuple[str, str, ArrayLike]
URDF_ORDER = [0, 1, 2, 3, 4, 5, 7, 6, 8, 9]  # Pinocchio lists iyy before ixz


def words(values: ArrayLike) -> str:
    return " ".join(f"{value:.15g}" for value in np.ravel(values))


def random_tree(seed: int) -> str:
    """Branches, every type of joint, slanted axes and inertias, and mimics."""
    random = np.random.default_rng(seed)

    def vector(size: float) -> str:
        return words(random.uniform(-size, size, 3).round(2))

    text = '<robot name="tree">\n<link name="l0"/>\n'
    for i in range(1, 7 + seed % 20):
        kinds = ["revolute", "prismatic", "continuous", "fixed"]
        kind = kinds[i - 1] if i <= len(kinds) else random.choice(kinds)
        parent = i - 1 if random.random() < 0.7 else random.integers(i)
        mimic = '<mimic joint="j1" multiplier="-0.7" offset="0.2"/>'
        ixx, iyy, izz = random.uniform(0.02, 0.035, 3).round(4)
        text += (
            f'<link name="l{i}"><inertial><origin xyz="{vector(0.2)}" rpy="{vector(3)}"/>'
            f'<mass value="{random.uniform(0.2, 4):.2f}"/>\n  <inertia ixx="{ixx}" iyy="{iyy}" '
            f'izz="{izz}" ixy="0.001" ixz="-0.002" iyz="0.0005"/></inertial></link>\n'
            f'<joint name="j{i}" type="{kind}"><parent link="l{parent}"/><child link="l{i}"/>'
            f'<axis xyz="{vector(1)}"/>\n  <origin xyz="{vector(0.4)}" rpy="{vector(3)}"/>'
            '<limit lower="-9" upper="9" effort="1" velocity="1"/>'
            f"{mimic if seed % 2 and i % 5 == 0 and kind != 'fixed' else ''}</joint>\n"
        )
    return text + "</robot>\n"


class Robot:
    """A URDF without its shapes and mimics, at a random state."""

    def __init__(self, path: Path) -> None:
        root = ET.parse(path).getroot()
        joints = [joint for joint in root.findall("joint") if joint.get("type") != "fixed"]
        leaders = [joint.get("name") for joint in joints if joint.find("mimic") is None]
        self.drive = {}  # for each moving joint: its row of S, and its shift
        for joint in joints:
            mimic = next((m.attrib for m in joint.findall("mimic")), {"joint": joint.get("name")})
            row = np.eye(len(leaders))[leaders.index(mimic["joint"])]
            scale, shift = float(mimic.get("multiplier", 1)), float(mimic.get("offset", 0))
            self.drive[joint.get("name")] = (scale * row, shift)
        self.child = {joint.get("name"): joint.find("child").get("link") for joint in joints}
        for part in root:
            for unused in [e for e in part if e.tag in ("visual", "collision", "mimic")]:
                part.remove(unused)
        declared = {link.get("name") for link in root.findall("link")}
        for name in {parent.get("link") for parent in root.findall("joint/parent")} - declared:
            ET.SubElement(root, "link", name=name)
        self.text = ET.tostring(root, encoding="unicode")
        self.state = np.random.default_rng(1).uniform(-2, 2, (3, len(leaders))).round(3)

    def spread(self, names: list[str]) -> tuple[np.ndarray, ...]:
        """S, q, dq and ddq, for a peer that has its joints in this order."""
        s, shift = (np.array([self.drive[name][k] for name in names]) for k in (0, 1))
        return s, s @ self.state[0] + shift, s @ self.state[1], s @ self.state[2]


def from_pinocchio(robot: Robot) -> Iterator[Line]:
    model = pin.buildModelFromXML(robot.text)
    data, names = model.createData(), list(model.names)[1:]
    s, angles, dq, ddq = robot.spread(names)
    q = pin.integrate(model, pin.neutral(model), angles)
    yield "mass", "pinocchio", s.T @ pin.crba(model, data, q) @ s
    yield "bias", "pinocchio", s.T @ pin.nonLinearEffects(model, data, q, dq)
    yield "inverse", "pinocchio", s.T @ pin.rnea(model, data, q, dq, ddq)
    if len(s) == len(s.T):
        yield "forward", "pinocchio", s.T @ pin.aba(model, data, q, dq, ddq)
    regressor = s.T @ pin.computeJointTorqueRegressor(model, data, q, dq, ddq)
    for i, name in enumerate(names):
        link = robot.child[name]
        yield "regressor", link, regressor[:, 10 * i : 10 * i + 10][:, URDF_ORDER]
    pin.framesForwardKinematics(model, data, q)
    for i, frame in enumerate(model.frames):
        if frame.type == pin.FrameType.BODY:
            yield "pose", frame.name, np.append(data.oMf[i].translation, data.oMf[i].rotation)
            jacobian = pin.computeFrameJacobian(model, data, q, i, pin.LOCAL_WORLD_ALIGNED)
            yield "jacobian", frame.name, jacobian.reshape(6, -1) @ s


def from_mujoco(robot: Robot) -> Iterator[Line]:
    spec = mujoco.MjSpec.from_string(robot.text)
    spec.compiler.fusestatic = False
    model = spec.compile()
    data = mujoco.MjData(model)
    s, data.qpos, data.qvel, _ = robot.spread([model.joint(j).name for j in range(model.njnt)])
    mujoco.mj_forward(model, data)
    mass = np.zeros((model.nv, model.nv))
    for row, unit in zip(mass, np.eye(model.nv), strict=True):
        mujoco.mj_mulM(model, data, row, unit)
    yield "mass", "mujoco", s.T @ mass @ s
    yield "bias", "mujoco", s.T @ data.qfrc_bias


def main(folder: Path, trees: int, files: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for seed in range(trees):
        (folder / f"tree{seed}.urdf").write_text(random_tree(seed))
    for file in files:
        (folder / Path(file).name).write_bytes(Path(file).read_bytes())
    for path in sorted(folder.glob("*.urdf")):
        robot = Robot(path)
        lines = [("state", "q,dq,ddq", robot.state), *from_pinocchio(robot), *from_mujoco(robot)]
        text = "".join(f"{kind} {name} {words(values)}\n" for kind, name, values in lines)
        path.with_suffix(".txt").write_text(text)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]), sys.argv[3:])
