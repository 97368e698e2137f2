"""A user's totals of residents are read here, from a table of places by name or from a layer of areas."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.errors import InputError, did_you_mean
from routerisk.exposure.people import polygons_only
from routerisk.exposure.place_extents import PlaceExtents
from routerisk.io import sheets
from routerisk.io.gis import read_layer
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import POLYGON, read_sound, sift_shapes
from routerisk.io.osm_places import MappedPlace
from routerisk.io.projection import Projection
from routerisk.io.spelling import folded
from routerisk.io.table import Table, TableFile
from routerisk.notices import Notice
from routerisk.notices.layers import TOTALS_LEFT_OUT

_NAME_KEYS = ("area", "place", "name")
_RESIDENTS_KEYS = ("residents", "population")
_NAMES_OF_A_SUM = ("total", "grand total", "sum", "totaal", "totale", "totalt", "summe", "gesamt", "insgesamt")
_ROUNDING_SHARE = 0.01  # Statistics round each row, so their sum may be off by so much.


class GivenArea(NamedTuple):
    """This is one row of a user's totals.

    Attributes:
        where: The file and the row, for a message.
        name: What the user calls the area.
        residents: The number of its residents.
        outline: Its outline in metres, or None if it is a place of the map that is given by name.
    """

    where: str
    name: str
    residents: float
    outline: shapely.Geometry | None


def read_given_areas(path: Path, projection: Projection) -> tuple[list[GivenArea], list[Notice]]:
    """Return the areas of a table or a GIS layer with their residents, and the notices of flawed features."""
    if path.suffix.lower() in sheets.SUFFIXES:
        return _areas_of_table(path), []
    sifted = sift_shapes(read_layer(path), path, [POLYGON])
    areas, sifted = read_sound(sifted, partial(_areas_of_layer, path, projection))
    return areas, sifted.notices(TOTALS_LEFT_OUT)


def find_place(area: GivenArea, extents: PlaceExtents) -> MappedPlace | None:
    """Return the place of the map that a row names, or None. A name that several places have is refused."""
    candidates = list(dict.fromkeys(extents.outlined(place) for place in extents.called(area.name)))
    drawn = [place for place in candidates if place.wkb]
    if len(drawn) > 1:
        ids = ", ".join(f"{place.source_id} ({place.kind or 'boundary'})" for place in drawn)
        raise InputError(f'{area.where}: several places are called "{area.name}". Write one of their ids: {ids}.')
    return next(iter(drawn or candidates), None)


def nearest_name(area: GivenArea, extents: PlaceExtents) -> str:
    """Return a sentence that names the place whose name is most like a row's, after a space; or nothing."""
    return did_you_mean(area.name, [place.name for place in extents.places])


def _areas_of_table(path: Path) -> list[GivenArea]:
    file = TableFile(path)
    residents_key = _first((key for key in _RESIDENTS_KEYS if file.rows_with(key)), _RESIDENTS_KEYS)
    # A column "area" beside one of names is the area's size.
    name_key = _first((key for key in reversed(_NAME_KEYS) if file.rows_with(key, residents_key)), _NAME_KEYS)
    table = file.table([name_key, residents_key])
    residents = _residents(table, residents_key)
    areas = []
    for row, name in enumerate(table.texts(name_key)):
        if not name:
            raise table.error(row, "the cell is empty. Give the name of a place on the map.", name_key)
        areas.append(GivenArea(f"{path}, row {table.row_numbers[row]}", name, residents[row], None))
    return _without_sums(areas)


def _without_sums(rows: list[GivenArea]) -> list[GivenArea]:
    """Return the rows without any that is the table's own sum, having checked that the others add up to it."""
    areas = [row for row in rows if folded(row.name) not in _NAMES_OF_A_SUM]
    together = sum(area.residents for area in areas)
    for row in rows:
        if folded(row.name) in _NAMES_OF_A_SUM and abs(row.residents - together) > _ROUNDING_SHARE * together:
            raise InputError(
                f'{row.where}: "{row.name}" is {row.residents:,.0f}, but the other rows add up to {together:,.0f}. '
                "Add the areas that are missing, or delete this row. Give a total for the whole map as a number, "
                "and not in a table."
            )
    return areas


def _areas_of_layer(path: Path, projection: Projection, layer: Layer) -> list[GivenArea]:
    residents_key = _first((key for key in _RESIDENTS_KEYS if key in layer.columns), _RESIDENTS_KEYS)
    if residents_key not in layer.columns:
        error = InputError(
            f'{path} has no attribute "residents". It has {", ".join(layer.columns) or "none"}. Rename the one that '
            "holds the residents of each area."
        )
        raise layer.lacking(error, path, "residents")
    name_keys = [key for key in reversed(_NAME_KEYS) if key in layer.columns and layer.columns[key].dtype == object]
    table = layer.table(path, {key: key for key in (residents_key, *name_keys)})
    residents = _residents(table, residents_key)
    names = table.texts(_first(name_keys, _NAME_KEYS))
    areas = []
    for row, outline in enumerate(projection.shapes_to_metres(layer.shapes)):
        if not np.isfinite(shapely.bounds(outline)).all():
            raise table.error(row, "it is no area near the map. Give polygons, and check their coordinate system.")
        where = f"{path}, feature {layer.number(row)}"
        name = names[row] or f"feature {layer.number(row)}"
        areas.append(GivenArea(where, name, residents[row], polygons_only(np.array([outline]))[0]))
    return areas


def _first(found: Iterable[str], keys: tuple[str, ...]) -> str:
    return next(iter(found), keys[0])


def _residents(table: Table, key: str) -> list[float]:
    """Return a column of residents."""
    residents: list[float] = table.with_headcounts(key).signed(key, counts=True).tolist()
    for row, number in enumerate(residents):
        if number < 0:
            raise table.error(row, f"{number:g} is negative. Give 0 or more.", key)
    return residents
