"""Simulate tracking control that learns what its model misses, and run the same code on a robot."""

from ._commands import Campaign, Trial, Tuning, check, run, stress, trials, tune
from ._controller import Controller
from ._host import Draw, Law, LawInput, Plant, SimulationWarning
from ._learner import Learner, fit_kernel
from ._native import Error, InputError
from ._native import version as __version__

__all__ = [
    "Campaign",
    "Controller",
    "Draw",
    "Error",
    "InputError",
    "Law",
    "LawInput",
    "Learner",
    "Plant",
    "SimulationWarning",
    "Trial",
    "Tuning",
    "__version__",
    "check",
    "fit_kernel",
    "run",
    "stress",
    "trials",
    "tune",
]
