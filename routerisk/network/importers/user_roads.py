"""This module holds roads that do not come from an OpenStreetMap file, and makes them from a GIS layer."""

import logging
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import shapely

from routerisk.compute.arrays import Array, group_indices
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.io.layer import Layer
from routerisk.io.layer_flaws import LINE, left_out_notice, mended_notices, sift_shapes
from routerisk.io.osm import OsmMap, Tags, Ways
from routerisk.io.projection import Projection
from routerisk.io.shapes import Shapes
from routerisk.io.table import Table
from routerisk.network.graph.links import HIGHWAYS, Links
from routerisk.network.graph.topology import components
from routerisk.network.importers.columns import RoadAttributes
from routerisk.network.importers.joining import join_lines
from routerisk.network.importers.merged_tags import plain_tags
from routerisk.network.importers.road_matching import BY_ID, RoadMatch
from routerisk.network.importers.user_rules import LIMIT_COLUMNS, rules_by_row
from routerisk.notices import Notice
from routerisk.notices.layers import ROADS_LEFT_OUT, RULED_ROADS_LEFT_OUT
from routerisk.notices.network import (
    BANS_UNKNOWN,
    LINES_CROSS_UNJOINED,
    NETWORK_DISCONNECTED,
    ROAD_CLASS_MISSING,
    ROAD_RULES_UNKNOWN,
)
from routerisk.regulations import rules
from routerisk.schemas.inputs import NetworkSettings
from routerisk.wording import counted

_LOG = logging.getLogger(__name__)

_MOST_PIECES_NAMED = 5
_FURTHEST_FROM_THE_MIDDLE_M = 1_000_000
_MOST_STRAYS_SHARE = 0.25
_VALUES_THAT_BAR_NOTHING = ("yes", "designated", "permissive", "none", "default")


@dataclass(frozen=True, eq=False)
class UserRoads:
    """The roads of a user's GIS file or graph.

    Attributes:
        name: What messages call their source.
        ways: The roads, with the tags that a map would have.
        node_tags: The tags of each node that has any, by its id.
        source_kind: What the source calls a road, as in `feature/12`.
        from_osm: Whether they were taken from OpenStreetMap.
        read: Sentences that tell the user how the source was read.
        unknown_rules: Notices of the rules that the source lacks. They go with every route.
        notices: Notices for the build.
        table: The columns of a GIS file, by role.
        way_row: Each way's row in that table.
    """

    name: str
    ways: Ways
    node_tags: dict[int, Tags]
    source_kind: str
    from_osm: bool
    read: list[str]
    unknown_rules: list[Notice]
    notices: list[Notice] = field(default_factory=list)
    table: Table | None = None
    way_row: list[int] = field(default_factory=list)

    @property
    def matches(self) -> list[RoadMatch]:
        """The ways of each row of the table, as if the row had named them by their ids."""
        ways_by_row = group_indices(np.array(self.way_row)[:, None])
        return [RoadMatch(int(row), BY_ID, ways) for (row,), ways in ways_by_row]

    @property
    def as_map(self) -> OsmMap:
        """A map that holds these roads and nothing else."""
        return OsmMap(
            box=None,
            ways=self.ways,
            node_tags=self.node_tags,
            restrictions=[],
            shapes=Shapes.of([]),
            shape_tags=[],
            unclosed={},
        )


def roads_of_layer(
    layer: Layer, attributes: RoadAttributes, settings: NetworkSettings, unreadable: Mapping[int, str]
) -> UserRoads:
    """Return the roads of a GIS layer, with their lines joined where they meet or nearly meet.

    The features whose rules are `unreadable` are left out. That holds the message about each, by its index.
    """
    table = attributes.table
    tags = attributes.tags
    if attributes.from_osm:
        tags = [plain_tags(feature, may_be_reversed="reversed" in feature) for feature in tags]
    is_road = np.array([feature.get("highway") in HIGHWAYS for feature in tags], bool)
    flaws = _shape_flaws(layer, table, is_road) | {row: cause for row, cause in unreadable.items() if is_road[row]}
    lines, row = _road_lines(layer, table, tags, is_road & ~np.isin(np.arange(len(tags)), list(flaws)))
    lines, projection = _project(lines, table)

    within_m = settings.join_within_m
    if attributes.from_osm and "join_within_m" not in settings.model_fields_set:
        within_m = 0
    joined = join_lines(lines, attributes.level[row], within_m, settings.join_crossings)
    _LOG.debug("Joined %d lines of %s, and closed %d gaps", len(lines), table.path.name, joined.gaps_closed)
    ways = Ways(
        ids=attributes.ids[row].tolist(),
        tags=[tags[feature] for feature in row],
        sizes=joined.sizes,
        node_ids=joined.node,
        lonlat=projection.to_degrees(joined.xy),
    )

    summary = [f"{counted(len(lines), 'line')} in {layer.crs}."]
    if not is_road.all():
        summary.append(f"{(~is_road).sum():,} more are left out by their class.")
    summary.append(_describe_columns(attributes))
    summary.append(f"{joined.gaps_closed:,} gaps of up to {within_m:g} m were closed.")
    unknown_rules = _unknown_rule_notices(attributes, ways)
    notices = _layer_notices(attributes, joined.crossings, projection) + mended_notices(layer, table.path)
    ruled = _ruled_features(table, tags, flaws) | unreadable.keys()
    for notice_type, is_ruled, found in ((RULED_ROADS_LEFT_OUT, True, unknown_rules), (ROADS_LEFT_OUT, False, notices)):
        causes = {row: cause for row, cause in flaws.items() if (row in ruled) == is_ruled}
        if causes:
            found.append(left_out_notice(notice_type, table.path, causes))
    return UserRoads(
        name=table.path.name,
        ways=ways,
        node_tags={},
        source_kind="feature",
        from_osm=attributes.from_osm,
        read=summary,
        unknown_rules=unknown_rules,
        notices=notices,
        table=table,
        way_row=row.tolist(),
    )


def rule_families(ways: Ways) -> set[str]:
    """Return the families of rules, such as `hazmat` or `maxheight`, that any of the ways is tagged with."""
    keys = set[str]().union(*ways.tags)
    return {family for family in map(rules.family_of, keys) if family}


def loose_pieces(name: str, links: Links, projection: Projection) -> list[Notice]:
    """Return a notice that names the longest pieces that are not joined to the main network, if there are any."""
    component = components(links, np.ones(len(links), bool))
    length_m = np.bincount(component, links.length_m)
    main, *others = np.argsort(-length_m)[: np.count_nonzero(length_m)]
    if not others:
        return []
    main_lines = shapely.STRtree(links.lines[component == main])
    descriptions = []
    for piece in others[:_MOST_PIECES_NAMED]:
        piece_links = np.flatnonzero(component == piece)
        (piece_index, main_index), gap_m = main_lines.query_nearest(links.lines[piece_links], return_distance=True)
        narrowest = gap_m.argmin()
        link = piece_links[piece_index[narrowest]]
        across_gap = shapely.shortest_line(links.lines[link], main_lines.geometries[main_index[narrowest]])
        lon, lat = projection.to_degrees(shapely.get_coordinates(across_gap)[:1])[0]
        descriptions.append(
            f"{length_m[piece]:,.0f} m round {links.name(link)} ({links.source_id(link)}), "
            f"{gap_m[narrowest]:,.1f} m off at {lat:.5f},{lon:.5f}"
        )
    length_km = float(length_m[others].sum() / 1000)
    return [NETWORK_DISCONNECTED(count=len(others), source=name, length_km=length_km, longest="; ".join(descriptions))]


def _shape_flaws(layer: Layer, table: Table, is_road: Array) -> dict[int, str]:
    """Return a sentence on each road whose shape cannot be used, by its index. Refuse a layer that has no lines."""
    if not layer.damage and not (is_road & (shapely.get_dimensions(layer.shapes) == LINE)).any():
        give_lines = Cure(
            plain="Give a layer of lines. People are an input of their own.",
            command_line="Give a layer of lines; people go in with --population.",
        )
        raise with_cure(InputError(f"{table.path} holds no roads."), give_lines)
    flaws = sift_shapes(layer, table.path, [LINE], is_road).flaws
    lonlat, road = shapely.get_coordinates(layer.shapes[is_road], return_index=True)
    feature = np.flatnonzero(is_road)[road]
    if not len(lonlat) or Projection.around(lonlat).covers(lonlat):
        return flaws
    middle = lonlat[np.argsort(lonlat[:, 1])[len(lonlat) // 2]]
    distance_m = np.hypot(*Projection(*middle.tolist()).to_metres(lonlat).T)
    strays = np.unique(feature[~(distance_m < _FURTHEST_FROM_THE_MIDDLE_M)]).tolist()
    if len(strays) > _MOST_STRAYS_SHARE * is_road.sum():
        return flaws
    return {row: f"{layer.label(row)} lies over 1,000 km from the others." for row in strays} | flaws


def _ruled_features(table: Table, tags: list[Tags], rows: Collection[int]) -> set[int]:
    """Return those of some features that have a ban or a limit, in a column or in a tag."""
    if not rows:
        return set()
    given_rules = rules_by_row(table)
    ruled = set()
    for row in rows:
        families = {rules.family_of(key) for key, value in tags[row].items() if value not in _VALUES_THAT_BAR_NOTHING}
        if given_rules[row] or any(family and family != "oneway" for family in families):
            ruled.add(row)
    return ruled


def _road_lines(layer: Layer, table: Table, tags: list[Tags], is_road: Array) -> tuple[Array, Array]:
    """Return the single lines that the roads are drawn with, and each one's row in the table."""
    lines, row = shapely.get_parts(layer.shapes, return_index=True)
    is_line = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    is_kept = is_road[row] & is_line & (shapely.length(lines) > 0)
    if not is_kept.any():
        raise InputError(f"{table.path} holds no line with a length. Export it again.")
    if "reversed" in layer.columns:
        # osmnx has a two-way road once for each direction.
        is_two_way = np.array([feature.get("oneway") == "no" for feature in tags])[row]
        _, first_copies = np.unique(shapely.to_wkb(shapely.normalize(lines)), return_index=True)
        is_kept &= ~is_two_way | np.isin(np.arange(len(lines)), first_copies)
    return lines[is_kept], row[is_kept]


def _project(lines: Array, table: Table) -> tuple[Array, Projection]:
    """Return lines in metres on a plane around them, with their heights kept, and that plane."""
    xyz = shapely.get_coordinates(lines, include_z=True)
    projection = Projection.around(xyz[:, :2])
    projection.require_true(xyz[:, :2], table.path)
    xyz[:, :2] = projection.to_metres(xyz[:, :2])
    return shapely.set_coordinates(lines, xyz), projection


def _describe_columns(attributes: RoadAttributes) -> str:
    used = [f'{role} from "{heading}"' for role, heading in attributes.table.columns.items()]
    if attributes.from_osm:
        used.append("the tags of OpenStreetMap")
    return f"Columns: {', '.join(used) or 'none is used'}."


def _layer_notices(attributes: RoadAttributes, crossing_xy: Array, projection: Projection) -> list[Notice]:
    notices = list(attributes.notices)
    if attributes.from_osm:
        return notices
    if len(crossing_xy):
        lon, lat = projection.to_degrees(crossing_xy[:1])[0].tolist()
        notices.append(LINES_CROSS_UNJOINED(count=len(crossing_xy), lat=lat, lon=lon))
    if "class" not in attributes.table.columns:
        notices.append(ROAD_CLASS_MISSING(source=attributes.table.path.name))
    return notices


def _unknown_rule_notices(attributes: RoadAttributes, ways: Ways) -> list[Notice]:
    """Return notices of the rules that neither a column nor a tag gives."""
    roles = set(attributes.table.columns)
    families: set[str] = set()
    if attributes.from_osm:
        families = rule_families(ways)
    has_bans = roles & {"ban", "tunnel_category"} or any(family.startswith("hazmat") for family in families)
    has_limits = roles & set(LIMIT_COLUMNS) or any(family.startswith("max") for family in families)

    unknown = []
    if not has_limits:
        unknown.append("size and weight limits")
    if "direction" not in roles and "oneway" not in families:
        unknown.append("one-way streets")
    unknown.append("barriers or turn restrictions")

    source = attributes.table.path.name
    notices = list(attributes.rule_notices)
    if not has_bans:
        notices.append(BANS_UNKNOWN(source=source))
    notices.append(ROAD_RULES_UNKNOWN(source=source, rules=", ".join(unknown)))
    return notices
