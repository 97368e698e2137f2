"""The decorators that compile a function with numba when it is first called."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from routerisk.compute.jit_cache import CodeKeyedCache

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Compile a function on first use, and keep the machine code on disk. It runs without the GIL."""
    return _with_cache(function)


def compiled_without_refcounts(function: _Function) -> _Function:
    """Compile a hot loop that makes no arrays, and so need not count references to those that it is given."""
    return _with_cache(function, _nrt=False)


def compiled_part(function: _Function) -> _Function:
    """Compile a function that only compiled code calls. With no entry for Python, it compiles sooner."""
    return _with_cache(function, no_cpython_wrapper=True)


def inlined(function: _Function) -> _Function:
    """Compile a helper into its compiled callers, which saves counting references to its arrays on each call."""
    return cast(_Function, numba.njit(inline="always", error_model="numpy")(function))


def _with_cache(function: _Function, **options: bool) -> _Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = CodeKeyedCache(dispatcher)
    return cast(_Function, dispatcher)
