"""A study is opened when it is first used, and again once a rebuild has replaced it. Only a few stay open."""

import gc
import threading
from collections import OrderedDict
from dataclasses import dataclass
from urllib.parse import quote

from flask_openapi3.openapi import OpenAPI

from routerisk.engine import Engine
from routerisk.errors import InputError, error_text
from routerisk.storage.manifest import MANIFEST_FILE, files_in
from routerisk.storage.staging import StagingDirectory
from routerisk.study import Study, engine_of

from ..app import create_app
from ..surroundings import Surroundings
from .faults import without_folders
from .folder import record_of
from .layout import StudyFiles
from .refusals import ConflictError

MOST_OPEN = 3
MOST_OPEN_BYTES = 2 * 10**9
"""Beside the study that was used last, the open ones may have this size on disk together."""

_Version = tuple[int, int, int]


class NotBuiltError(ConflictError):
    """The study has not been built yet."""

    code = "not_built"


@dataclass(frozen=True)
class OpenStudy:
    """This is an open study with its service. `version` tells its build from any other."""

    study: Study
    service: OpenAPI
    version: _Version | None
    size_bytes: int

    @property
    def engine(self) -> Engine:
        """The engine that answers about the study."""
        return engine_of(self.study)


class OpenStudies:
    """These are the studies that are open. A request that has one keeps it, whatever replaces it meanwhile."""

    def __init__(self, can_write: bool) -> None:
        self._can_write = can_write
        self._lock = threading.Lock()
        self._opening = threading.Lock()
        self._open: OrderedDict[str, OpenStudy] = OrderedDict()

    def get(self, files: StudyFiles) -> OpenStudy:
        """Return a study as it is built now.

        Raises:
            InputError: It has not been built, or it is damaged.
        """
        opened = self._current(files)
        if opened:
            return opened
        with self._opening:
            opened = self._current(files)
            if opened:
                return opened
            opened = self._open_study(files)
            with self._lock:
                self._open[files.name] = opened
                self._open.move_to_end(files.name)
                self._close_the_oldest()
        gc.collect()  # A service refers to itself, so only the collector frees one that was closed.
        return opened

    def close(self, name: str) -> None:
        """Let go of a study, if it is open."""
        with self._lock:
            self._open.pop(name, None)
        gc.collect()

    def _current(self, files: StudyFiles) -> OpenStudy | None:
        version = _version_of(files)
        with self._lock:
            opened = self._open.get(files.name)
            if opened is None or (version != opened.version and not _is_between_renames(files, version)):
                return None
            self._open.move_to_end(files.name)
            return opened

    def _open_study(self, files: StudyFiles) -> OpenStudy:
        version = _version_of(files)
        if not files.study.exists() and not _is_between_renames(files, version):
            raise NotBuiltError("This study has not been built yet. Build it first.")
        try:
            study = Study(files.study)
        except InputError as error:
            raise ConflictError(without_folders(error_text(error, "application"), [files.root])) from None
        engine_of(study).data.summary.name = record_of(files).title
        surroundings = Surroundings(
            inside=True,
            can_write=self._can_write,
            study=files.name,
            home="../../",
            calls=f"../../api/v1/studies/{quote(files.name, safe='')}",
        )
        return OpenStudy(study, create_app(study, surroundings), version, _size_bytes(files))

    def _close_the_oldest(self) -> None:
        while True:
            others = list(self._open.values())[:-1]
            if len(others) < MOST_OPEN and sum(other.size_bytes for other in others) <= MOST_OPEN_BYTES:
                return
            self._open.popitem(last=False)


def _version_of(files: StudyFiles) -> _Version | None:
    try:
        status = (files.study / MANIFEST_FILE).stat()
    except OSError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


def _is_between_renames(files: StudyFiles, version: _Version | None) -> bool:
    return version is None and StagingDirectory(files.study).retired.exists()


def _size_bytes(files: StudyFiles) -> int:
    try:
        return sum(path.stat().st_size for path in files_in(files.study))
    except OSError:  # A rebuild has just replaced it, so it will be opened again.
        return 0
