"""A user's choices say what a file's headings and roads stand for. They lie beside the file, which is never edited."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, Field

from routerisk.io.reading import known_encoding
from routerisk.io.sheets import Cell, Sheet, cell_text
from routerisk.io.spelling import column_key
from routerisk.io.text import read_toml
from routerisk.schemas.base import Request
from routerisk.schemas.requests import Mode

Encoding = Annotated[str, Field(max_length=40), AfterValidator(known_encoding)]
"""This is the name of an encoding, such as windows-1250."""


class RoadChoice(Request):
    """This is the road that is meant by a text which matches none."""

    road: str = Field(max_length=300, description="A ref, a name or an id. If it is empty, the row is left out.")
    mode: Mode = "road"


class TableChoices(Request):
    """These choices say what the headings and the unknown roads of one file stand for."""

    columns: dict[str, str] = Field(
        default_factory=dict, description="By heading, what its column is read as. If that is empty, it is left out."
    )
    roads: dict[str, RoadChoice] = Field(default_factory=dict, description="By the file's text, the road meant.")
    encoding: Encoding | None = Field(None, description="This is the file's encoding, unless it is Unicode.")

    @property
    def by_column_key(self) -> dict[str, str]:
        """This is what each column is read as, by the key of its heading."""
        return {column_key(heading): chosen for heading, chosen in self.columns.items()}


def choices_file(path: Path) -> Path:
    """Return where the choices for a file are kept."""
    return path.with_name(f"{path.name}.choices.toml")


def read_choices(path: Path) -> TableChoices:
    """Return the choices that lie beside a file. They are empty if none do."""
    file = choices_file(path)
    if not file.is_file():
        return TableChoices()
    return TableChoices.checked(read_toml(file), f"{file}, ")


def with_chosen_headings(sheet: Sheet, choices: TableChoices) -> Sheet:
    """Return a sheet whose header has the chosen headings, and whose unwanted columns are empty."""
    if not choices.columns:
        return sheet
    return replace(sheet, rows=partial(_rows_as_chosen, sheet, choices.by_column_key))


def _rows_as_chosen(sheet: Sheet, chosen_by_key: Mapping[str, str]) -> Iterator[list[Cell]]:
    """Yield the rows. One that holds every chosen heading is a header, which may stand on each page of a print."""
    left_out: set[int] = set()
    for row in sheet.rows():
        keys = [column_key(cell_text(cell)) for cell in row]
        if chosen_by_key.keys() <= set(keys):
            left_out = {column for column, key in enumerate(keys) if chosen_by_key.get(key) == ""}
            yield [chosen_by_key.get(key, cell) for key, cell in zip(keys, row, strict=True)]
        else:
            yield ["" if column in left_out else cell for column, cell in enumerate(row)]
