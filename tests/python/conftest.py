"""The tests use the installed package, and compare it with the program installed beside it."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "scenarios/paper.yaml"
ARM = ROOT / "scenarios/arm.yaml"

# A shell starts a background job with Ctrl-C ignored, and the tests of Ctrl-C would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def program(*words):
    """Run skysim with --json, and return what it prints."""
    command = [Path(sys.executable).with_name("skysim"), *map(str, words), "--json"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def shared(name):
    if not os.environ.get("SKYSIM_DATA"):
        pytest.skip(f"set SKYSIM_DATA to a folder that holds {name}")
    return ROOT / os.environ["SKYSIM_DATA"] / name
