from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from typing_extensions import Self

version: str

class Error(RuntimeError): ...
class InputError(Error, ValueError): ...

class Learner:
    def __new__(
        cls,
        settings: tuple[bytes, ...],
        inputs: int,
        outputs: int,
        prior_mean: ArrayLike | None,
        input_names: str | None,
        seed: int,
        /,
    ) -> Self: ...
    @classmethod
    def load(cls, path: str | PathLike[str], /) -> Self: ...
    def save(self, path: str | PathLike[str], /) -> None: ...
    def predict(self, x: ArrayLike, /) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
    def update(self, x: ArrayLike, y: ArrayLike, /) -> None: ...
    def clear(self) -> None: ...
    def describe(self) -> dict[str, Any]: ...

def command(
    words: tuple[bytes, ...], scenario: str | None, host: object, has_law: bool, joints: int, /
) -> None: ...
def fit_kernel(
    x: ArrayLike, inputs: int, y: ArrayLike, outputs: int, /
) -> tuple[float, float, NDArray[np.float64]]: ...
