"""Uses this machine's cores, and returns its memory."""

import ctypes
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import TypeVar

from routerisk.compute.stopping import while_wanted

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def core_count() -> int:
    """Return the number of cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def parallel_map(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Apply `work` to each item on all cores, and yield the results in the items' order.

    Threads suffice, as numba, shapely and scipy release the GIL.
    """
    pool = ThreadPoolExecutor(core_count())
    try:
        yield from while_wanted(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


def trim_heap() -> None:
    """Return freed memory to the system.

    glibc keeps what a finished stage has freed, in pieces that the next stage's large arrays cannot use.
    """
    if sys.platform == "linux":
        with suppress(AttributeError):  # Other C libraries have no such function.
            ctypes.CDLL(None).malloc_trim(0)
