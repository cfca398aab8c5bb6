"""What a running command reaches in Python: the console, and the user's law and plant."""

import json
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._native import InputError

Array = NDArray[np.float64]


class SimulationWarning(UserWarning):
    """What the program would print as a warning."""


class Draw(NamedTuple):
    """What `begin` is told of a trial. A law sees only the believed parameters."""

    seed: int
    trial: int
    parameters: dict[str, float]
    believed: dict[str, float]


class LawInput(NamedTuple):
    """What a law knows at a tick: measurements, the reference, its model and the prediction."""

    t: float
    q: Array
    dq: Array
    e: Array
    de: Array
    ref: Array
    dref: Array
    ddref: Array
    mass: Array
    bias: Array
    mu: Array
    sigma: Array


# It returns the torque. If it has a method `begin(draw)`, that starts each trial.
Law = Callable[[LawInput], ArrayLike]


class Plant(Protocol):
    """M(q) q̈ + b(q, q̇) = u + d. If it has a method `begin(draw)`, that starts each trial."""

    @property
    def joints(self) -> int: ...

    def model(self, q: Array, dq: Array, /) -> tuple[ArrayLike, ArrayLike]:
        """M and b as the controller believes them."""

    def truth(self, t: float, q: Array, dq: Array, /) -> tuple[ArrayLike, ArrayLike, ArrayLike]:
        """The true M, b and d. The solver asks at times in any order, so keep no state."""


def _numbers(value: Any, count: int, what: str) -> Array:
    try:
        numbers = np.asarray(value)
    except ValueError:
        numbers = np.asarray(None)
    if numbers.dtype.kind not in "fiub" or numbers.size != count:
        raise InputError(f"{what} must be {count} number{'s' * (count > 1)}, not {value!r}")
    return np.ascontiguousarray(numbers, np.float64).ravel()


def pack_dynamics(returned: Any, names: str, joints: int, method: str) -> Array:
    """What a model or a truth returned, checked, as the one vector that C reads."""
    if not isinstance(returned, tuple | list) or len(returned) != len(names):
        raise InputError(f"`{method}` must return ({', '.join(names)}), not {returned!r}")
    return np.concatenate(
        [
            _numbers(value, joints**2 if name == "M" else joints, f"{name} of `{method}`")
            for name, value in zip(names, returned, strict=True)
        ]
    )


def _begin(user: object, seed: int, trial: int, names: tuple[str, ...], *values: Array) -> None:
    if begin := getattr(user, "begin", None):
        begin(Draw(seed, trial, *(dict(zip(names, v.tolist(), strict=True)) for v in values)))


class Host:
    """python/native/command.c calls these methods by name."""

    def __init__(self, law: Law | None, plant: Plant | None) -> None:
        if law is not None and not callable(law):
            raise InputError("`law` must be a function; an expression goes in controller.law")
        self.joints = 0 if plant is None else getattr(plant, "joints", 0)
        if plant is not None and not (
            self.joints and hasattr(plant, "model") and hasattr(plant, "truth")
        ):
            raise InputError("`plant` needs `joints`, `model(q, dq)` and `truth(t, q, dq)`")
        self.law, self.plant = law, plant
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.summary: dict[str, Any] = {}

    def note(self, text: bytes) -> None:
        self.notes.append(text.decode(errors="replace"))

    def warn(self, text: bytes) -> None:
        self.warnings.append(text.decode(errors="replace"))

    def progress(self, text: bytes) -> None:
        print(text.decode(), end="", file=sys.stderr, flush=True)

    def report(self, text: bytes) -> None:
        self.summary = json.loads(text.decode(errors="replace"))

    def begin_law(
        self, seed: int, trial: int, names: tuple[str, ...], _true: Array, believed: Array
    ) -> None:
        _begin(self.law, seed, trial, names, believed, believed)

    def torque(self, *values: Any) -> Array:
        assert self.law is not None
        now = LawInput(*values)
        return _numbers(self.law(now), len(now.q), "the law's torque")

    def begin_plant(self, *draw: Any) -> None:
        _begin(self.plant, *draw)

    def model(self, _t: float, q: Array, dq: Array) -> Array:
        assert self.plant is not None
        return pack_dynamics(self.plant.model(q, dq), "Mb", self.joints, "model")

    def truth(self, t: float, q: Array, dq: Array) -> Array:
        assert self.plant is not None
        return pack_dynamics(self.plant.truth(t, q, dq), "Mbd", self.joints, "truth")
