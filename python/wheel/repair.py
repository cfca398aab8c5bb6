"""`auditwheel repair`, but with X11's libraries copied in too.

The manylinux rules leave them to the system. cairo needs them even to write a file, and a server or
a robot may not have them.
"""

import sys
from collections.abc import Iterable
from typing import Any

import auditwheel.policy
from auditwheel.main import main


def without_x11(_libc: Any, _architecture: Any, whitelist: Iterable[str]) -> frozenset[str]:
    return frozenset(name for name in whitelist if not name.startswith("libX"))


# Every list of libraries passes through this function, which changes nothing under glibc.
auditwheel.policy._fixup_musl_libc_soname = without_x11
sys.argv.insert(1, "repair")
sys.exit(main())
