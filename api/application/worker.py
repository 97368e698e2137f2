"""A build runs in this process of its own. It is started with the folder of studies and the study's name."""

import logging
import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

from routerisk import functions
from routerisk.compute.arrays import Progress
from routerisk.compute.executor import engine_hash
from routerisk.compute.first_run import COMPILING
from routerisk.errors import RouteRiskError
from routerisk.storage.manifest import read_manifest

from .build_state import BUILD_INPUTS, Build, BuiltFrom, now, read_build, write_build, write_built_from
from .faults import Fault, fault_of
from .layout import BUILD, RECORD_FILE, STUDY_FILE, StudyFiles
from .record import Record
from .study_file import fingerprints

_LOG = logging.getLogger(__name__)
_PROGRESS_INTERVAL_S = 0.5
_NICENESS = 5
_OUT_OF_MEMORY = "The build ran out of memory. Close other programs, or use a smaller map."
_OWN_FAULT = (
    "The build failed through a fault in routerisk, and not in your files. "
    "To report it, send the file build/log.txt from the study's folder of inputs."
)


def build_from(folder: Path, record: Record, files: StudyFiles, progress: Progress, refresh: bool = False) -> None:
    """Build a study from the study.toml in a folder, and note that it was built from this record."""
    functions.build(folder / STUDY_FILE, files.study, refresh=refresh, progress=progress)
    checksum = read_manifest(files.study)["crc32"]
    built_from = BuiltFrom(manifest_checksum=checksum, engine=engine_hash().hex(), fingerprints=fingerprints(record))
    write_built_from(files, built_from)


class _ProgressWriter:
    """This keeps a build's progress on disk: each new stage at once, and its share done now and then."""

    def __init__(self, files: StudyFiles, build: Build) -> None:
        self._files = files
        self._build = build
        self._written_at = 0.0

    def __call__(self, stage: str, done: float) -> None:
        is_new_stage = stage != self._build.stage
        if is_new_stage and COMPILING not in (stage, self._build.stage):  # Compiling only interrupts a stage.
            self._build.stages_done.append(self._build.stage)
        self._build.stage = stage
        self._build.done = done
        if is_new_stage or time.monotonic() > self._written_at + _PROGRESS_INTERVAL_S:
            self._written_at = time.monotonic()
            with suppress(OSError):  # The builder itself says so if the disk is full.
                write_build(self._files, self._build)


def run_build(files: StudyFiles, refresh: bool) -> None:
    """Build a study from the copy of its inputs, and keep how that went."""
    folder = files.own(BUILD, BUILD_INPUTS)
    record = Record.model_validate_json((folder / RECORD_FILE).read_bytes())
    build = read_build(files) or Build(state="running", stage="Starting", started_at=now())
    try:
        build_from(folder, record, files, _ProgressWriter(files, build), refresh)
    except RouteRiskError as error:
        build.fault = fault_of(error, record, folder)
    except MemoryError:
        build.fault = Fault(message=_OUT_OF_MEMORY)
    except Exception:
        _LOG.exception("The build failed.")
        build.fault = Fault(message=_OWN_FAULT)
    build.state = "failed"
    if build.fault is None:
        build.state = "done"
        build.done = 1
    build.ended_at = now()
    write_build(files, build)


def _end_with_the_service() -> None:
    """End this process once the service's end of its standard input closes, however the service has ended."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def main() -> None:
    """Build the study that the arguments name. A third argument asks for a fresh download."""
    root, name, *more = sys.argv[1:]
    threading.Thread(target=_end_with_the_service, daemon=True).start()
    logging.basicConfig(format="%(asctime)s %(name)s: %(message)s")
    logging.getLogger("routerisk").setLevel(logging.INFO)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)  # The studies that are open stay quick.
    run_build(StudyFiles(Path(root), name), refresh=bool(more))


if __name__ == "__main__":
    main()
