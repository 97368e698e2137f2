"""A weather file is opened here as it was downloaded: plain, gzipped, or in an archive among other files."""

import gzip
import io
import tempfile
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO

from routerisk.errors import InputError
from routerisk.io import limits
from routerisk.io.table import TableFile
from routerisk.io.text import decode_text, require_file

SUFFIXES = (".epw", ".json", ".gz")
"""A weather file may end in these, besides the endings of a table and of an archive."""

_ZIP_SIGNATURE = b"PK\x03\x04"
_GZIP_SIGNATURE = b"\x1f\x8b"
_PARTS_OF_A_WORKBOOK = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_BYTE_ORDER_MARKS = b"\xef\xbb\xbf\xff\xfe"
_OPENING_BYTES = 4096
_DEEPEST_PACKING = 2  # An archive may hold the archives that were downloaded.
_TOO_LARGE_CURE = "Give fewer years."


@dataclass(frozen=True, eq=False)
class WeatherFile:
    """This is the content of one file, once it is unpacked.

    Attributes:
        path: What messages call it. For one of several in an archive, that is its name under the archive's path.
        data: Its bytes.
        opens_by_path: Whether the table reader can open `path` itself.
    """

    path: Path
    data: bytes
    opens_by_path: bool

    @property
    def opening(self) -> str:
        """This is the start of the file, by which a format with no headings is known."""
        start = self.data[:_OPENING_BYTES].replace(b"\0", b"").lstrip(_BYTE_ORDER_MARKS)
        return start.decode("latin-1").lstrip()

    @property
    def text(self) -> str:
        """This is the file as text. Only a station's name can hang on the code page, so Latin-1 serves for any."""
        if b"\0" in self.data[:_OPENING_BYTES]:
            return decode_text(self.data, self.path)
        try:
            return self.data.decode("utf-8-sig")
        except UnicodeDecodeError:
            return self.data.decode("latin-1")

    @cached_property
    def table_file(self) -> TableFile:
        """This is the file as a table whose header is not found yet."""
        if self.opens_by_path:
            return TableFile(self.path)
        if not self.data:
            raise InputError(f"{self.path} is empty. Download it again.")
        with tempfile.TemporaryDirectory() as scratch:
            copy = Path(scratch) / "unpacked"
            copy.write_bytes(self.data)
            file = TableFile(copy)
        file.path = self.path
        return file


def unpack(path: Path) -> list[WeatherFile]:
    """Return a file itself, or the files that are packed in it."""
    require_file(path)
    limits.require_size(path, limits.MOST_TABLE_BYTES, _TOO_LARGE_CURE)
    try:
        files = _Unpacker(path).unpack(WeatherFile(path, path.read_bytes(), opens_by_path=True), depth=0)
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError, NotImplementedError, UnicodeDecodeError):
        raise limits.damaged_file_error(path) from None
    if not files:
        raise InputError(f"{path} is an empty archive. Download it again.")
    return files


class _Unpacker:
    """This unpacks one download, and keeps count so that all its parts together stay within a table's limit."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._room_bytes = limits.MOST_TABLE_BYTES

    def unpack(self, file: WeatherFile, depth: int) -> list[WeatherFile]:
        """Return the files in one that lies within `depth` archives."""
        if file.data.startswith(_GZIP_SIGNATURE):
            with gzip.open(io.BytesIO(file.data)) as packed:
                return [WeatherFile(file.path, self._read(packed), opens_by_path=False)]
        if not file.data.startswith(_ZIP_SIGNATURE) or depth == _DEEPEST_PACKING:
            return [file]
        with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
            if _PARTS_OF_A_WORKBOOK & set(archive.namelist()):
                return [file]
            members = [member for member in archive.infolist() if _is_data(member)]
            files = []
            for member in members:
                if member.flag_bits & 1:
                    raise InputError(f"{file.path} has a password. Unpack it, and give the file in it.")
                with archive.open(member) as packed:
                    data = self._read(packed)
                inner = WeatherFile(file.path / PurePosixPath(member.filename).name, data, opens_by_path=False)
                if len(archive.namelist()) == 1 and not data.startswith(_ZIP_SIGNATURE):
                    inner = WeatherFile(file.path, data, file.opens_by_path)
                files += self.unpack(inner, depth + 1)
        return files

    def _read(self, packed: IO[bytes] | gzip.GzipFile) -> bytes:
        data = packed.read(self._room_bytes + 1)
        self._room_bytes -= len(data)
        if self._room_bytes < 0:
            most_mb = limits.MOST_TABLE_BYTES / 1e6
            raise InputError(f"{self._path} is too large: it unpacks to over {most_mb:,.0f} MB. {_TOO_LARGE_CURE}")
        return data


def _is_data(member: zipfile.ZipInfo) -> bool:
    """Return whether a member is a file, and none of those that macOS adds."""
    is_hidden = member.filename.startswith("__MACOSX") or PurePosixPath(member.filename).name.startswith(".")
    return not member.is_dir() and not is_hidden
