"""The program's commands as functions. They run its very code, and read back what it writes."""

import csv
import os
import tempfile
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._host import Array, Host, Law, Plant, SimulationWarning
from ._text import UNNAMED, reword, to_setting, to_yaml

# A path, a dict with a scenario's keys, or YAML text of several lines.
Scenario = str | os.PathLike[str] | Mapping[str, Any]
Folder = str | os.PathLike[str] | None


@dataclass(frozen=True)
class Trial:
    """summary.json, the columns of trace.csv, and the program's notes."""

    summary: dict[str, Any]
    trace: dict[str, Array] = field(repr=False)
    notes: list[str]


@dataclass(frozen=True)
class Campaign:
    """summary.json, the columns of trials.csv, and the program's notes."""

    summary: dict[str, Any]
    table: dict[str, NDArray[Any]] = field(repr=False)
    notes: list[str]


@dataclass(frozen=True)
class Tuning(Campaign):
    """The check on fresh draws, and the text of tuned.yaml, which `run` and `trials` take."""

    scenario: str = field(repr=False)


def run(
    scenario: Scenario,
    set: Mapping[str, Any] | None = None,
    case: str | None = None,
    seed: int = 1,
    trial: int = 0,
    *,
    law: Law | None = None,
    plant: Plant | None = None,
    out: Folder = None,
    **flags: Any,
) -> Trial:
    """Run one trial, as `skysim run` does. One that diverges is returned, with a warning.

    Files and figures are kept only with `out`. Any other flag of the command is a keyword, such as
    `save_controller="arm.controller"` or `quiet=True`.
    """
    host = Host(law, plant)
    with _results(host, out) as (folder, output):
        flags.update(output, set=set, case=case, seed=seed, trial=trial)
        _execute("run", scenario, host, flags)
        return Trial(host.summary, _read_trace(folder / "trace.csv"), host.notes)


def trials(
    scenario: Scenario,
    trials: int | None = None,
    set: Mapping[str, Any] | None = None,
    case: str | Sequence[str] | None = None,
    seed: int = 1,
    *,
    sweep: Mapping[str, Sequence[Any]] | None = None,
    law: Law | None = None,
    plant: Plant | None = None,
    out: Folder = None,
    **flags: Any,
) -> Campaign:
    """Run every case on the same draws, as `skysim trials` does. The keywords are as for `run`."""
    host = Host(law, plant)
    axes = [
        f"{key}=" + ",".join(v if isinstance(v, str) else to_yaml(v) for v in _listed(values))
        for key, values in (sweep or {}).items()
    ]
    with _results(host, out) as (folder, output):
        flags.update(output, trials=trials, set=set, case=case, seed=seed, sweep=axes)
        _execute("trials", scenario, host, flags)
        return Campaign(host.summary, _read_table(folder / "trials.csv"), host.notes)


def tune(
    scenario: Scenario,
    trials: int | None = None,
    set: Mapping[str, Any] | None = None,
    case: str | None = None,
    seed: int = 1,
    *,
    law: Law | None = None,
    plant: Plant | None = None,
    out: Folder = None,
    **flags: Any,
) -> Tuning:
    """Search for the best settings, as `skysim tune` does. The keywords are as for `run`."""
    host = Host(law, plant)
    with _results(host, out) as (folder, output):
        flags.update(output, trials=trials, set=set, case=case, seed=seed)
        _execute("tune", scenario, host, flags)
        tuned = (folder / "tuned.yaml").read_text(encoding="utf-8")
        return Tuning(host.summary, _read_table(folder / "trials.csv"), host.notes, tuned)


def stress(
    scenario: Scenario,
    set: Mapping[str, Any] | None = None,
    *,
    law: Law | None = None,
    plant: Plant | None = None,
    out: Folder = None,
    **flags: Any,
) -> dict[str, Any]:
    """Search the draws for one that misses a requirement: the summary of `skysim stress`."""
    host = Host(law, plant)
    with _results(host, out) as (_, output):
        _execute("stress", scenario, host, {**flags, **output, "set": set})
    return host.summary


def check(
    scenario: Scenario,
    set: Mapping[str, Any] | None = None,
    *,
    law: Law | None = None,
    plant: Plant | None = None,
    **flags: Any,
) -> dict[str, Any]:
    """What `skysim check --json` prints: the loop's stability and margins."""
    host = Host(law, plant)
    _execute("check", scenario, host, {**flags, "set": set})
    return host.summary


@contextmanager
def _results(host: Host, out: Folder) -> Iterator[tuple[Path, dict[str, Any]]]:
    """The folder for a command's results, and the flags that send them there."""
    if out is not None:
        yield Path(out), {"out": out}
        return
    with tempfile.TemporaryDirectory(prefix="skysim-") as folder:
        yield Path(folder), {"out": folder, "no_figures": True}
    # Nothing should point to files that are gone.
    host.notes[:] = [note for note in host.notes if folder not in note]
    for case in host.summary.get("cases", {}).values():
        for trial in case.get("worst", []):
            trial["command"] = None


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list | tuple | range | np.ndarray) else [value]


def _flag_words(flags: Mapping[str, Any]) -> Iterator[str]:
    for name, value in flags.items():
        flag = "--" + name.replace("_", "-")
        if value is True:
            yield flag
        elif isinstance(value, Mapping):
            yield from (f"{flag}={key}={to_setting(item)}" for key, item in value.items())
        elif value is not None and value is not False:
            yield from (f"{flag}={item}" for item in _listed(value))


def _execute(command: str, scenario: Scenario, host: Host, flags: dict[str, Any]) -> None:
    if isinstance(scenario, Mapping):
        operand, text = UNNAMED, to_yaml(scenario)
    elif isinstance(scenario, str) and "\n" in scenario:
        operand, text = UNNAMED, scenario
    elif isinstance(scenario, str | os.PathLike):
        operand, text = os.fspath(scenario), None
    else:
        raise _native.InputError(f"a scenario is a path or a dict, not {scenario!r}")

    offered = {"controller": host.law, "plant": host.plant}
    choices = [f"--set={key}.extension=python" for key, it in offered.items() if it is not None]
    if choices and command not in ("run", "check"):
        flags["jobs"] = 1  # the user's object then sees one trial at a time
    words = [command, *_flag_words(flags), *choices, "--json", "--", operand]
    try:
        _native.command(
            tuple(map(os.fsencode, words)), text, host, host.law is not None, host.joints
        )
    except _native.Error as error:
        if "failure" not in host.summary or flags.get("require"):
            raise reword(error).with_traceback(error.__traceback__) from None
        host.warnings.append(str(error))
    finally:
        for warning in host.warnings:
            warnings.warn(warning, SimulationWarning, stacklevel=3)


def _read_trace(path: Path) -> dict[str, Array]:
    with path.open(encoding="utf-8") as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "loadtxt: input contained no data")
        names = next(csv.reader([file.readline()]))
        # An empty cell is a value that does not exist.
        lines = (
            line.replace(",\n", ",nan").replace(",,", ",nan,").replace(",,", ",nan,")
            for line in file
        )
        rows = np.loadtxt(lines, delimiter=",").reshape(-1, len(names))
    return dict(zip(names, rows.T.copy(), strict=True))


def _read_table(path: Path) -> dict[str, NDArray[Any]]:
    with path.open(encoding="utf-8", newline="") as file:
        return {name: _column(name, cells) for name, *cells in zip(*csv.reader(file), strict=True)}


def _column(name: str, cells: list[str]) -> NDArray[Any]:
    if name in ("case", "base_case", "warnings"):  # text, even if empty or made of digits
        return np.array(cells, dtype=str)
    try:
        return np.array([cell or "nan" for cell in cells], dtype=int if name == "trial" else float)
    except ValueError:
        return np.array(cells, dtype=str)
