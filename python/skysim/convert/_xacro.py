"""xacro to URDF, with or without ROS."""

import os
from pathlib import Path
from typing import Any
from unittest import mock
from xml.parsers.expat import ExpatError

import xacro
import xacro.substitution_args

from . import note

# What a macro that is called from nowhere gets, by the names that ROS's own descriptions use.
USUAL = {"parent": "world", "connected_to": "world", "prefix": "", "tf_prefix": "", "name": "robot"}


def _find_package(name: str, source: Path) -> str:
    """$(find NAME): a folder above the file or beside one, or a package of a sourced workspace."""
    places = [place for folder in source.resolve().parents for place in (folder, folder / name)]
    for variable, below in ("AMENT_PREFIX_PATH", "share"), ("ROS_PACKAGE_PATH", ""):
        roots = [Path(root) for root in os.environ.get(variable, "").split(":") if root]
        places += [place for root in roots for place in (root, root / below / name)]
    for place in places:
        manifest = place / "package.xml"
        named = manifest.is_file() and f"<name>{name}</name>".encode() in manifest.read_bytes()
        if named or (place.name == name and place.is_dir()):
            return str(place)
    return f"package://{name}"  # good enough for a mesh, which skysim never opens


def _add_call(document: Any, macro: Any, arguments: dict[str, str]) -> None:
    robot, name = document.documentElement, macro.getAttribute("name")
    call = document.createElement(f"xacro:{name}")
    rest = macro.getAttribute("params")
    while rest.strip():
        parameter, default, rest = xacro.parse_macro_arg(rest)
        if parameter.startswith("*"):
            call.appendChild(document.createElement(parameter.lstrip("*")))
        elif parameter in arguments:
            call.setAttribute(parameter, arguments[parameter])
        elif parameter in USUAL and not (default and default[1]):
            call.setAttribute(parameter, USUAL[parameter])
    given = " ".join(f"{key}:={value}" for key, value in call.attributes.items())
    note(f"calling the macro {name}" + (f" with {given}" if given else ""))
    robot.appendChild(call)
    robot.setAttribute("name", robot.getAttribute("name") or name)


def _elements(robot: Any, tag: str) -> list[Any]:
    return [node for node in robot.childNodes if node.nodeName == tag]


def _declare_parents(robot: Any) -> None:
    """A macro mounts the robot on a link that its caller would have declared."""
    links = {link.getAttribute("name") for link in _elements(robot, "link")}
    parents = [
        parent for joint in _elements(robot, "joint") for parent in _elements(joint, "parent")
    ]
    for name in sorted({parent.getAttribute("link") for parent in parents} - links):
        link = robot.insertBefore(robot.ownerDocument.createElement("link"), robot.firstChild)
        link.setAttribute("name", name)


def _expand(source: Path, arguments: dict[str, str], macro: str | None) -> Any:
    xacro.init_stacks(str(source))
    document = xacro.parse(None, str(source))
    macros = {m.getAttribute("name"): m for m in _elements(document.documentElement, "xacro:macro")}
    choices = ", ".join(macros) or "none"
    if macro is not None:
        if macro not in macros:
            raise ValueError(f"no macro '{macro}'; it defines {choices}")
        _add_call(document, macros[macro], arguments)
    xacro.process_doc(document, mappings=dict(arguments))
    if _elements(document.documentElement, "link"):
        _declare_parents(document.documentElement)
        return document
    with_joints = [name for name, it in macros.items() if it.getElementsByTagName("joint")]
    if macro is None and len(with_joints) == 1:
        return _expand(source, arguments, with_joints[0])
    raise ValueError(f"it makes no link; call one of its macros ({choices}) with --macro NAME")


def expand(source: Path, arguments: dict[str, str], macro: str | None) -> str:
    """A file that only defines the robot's macro has it called."""
    # xacro's own $(find) needs ROS, and it offers no hook.
    finder = mock.patch.object(
        xacro.substitution_args, "_eval_find", lambda name: _find_package(name, source)
    )
    try:
        with finder:
            return str(_expand(source, arguments, macro).toprettyxml(indent="  "))
    except (xacro.XacroException, ExpatError, RecursionError) as error:
        advice = ""
        if "package:" in str(error):
            advice = "; add the folder that holds this package to ROS_PACKAGE_PATH"
        elif "Undefined" in str(error):
            advice = "; give it as NAME:=VALUE"
        raise ValueError(f"{error}{advice}") from None
