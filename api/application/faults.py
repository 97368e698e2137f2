"""A fault is an error of a reader or of a build, in the application's words and with its facts as data."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import Field

from routerisk.errors import RouteRiskError, error_text, unmatched_in
from routerisk.schemas.base import Result

from .layout import upload_path
from .record import Record
from .roles import Role
from .study_file import FLOW_EDITS_FILE, LOCAL_EDITS_FILE


class Candidate(Result):
    """A candidate is what an unmatched text may stand for."""

    value: str
    mode: str | None = Field(description="A road has its mode here.")
    sample: str | None = Field(None, description="An encoding has a word of the file here, as it would read.")


class Unmatched(Result):
    """This is a text of a file that could not be matched. The user chooses what it stands for."""

    kind: Literal["column", "missing_column", "road", "value", "encoding"] = Field(
        description="It is a heading, a missing column, a cell that names no road, a code, or a word to decode."
    )
    role: Role | Literal["edits"] | None = Field(description="This is the input that holds it.")
    text: str
    candidates: list[Candidate] = Field(
        description="The likeliest comes first. For a missing column, they are the file's headings."
    )
    rows: list[int] = Field(description="These rows of the file hold the cell.")
    column: str | None = Field(description="For a code, this is what its column is read as.")


class Fault(Result):
    """A fault is why a file cannot be used, or why a build failed."""

    message: str
    unmatched: list[Unmatched] = Field(
        default_factory=list, description="These can be mended by choosing. More may follow once they are."
    )


def fault_of(error: RouteRiskError, record: Record, folder: Path) -> Fault:
    """Return the fault for an error in reading a record's files, which lie in `folder`."""
    role_of_file: dict[Path, Role | Literal["edits"]] = {}
    for role, file in record.files.items():
        role_of_file[folder / upload_path(role, file)] = role
    for name in (FLOW_EDITS_FILE, LOCAL_EDITS_FILE):
        role_of_file[folder / name] = "edits"
    unmatched = [
        Unmatched(
            kind=each.kind,
            role=role_of_file.get(each.file),
            text=each.text,
            candidates=[
                Candidate(value=candidate.value, mode=candidate.mode, sample=candidate.sample)
                for candidate in each.candidates
            ],
            rows=list(each.rows),
            column=each.column,
        )
        for each in unmatched_in(error)
    ]
    message = error_text(error, "application")
    if unmatched and unmatched[0].role == "edits":
        message = (
            f"Something was set by hand on {unmatched[0].text}, which the map no longer has. "
            "Remove that edit, and set it again once the study is built."
        )
    folders = [*(path.parent for path in role_of_file), *folder.parents]
    return Fault(message=without_folders(message, folders), unmatched=unmatched)


def without_folders(message: str, folders: Iterable[Path]) -> str:
    """Return a message that names its files without the folders in which the service keeps them."""
    for folder in sorted({str(folder) for folder in folders if len(folder.parts) > 1}, key=len, reverse=True):
        message = message.replace(folder + os.sep, "")
    return message
