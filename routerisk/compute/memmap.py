"""Keeps a build's large arrays in memory-mapped files, so that only the pages in use take memory.

Outside `memory_mapping`, and in any other thread, every array stays in memory.
"""

import dataclasses
import mmap
import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from math import prod
from pathlib import Path
from typing import IO, Any, TypeVar, cast

import numpy as np
from numpy.typing import DTypeLike

from routerisk.compute.arrays import Array
from routerisk.compute.stopping import while_wanted

LEAST_BYTES = 1 << 20
"""A smaller array is not worth a file."""
BLOCK_SIZE = 10_000
"""The number of rows that `blocks_of` gives at a time."""

_CHUNK_BYTES = 1 << 22
_Value = TypeVar("_Value")


@dataclasses.dataclass(frozen=True)
class _MappedFiles:
    """The folder in which arrays get their files, and the files that are mapped now."""

    folder: Path
    mapped: "weakref.WeakSet[mmap.mmap]" = dataclasses.field(default_factory=weakref.WeakSet)

    def new_file(self) -> IO[bytes]:
        """Return a file with no name, which goes with its last array, or with the process."""
        return tempfile.TemporaryFile(dir=self.folder)

    def map(self, file: IO[bytes], shape: Sequence[int], dtype: np.dtype[Any]) -> Array:
        """Close a file, and return its content as an array."""
        with file:
            file.flush()
            pages = mmap.mmap(file.fileno(), 0)
        self.mapped.add(pages)
        return np.ndarray(shape, dtype, pages)

    def holds(self, array: Array) -> bool:
        """Return whether an array, or the one that it is a view of, is in one of these files."""
        base: object = array
        while isinstance(base, np.ndarray):
            base = base.base
        return isinstance(base, mmap.mmap) and base in self.mapped


_FILES = ContextVar[_MappedFiles | None]("mapped_files", default=None)


@contextmanager
def memory_mapping(folder: Path) -> Iterator[None]:
    """Keep this thread's large arrays in files in a folder, for as long as the block lasts."""
    token = _FILES.set(_MappedFiles(folder))
    try:
        yield
    finally:
        _FILES.reset(token)


def release_pages() -> None:
    """Hand the pages in use back to the system. They are read again when they are next touched."""
    files = _FILES.get()
    if files and hasattr(mmap, "MADV_DONTNEED"):
        for pages in files.mapped:
            pages.madvise(mmap.MADV_DONTNEED)


def release_pages_of(table: object) -> None:
    """Hand back the pages of those of an object's arrays that are mapped from a study's files, which are read-only."""
    if not hasattr(mmap, "MADV_DONTNEED"):
        return
    for value in vars(table).values():
        if isinstance(value, np.ndarray) and not value.flags.writeable:
            base: object = value
            while isinstance(base, np.ndarray):
                base = base.base
            if isinstance(base, mmap.mmap):
                base.madvise(mmap.MADV_DONTNEED)


def blocks_of(count: int) -> Iterator[slice]:
    """Yield the rows from 0 to `count` in blocks, and release the pages after each. There is at least one block."""
    for start in while_wanted(range(0, max(count, 1), BLOCK_SIZE)):
        yield slice(start, min(start + BLOCK_SIZE, count))
        release_pages()


def zeros(shape: Sequence[int], dtype: DTypeLike = float) -> Array:
    """Return an array of zeros, in a file if it is large.

    Its room on disk is taken at once, as a full disk would otherwise end the process at some later write.
    """
    files = _FILES.get()
    size = prod(shape) * np.dtype(dtype).itemsize
    if not files or size <= LEAST_BYTES:
        return np.zeros(shape, dtype)
    file = files.new_file()
    try:
        _reserve(file, size)
    except OSError:
        _discard(file)
        raise
    return files.map(file, shape, np.dtype(dtype))


def _reserve(file: IO[bytes], size: int) -> None:
    try:
        os.posix_fallocate(file.fileno(), 0, size)
    except (AttributeError, OSError):  # Not every system or file system has it. A full disk fails again below.
        file.writelines(bytes(min(_CHUNK_BYTES, size - start)) for start in range(0, size, _CHUNK_BYTES))


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # Closing writes what is buffered, and the disk may be full.
        file.close()


class ArrayBuilder:
    """An array that grows along its first axis, by rows of a given shape. It moves to a file once it is large."""

    def __init__(self, dtype: DTypeLike, shape: Sequence[int] = ()) -> None:
        self._dtype = np.dtype(dtype)
        self._row_shape = tuple(shape)
        self._row_count = 0
        self._files = _FILES.get()
        self._in_memory = bytearray()
        self._file: IO[bytes] | None = None

    def add(self, rows: Array) -> None:
        """Append some rows."""
        self._row_count += len(rows)
        content = np.ascontiguousarray(rows, self._dtype).reshape(-1).view(np.uint8).data
        if self._files and not self._file and len(self._in_memory) + len(content) > LEAST_BYTES:
            self._file = self._files.new_file()
            weakref.finalize(self, _discard, self._file)
            self._file.write(self._in_memory)
        if self._file:
            self._file.write(content)
        else:
            self._in_memory.extend(content)

    def whole(self) -> Array:
        """Return the finished array. Nothing can be added after this."""
        shape = (self._row_count, *self._row_shape)
        if self._files and self._file:
            return self._files.map(self._file, shape, self._dtype)
        return np.frombuffer(self._in_memory, self._dtype).reshape(shape)


def concatenate_parts(parts: Iterable[Sequence[Array]]) -> list[Array]:
    """Return the first arrays of all parts laid end to end, then their second arrays, and so on."""
    builders: list[ArrayBuilder] = []
    for part in parts:
        if not builders:
            builders = [ArrayBuilder(array.dtype, array.shape[1:]) for array in part]
        for builder, array in zip(builders, part, strict=True):
            builder.add(array)
    return [builder.whole() for builder in builders]


def memory_mapped(value: _Value) -> _Value:
    """Return an array, or a dataclass of arrays, with all that is large in it moved to files."""
    files = _FILES.get()
    if files:
        value = _move_to_files(value, files)
        release_pages()
    return value


def _move_to_files(value: _Value, files: _MappedFiles) -> _Value:
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        changes = {}
        for field in dataclasses.fields(value):
            before = vars(value)[field.name]
            after = _move_to_files(before, files)
            if after is not before:
                changes[field.name] = after
        return dataclasses.replace(value, **changes) if changes else value
    if not isinstance(value, np.ndarray) or value.dtype == object or value.nbytes <= LEAST_BYTES or files.holds(value):
        return value
    builder = ArrayBuilder(value.dtype, value.shape[1:])
    builder.add(value)
    return cast(_Value, builder.whole())


def byte_chunks(array: Array) -> Iterator[memoryview]:
    """Yield an array's bytes in C order, a few megabytes at a time, and release the pages after each chunk."""
    content = np.ascontiguousarray(array).reshape(-1).view(np.uint8)
    for start in range(0, len(content), _CHUNK_BYTES):
        yield content[start : start + _CHUNK_BYTES].data
        release_pages()
