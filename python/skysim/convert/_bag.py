"""The JointState messages of a ROS 1 or ROS 2 bag as a table, with columns named by joint."""

import csv
import io
import math
from pathlib import Path
from typing import Any

from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from . import note

JOINT_STATE = "sensor_msgs/msg/JointState"
QUANTITIES = ("position", "velocity", "effort")

# Nanoseconds to {(quantity, joint): value}.
Rows = dict[int, dict[tuple[str, str], float]]


def _choose_topic(reader: AnyReader, wanted: str | None) -> str:
    topics = sorted({c.topic for c in reader.connections if c.msgtype == JOINT_STATE})
    if not topics:
        raise ValueError(
            f"it has no {JOINT_STATE} topic, only {', '.join(reader.topics) or 'none'}"
        )
    if wanted is None and len(topics) == 1:
        return topics[0]
    for topic in topics:
        if topic.lstrip("/") == (wanted or "joint_states").lstrip("/"):
            return topic
    raise ValueError(f"choose a --topic from {', '.join(topics)}")


def _add_message(rows: Rows, message: Any, received: int) -> None:
    """Messages may list their joints in any order, and several publishers may share a stamp."""
    stamp = message.header.stamp.sec * 10**9 + message.header.stamp.nanosec
    for quantity in QUANTITIES:
        values = getattr(message, quantity).tolist()
        if values and len(values) != len(message.name):
            raise ValueError(
                f"the message at {received * 1e-9:.3f} s names {len(message.name)} joints, "
                f"but its {quantity} has {len(values)}"
            )
        for joint, value in zip(message.name, values, strict=False):
            if math.isfinite(value):  # drivers send NaN for what they do not measure
                rows.setdefault(stamp or received, {})[quantity, joint] = value


def _read(source: Path, wanted: str | None) -> tuple[str, Rows]:
    rows: Rows = {}
    # Bags from before ROS 2 Iron hold no message definitions.
    with AnyReader([source], default_typestore=get_typestore(Stores.ROS2_HUMBLE)) as reader:
        topic = _choose_topic(reader, wanted)
        connections = [c for c in reader.connections if c.topic == topic]
        for connection, received, data in reader.messages(connections):
            _add_message(rows, reader.deserialize(data, connection.msgtype), received)
    return topic, rows


def to_csv(source: Path, wanted: str | None) -> str:
    try:
        topic, rows = _read(source, wanted)
    except ValueError:
        raise
    except Exception as error:  # a damaged bag raises whatever its storage's parser does
        raise ValueError(f"cannot read the bag: {error}") from None
    if not rows:
        raise ValueError(f"{topic} holds no values")
    seen = dict.fromkeys(column for row in rows.values() for column in row)
    columns = sorted(seen, key=lambda column: QUANTITIES.index(column[0]))
    start, end = min(rows), max(rows)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["t", *(f"{joint}/{quantity}" for quantity, joint in columns)])
    for stamp, row in sorted(rows.items()):
        writer.writerow([(stamp - start) / 10**9, *(row.get(column, "") for column in columns)])
    joints = len({joint for _, joint in columns})
    note(f"{topic}: {joints} joints, {len(rows)} rows over {(end - start) / 10**9:.6g} s")
    return text.getvalue()
