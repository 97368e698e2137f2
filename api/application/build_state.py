"""The state of a study's last build is kept on disk, so that it outlasts the page and the service."""

from contextlib import suppress
from datetime import UTC, datetime
from typing import Literal

from pydantic import Field

from routerisk.errors import InputError
from routerisk.schemas.base import Result

from .disk import read_model, write_model
from .faults import Fault
from .layout import BUILD, StudyFiles

_FORMAT = 1
_STATE_FILE = "state.json"
_BUILT_FROM_FILE = "built-from.json"

BUILD_INPUTS = "inputs"
"""A build reads its own copy of the inputs, from this folder."""


def now() -> datetime:
    """Return the present moment, to the second."""
    return datetime.now(UTC).replace(microsecond=0)


class Build(Result):
    """This is the state of a study's last build."""

    format: int = _FORMAT
    state: Literal["running", "done", "failed", "cancelled", "stopped"] = Field(
        description="It is stopped if the service ended while it ran. Building again takes up its finished tiles."
    )
    stage: str = Field(description="This says in words what the build does now, or did last.")
    done: float = Field(0, description="This share of the stage is done. It stays 0 in a stage that cannot tell.")
    stages_done: list[str] = Field(default_factory=list)
    started_at: datetime
    ended_at: datetime | None = None
    fault: Fault | None = Field(None, description="This says why it failed.")


class BuiltFrom(Result):
    """This says which inputs the application built a study from."""

    format: int = _FORMAT
    manifest_checksum: int = Field(description="If the study has another, something else has built it since.")
    engine: str = Field(description="This is a hash of the code that built it.")
    fingerprints: dict[str, str]


def read_build(files: StudyFiles) -> Build | None:
    """Return the state of a study's last build, as it was written. A state that cannot be read counts as none."""
    with suppress(InputError):
        return read_model(files.own(BUILD, _STATE_FILE), Build, _FORMAT)
    return None


def write_build(files: StudyFiles, build: Build) -> None:
    """Keep the state of a study's build."""
    write_model(files.own(BUILD, _STATE_FILE), build)


def read_built_from(files: StudyFiles) -> BuiltFrom | None:
    """Return which inputs the application last built a study from, if that is known."""
    with suppress(InputError):
        return read_model(files.own(_BUILT_FROM_FILE), BuiltFrom, _FORMAT)
    return None


def write_built_from(files: StudyFiles, built_from: BuiltFrom) -> None:
    """Keep which inputs a study was built from."""
    write_model(files.own(_BUILT_FROM_FILE), built_from)
