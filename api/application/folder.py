"""The folder of studies is held by one application at a time, which finds, makes and deletes the studies in it."""

import os
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Self

from filelock import FileLock, Timeout
from platformdirs import user_data_path

from routerisk.errors import InputError, NotFoundError
from routerisk.io.spelling import folded
from routerisk.storage.folder import check_target
from routerisk.storage.manifest import FORMAT_NAME, MANIFEST_FILE, read_manifest
from routerisk.storage.staging import StagingDirectory, locked_staging

from .layout import INPUTS_SUFFIX, RECORD_FILE, StudyFiles
from .names import new_study_name
from .record import Record
from .refusals import ConflictError
from .study_file import remove, save_record

_OWN_FOLDER = ".routerisk"
_MANIFEST_OPENING_BYTES = 200


def usual_folder() -> Path:
    """Return the folder of studies for a user who names none. The variable ROUTERISK_STUDIES sets it."""
    return Path(os.environ.get("ROUTERISK_STUDIES") or user_data_path("routerisk", appauthor=False) / "studies")


class StudiesFolder:
    """This is an open folder of studies. Use it as a context manager, which holds it against other applications.

    Attributes:
        root: The folder, as a resolved path.
        scratch: A hidden folder in it, for files that are not whole yet. It is emptied at each start.
    """

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.scratch = self.root / _OWN_FOLDER / "scratch"
        self._held = FileLock(self.root / _OWN_FOLDER / "lock", timeout=0, thread_local=False)
        self._naming = threading.RLock()
        self._files: dict[str, StudyFiles] = {}

    def __enter__(self) -> Self:
        if is_study(self.root):
            raise InputError(f"{self.root} is a study. Give the folder that holds it, or run: routerisk serve STUDY")
        try:
            self.scratch.parent.mkdir(parents=True, exist_ok=True)
            self._held.acquire()
            remove(self.scratch)
            self.scratch.mkdir(exist_ok=True)
        except Timeout:
            raise InputError(f"{self.root} is open in another routerisk. Use that one, or stop it first.") from None
        except OSError as error:
            raise InputError(f"{self.root} cannot be written: {error.strerror}. Give another folder.") from None
        for name in self.names():
            with suppress(InputError):
                restore_earlier_study(self.find(name))
        return self

    def __exit__(self, *_: object) -> None:
        self._held.release()

    def names(self) -> list[str]:
        """Return the names of all the studies, built or not. Any other folder is left alone."""
        names = set()
        for path in self.root.iterdir():
            if path.name.startswith(".") or not path.name.isprintable():
                continue
            if path.name.endswith(INPUTS_SUFFIX) and os.path.isfile(path / RECORD_FILE):
                names.add(path.name.removesuffix(INPUTS_SUFFIX))
            elif is_study(path):
                names.add(path.name)
        return sorted(names)

    def find(self, name: str) -> StudyFiles:
        """Return a study's files. The name is only ever compared with those in the folder, so it leads nowhere else."""
        is_entry = not {name, name + INPUTS_SUFFIX}.isdisjoint(os.listdir(self.root))
        if is_entry and not name.startswith("."):
            has_record = os.path.isfile(self.root / (name + INPUTS_SUFFIX) / RECORD_FILE)
            if has_record or is_study(self.root / name):
                return self._files.setdefault(name, StudyFiles(self.root, name))
        raise NotFoundError(f'There is no study "{name:.80}". It may have been deleted: look in the list of studies.')

    @contextmanager
    def changing(self, name: str) -> Iterator[tuple[StudyFiles, Record]]:
        """Hold a study against other changes, and yield its files and its record."""
        with self.find(name).lock:
            files = self.find(name)  # It may have been deleted meanwhile.
            yield files, record_of(files)

    def create(self, record: Record) -> StudyFiles:
        """Make a new study, which has only its record."""
        with self._naming:
            self.require_free_title(record.title)
            taken = [entry.removesuffix(INPUTS_SUFFIX) for entry in os.listdir(self.root)]
            name = new_study_name(record.title, taken)
            files = StudyFiles(self.root, name)
            try:
                save_record(files, record)
            except OSError:
                remove(files.inputs)
                raise
        return self.find(name)

    def save_renamed(self, files: StudyFiles, record: Record) -> None:
        """Save a record that has a new title, which no other study may have."""
        with self._naming:
            self.require_free_title(record.title, but=files.name)
            save_record(files, record)

    def require_free_title(self, title: str, but: str | None = None) -> None:
        """Refuse a title that a study has, unless that is the study `but`."""
        for name in self.names():
            other_title = name
            with suppress(InputError):
                other_title = record_of(self.find(name)).title
            if name != but and folded(other_title) == folded(title):
                raise ConflictError(f'A study is called "{other_title}" already. Choose another name.')

    def delete(self, files: StudyFiles) -> None:
        """Delete a study with its inputs. Of a link, only the link goes."""
        study = self.root / files.name
        if not study.is_symlink() and has_manifest(study):
            check_target(study)
        staging = StagingDirectory(study)
        if staging.folder.is_dir() and not staging.folder.is_symlink() and not study.is_symlink():
            with locked_staging(study):  # This refuses while a terminal builds it.
                pass
        doomed = [staging.folder, self.root / (files.name + INPUTS_SUFFIX)]
        if is_study(study):
            doomed.insert(0, study)
        with tempfile.TemporaryDirectory(dir=self.scratch, ignore_cleanup_errors=True) as rubbish:
            for path in doomed:
                if os.path.lexists(path):
                    path.rename(Path(rubbish) / path.name)


def record_of(files: StudyFiles) -> Record:
    """Return a study's record. One that was built in a terminal gets a new one, with what its summary tells."""
    record = files.record()
    if record:
        return record
    with suppress(InputError, KeyError, TypeError):
        manifest = read_manifest(files.study)
        summary = manifest["summary"]
        values = {"title": files.name, "method": summary["method"], "credit": summary["credit"]}
        if "rates" not in summary["inputs"]:
            values["rates"] = summary.get("rates")
        values["criteria_set"] = manifest["criteria"].get("planning", {}).get("choice", {}).get("criteria_set") or None
        for total in summary["people"].get("totals", []):
            if total["origin"] == "user" and total["extent"] == "map":
                values["residents"] = round(total["total"])
        return Record.checked(values)
    return Record.checked({"title": files.name[:100]})


def restore_earlier_study(files: StudyFiles) -> None:
    """Clear up after a build that was stopped. Its finished tiles stay, and the earlier study is put back."""
    staging = StagingDirectory(files.study)
    if staging.folder.is_dir() and not staging.folder.is_symlink():
        with suppress(InputError), locked_staging(files.study):
            pass


def has_manifest(folder: Path) -> bool:
    """Return whether a folder has a study's manifest that can be read."""
    try:
        read_manifest(folder)
    except InputError:
        return False
    return True


def is_study(folder: Path) -> bool:
    """Return whether a folder is a study, even a damaged one."""
    with suppress(OSError), (folder / MANIFEST_FILE).open("rb") as file:
        if FORMAT_NAME.encode() in file.read(_MANIFEST_OPENING_BYTES):
            return True
    return os.path.isfile(folder / "segments.parquet") and os.path.isdir(folder / "road")
