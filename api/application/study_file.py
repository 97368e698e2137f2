"""The files that the builder reads are written from a study's record, so the command line can build the same study."""

import hashlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path, PurePosixPath

import tomli_w

from routerisk.errors import InputError
from routerisk.io.table_choices import TableChoices, choices_file
from routerisk.parameters.notes import RawTable

from .disk import write_bytes, write_model
from .layout import RECORD_FILE, STUDY_FILE, UPLOADS, StudyFiles, upload_path
from .record import KeptFile, Record, RoadEdit
from .roles import Role
from .templates import csv_bytes

FLOW_EDITS_FILE = "flows-set-on-the-map.csv"
LOCAL_EDITS_FILE = "rules-set-on-the-map.csv"
SETTINGS = {"place", "country", "residents", "method", "criteria_set"}
"""These are the fields of a record that a user sets and a build reads."""

_HEADER = """\
# The application writes this file anew whenever the study's inputs change, so edit only a copy of it.
# To build the same study: routerisk build study.toml -o STUDY
"""
_FLOW_COLUMNS = ("road", "mode", "cargo", "transports_per_year", "note")
_LOCAL_COLUMNS = ("road", "mode", "ban", "ban_hours", "accident_rate_per_million_km", "note")


def settings_of(record: Record, located: Callable[[PurePosixPath], object] = str) -> RawTable:
    """Return the keys of a record's study.toml. `located` makes a value of each path."""
    settings: RawTable = record.model_dump(include={*SETTINGS, "credit", "rates"} - {"place"})
    settings = {"name": record.title} | settings
    paths = {role: located(upload_path(role, file)) for role, file in record.files.items()}
    settings |= {role: path for role, path in paths.items() if role not in ("map", "roads")}
    settings["network"] = {"file": paths.get("map"), "place": record.place}
    if "roads" in paths:
        settings["map"] = paths.get("map")
        settings["network"] = {"file": paths["roads"]} | _road_settings(record.files["roads"])
    if "population" in paths:
        options = record.files["population"].choices.model_dump(include={"layer", "crs", "no_data", "cell_m"})
        settings["population"] = {"file": paths["population"]} | options
    if "flows" in paths:
        settings["traffic"] = record.files["flows"].choices.model_dump(include={"heavy_share", "dangerous_share"})
    for role, name in (("flow_edits", FLOW_EDITS_FILE), ("local_edits", LOCAL_EDITS_FILE)):
        if name in edit_tables(record):
            settings[role] = located(PurePosixPath(name))
    return _without_blanks(settings)


def _road_settings(file: KeptFile) -> RawTable:
    """Return how a file of roads is read. A study.toml names the heading of each role, and takes no file of choices."""
    columns = {chosen: heading for heading, chosen in file.choices.columns.items() if chosen}
    for heading, chosen in file.choices.columns.items():
        if not chosen:
            columns.setdefault(heading, "")
    return file.choices.model_dump(include={"layer", "crs", "values"}) | {"columns": columns}


def _without_blanks(table: RawTable) -> RawTable:
    kept = {}
    for key, value in table.items():
        if isinstance(value, dict):
            value = _without_blanks(value) or None
        if value is not None:
            kept[key] = value
    return kept


def edit_tables(record: Record) -> dict[str, bytes]:
    """Return the content of each table of edits that has rows, by its file's name."""
    flows = [edit for edit in record.edits.values() if edit.cargo]
    others = [edit for edit in record.edits.values() if not edit.cargo]
    tables = {}
    if flows:
        tables[FLOW_EDITS_FILE] = _edit_table(flows, _FLOW_COLUMNS)
    if others:
        tables[LOCAL_EDITS_FILE] = _edit_table(others, _LOCAL_COLUMNS)
    return tables


def _edit_table(edits: list[RoadEdit], columns: tuple[str, ...]) -> bytes:
    rows = []
    for edit in edits:
        cells = edit.model_dump()
        rows.append([_cell(cells[column]) for column in columns])
    return csv_bytes([columns, *rows])


def _cell(value: object) -> object:
    """Return a cell. A fraction gets more than three decimals, so that no reader takes its point for thousands."""
    if not isinstance(value, float):
        return value
    if value.is_integer():
        return int(value)
    return f"{value:.8f}"


def choices_content(role: Role, file: KeptFile) -> bytes | None:
    """Return the content of the file of choices that lies beside an upload, or None if it needs none."""
    if role == "roads" or not (file.choices.columns or file.choices.roads or file.choices.encoding):
        return None
    choices = TableChoices(columns=file.choices.columns, roads=file.choices.roads, encoding=file.choices.encoding)
    return tomli_w.dumps(choices.model_dump(exclude_none=True)).encode()


def fingerprints(record: Record) -> dict[str, str]:
    """Return a text for each thing that a build reads, which changes whenever that thing does."""
    parts: dict[str, str] = {role: file.model_dump_json() for role, file in record.files.items()}
    for key, value in record.model_dump(include=SETTINGS, exclude_none=True).items():
        parts[key] = str(value)
    if record.edits:
        parts["edits"] = "".join(edit.model_dump_json() for edit in record.edits.values())
    return {key: hashlib.sha256(text.encode()).hexdigest()[:16] for key, text in parts.items()}


def save_record(files: StudyFiles, record: Record) -> None:
    """Save a record, write the builder's files from it, and remove the uploads that it no longer names.

    The record comes last, so a failure leaves the study's inputs as they were.
    """
    earlier = files.record()
    kept = {files.upload(role, file) for role, file in record.files.items()}
    try:
        _write_builders_files(files.inputs, record)
        write_model(files.own(RECORD_FILE), record)
    except OSError:
        if earlier:
            _write_builders_files(files.inputs, earlier)
        raise
    kept |= {choices_file(path) for path in kept}
    for folder in files.own(UPLOADS).glob("*"):
        if folder.is_symlink():
            continue
        for path in set(folder.glob("*")) - kept:
            remove(path)
        if not any(folder.glob("*")):
            remove(folder)


def copy_for_build(files: StudyFiles, record: Record, folder: Path) -> None:
    """Put all that a build reads into a new folder, so that the user may change the inputs while it runs."""
    remove(folder)
    for role, file in record.files.items():
        source = files.upload(role, file)
        if not source.is_file():
            raise InputError(f"{file.name} is no longer in the study's folder of inputs. Upload it again.")
        target = folder / upload_path(role, file)
        target.parent.mkdir(parents=True)
        try:
            os.link(source, target)
        except OSError:
            shutil.copyfile(source, target)
    _write_builders_files(folder, record)
    write_model(folder / RECORD_FILE, record)


def _write_builders_files(folder: Path, record: Record) -> None:
    contents: dict[Path, bytes | None] = {}
    for role, file in record.files.items():
        contents[choices_file(folder / upload_path(role, file))] = choices_content(role, file)
    tables = edit_tables(record)
    for name in (FLOW_EDITS_FILE, LOCAL_EDITS_FILE):
        contents[folder / name] = tables.get(name)
    contents[folder / STUDY_FILE] = (_HEADER + tomli_w.dumps(settings_of(record))).encode()
    for path, content in contents.items():
        if content is None:
            path.unlink(missing_ok=True)
        else:
            write_bytes(path, content)


def remove(path: Path) -> None:
    """Remove a file, a link or a whole folder, if it is there. No link is followed."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)
