"""skysim-convert: turn robots and logs into the files that skysim reads."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

EXAMPLES = """examples:
  skysim-convert arm.urdf.xacro arm.urdf prefix:=left_
  skysim-convert iiwa14.xml iiwa14.urdf
  skysim-convert run1.mcap log.csv --topic /left/joint_states"""


def note(text: str) -> None:
    print(text, file=sys.stderr)


def _kind(source: Path) -> str:
    """The format, by the name of the optional extra that reads it."""
    if source.is_dir() or source.suffix.lower() in (".bag", ".db3", ".mcap"):
        return "bags"
    if source.suffix.lower() == ".xacro":
        return "xacro"
    with source.open("rb") as file:
        start = file.read(1 << 16)
    if b"<mujoco" in start and b"<robot" not in start:
        return "mujoco"
    if b"<robot" in start:
        return "xacro"
    raise ValueError("this is no xacro, MJCF or ROS bag (.bag, .db3, .mcap or its folder)")


def _converted(kind: str, args: argparse.Namespace) -> str:
    ending = ".csv" if kind == "bags" else ".urdf"
    if args.output.suffix.lower() != ending:
        raise ValueError(f"the output's name must end in {ending}")
    if kind != "xacro" and (args.arguments or args.macro):
        raise ValueError("--macro and NAME:=VALUE are for xacro files")
    if kind != "bags" and args.topic:
        raise ValueError("--topic is for bags")
    # Each module needs its format's library, which may not be installed.
    if kind == "bags":
        from ._bag import to_csv

        return to_csv(args.input, args.topic)
    if kind == "xacro":
        from ._xacro import expand

        return expand(args.input, dict(args.arguments), args.macro)
    from .mjcf import to_urdf

    robot = to_urdf(args.input)
    ElementTree.indent(robot)
    return '<?xml version="1.0"?>\n' + ElementTree.tostring(robot, encoding="unicode") + "\n"


def _convert(args: argparse.Namespace) -> None:
    if not args.input.exists():
        raise ValueError("no such file")
    if args.output.exists() and not args.force:
        raise ValueError(f"{args.output} exists; add --force to overwrite it")
    if args.output.exists() and args.output.samefile(args.input):
        raise ValueError("the output would replace it; choose another name")
    kind = _kind(args.input)
    try:
        text = _converted(kind, args)
    except ModuleNotFoundError as error:
        raise ValueError(f"this needs {error.name}: pip install 'skysim[{kind}]'") from None
    temporary = args.output.with_name(f".{args.output.name}.{os.getpid()}.tmp")
    try:
        temporary.write_text(text, encoding="utf-8")
        temporary.replace(args.output)
    except OSError as error:
        raise ValueError(f"cannot write {args.output}: {error.strerror}") from None
    finally:
        temporary.unlink(missing_ok=True)


def _argument(text: str) -> tuple[str, str]:
    name, separator, value = text.partition(":=")
    if not separator:
        raise argparse.ArgumentTypeError(f"'{text}' is not NAME:=VALUE")
    return name, value


def main(words: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="skysim-convert",
        description="Convert xacro or MJCF to URDF, or a ROS 1 or ROS 2 bag to CSV.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("input", type=Path, metavar="IN")
    parser.add_argument("output", type=Path, metavar="OUT")
    parser.add_argument(
        "arguments", nargs="*", type=_argument, default=[], metavar="NAME:=VALUE", help="for xacro"
    )
    parser.add_argument("--macro", help="the macro to call, in a xacro file that only defines some")
    parser.add_argument("--topic", help="the JointState topic, in a bag that has several")
    parser.add_argument("--force", action="store_true", help="overwrite OUT")
    args = parser.parse_intermixed_args(words)
    try:
        _convert(args)
    except (ValueError, OSError) as error:
        note(f"error: {args.input}: {error}")
        return 2
    return 0
