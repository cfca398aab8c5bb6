"""Online regression, with the library's learners."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._text import reword, to_yaml


class Learner(_native.Learner):
    """A learner of `outputs` numbers from `inputs` numbers.

    `type`, `kernel` and the settings are the keys under `learner` in a scenario. `inputs` may be a
    list of names, which model files keep. A learner serves one thread at a time.
    """

    def __new__(
        cls,
        type: str,
        inputs: int | Sequence[str],
        outputs: int = 1,
        kernel: Mapping[str, Any] | Sequence[Mapping[str, Any]] | None = None,
        *,
        prior_mean: ArrayLike | None = None,
        seed: int = 1,
        **settings: Any,
    ) -> Learner:
        if kernel is None or isinstance(kernel, str):
            raise _native.InputError(
                "a learner needs a kernel: give {'signal': …, 'noise': …, 'lengths': […]}, "
                "or skysim.fit_kernel(x, y)"
            )
        settings = {"type": type, "kernel": kernel, **settings}
        words = tuple(f"learner.{k}={to_yaml(value)}".encode() for k, value in settings.items())
        if isinstance(inputs, str):
            inputs = inputs.split(",")
        count, names = (
            (len(inputs), ",".join(inputs)) if isinstance(inputs, Sequence) else (inputs, None)
        )
        try:
            return super().__new__(cls, words, count, outputs, prior_mean, names, seed)
        except _native.Error as error:
            raise reword(error) from None

    def __repr__(self) -> str:
        return "<Learner {type}: {inputs} inputs, {outputs} outputs, {points} points>".format_map(
            self.describe()
        )


def fit_kernel(x: ArrayLike, y: ArrayLike) -> dict[str, Any]:
    """The kernel of greatest likelihood. Its cost grows with rows³: give at most 1,000."""
    inputs, outputs = (np.shape(rows)[1] if np.ndim(rows) > 1 else 1 for rows in (x, y))
    signal, noise, lengths = _native.fit_kernel(x, inputs, y, outputs)
    return {"signal": signal, "noise": noise, "lengths": lengths.tolist()}
