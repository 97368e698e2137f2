"""Builds are started, watched and ended here. Each runs in a process of its own, which ends with the service."""

import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

from routerisk.errors import InputError

from . import worker
from .build_state import BUILD_INPUTS, Build, now, read_build, write_build
from .faults import Fault
from .folder import restore_earlier_study
from .layout import BUILD, StudyFiles
from .record import Record
from .refusals import ConflictError
from .study_file import copy_for_build, remove

MOST_BUILDS_AT_ONCE = 2
_LOG_FILE = "log.txt"
_ENDED_EARLY = (
    "The build ended before it was done, as happens when the memory or the disk is full. "
    "Free some, or use a smaller map, and build again."
)


@dataclass
class _RunningBuild:
    """This is a build's process, with the state that it gets if it ends without a word, and a sign that it has."""

    process: subprocess.Popen[bytes]
    has_ended: threading.Event
    ending: Literal["failed", "cancelled", "stopped"] = "failed"


class Builds:
    """These are the builds that run now."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: dict[str, _RunningBuild] = {}

    def state(self, files: StudyFiles) -> Build | None:
        """Return the state of a study's last build. One that no longer runs, and never ended, is stopped."""
        with self._lock:
            is_running = files.name in self._running
            build = read_build(files)
        if build is None:
            return None
        if is_running:
            # It counts as running until its process has ended, so that whoever sees it done can start the next.
            return build.model_copy(update={"state": "running", "fault": None, "ended_at": None})
        if build.state == "running":
            build.state = "stopped"
        return build

    def start(self, files: StudyFiles, record: Record, refresh: bool) -> None:
        """Start to build a study from a copy of its inputs as they are now. The caller holds the study's lock."""
        self._require_room(files)
        copy_for_build(files, record, files.own(BUILD, BUILD_INPUTS))
        # With -P, no file in the working folder can stand in for a module.
        command = [sys.executable, "-P", "-m", worker.__name__, str(files.root), files.name]
        if refresh:
            command.append("refresh")
        with self._lock:
            self._require_room(files)
            write_build(files, Build(state="running", stage="Starting", started_at=now()))
            with files.own(BUILD, _LOG_FILE).open("wb") as log:
                # In a session of its own, Ctrl-C reaches only the service, which then stops the build in good order.
                process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=log, stderr=log, start_new_session=True
                )
            running = _RunningBuild(process, threading.Event())
            self._running[files.name] = running
        threading.Thread(target=self._watch, args=(files, running), daemon=True).start()

    def cancel(self, name: str) -> None:
        """End a study's build, if one runs, and wait until it has."""
        self._end(name, "cancelled")

    def stop_all(self) -> None:
        """End every build, as the service stops."""
        for name in list(self._running):
            self._end(name, "stopped")

    def _require_room(self, files: StudyFiles) -> None:
        if files.name in self._running:
            raise ConflictError("This study is being built already. Wait for it, or cancel that build.")
        if len(self._running) >= MOST_BUILDS_AT_ONCE:
            raise ConflictError(f"{MOST_BUILDS_AT_ONCE} studies are being built already. Wait for one, or cancel it.")

    def _end(self, name: str, ending: Literal["cancelled", "stopped"]) -> None:
        running = self._running.get(name)
        if running:
            running.ending = ending
            running.process.kill()
            running.has_ended.wait()

    def _watch(self, files: StudyFiles, running: _RunningBuild) -> None:
        """Wait for a build's process to end, and clear up after it."""
        try:
            running.process.wait()
            if running.process.stdin:
                running.process.stdin.close()
            with suppress(OSError, InputError):
                restore_earlier_study(files)
                remove(files.own(BUILD, BUILD_INPUTS))
                _note_the_end(files, running)
        finally:
            with self._lock:
                del self._running[files.name]
            running.has_ended.set()


def _note_the_end(files: StudyFiles, running: _RunningBuild) -> None:
    """Give a build its last state, if its process ended before it could."""
    build = read_build(files)
    if build is None or build.state != "running":
        return
    build.state = running.ending
    build.ended_at = now()
    if running.ending == "failed":
        build.fault = Fault(message=_ENDED_EARLY)
    write_build(files, build)
