"""Every export carries its title, credit, notices and assumptions, and the meaning of its columns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Self

from routerisk.export.fields import field_of
from routerisk.notices import Notice
from routerisk.schemas.criteria import JudgedBy
from routerisk.storage.data import StudyData
from routerisk.version import VERSION

Frame = Any
"""A layer is a GeoDataFrame, or a DataFrame if it has no geometry."""

WGS_84 = "EPSG:4326"
MADE_BY = f"routerisk {VERSION}"


@dataclass(frozen=True)
class ExportMetadata:
    """What a reader must know beside an export's figures.

    A file outlives the interface that asked for it, so its `notices` are in the plain wording.
    """

    title: str
    method: str
    rates: str | None
    crs: str
    credit: str
    notices: list[Notice]
    assumptions: list[str]
    criteria: Sequence[str] = ()

    @classmethod
    def of(cls, study: StudyData, crs: str) -> Self:
        """Return the metadata of a study that is exported in this coordinate system."""
        summary = study.summary
        criteria = []
        if study.has_geometry:
            summary = study.criteria.stamp(summary)
            criteria = criteria_notes(study.criteria.judged_by)
        summary = summary.worded_for("plain")
        return cls(
            title=summary.name,
            method=summary.method,
            rates=summary.rates,
            crs=crs,
            credit=summary.credit,
            notices=summary.notices,
            assumptions=summary.assumptions,
            criteria=criteria,
        )

    def rows(self) -> list[tuple[str, str]]:
        """Return the metadata as pairs of an item and its text."""
        return [
            ("title", self.title),
            ("made by", MADE_BY),
            ("method", self.method),
            ("accident rates on roads", self.rates or "as given"),
            ("coordinate system", self.crs),
            ("credit", self.credit),
            *(("criteria", text) for text in self.criteria),
            *note_rows(self.notices, self.assumptions),
        ]

    def as_json(self, columns: Iterable[str]) -> dict[str, object]:
        """Return the metadata as plain JSON values, with the unit and meaning of these columns."""
        fields = {column: field_of(column) for column in columns}
        return {
            "title": self.title,
            "method": self.method,
            "rates": self.rates,
            "crs": self.crs,
            "credit": self.credit,
            "criteria": list(self.criteria),
            **notes_as_json(self.notices, self.assumptions),
            "made_by": MADE_BY,
            "fields": {column: {"unit": field.unit, "meaning": field.meaning} for column, field in fields.items()},
        }


def criteria_notes(judged_by: JudgedBy) -> list[str]:
    """Return which criteria count, and what must be said of any set's verdicts on societal risk."""
    notes = [judged_by.explanation]
    for criteria in (judged_by, *judged_by.others):
        if criteria.societal_note:
            notes.append(f"The line for societal risk in {criteria.title} is {criteria.societal_note}.")
    return notes


def note_rows(notices: Iterable[Notice], assumptions: Iterable[str]) -> list[tuple[str, str]]:
    """Return notices and assumptions as pairs of an item and its text."""
    rows = [("warning", notice.text) for notice in notices]
    rows += [("assumption", text) for text in assumptions]
    return rows


def notes_as_json(notices: Sequence[Notice], assumptions: Iterable[str]) -> dict[str, object]:
    """Return notices and assumptions as plain JSON values, under the keys that they have in an answer."""
    return {
        "notices": [notice.model_dump() for notice in notices],
        "warnings": [notice.text for notice in notices],
        "assumptions": list(assumptions),
    }


def columns_of(frame: Frame) -> list[str]:
    """Return the names of a layer's columns, without its geometry."""
    return [name for name in frame.columns if name != "geometry"]
