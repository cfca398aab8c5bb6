#!/usr/bin/env python3
"""The command `skysim`: it starts the program, which lies in the package beside its libraries."""

import os
import signal
import sys
from importlib.util import find_spec

folder = os.path.dirname(find_spec("skysim").origin)
program = os.path.join(folder, "skysim")
signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would pass that on
# Where there is no /proc, as in a chroot, the loader must be told where the program lies.
os.execve(program, [program, *sys.argv[1:]], {**os.environ, "LD_ORIGIN_PATH": folder})
