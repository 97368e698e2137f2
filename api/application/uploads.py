"""An upload is streamed to the disk, checked, and only then given its role. Whatever fails, the earlier file stays."""

import hashlib
import os
import shutil
import tempfile
from pathlib import Path
from typing import IO

from routerisk.errors import InputError

from .faults import without_folders
from .file_checks import check_upload, ending_of
from .folder import StudiesFolder, record_of
from .names import safe_file_name
from .record import Choices, KeptFile, Record
from .refusals import ConflictError, DiskFullError, TooLargeError
from .roles import Role
from .study_file import save_record

MOST_UPLOAD_BYTES = 20 * 10**9
"""This is well above the extract of a large country."""

_BLOCK_BYTES = 2**20
_SPARE_BYTES = 50 * 10**6


def has_room(folder: Path, size_bytes: int) -> bool:
    """Return whether a folder's disk can take so many bytes, and keep some to spare."""
    return shutil.disk_usage(folder).free >= size_bytes + _SPARE_BYTES


def receive(studies: StudiesFolder, study: str, role: Role, name: str, stream: IO[bytes], size_bytes: int) -> None:
    """Keep an upload as a study's file of some role, in the place of any earlier one."""
    name = safe_file_name(name)
    ending_of(name, role)
    refuse_clashes(_with_upload(record_of(studies.find(study)), role, name, "0" * 64, size_bytes))
    if size_bytes > MOST_UPLOAD_BYTES:
        raise TooLargeError(f"{name} is over the limit of {MOST_UPLOAD_BYTES / 1e9:g} GB. Give a smaller extract.")
    if not has_room(studies.scratch, size_bytes):
        raise DiskFullError(f"The disk has no room for {name}. Free some space, and upload it again. Nothing is lost.")

    with tempfile.TemporaryDirectory(dir=studies.scratch) as scratch:
        draft = Path(scratch) / name
        checksum = _copy(stream, draft, size_bytes)
        try:
            check_upload(draft, name, role)
        except InputError as error:
            raise InputError(without_folders(str(error), [draft.parent])) from None
        with studies.changing(study) as (files, record):
            record = _with_upload(record, role, name, checksum, size_bytes)
            refuse_clashes(record)
            target = files.upload(role, record.files[role])
            target.parent.mkdir(parents=True, exist_ok=True)
            draft.replace(target)
            save_record(files, record)


def refuse_clashes(record: Record) -> None:
    """Refuse a record with two inputs that exclude each other."""
    if record.place and ("map" in record.files or "roads" in record.files):
        raise ConflictError("A study is made from a place's name or from files, and not both. Remove one of them.")
    people = [record.residents is not None, "residents" in record.files, "population" in record.files]
    if sum(people) > 1:
        raise ConflictError(
            "A study takes only one of a file of people, residents by area, and a number of residents. "
            "Remove the one that it has first."
        )


def _with_upload(record: Record, role: Role, name: str, checksum: str, size_bytes: int) -> Record:
    """Return a record with a new file. A map replaces a place's name.

    The roads that the user chose hold for a new file too. The other choices hold only for the same content.
    """
    choices = Choices()
    earlier = record.files.get(role)
    if earlier and earlier.sha256 == checksum:
        choices = earlier.choices
    elif earlier:
        choices = Choices(roads=earlier.choices.roads)
    if role == "map":
        record = record.model_copy(update={"place": None})
    return record.with_file(role, KeptFile(name=name, sha256=checksum, size_bytes=size_bytes, choices=choices))


def _copy(stream: IO[bytes], target: Path, size_bytes: int) -> str:
    """Write so many bytes of a stream to a new file, a block at a time, and return their checksum."""
    digest = hashlib.sha256()
    with target.open("wb") as file:
        while file.tell() < size_bytes:
            block = stream.read(min(_BLOCK_BYTES, size_bytes - file.tell()))
            if not block:
                raise InputError(f"The upload of {target.name} broke off. Upload it again. Nothing is lost.")
            digest.update(block)
            file.write(block)
        file.flush()
        os.fsync(file.fileno())
    return digest.hexdigest()
