"""After installing, the usual loops are compiled from both ends of their list: here when needed, and in a helper.

`first_calls.json` lists those of a first build and a first route in their order, with the types of their arguments.
An entry that is out of date costs time and nothing else. `python -m tests.helpers.first_calls` writes the list anew.
"""

import json
import logging
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import NamedTuple

from routerisk.compute.arrays import Progress
from routerisk.compute.machine import core_count

COMPILING = "Compiling for this machine, once after installing"
"""This is the stage that a job's progress shows while it waits for the compiler."""
FIRST_CALLS_FILE = Path(__file__).with_name("first_calls.json")

_LOG = logging.getLogger(__name__)
_LOG_INTERVAL_S = 3


class FirstCall(NamedTuple):
    """This is a compiled function as a first job calls it.

    Attributes:
        name: The function's module and name.
        arguments: The types of its arguments, as `compute/signatures.py` writes them.
        share_before: The share of that job's functions that are called before it.
    """

    name: str
    arguments: list[object]
    share_before: float


@cache
def first_calls() -> list[FirstCall]:
    """Return the calls of a first build, and then those of a first route."""
    by_job = json.loads(FIRST_CALLS_FILE.read_text(encoding="utf-8"))
    return [
        FirstCall(name, arguments, index / len(calls))
        for calls in by_job.values()
        for index, (name, arguments) in enumerate(calls)
    ]


class _Follower:
    """This passes a job's progress on, and remembers it for when the compiler has interrupted it."""

    def __init__(self, progress: Progress) -> None:
        self.progress = progress
        self.latest: tuple[str, float] | None = None

    def __call__(self, stage: str, done: float) -> None:
        self.latest = (stage, done)
        self.progress(stage, done)


class _FirstRun:
    """This tells the user that the process compiles, and starts the helper."""

    def __init__(self) -> None:
        self.wants_helper = True
        self._followers: list[_Follower] = []
        self._logged_at: float | None = None

    def start_helper(self, folder: Path) -> None:
        """Start the helper, once. It needs a core of its own, a Python to run, and a folder for its results."""
        can_run = core_count() > 1 and Path(sys.executable).name.lower().startswith("python")
        if not (self.wants_helper and can_run):
            return
        self.wants_helper = False
        environment = os.environ | {"NUMBA_CACHE_DIR": str(folder), "PYTHONPATH": os.pathsep.join(sys.path)}
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            helper = subprocess.Popen(
                [sys.executable, "-P", "-m", "routerisk.compute.precompile"],
                stdin=subprocess.PIPE,  # The helper ends when this closes, however this process has ended.
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=environment,
            )
            threading.Thread(target=_wait_for, args=(helper,), daemon=True).start()

    def starts_compiling(self, name: str, folder: Path) -> None:
        """Note that a function is not in the cache. The user is told only of those on the list."""
        call = next((call for call in first_calls() if call.name == name), None)
        if call is None:
            return
        self.start_helper(folder)
        for follower in self._followers:
            follower.progress(COMPILING, call.share_before)
        now = time.monotonic()
        if not self._followers and (self._logged_at is None or now > self._logged_at + _LOG_INTERVAL_S):
            self._logged_at = now
            _LOG.warning("%s: %.0f%% done.", COMPILING, 100 * call.share_before)

    def has_compiled(self, name: str) -> None:
        """Note that a function is ready, so that the jobs show their own stages again."""
        if any(call.name == name for call in first_calls()):
            for follower in self._followers:
                if follower.latest:
                    follower.progress(*follower.latest)

    @contextmanager
    def shown_in(self, progress: Progress) -> Iterator[Progress]:
        """Yield the function that a job must report to, so that its progress shows any compiling too."""
        follower = _Follower(progress)
        self._followers = [*self._followers, follower]
        try:
            yield follower
        finally:
            self._followers = [other for other in self._followers if other is not follower]


def _wait_for(helper: "subprocess.Popen[bytes]") -> None:
    helper.wait()
    if helper.stdin:
        helper.stdin.close()


FIRST_RUN = _FirstRun()
"""This serves the whole process, as the compiler does."""
