"""Python values as the text that skysim reads, and its messages in Python's terms."""

import json
import os
import re
from collections.abc import Mapping
from typing import Any

from ._native import Error, InputError

# What messages and figures call a scenario that has no file.
UNNAMED = "scenario"


def _plain(value: Any) -> Any:
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, range):
        return list(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{value!r} is no number, text, list or dict")


def to_yaml(value: Any) -> str:
    """JSON is YAML, and it quotes all text, so that none is taken for syntax."""
    try:
        return json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"this cannot stand in a scenario: {error}") from None


def to_setting(value: Any) -> str:
    """Text that opens with a bracket is YAML already, as it would be after --set."""
    return value if isinstance(value, str) and value.startswith(("[", "{")) else to_yaml(value)


def reword(error: Error) -> Error:
    """Drop the places that exist only in the text that was made here."""
    return type(error)(re.sub(rf"^({UNNAMED}|--set)[:\d]*: ", "", str(error)))
