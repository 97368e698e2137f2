"""This module says where a study and all that belongs to it lie in the folder of studies."""

import threading
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from routerisk.errors import InputError

from .disk import read_model
from .record import RECORD_FORMAT, KeptFile, Record
from .roles import Role

INPUTS_SUFFIX = ".inputs"
RECORD_FILE = "record.json"
STUDY_FILE = "study.toml"
UPLOADS = "files"
BUILD = "build"


def upload_path(role: Role, file: KeptFile) -> PurePosixPath:
    """Return where an upload is kept, relative to the study.toml. A new content gets a new place."""
    return PurePosixPath(UPLOADS, f"{role}-{file.sha256[:8]}", file.name)


@dataclass(frozen=True)
class StudyFiles:
    """These are the two folders of one study: the study itself, which only a build replaces, and its inputs.

    Attributes:
        root: The folder of studies, as a resolved path.
        name: The study's name, which is that of its folder.
        lock: Whoever changes the study's inputs, or starts its build, holds this.
    """

    root: Path
    name: str
    lock: threading.RLock = field(default_factory=threading.RLock, compare=False)

    @property
    def study(self) -> Path:
        """The study's own folder. It does not exist before the first build."""
        return self._unlinked(self.root / self.name)

    @property
    def inputs(self) -> Path:
        """The folder of its inputs, its build's state and what is saved. A study from a terminal may have none."""
        return self.own()

    def own(self, *parts: str | PurePosixPath) -> Path:
        """Return a path in the folder of inputs."""
        return self._unlinked(self.root.joinpath(self.name + INPUTS_SUFFIX, *parts))

    def upload(self, role: Role, file: KeptFile) -> Path:
        """Return where an upload is kept."""
        return self.own(upload_path(role, file))

    def record(self) -> Record | None:
        """Return the study's record, or None if the application has never changed the study."""
        return read_model(self.own(RECORD_FILE), Record, RECORD_FORMAT)

    def _unlinked(self, path: Path) -> Path:
        """Return a path under the root, having checked that no link leads it elsewhere."""
        for part in (path, *path.parents):
            if part == self.root:
                return path
            if part.is_symlink() or part.name == "..":
                break
        raise InputError(
            f"{path.name} is reached through a link, and links are not followed. Move it into the folder of studies."
        )
