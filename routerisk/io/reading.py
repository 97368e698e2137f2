"""This module holds what is known while files are read: the user's encoding, and the names and country of the map.

Every reader of a table gets these without passing them on. They hold for one thread, within one `with` block.
"""

import codecs
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path

from routerisk.errors import field_error
from routerisk.io.alphabets import foreign_words
from routerisk.io.spelling import caseless

_HEADER_OF_A_TABLE = "road,lat;N50\t52.5\n"


@dataclass(frozen=True)
class Reading:
    """This is what is known of the files that are being read.

    Attributes:
        encoding: The encoding that the user named, if any.
        words_on_map: A function that returns the map's words with letters beyond ASCII, without their case.
        usual_code_pages: A function that returns the code pages of the map's country, the most usual first.
        remarks: By file, the sentences that tell its user how it was read.
    """

    encoding: str | None = None
    words_on_map: Callable[[], frozenset[str]] = frozenset
    usual_code_pages: Callable[[], Sequence[str]] = tuple
    remarks: defaultdict[Path, list[str]] = field(default_factory=lambda: defaultdict(list))


_READING: ContextVar[Reading] = ContextVar("reading")


def current_reading() -> Reading:
    """Return what is known of the files that are being read."""
    return _READING.get(Reading())


def known_encoding(name: str) -> str:
    """Return the name of an encoding as it was given, or with `cp` before a bare number.

    Raises:
        ValueError: No table can be saved in an encoding of that name.
    """
    name = name.strip()
    if name.isdecimal():
        name = f"cp{name}"
    try:
        codec = codecs.lookup(name)
        is_for_tables = _HEADER_OF_A_TABLE.encode(name) == _HEADER_OF_A_TABLE.encode() or codec.name[:4] == "utf-"
    except (LookupError, ValueError):
        is_for_tables = False
    if not is_for_tables or "escape" in codec.name or codec.name == "idna":
        raise ValueError(f'"{name:.40}" is no known encoding; give one such as windows-1250 or iso-8859-2')
    return name


@contextmanager
def _while(reading: Reading) -> Iterator[Reading]:
    token = _READING.set(reading)
    try:
        yield reading
    finally:
        _READING.reset(token)


def with_encoding(encoding: str | None) -> AbstractContextManager[Reading]:
    """Return a context in which text that is not Unicode has this encoding. With None, that stays as it was."""
    reading = current_reading()
    if encoding is None:
        return _while(reading)
    try:
        return _while(replace(reading, encoding=known_encoding(encoding)))
    except ValueError as error:
        raise field_error("encoding", f"{error}.") from None


def beside_map(
    names: Callable[[], Iterable[str]], usual_code_pages: Callable[[], Sequence[str]]
) -> AbstractContextManager[Reading]:
    """Return a context in which a map's names and its country's code pages settle how text is read.

    The two functions are called only for a file that is not Unicode.
    """

    @cache
    def words_on_map() -> frozenset[str]:
        text = " ".join(name for name in names() if not name.isascii())
        return frozenset(map(caseless, foreign_words(text)))

    return _while(replace(current_reading(), words_on_map=words_on_map, usual_code_pages=usual_code_pages))
