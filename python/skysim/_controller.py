"""The controller that `run --save-controller` saved, for a robot or another simulator."""

from __future__ import annotations

import os
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._host import Array, pack_dynamics

Model = Callable[[Array, Array], tuple[ArrayLike, ArrayLike]]


class Controller(_native.Controller):
    """A model, a law, its gains and limits, and a learner. Call `step` once every `period`."""

    _model: Model

    @classmethod
    def load(cls, path: str | os.PathLike[str], model: Model | None = None) -> Controller:
        """`model(q, dq)` returns M and b. It may be left out if the plant was a URDF."""
        controller = cls()
        if model is not None:
            controller._model = model
        controller._open(path, model is not None)
        return controller

    def set(self, **settings: ArrayLike) -> None:
        """Change settings of the law and the estimator together, such as kp=50 or alpha=0.7."""
        self._set(
            tuple((name, np.ravel(np.asarray(value, float))) for name, value in settings.items())
        )

    def _dynamics(self, q: Array, dq: Array) -> Array:
        return pack_dynamics(self._model(q, dq), "Mb", len(q), "model")
