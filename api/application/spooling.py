"""waitress takes in a whole body before the application sees it. This module lets only an upload be large.

An upload that the guards will pass is spooled to the disk of the studies, since the system's scratch folder may be in
memory. Any other is counted and dropped, so that it fills nothing and its sender still gets the refusal.
"""

import copy
import io
import re
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any
from wsgiref.types import WSGIEnvironment

from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from ..channel import PatientChannel
from .uploads import MOST_UPLOAD_BYTES

_UPLOAD_PATH = re.compile(r"/api/v1/studies/[^/]+/inputs/\w+")


class _FailedSpool(io.BytesIO):
    """This stands for a body that the disk could not take. Reading it raises the disk's error."""

    def __init__(self, error: OSError) -> None:
        super().__init__()
        self._error = error

    def read(self, size: int | None = -1) -> bytes:
        """Raise the error."""
        raise self._error


class _Spool:
    """This takes the place of waitress's buffer for one body. With no `folder`, it keeps nothing."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._file: IO[bytes] = io.BytesIO()
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def append(self, data: bytes) -> None:
        """Add a part of the body."""
        is_first = self._length == 0
        self._length += len(data)
        if self._folder is None:
            return
        try:
            if is_first:
                self._file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115 (waitress closes the spool.)
            self._file.write(data)
            self._file.flush()
        except OSError as error:
            self.close()
            self._folder = None
            self._file = _FailedSpool(error)

    def getfile(self) -> IO[bytes]:
        """Return the body, to be read from its start."""
        self._file.seek(0)
        return self._file

    def close(self) -> None:
        """Free the body's room on the disk."""
        with suppress(OSError):
            self._file.close()


def channel_for_uploads(folder: Path, may_upload: Callable[[WSGIEnvironment], bool]) -> type[HTTPChannel]:
    """Return a class of waitress's connections that spools an upload to a folder, if its headers say that it may."""

    class Parser(HTTPRequestParser):
        """This parser lifts the limit on the body of an upload."""

        def parse_header(self: Any, header_plus: bytes) -> None:
            """Read a request's headers, and choose where its body goes."""
            super().parse_header(header_plus)
            if self.command != "PUT" or self.body_rcv is None or not _UPLOAD_PATH.fullmatch(self.path):
                return
            environ = {f"HTTP_{name}": value for name, value in self.headers.items()} | {"REQUEST_METHOD": "PUT"}
            is_wanted = may_upload(environ) and self.content_length <= MOST_UPLOAD_BYTES
            self.body_rcv.buf = _Spool(folder if is_wanted else None)
            self.adj = copy.copy(self.adj)
            self.adj.max_request_body_size = MOST_UPLOAD_BYTES + 1

    class Channel(PatientChannel):
        """This connection reads its requests with the parser for uploads."""

        parser_class = Parser

    return Channel
