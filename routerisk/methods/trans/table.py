"""This module grades a table of segments by TRANS, with no map, and writes an empty table to fill in."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np

from routerisk.compute.stopping import while_wanted
from routerisk.errors import InputError, did_you_mean
from routerisk.io.spelling import column_key
from routerisk.io.table import REMARKS, Table
from routerisk.methods.trans import cells
from routerisk.methods.trans.grades import CLASSES, NO_TRANSPORTS, USER, Grader, TransInputs, class_meanings
from routerisk.notices import Notice
from routerisk.notices.trans import TRANS_COLUMN_NOT_USED, TRANS_SEGMENT_WITHOUT_TRANSPORTS
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import GradedSegment, GradedSegments

_GENERAL_COLUMNS = ("segment", "length_km", "vulnerable", *REMARKS)
_EXAMPLE_CATEGORY = "flammable-gas"  # A table with no category at all is asked for this one's columns.


class _CategoryColumns(NamedTuple):
    """The two columns of one cargo category."""

    volume: str
    people_per_km: str


def required_columns(mode: Mode, parameters: Parameters) -> list[str]:
    """Return the columns that every table of a mode must have."""
    return [*Grader(parameters.trans, mode).criteria, "length_km", "vulnerable"]


def optional_columns(mode: Mode, parameters: Parameters) -> list[str]:
    """Return the columns of all cargo categories. A table has those of the categories that are carried."""
    return _columns_of(Grader(parameters.trans, mode).categories)


def grade_table(table: Table, mode: Mode, parameters: Parameters) -> GradedSegments:
    """Grade each row of a table as a segment, and all the rows together as a route."""
    for key in required_columns(mode, parameters):
        if key not in table.columns:
            raise InputError(f'{table.path} has no column "{key}". Add it.')
    grader = Grader(parameters.trans, mode)
    notices = [*table.notices, *_check_unknown_columns(table, grader)]
    categories = _carried_categories(table, grader)
    reader = cells.Cells(table, [*grader.criteria, "length_km", *_columns_of(categories)])
    inputs = _read_inputs(reader, len(table.rows), grader, categories)

    segments = []
    for row, name in while_wanted(enumerate(table.texts("segment"))):
        segment = GradedSegment(
            name=name or f"row {table.row_numbers[row]}",
            length_km=reader.number(row, "length_km", "km"),
            **dict(grader.profile(inputs, row, reach_m=dict.fromkeys(categories))),
        )
        segments.append(segment)
        if not segment.score:
            notices.append(TRANS_SEGMENT_WITHOUT_TRANSPORTS(segment=segment.name))

    tables = parameters.trans.of_mode(mode)
    assumptions = [*reader.readings, *tables.likelihood.assumptions()]
    if reader.counted_volumes:
        assumptions += tables.volume.assumptions()
        if mode != "pipeline":
            assumptions += parameters.trans.no_flow.assumptions()
    return GradedSegments(
        mode=mode,
        segments=segments,
        route_score=float(np.mean([segment.score for segment in segments])),
        route_score_km=sum(segment.score * segment.length_km for segment in segments),
        notices=notices,
        assumptions=assumptions,
    )


def write_template(path: Path, mode: Mode, parameters: Parameters) -> None:
    """Write an empty table to a new file. Its classes are explained above the header, where the reader skips them."""
    if path.suffix.lower() != ".csv":
        raise InputError(f"{path}: the empty table is written as CSV. Give a name that ends in .csv.")
    grader = Grader(parameters.trans, mode)
    volume_unit, _, _ = (parameters.trans.of_mode(mode).volume.unit or "").partition(":")
    volume_headings = [_headings(category).volume for category in grader.categories]
    people_headings = [_headings(category).people_per_km for category in grader.categories]
    rows = [
        [f"TRANS by {mode}. Add a row for each segment at the end. A cell takes a class or a plain value."],
        *_legend(grader, volume_unit),
        [],
        ["segment", "length_km", *grader.criteria, *volume_headings, *people_headings, "vulnerable"],
    ]
    try:
        with path.open("x", newline="", encoding="utf-8-sig") as file:
            csv.writer(file).writerows(rows)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose a new name.") from None


def _legend(grader: Grader, volume_unit: str) -> list[list[str]]:
    """Return the rows that explain each column."""
    rows = [["Column", "Weight", *(f"Class {letter}" for letter in CLASSES), "Plain values"]]
    for name, criterion in grader.criteria.items():
        meanings = [class_meanings(criterion).get(letter, "") for letter in CLASSES]
        rows.append([name, str(criterion.weight), *meanings, cells.describe_plain_values(criterion)])
    for category, limits in grader.volume_limits.items():
        bands = [*(f"up to {limit:,}" for limit in limits), f"over {limits[-1]:,}"]
        rows.append([_headings(category).volume, "", *bands, f"a number ({volume_unit}), none"])
    no_weight_or_classes = [""] * (1 + len(CLASSES))
    people = "the people within the 1% lethality distance on both sides, per km"
    vulnerable = "yes, no: whether a school, hospital, care home or crowd place lies within it"
    rows.append(["people_per_km_*", *no_weight_or_classes, people])
    rows.append(["vulnerable", *no_weight_or_classes, vulnerable])
    return rows


def _headings(category: str) -> _CategoryColumns:
    return _CategoryColumns(volume=f"volume_{category}", people_per_km=f"people_per_km_{category}")


def _keys(category: str) -> _CategoryColumns:
    """Return a category's headings in the form in which a table holds them."""
    headings = _headings(category)
    return _CategoryColumns(volume=column_key(headings.volume), people_per_km=column_key(headings.people_per_km))


def _columns_of(categories: list[str]) -> list[str]:
    keys: list[str] = []
    for category in categories:
        keys += _keys(category)
    return keys


def _check_unknown_columns(table: Table, grader: Grader) -> list[Notice]:
    """Return a notice for each column that is not used, and refuse one that looks like a misspelt known column."""
    known = {*grader.criteria, *_GENERAL_COLUMNS, *_columns_of(grader.categories)}
    notices = []
    for key, heading in table.columns.items():
        if key in known:
            continue
        hint = did_you_mean(key, known - set(table.columns))
        if hint or key.startswith(("volume", "people")):
            raise InputError(f'{table.path}: the column "{heading}" is unknown.{hint} Rename or remove it.')
        notices.append(TRANS_COLUMN_NOT_USED(file=table.path.name, column=heading))
    return notices


def _carried_categories(table: Table, grader: Grader) -> list[str]:
    """Return the categories that a table has columns for. There must be one at least, and each must have both."""
    categories = [category for category in grader.categories if set(_keys(category)) & set(table.columns)]
    for category in categories or [_EXAMPLE_CATEGORY]:
        for heading in _headings(category):
            if column_key(heading) not in table.columns:
                raise InputError(
                    f'{table.path} has no column "{heading}". Each category that is carried needs a volume and its '
                    f"people per km: {', '.join(grader.categories)}."
                )
    return categories


def _read_inputs(reader: cells.Cells, row_count: int, grader: Grader, categories: list[str]) -> TransInputs:
    """Return the rows as segments, each of which is a uniform run of its own."""
    rows = range(row_count)
    classes = np.zeros((len(grader.criteria), row_count), int)
    for index, (name, criterion) in enumerate(grader.criteria.items()):
        classes[index] = [reader.class_(row, name, criterion) for row in rows]

    volume_class = np.full((len(grader.categories), row_count), NO_TRANSPORTS)
    people_per_km = np.zeros((len(grader.categories), row_count))
    for category in categories:
        index = grader.categories.index(category)
        keys = _keys(category)
        volume_class[index] = [reader.volume(row, keys.volume, grader, category) for row in rows]
        may_be_blank = volume_class[index] == NO_TRANSPORTS
        people_per_km[index] = [reader.number(row, keys.people_per_km, blank=may_be_blank[row]) for row in rows]
    vulnerable = [reader.yes_or_no(row, "vulnerable") for row in rows]
    return TransInputs(
        classes=classes,
        origin=np.full(classes.shape, USER),
        volume_class=volume_class,
        people_per_km=people_per_km,
        vulnerable=np.broadcast_to(vulnerable, people_per_km.shape),
        run_kind=np.arange(row_count),
    )
