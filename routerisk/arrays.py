"""Array types and helpers, and the two ways in which work is made fast: compiling it and spreading it over cores."""

import ctypes
import os
import sys
from collections.abc import Callable, Hashable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from itertools import product
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray
from platformdirs import user_cache_path

Array = NDArray[Any]
Progress = Callable[[str, float], None]
"""Told the stage of a long job, and the share of that stage that is done."""

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Item = TypeVar("_Item")
_Key = TypeVar("_Key", bound=Hashable)
_Result = TypeVar("_Result")


def compiled(function: _Function) -> _Function:
    """Compile with numba on first use, and keep the result on disk. Compiled code runs without the GIL."""
    return _cached(function)


def compiled_bare(function: _Function) -> _Function:
    """As `compiled`, for a hot loop that makes no arrays: it is spared counting references to those it is given."""
    return _cached(function, _nrt=False)


def _cached(function: _Function, **options: bool) -> _Function:
    """In the user's cache, or NUMBA_CACHE_DIR: numba's own choice would be inside the installed package."""
    import numba

    usual = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder = _writable(usual or str(user_cache_path("routerisk") / "compiled"))
    try:
        return cast(_Function, numba.njit(cache=bool(folder), nogil=True, error_model="numpy", **options)(function))
    finally:
        numba.config.CACHE_DIR = usual


@cache
def _writable(folder: str) -> str:
    with suppress(OSError):
        os.makedirs(folder, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else ""


def inlined(function: _Function) -> _Function:
    """Compile a helper into its compiled callers, which saves counting references to its arrays on each call."""
    import numba

    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(work: Callable[[_Item], _Result], items: Iterable[_Item]) -> Iterator[_Result]:
    """Results in the items' order. Threads suffice, as numba, shapely and scipy release the GIL."""
    pool = ThreadPoolExecutor(cores())
    try:
        yield from pool.map(work, items)
    finally:
        pool.shutdown(cancel_futures=True)


def give_back_memory() -> None:
    """glibc keeps what a finished stage has freed, in pieces that the next one's large arrays cannot use."""
    if sys.platform == "linux":
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)


def offsets(counts: Array) -> Array:
    """Where each group starts when groups of these sizes are laid end to end, and where the last one stops."""
    return np.concatenate([[0], np.cumsum(counts, dtype=np.int64)])


def ranges(starts: Array, stops: Array) -> tuple[Array, Array]:
    """All the ranges start..stop laid end to end, and for each value the index of its range."""
    counts = stops - starts
    owner = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owner)) + (stops - np.cumsum(counts))[owner], owner


def run_starts(*columns: Array) -> Array:
    """The indices at which any of the columns takes a new value, 0 included."""
    changed = np.ones(len(columns[0]), bool)
    np.not_equal(columns[0][1:], columns[0][:-1], out=changed[1:])
    for column in columns[1:]:
        changed[1:] |= column[1:] != column[:-1]
    return changed.nonzero()[0]


def group_indices(keys: Array) -> Iterator[tuple[Array, Array]]:
    """Each distinct row of `keys`, with the indices that hold it."""
    if not len(keys):
        return
    order = np.lexsort(keys.T)
    starts = run_starts(*keys[order].T)
    yield from zip(keys[order[starts]], np.split(order, starts[1:]), strict=True)


def by_squares(xy: Array, side: float) -> Array:
    """An order of points that visits each square of this side once, and each of twice the side, and so on."""
    cell = (xy // side).astype(np.int64) + (1 << 20)
    code = np.zeros(len(xy), np.int64)
    for bit in range(21):
        code |= ((cell[:, 0] >> bit & 1) << 2 * bit) | ((cell[:, 1] >> bit & 1) << 2 * bit + 1)
    return np.argsort(code, kind="stable")


def squares_met(bounds: Array, side: float, margin: float = 0) -> set[tuple[int, int]]:
    """The squares of this side that lie within the margin of a box."""
    spans = np.unique(((bounds + np.array([-1, -1, 1, 1]) * margin) // side).astype(int), axis=0).tolist()
    return {square for x0, y0, x1, y1 in spans for square in product(range(x0, x1 + 1), range(y0, y1 + 1))}


def intern(values: Iterable[_Key]) -> tuple[list[_Key], Array]:
    """The distinct values in order of first appearance, and each value's index among them."""
    seen: dict[_Key, int] = {}
    index = np.array([seen.setdefault(value, len(seen)) for value in values], np.int32)
    return list(seen), index
