"""A user's layer of roads is read here, whether it is a GIS file, a table with shapes, or a study's own export."""

from dataclasses import replace
from pathlib import Path

from routerisk.builder.overrides import check_cells, override_columns
from routerisk.errors import InputError
from routerisk.frequency.traffic import TRAFFIC
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import left_out_notice, refused_rows
from routerisk.io.spelling import column_key
from routerisk.io.table import Table
from routerisk.io.table_parts import only_rows
from routerisk.network.importers.columns import ROLES, RoadAttributes, read_attributes
from routerisk.network.importers.own_export import exported_roads, is_own_export
from routerisk.network.importers.user_roads import UserRoads, roads_of_layer
from routerisk.network.importers.user_rules import RULE_COLUMNS, rules_by_row
from routerisk.notices.layers import ROAD_FIGURES_LEFT_OUT
from routerisk.parameters import Parameters
from routerisk.regulations.cargo import is_cargo
from routerisk.schemas.inputs import NetworkSettings


def read_road_layer(layer: Layer, path: Path, settings: NetworkSettings, parameters: Parameters) -> UserRoads:
    """Return the roads of a layer, whose file messages call `path`."""
    if not is_own_export(layer):
        return _roads(layer, _attributes(layer, path, settings, parameters), settings)
    layer, tags, sentence = exported_roads(layer, path, [column_key(name) for name in settings.columns.values()])
    attributes = _attributes(layer, path, settings, parameters)
    for feature, added in zip(tags, attributes.tags, strict=True):
        feature.update({key: value for key, value in added.items() if _is_given(key, attributes.table)})
    roads = _roads(layer, replace(attributes, tags=tags, from_osm=True), settings)
    return replace(roads, read=[sentence, *roads.read])


def _is_given(key: str, table: Table) -> bool:
    """Return whether a tag comes from a column that the user added to an export, and is not the default of any line."""
    role_by_default_key = {"highway": "class", "oneway": "direction"}
    return key not in role_by_default_key or role_by_default_key[key] in table.columns


def _attributes(layer: Layer, path: Path, settings: NetworkSettings, parameters: Parameters) -> RoadAttributes:
    roles = list(dict.fromkeys([*override_columns(parameters, "road"), *TRAFFIC]))
    return read_attributes(layer, path, settings, roles, lambda heading: is_cargo(heading, parameters))


def _roads(layer: Layer, attributes: RoadAttributes, settings: NetworkSettings) -> UserRoads:
    """Return the roads. One whose rules cannot be read is left out, and one with a bad figure loses its figures."""
    table = attributes.table
    try:
        check_cells(table)
    except InputError as error:
        refused = refused_rows(error, len(table.rows), lambda rows: check_cells(only_rows(table, rows)), table.path)
    else:
        return roads_of_layer(layer, attributes, settings, unreadable={})
    rows = list(table.rows)
    unreadable = {}
    without_figures = {}
    for row, cause in refused.items():
        if _has_readable_rules(table, row):
            without_figures[row] = cause
            rows[row] = {key: cell for key, cell in rows[row].items() if key in (*ROLES, *RULE_COLUMNS)}
        else:
            unreadable[row] = cause
            rows[row] = {}
    roads = roads_of_layer(layer, replace(attributes, table=replace(table, rows=rows)), settings, unreadable)
    if without_figures:
        roads.notices.append(left_out_notice(ROAD_FIGURES_LEFT_OUT, table.path, without_figures))
    return roads


def _has_readable_rules(table: Table, row: int) -> bool:
    try:
        rules_by_row(only_rows(table, [row]))
    except InputError:
        return False
    return True
