"""A user's new choices for a file are added to the earlier ones, so that two tabs never undo each other's."""

from collections.abc import Mapping
from typing import TypeVar

from pydantic import Field

from routerisk.errors import InputError
from routerisk.io.spelling import column_key
from routerisk.io.table_choices import Encoding, RoadChoice
from routerisk.schemas.base import Request

from .record import CellSize, Choices, Crs, KeptFile, Share, Text
from .refusals import ConflictError
from .roles import ROLES, Role

_Value = TypeVar("_Value")
_MOST_CHOICES = 10_000


class ChoicesChange(Request):
    """These choices change. One that is null is taken back, and one that is left out stays as it is."""

    sha256: str | None = Field(None, description="If the role has another file by now, the change is refused.")
    columns: dict[str, Text | None] = Field(
        default_factory=dict, description="By heading, what its column is read as. If that is empty, it is left out."
    )
    roads: dict[Text, RoadChoice | None] = Field(
        default_factory=dict, max_length=_MOST_CHOICES, description="By the file's text, the road that is meant."
    )
    values: dict[Text, dict[Text, Text | None]] = Field(
        default_factory=dict, description="For your own roads: by what a column is read as, the meaning of each code."
    )
    encoding: Encoding | None = Field(None, description="This is a table's encoding, such as windows-1250.")
    layer: Text | None = None
    crs: Crs | None = Field(None, description="This is the file's coordinate system, such as EPSG:28992.")
    no_data: list[float] | None = Field(None, max_length=20, description="These values stand for no data.")
    cell_m: CellSize | None = Field(None, description="Each point stands for a square of this size.")
    heavy_share: Share | None = Field(None, description="This share of the traffic is heavy, where a row gives none.")
    dangerous_share: Share | None = Field(None, description="This share of heavy traffic carries dangerous goods.")


def with_change(role: Role, file: KeptFile, change: ChoicesChange, headings: list[str]) -> KeptFile:
    """Return a file with its choices changed. `headings` are those that it was saved with."""
    if change.sha256 and change.sha256 != file.sha256:
        raise ConflictError(f"The file has been replaced by {file.name} meanwhile. Look at it, and choose again.")
    options = change.model_dump(exclude_unset=True, exclude={"sha256", "columns", "roads", "values"})
    if not set(options) <= set(ROLES[role].options) or (change.values and role != "roads"):
        raise InputError(f"That choice does not apply to a file under “{ROLES[role].title}”.")
    earlier = file.choices
    columns = {_own_heading(text, headings, file): chosen for text, chosen in change.columns.items()}
    values = {
        column: _merged(earlier.values.get(column, {}), change.values.get(column, {}))
        for column in {**earlier.values, **change.values}
    }
    merged = {
        "columns": _merged(_without_rivals(earlier, columns), columns),
        "roads": _merged(earlier.roads, change.roads),
        "values": {column: meanings for column, meanings in values.items() if meanings},
    }
    return file.model_copy(update={"choices": earlier.model_copy(update=options | merged)})


def _own_heading(text: str, headings: list[str], file: KeptFile) -> str:
    """Return the file's heading that a text stands for. A reader names a matched column by what it is read as."""
    for heading in headings:
        if heading and column_key(heading) == column_key(text):
            return heading
    for heading, chosen in file.choices.columns.items():
        if chosen and column_key(chosen) == column_key(text):
            return heading
    raise InputError(f'{file.name} has no column "{text:.80}". It has {", ".join(headings) or "none"}.')


def _without_rivals(earlier: Choices, columns: Mapping[str, str | None]) -> dict[str, str]:
    """Return the earlier choices of columns, without those whose part another column now takes."""
    taken = {chosen for chosen in columns.values() if chosen}
    return {heading: chosen for heading, chosen in earlier.columns.items() if chosen not in taken}


def _merged(earlier: Mapping[str, _Value], changes: Mapping[str, _Value | None]) -> dict[str, _Value]:
    return {key: value for key, value in {**earlier, **changes}.items() if value is not None}
