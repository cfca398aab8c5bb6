"""MJCF to URDF. MuJoCo compiles the file, so defaults, includes and inertias keep their meaning."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import mujoco
import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import note

Array = NDArray[np.float64]


def read(source: Path) -> Any:
    """MuJoCo's MjSpec of the file, in which a speck stands for each mesh that is missing."""
    spec = mujoco.MjSpec.from_file(str(source))
    for texture in spec.textures:
        texture.name = texture.name or Path(texture.file).stem
        texture.file, texture.cubefiles = "", [""] * 6
        texture.builtin, texture.width, texture.height = mujoco.mjtBuiltin.mjBUILTIN_FLAT, 1, 1
    missing = set()
    for mesh in spec.meshes:
        file = Path(mesh.file).name if spec.strippath else mesh.file
        if file and not (source.parent / spec.meshdir / file).exists():
            mesh.name = mesh.name or Path(file).stem
            mesh.file, mesh.content_type, mesh.scale = "", "", [1, 1, 1]
            mesh.uservert = 1e-3 * np.ravel([[1, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]])
            missing.add(mesh.name)
    for body in spec.bodies[1:]:
        lost = sorted({g.meshname for g in body.geoms if g.mass != 0 and g.density != 0} & missing)
        if lost and not body.explicitinertial:
            note(f"warning: the inertia of {body.name} lacks its missing mesh {', '.join(lost)}")
    return spec


def _text(values: ArrayLike) -> str:
    return " ".join(f"{value + 0.0:.15g}" for value in np.ravel(values))


def _add(parent: Element, tag: str, **numbers: ArrayLike) -> Element:
    return SubElement(parent, tag, {name: _text(value) for name, value in numbers.items()})


def _rotation(quaternion: Array) -> Array:
    matrix = np.empty(9)
    mujoco.mju_quat2Mat(matrix, quaternion)
    return matrix.reshape(3, 3)


def _turn(axis: ArrayLike, angle: float) -> Array:
    quaternion = np.empty(4)
    mujoco.mju_axisAngle2Quat(quaternion, np.asarray(axis, float), angle)
    return _rotation(quaternion)


def _roll_pitch_yaw(rotation: Array) -> list[float]:
    """Taking the yaw out first keeps this exact at a pitch of 90°, where the yaw is arbitrary."""
    yaw = np.arctan2(rotation[1, 0], rotation[0, 0])
    rest = _turn([0, 0, 1], -yaw) @ rotation
    return [np.arctan2(-rest[1, 2], rest[1, 1]), np.arctan2(-rest[2, 0], rest[0, 0]), yaw]


def _joint_name(model: Any, index: int) -> str:
    return str(model.joint(index).name or f"joint_{index}")


def _actuators(model: Any, joint: Any) -> list[Any]:
    on_joints = (mujoco.mjtTrn.mjTRN_JOINT, mujoco.mjtTrn.mjTRN_JOINTINPARENT)
    actuators = map(model.actuator, range(model.nu))
    return [a for a in actuators if a.trntype[0] in map(int, on_joints) and a.trnid[0] == joint.id]


def _effort(model: Any, joint: Any) -> float:
    """The most that the joint's actuators give together; 0, as in URDF, if that has no limit."""
    forces = []
    for actuator in _actuators(model, joint):
        force = abs(actuator.forcerange).max() if actuator.forcelimited[0] else np.inf
        if actuator.ctrllimited[0] and actuator.biastype[0] == int(mujoco.mjtBias.mjBIAS_NONE):
            force = min(force, abs(actuator.gainprm[0] * actuator.ctrlrange).max())
        forces.append(force * abs(actuator.gear[0]))
    effort = sum(forces) if forces else np.inf
    if model.jnt_actfrclimited[joint.id]:
        effort = min(effort, abs(model.jnt_actfrcrange[joint.id]).max())
    return float(effort) if np.isfinite(effort) else 0.0


def _with_actuators(model: Any, joint: Any, name: str) -> float:
    """A joint's armature or damping. Newer MuJoCo lets actuators add theirs, through the gear."""
    theirs = getattr(model, f"actuator_{name}", np.zeros(model.nu))
    added = sum(theirs[a.id] * a.gear[0] ** 2 for a in _actuators(model, joint))
    return float(getattr(joint, name)[0] + added)


def _leaders(model: Any) -> dict[int, int]:
    """The equality by which a joint follows another in proportion, for each joint that does."""
    return {
        int(model.eq_obj1id[i]): i
        for i in range(model.neq)
        if model.eq_type[i] == int(mujoco.mjtEq.mjEQ_JOINT)
        and model.eq_active0[i]
        and model.eq_obj2id[i] >= 0
        and not model.eq_data[i, 2:5].any()
    }


def _describe_motion(element: Element, model: Any, joint: Any) -> None:
    slides = joint.type[0] == int(mujoco.mjtJoint.mjJNT_SLIDE)
    element.set("type", "prismatic" if slides else "revolute")
    _add(element, "axis", xyz=joint.axis)
    # Not `continuous` even without a range: MuJoCo's angles do not wrap.
    lower, upper = joint.range if joint.limited[0] else (0, 0)
    _add(element, "limit", lower=lower, upper=upper, effort=_effort(model, joint), velocity=0)
    passive = {name: _with_actuators(model, joint, name) for name in ("damping", "armature")}
    _add(element, "dynamics", friction=joint.frictionloss, **passive)
    if (equality := _leaders(model).get(joint.id)) is not None:
        leader = model.joint(model.eq_obj2id[equality])
        offset, factor = model.eq_data[equality, :2]
        offset += joint.qpos0[0] - factor * leader.qpos0[0]
        mimic = _add(element, "mimic", multiplier=factor, offset=offset)
        mimic.set("joint", _joint_name(model, leader.id))


class _Tree:
    """A URDF joint has one axis, through its child's origin. So a body with several joints, or with
    one away from its origin, becomes a chain of massless links."""

    def __init__(self, model: Any, name: str) -> None:
        self.model = model
        self.robot = Element("robot", name=name)
        self.links = [model.body(i).name or f"body_{i}" for i in range(model.nbody)]
        SubElement(self.robot, "link", name=self.links[0])
        for index in range(1, model.nbody):
            self._add_body(model.body(index))

    def _join(self, name: str, parent: str, child: str, position: Array, turn: Array) -> Element:
        SubElement(self.robot, "link", name=child)
        joint = SubElement(self.robot, "joint", name=name, type="fixed")
        SubElement(joint, "parent", link=parent)
        SubElement(joint, "child", link=child)
        _add(joint, "origin", xyz=position, rpy=_roll_pitch_yaw(turn))
        return joint

    def _moving_joints(self, body: Any) -> list[Any]:
        joints = [self.model.joint(body.jntadr[0] + i) for i in range(body.jntnum[0])]
        kinds = [joint.type[0] for joint in joints]
        if int(mujoco.mjtJoint.mjJNT_BALL) in kinds:
            raise ValueError(f"{self.links[body.id]} has a ball joint; use three hinges")
        if int(mujoco.mjtJoint.mjJNT_FREE) in kinds:
            note(f"warning: {self.links[body.id]} moves freely; it is now fixed to the world")
            return []
        return joints

    def _add_body(self, body: Any) -> None:
        name, link = self.links[body.id], self.links[body.parentid[0]]
        position, turn = body.pos, _rotation(body.quat)  # the body's frame in that of `link`
        joints = self._moving_joints(body)
        for joint in joints:
            joint_name = _joint_name(self.model, joint.id)
            position = position + turn @ joint.pos
            # The file shows the joint at its `ref`; URDF shows it at zero.
            if joint.type[0] == int(mujoco.mjtJoint.mjJNT_SLIDE):
                position = position - turn @ joint.axis * joint.qpos0[0]
            else:
                turn = turn @ _turn(joint.axis, -joint.qpos0[0])
            child = f"{name}_{joint_name}" if joint is not joints[-1] or joint.pos.any() else name
            _describe_motion(self._join(joint_name, link, child, position, turn), self.model, joint)
            link, position, turn = child, -joint.pos, np.eye(3)
        if link != name:
            self._join(f"{name}_fixed", link, name, position, turn)
        if body.mass[0] > 0:
            axes = _rotation(body.iquat)
            tensor = axes @ np.diag(body.inertia) @ axes.T
            inertial = SubElement(self.robot[-2], "inertial")  # the link that _join just added
            _add(inertial, "origin", xyz=body.ipos)
            _add(inertial, "mass", value=body.mass)
            moments = ("ixx", "ixy", "ixz", "iyy", "iyz", "izz")
            _add(inertial, "inertia", **dict(zip(moments, tensor[np.triu_indices(3)], strict=True)))


def to_urdf(source: Path) -> Element:
    model = read(source).compile()
    left_out = {
        "joint springs": model.jnt_stiffness.any(),
        "gravity compensation": model.body_gravcomp.any(),
        "tendons": model.ntendon,
        "equality constraints": model.neq - len(_leaders(model)),
        "fluid forces": model.opt.density or model.opt.viscosity,
    }
    if lost := [name for name, present in left_out.items() if present]:
        note(f"warning: URDF cannot hold its {', '.join(lost)}")
    if model.opt.gravity.tolist() != [0, 0, -9.81]:
        note(f"warning: URDF holds no gravity; set plant.gravity: {model.opt.gravity.tolist()}")
    return _Tree(model, source.stem).robot
