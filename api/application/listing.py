"""This module describes a study for the list: whether it can be opened, what it has, and how its build stands."""

import hashlib
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import lru_cache
from pathlib import Path
from typing import Literal
from urllib.parse import quote

from pydantic import Field

from routerisk.errors import InputError, error_text
from routerisk.schemas.base import Result
from routerisk.schemas.study import Headcount, InputFile
from routerisk.storage.folder import whole_manifest
from routerisk.storage.manifest import MANIFEST_FILE, files_in

from .build_state import Build, read_built_from
from .faults import without_folders
from .folder import record_of
from .layout import StudyFiles
from .record import KeptFile, Record
from .roles import Role
from .study_file import FLOW_EDITS_FILE, LOCAL_EDITS_FILE, SETTINGS, choices_content, edit_tables, fingerprints

_MOST_REMEMBERED = 256
_ROLE_OF_EDITS_FILE = {FLOW_EDITS_FILE: "flow_edits", LOCAL_EDITS_FILE: "local_edits"}


class BuiltStudy(Result):
    """These are the facts of a study that is built and whole."""

    checksum: int = Field(description="This changes with every rebuild that changes anything.")
    built_at: datetime
    format: int
    size_bytes: int
    road_km: float
    people: Headcount
    country: str | None = None
    expected_fatalities_per_year: float | None
    flows_assumed: bool
    bounds: list[float] | None
    inputs: dict[str, InputFile] = Field(description="This says what the build read from each input.")
    changes: list[str] = Field(default_factory=list, description="If it is a changed copy, what-ifs made these.")


class StudyEntry(Result):
    """This describes one study of the folder."""

    name: str = Field(description="This is the name of its folder, and is in its addresses. It never changes.")
    title: str
    address: str = Field(description="This is its page, relative to the home page.")
    state: Literal["draft", "ready", "damaged"] = Field(description="A draft has not been built yet.")
    damage: str | None = Field(None, description="This says why a damaged study cannot be opened.")
    built: BuiltStudy | None = None
    build: Build | None = Field(None, description="This is its last build in the application.")
    can_build: bool = Field(False, description="This is true once it has a map, its own roads or a place.")
    behind: list[str] = Field(
        default_factory=list, description="These roles and settings, or `edits`, have changed since it was built."
    )
    missing_inputs: list[str] = Field(
        default_factory=list, description="It was built elsewhere with these files, which a rebuild here would lack."
    )
    place: str | None = None
    country: str | None = None
    residents: int | None = None
    method: str | None = None
    criteria_set: str | None = None
    files: dict[Role, KeptFile] = Field(default_factory=dict)
    edits: int = Field(0, description="So many things are set by hand on its roads.")


def describe(files: StudyFiles, build: Build | None) -> StudyEntry:
    """Return a study's entry. Whatever is wrong with the study is its damage, and is not raised."""
    address = f"studies/{quote(files.name, safe='')}/"
    entry = StudyEntry(name=files.name, title=files.name, address=address, state="draft", build=build)
    try:
        record = record_of(files)
        entry = entry.model_copy(
            update=record.model_dump(include={"title", *SETTINGS})
            | {"files": record.files, "edits": len(record.edits), "can_build": record.has_network}
        )
        if files.study.exists():
            entry.built = built_study(files.study)
            entry.state = "ready"
            _compare_with_inputs(entry, entry.built, files, record)
    except InputError as error:
        entry.state = "damaged"
        entry.damage = without_folders(error_text(error, "application"), [files.root])
    return entry


def built_study(folder: Path) -> BuiltStudy:
    """Return the facts of a study, or raise InputError if it is damaged."""
    try:
        return _checked_study(folder, _stamp(folder))
    except (InputError, OSError):  # A rebuild may have replaced it meanwhile.
        return _checked_study(folder, _stamp(folder))


def _stamp(folder: Path) -> int:
    """Return a number that changes when any file of a folder does."""
    stamps = []
    for path in files_in(folder):
        try:
            status = path.stat()
        except OSError:
            continue
        stamps.append((path, status.st_size, status.st_mtime_ns))
    return hash(tuple(stamps))


@lru_cache(_MOST_REMEMBERED)
def _checked_study(folder: Path, stamp: int) -> BuiltStudy:
    """Check a study's files. With its `stamp` unchanged, they are not read again."""
    manifest = whole_manifest(folder)
    facts = {
        "checksum": manifest["crc32"],
        "built_at": datetime.fromtimestamp(int((folder / MANIFEST_FILE).stat().st_mtime), UTC),
        "format": manifest["format_version"],
        "size_bytes": sum(seal["bytes"] for seal in manifest["files"].values()),
    }
    return BuiltStudy.model_validate(manifest["summary"] | facts)


def _compare_with_inputs(entry: StudyEntry, built: BuiltStudy, files: StudyFiles, record: Record) -> None:
    """Note which inputs have changed since the build, and which the application lacks."""
    built_from = read_built_from(files)
    if built_from and built_from.manifest_checksum == built.checksum:
        entry.behind = _differing(built_from.fingerprints, fingerprints(record))
        return

    # Something else built it, so only its summary tells what it read.
    kept = _checksums_by_builders_role(record)
    for builders_role, (role, checksum) in kept.items():
        read = built.inputs.get(builders_role)
        if (read is None or read.sha256 != checksum) and role not in entry.behind:
            entry.behind.append(role)
    if record.country and record.country != built.country:
        entry.behind.append("country")
    provided = set(kept)
    if record.place:
        provided.add("network")
    entry.missing_inputs = [file.name for role, file in built.inputs.items() if role not in provided] + built.changes


def _differing(before: Mapping[str, str], after: Mapping[str, str]) -> list[str]:
    return [key for key in {**before, **after} if before.get(key) != after.get(key)]


def _checksums_by_builders_role(record: Record) -> dict[str, tuple[str, str]]:
    """Return the application's role and the checksum of each file, by the role that a study's summary gives it."""
    checksums = {}
    for role, file in record.files.items():
        builders_role: str = role
        if role == "roads" or (role == "map" and "roads" not in record.files):
            builders_role = "network"
        checksums[builders_role] = (str(role), file.sha256)
        choices = choices_content(role, file)
        if choices:
            checksums[f"{builders_role}/choices"] = (role, hashlib.sha256(choices).hexdigest())
    for name, content in edit_tables(record).items():
        checksums[_ROLE_OF_EDITS_FILE[name]] = ("edits", hashlib.sha256(content).hexdigest())
    return checksums
