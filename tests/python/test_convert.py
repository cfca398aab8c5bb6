"""skysim-convert: what it writes is read by skysim, and compared with the source's own library."""

import os
import sys
from pathlib import Path

import mujoco
import numpy as np
import pandas
import pytest
from conftest import shared
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

import skysim
from skysim.convert import main, mjcf

pytestmark = pytest.mark.filterwarnings("ignore::skysim.SimulationWarning")


def convert(*words):
    assert main([str(word) for word in words]) == 0


def refusal(capsys, *words):
    before = set(os.listdir())
    assert main(words) == 2
    assert set(os.listdir()) == before
    return capsys.readouterr().err


def dynamics(urdf, q, dq):
    """M and b, as a law sees them at the first tick."""
    seen = []
    scenario = {
        "plant": {"urdf": urdf},
        "learner": {"type": "none"},
        "duration": 1e-3,
        "step": 1e-3,
    }
    skysim.run(scenario, {"initial": {"q": q, "dq": dq}}, law=lambda s: seen.append(s) or s.bias)
    first = next(s for s in seen if np.array_equal(s.q, q) and np.array_equal(s.dq, dq))
    return first.mass, first.bias


def assert_moves_as_in_mujoco(source):
    convert(source, "robot.urdf", "--force")
    model = mjcf.read(Path(source)).compile()
    data = mujoco.MjData(model)
    for q, dq in np.random.default_rng(0).uniform(-1, 1, (3, 2, model.nv)):
        data.qpos, data.qvel = q, dq
        mujoco.mj_forward(model, data)
        expected = np.eye(model.nv)
        for column, unit in zip(expected, np.eye(model.nv), strict=True):
            mujoco.mj_mulM(model, data, column, unit)
        mass, bias = dynamics("robot.urdf", q, dq)
        np.testing.assert_allclose(mass, expected, atol=1e-10)
        np.testing.assert_allclose(bias, data.qfrc_bias, atol=1e-10)


# ---- MJCF ----


def test_the_iiwa_without_its_meshes_has_mujocos_dynamics():
    assert_moves_as_in_mujoco(shared("robots/mjcf_iiwa14/iiwa14.xml"))
    assert 'effort="320"' in Path("robot.urdf").read_text()


@pytest.mark.parametrize("seed", range(8))
def test_a_random_tree_has_mujocos_dynamics(seed):
    """With armature, several joints to a body, anchors, `ref`, welded bodies and a pitch of 90°."""
    random = np.random.default_rng(seed)

    def numbers(count):
        return " ".join(map(str, random.uniform(-0.5, 0.5, count)))

    def body(depth):
        joints = "".join(
            f'<joint type="{random.choice(["hinge", "slide"])}" axis="{numbers(3)}" '
            f'pos="{random.choice([numbers(3), "0 0 0"])}" ref="{numbers(1)}" '
            f'armature="{random.uniform(0.01, 0.3)}"/>'
            for _ in range(random.integers(depth == 0, 3))
        )
        turn = random.choice([f'quat="{numbers(4)}"', f'euler="0.3 {np.pi / 2} 0"'])
        geom = f'<geom type="box" size=".1 .05 .2" pos="{numbers(3)}" quat="{numbers(4)}"/>'
        children = "".join(body(depth + 1) for _ in range(random.integers(1, 3) * (depth < 2)))
        return f'<body pos="{numbers(3)}" {turn}>{joints}{geom}{children}</body>'

    head = '<compiler angle="radian" eulerseq="XYZ"/>'
    Path("tree.xml").write_text(f"<mujoco>{head}<worldbody>{body(0)}</worldbody></mujoco>")
    assert_moves_as_in_mujoco("tree.xml")


GRIPPER = """<mujoco><asset><mesh file="gone.stl"/><texture type="2d" file="gone.png"/></asset>
<option gravity="0 0 -1.62"/><worldbody>
<body name="a"><joint name="lead" type="slide" stiffness="2"/><geom size="1" mass="2"/></body>
<body name="b"><joint name="follow" type="slide"/><geom size="1" mass="3"/>
<geom type="mesh" mesh="gone"/></body></worldbody>
<equality><joint joint1="follow" joint2="lead" polycoef="0 2 0 0 0"/></equality>
<actuator><motor joint="lead" gear="50" ctrlrange="-2 2"/></actuator></mujoco>"""


def test_couplings_and_gears_carry_over_and_what_cannot_is_named(capsys):
    Path("gripper.xml").write_text(GRIPPER)
    convert("gripper.xml", "gripper.urdf")
    warnings = capsys.readouterr().err
    for lost in "joint springs", "[0.0, 0.0, -1.62]", "of b lacks its missing mesh gone":
        assert lost in warnings
    assert 'effort="100"' in Path("gripper.urdf").read_text()
    assert dynamics("gripper.urdf", [0], [0])[0].item() == pytest.approx(2 + 3 * 2**2, abs=1e-3)


def test_a_ball_joint_and_broken_xml_are_refused(capsys):
    Path("ball.xml").write_text(
        '<mujoco><worldbody><body name="hip"><joint type="ball"/><geom size="1"/></body>'
        "</worldbody></mujoco>"
    )
    assert "hip has a ball joint" in refusal(capsys, "ball.xml", "out.urdf")
    Path("cut.xml").write_text(GRIPPER[:200])
    assert "cut.xml" in refusal(capsys, "cut.xml", "out.urdf")


# ---- xacro ----

XACRO = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'
ROD = """<xacro:macro name="rod" params="parent length">
<joint name="j" type="continuous"><parent link="${parent}"/><child link="rod"/><axis xyz="0 1 0"/>
</joint><link name="rod"><visual><geometry><mesh filename="$(find meshes)/rod.stl"/></geometry>
</visual><inertial><origin xyz="${length} 0 0"/><mass value="2"/>
<inertia ixx="1" iyy="1" izz="1" ixy="0" ixz="0" iyz="0"/></inertial></link></xacro:macro>"""


def test_xacro_takes_arguments_and_finds_packages_without_ros(capsys):
    Path("src/arm/urdf").mkdir(parents=True)
    Path("src/arm/urdf/arm.xacro").write_text(
        XACRO.format(
            '<xacro:include filename="$(find parts)/rod.xacro"/><link name="base"/>'
            '<xacro:rod parent="base" length="$(arg reach)"/>'
        )
    )
    assert "ROS_PACKAGE_PATH" in refusal(capsys, "src/arm/urdf/arm.xacro", "arm.urdf")
    Path("src/parts").mkdir()
    Path("src/parts/rod.xacro").write_text(XACRO.format(ROD))
    assert "NAME:=VALUE" in refusal(capsys, "src/arm/urdf/arm.xacro", "arm.urdf")
    convert("src/arm/urdf/arm.xacro", "arm.urdf", "reach:=3")
    assert dynamics("arm.urdf", [0], [0])[0].item() == pytest.approx(1 + 2 * 3**2)
    convert("src/parts/rod.xacro", "rod.urdf", "length:=2")
    assert dynamics("rod.urdf", [0], [0])[0].item() == pytest.approx(1 + 2 * 2**2)


def test_the_rrbots_macro_is_called():
    convert(shared("robots/rrbot_xacro/rrbot_description.urdf.xacro"), "rrbot.urdf")
    outer = (0.1**2 + 1) / 12 + 0.45**2
    assert dynamics("rrbot.urdf", [0, 0], [0, 0])[0][1, 1] == pytest.approx(outer)


# ---- Bags ----


def write_bag(form, messages):
    """`messages` are (topic, seconds, {joint: position}); the velocity is twice the position."""
    store = get_typestore(Stores.ROS1_NOETIC if form == "bag" else Stores.ROS2_HUMBLE)
    kind = "sensor_msgs/msg/JointState"
    if form == "bag":
        writer, serialize = rosbag1.Writer("log.bag"), store.serialize_ros1
    else:
        plugin = rosbag2.StoragePlugin.MCAP if form == "mcap" else rosbag2.StoragePlugin.SQLITE3
        writer = rosbag2.Writer("log", version=9, storage_plugin=plugin)
        serialize = store.serialize_cdr
    with writer:
        topics = {topic for topic, *_ in messages}
        connections = {t: writer.add_connection(t, kind, typestore=store) for t in topics}
        for index, (topic, seconds, joints) in enumerate(messages):
            time = divmod(1700000000 * 10**9 + round(seconds * 1e9), 10**9)
            stamp = store.types["builtin_interfaces/msg/Time"](*time)
            header = store.types["std_msgs/msg/Header"](*[0] * (form == "bag"), stamp, "")
            q = np.array(list(joints.values()), float)
            message = store.types[kind](header, list(joints), q, 2 * q, q * np.nan)
            writer.write(connections[topic], 10**18 + index, serialize(message, kind))
    return {"bag": "log.bag", "folder": "log"}.get(form) or str(next(Path("log").glob(f"*.{form}")))


@pytest.mark.parametrize("form", ["bag", "db3", "mcap", "folder"])
def test_a_bag_becomes_columns_by_joint_name(form):
    messages = [
        ("/joint_states", 0.0, {"a": 1, "b": 2}),
        ("/joint_states", 0.5, {"b": 6, "a": 5}),
        ("/other", 0.1, {"a": 99}),
        ("/joint_states", 0.250000001, {"a": 3}),
        ("/joint_states", 0.250000001, {"b": 4}),
    ]
    convert(write_bag(form, messages), "log.csv")
    assert pandas.read_csv("log.csv").to_dict("list") == {
        "t": [0, 0.250000001, 0.5],
        "a/position": [1, 3, 5],
        "b/position": [2, 4, 6],
        "a/velocity": [2, 6, 10],
        "b/velocity": [4, 8, 12],
    }


def test_skysim_names_the_converter_and_follows_its_table_by_joint_name():
    Path("two.xml").write_text(
        '<mujoco><worldbody><body><joint name="x" type="slide" axis="1 0 0"/>'
        '<joint name="y" type="slide" axis="0 1 0"/><geom size="0.1"/></body></worldbody></mujoco>'
    )
    bag = write_bag("mcap", [("/joint_states", t, {"y": -t, "x": t / 2}) for t in range(5)])
    convert("two.xml", "two.urdf")
    convert(bag, "log.csv")

    def follow(robot, log):
        scenario = {"plant": {"urdf": robot}, "reference": {"file": log}, "duration": 2}
        return skysim.run(scenario, {"learner.type": "none"}).trace

    for unconverted in ("two.xml", "log.csv"), ("two.urdf", bag):
        with pytest.raises(skysim.InputError, match="skysim-convert"):
            follow(*unconverted)
    trace = follow("two.urdf", "log.csv")
    assert (trace["ref1"][-1], trace["ref2"][-1]) == pytest.approx((1, -2))


def test_a_bag_with_several_topics_needs_a_choice_and_a_damaged_one_is_refused(capsys):
    bag = write_bag("bag", [("/left", 0, {"a": 1}), ("/right", 0, {"a": 2})])
    assert "/left, /right" in refusal(capsys, bag, "log.csv")
    convert(bag, "log.csv", "--topic", "right")
    assert pandas.read_csv("log.csv")["a/position"].tolist() == [2]
    for name in "cut.bag", "cut.mcap", "cut.db3":
        Path(name).write_bytes(Path(bag).read_bytes()[:300])
        assert "cannot read the bag" in refusal(capsys, name, "cut.csv")


# ---- The command ----


def test_no_file_is_lost_and_a_missing_library_is_named(capsys, monkeypatch):
    Path("gripper.xml").write_text(GRIPPER)
    Path("mine.urdf").write_text("mine")
    assert "--force" in refusal(capsys, "gripper.xml", "mine.urdf")
    assert "would replace it" in refusal(capsys, "mine.urdf", "mine.urdf", "--force")
    assert "no xacro, MJCF or ROS bag" in refusal(capsys, "mine.urdf", "out.urdf")
    assert "must end in .urdf" in refusal(capsys, "gripper.xml", "out.csv")
    monkeypatch.delitem(sys.modules, "skysim.convert.mjcf")
    monkeypatch.setitem(sys.modules, "mujoco", None)
    assert "pip install 'skysim[mujoco]'" in refusal(capsys, "gripper.xml", "mine.urdf", "--force")
    assert Path("mine.urdf").read_text() == "mine"
