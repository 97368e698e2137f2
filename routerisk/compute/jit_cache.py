"""Keeps compiled functions on disk, under a hash of all the code that went into them.

numba's own cache looks only at the function's own file. It would go on serving old machine code after a change to a
function or a constant in another file, and it makes its folder on import. This module builds on numba's internals,
which is why pyproject.toml bounds numba's version.
"""

import hashlib
import inspect
import logging
import pickle
import re
import sys
import time
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args

import llvmlite
import numba
import numpy as np
from numba.core import caching, serialize
from numba.core.compiler import CompileResult
from numba.extending import is_jitted
from platformdirs import user_cache_path

from routerisk.compute.first_run import FIRST_RUN

_LOG = logging.getLogger(__name__)
_KEEP_OTHER_VERSIONS_S = 30 * 24 * 3600
_ADDRESS = re.compile(r" at 0x[0-9a-f]+(?=>)", re.IGNORECASE)


def cache_folder() -> Path:
    """Return the folder for compiled code: NUMBA_CACHE_DIR if it is set, and else one in the user's cache."""
    return Path(numba.config.CACHE_DIR or user_cache_path("routerisk") / "compiled")


def start_compiling_if_new() -> None:
    """Have a helper start compiling if nothing has been compiled yet, so that it works while a map is read."""
    if not numba.config.DISABLE_JIT and not cache_folder().exists():
        FIRST_RUN.start_helper(cache_folder())


def code_hash(dispatcher: Any) -> str:
    """Return a hash of a compiled function, with every function, constant and named tuple that it uses."""
    digest = hashlib.sha256(f"{numba.__version__} {llvmlite.__version__} {np.__version__}".encode())
    for part in _describe(dispatcher, seen=set()):
        digest.update(part.encode() + b"\0")
    return digest.hexdigest()[:20]


def _describe(value: Any, seen: set[FunctionType]) -> Iterator[str]:
    """Yield texts that change whenever a value that compiled code uses does."""
    if is_jitted(value):
        yield repr(sorted(value.targetoptions.items()))
        yield from _describe(value.py_func, seen)
    elif hasattr(value, "__wrapped__"):  # An intrinsic wraps the function that generates its code.
        yield from _describe(value.__wrapped__, seen)
    elif isinstance(value, FunctionType):
        yield from _describe_function(value, seen)
    elif isinstance(value, ModuleType):
        yield value.__name__
    elif isinstance(value, type):
        yield from _describe_class(value, seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.tobytes().hex()}"
    elif isinstance(value, frozenset):
        yield repr(sorted(map(repr, value)))
    else:
        yield _ADDRESS.sub("", repr(value))  # An object's address differs from one process to the next.
        for argument in get_args(value):  # An annotation such as tuple[Graph, int] holds further types.
            yield from _describe(argument, seen)


def _describe_class(kind: type, seen: set[FunctionType]) -> Iterator[str]:
    yield f"{kind.__module__}.{kind.__qualname__}"
    if issubclass(kind, tuple):
        for name, annotation in inspect.get_annotations(kind).items():
            yield name
            yield from _describe(annotation, seen)
    for name, member in getattr(kind, "__members__", {}).items():  # An enumeration's values are compiled in.
        yield f"{name}={member.value!r}"


def _describe_function(function: FunctionType, seen: set[FunctionType]) -> Iterator[str]:
    yield f"{function.__module__}.{function.__qualname__} {function.__defaults__!r}"
    if function in seen:
        return
    seen.add(function)
    for annotation in function.__annotations__.values():
        yield from _describe(annotation, seen)
    for code in _code_objects(function.__code__):
        yield f"{code.co_code.hex()} {code.co_names}"
        for constant in code.co_consts:
            if isinstance(constant, str) and constant == function.__doc__:
                continue
            if not isinstance(constant, CodeType):
                yield from _describe(constant, seen)
        for value in _globals_used(function, code):
            yield from _describe(value, seen)


def _code_objects(code: CodeType) -> Iterator[CodeType]:
    """Yield a function's code, and that of the functions and comprehensions inside it."""
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _code_objects(constant)


def _globals_used(function: FunctionType, code: CodeType) -> Iterator[object]:
    """Yield the global values that some code names, including those that it reaches as `module.name`."""
    own_package = function.__module__.partition(".")[0]
    for name in code.co_names:
        if name not in function.__globals__:
            continue
        value = function.__globals__[name]
        yield value
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] == own_package:
            members = vars(value)
            yield from (members[member] for member in code.co_names if member in members)


class CodeKeyedCache(caching.NullCache):  # type: ignore[misc]
    """The cache of one compiled function. It touches the disk only when that function is first called."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher
        self._name = f"{dispatcher.py_func.__module__}.{dispatcher.py_func.__qualname__}"

    @cached_property
    def _file_stem(self) -> str:
        return f"{self._name}-{code_hash(self._dispatcher)}"

    def _path(self, signature: Any, codegen: Any) -> Path:
        """Return the file for one set of argument types, on this kind of processor and this version of Python."""
        variant = f"{signature!r} {codegen.magic_tuple()} {sys.implementation.cache_tag}"
        return cache_folder() / f"{self._file_stem}-{hashlib.sha256(variant.encode()).hexdigest()[:12]}.nbc"

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        """Return the function as it was compiled for these argument types, or None if it has to be compiled."""
        target_context.refresh()
        path = self._path(signature, target_context.codegen())
        try:
            payload = pickle.loads(path.read_bytes())
        except (OSError, EOFError, pickle.UnpicklingError):
            _LOG.debug("Compiling %s.", self._name)
            FIRST_RUN.starts_compiling(self._name, cache_folder())
            return None
        return CompileResult._rebuild(target_context, *payload)

    def save_overload(self, signature: Any, result: Any) -> None:
        """Keep a function that was just compiled. Where the cache cannot be written, it is compiled on each run."""
        FIRST_RUN.has_compiled(self._name)
        if result.library.has_dynamic_globals:  # Such code holds addresses that are valid in this process alone.
            return
        path = self._path(signature, result.codegen)
        draft = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(serialize.dumps(result._reduce()))
            draft.replace(path)
        except OSError as error:
            _LOG.info("The compiled code of %s cannot be kept: %s", self._name, error)
            with suppress(OSError):
                draft.unlink()
        self._remove_old_versions()

    def _remove_old_versions(self) -> None:
        """Remove what other versions of this function left. Recent files stay, as another install may use them."""
        with suppress(OSError):
            for path in cache_folder().glob(f"{self._name}-*"):
                is_old = time.time() - path.stat().st_mtime > _KEEP_OTHER_VERSIONS_S
                if is_old and not path.name.startswith(self._file_stem):
                    path.unlink()
