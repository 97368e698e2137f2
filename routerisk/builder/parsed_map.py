"""The first half of a build leads from a map file to each mode's segments, and to the map's estimate of the people."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from routerisk.builder.country import choose_locale
from routerisk.builder.job import start_stage
from routerisk.builder.map_reading import beside_projected_map
from routerisk.compute.arrays import Array, Progress
from routerisk.compute.executor import TileExecutor
from routerisk.compute.memmap import memory_mapped
from routerisk.environment.receptors import receptor_keys
from routerisk.errors import InputError
from routerisk.exposure.building_uses import RoadPoints
from routerisk.exposure.buildings import Doubts, people_in_buildings
from routerisk.exposure.features import LINE_HIGHWAYS, Features, shape_keys, sort_features, tag_keys
from routerisk.exposure.people import People
from routerisk.exposure.unmapped import Roads, people_on_land
from routerisk.io.osm import OsmMap, TagFilter, Tags, Ways
from routerisk.io.osm_reader import read_osm
from routerisk.io.projection import Projection
from routerisk.io.shapes import Shapes
from routerisk.network.graph.area_rules import AREA_KEYS, area_notices, with_area_rules
from routerisk.network.graph.ferries import read_ferries
from routerisk.network.graph.links import HIGHWAYS, NOUNS, Links, node_keys
from routerisk.network.graph.segments import ROAD_CLASSES
from routerisk.network.importers.user_roads import UserRoads, loose_pieces
from routerisk.network.modes.base import Network, ProjectedMap, is_bridge
from routerisk.network.modes.pipelines import read_pipelines
from routerisk.network.modes.railways import read_railways
from routerisk.network.modes.roads import read_roads, road_ways
from routerisk.network.modes.waterways import BARRIERS, CHANNELS, read_waterways
from routerisk.notices import Notice
from routerisk.notices.build import WAYS_LACK_NODES
from routerisk.parameters import Parameters
from routerisk.schemas.requests import MODES, Mode

_LOOSE_BOX_RATIO = 25  # A header's box of over this many times the data's area says nothing about where the data ends.


@dataclass(frozen=True, eq=False)
class ParsedMap:
    """A map with the networks that were read from it.

    Attributes:
        projected_map: The map on the study's plane.
        features: Its buildings, land and places.
        roads: The map's own roads. They are always read, as they tell where people live.
        networks: The networks of the study.
        user_roads: The user's roads, if those take the place of the map's in the study.
        skipped_rules: The notices of the user's bans and limits that match nothing, each with its mode.
    """

    projected_map: ProjectedMap
    features: Features
    roads: Network
    networks: dict[Mode, Network]
    user_roads: UserRoads | None
    skipped_rules: list[tuple[Mode, Notice]] = field(default_factory=list)

    @property
    def unknown_rules(self) -> list[Notice]:
        """The notices about the road rules that the user's roads, or the map's areas, do not give."""
        if "road" not in self.networks:
            return []
        notices = area_notices(self.projected_map.osm.rule_areas)
        if self.user_roads:
            notices += self.user_roads.unknown_rules
        return notices


class _BaseMap(NamedTuple):
    """A map on its plane, with its features, its own roads and the notices about its country."""

    projected_map: ProjectedMap
    features: Features
    roads: Network
    locale_notices: list[Notice]


def parse_map(
    path: Path | None,
    parameters: Parameters,
    progress: Progress,
    modes: Collection[Mode] = MODES,
    pipelines_file: Path | None = None,
    user_roads: UserRoads | None = None,
    country: str | None = None,
) -> ParsedMap:
    """Read a map, and cut the networks of some modes into segments. A mode that the map lacks is left out.

    `user_roads` take the place of the map's roads, or of the whole map if there is no `path`. A `country` takes the
    place of the one in which the roads lie.
    """
    projected_map, features, mapped_roads, locale_notices = _read_base_map(
        path, user_roads, country, parameters, progress
    )
    roads = mapped_roads
    if user_roads:
        roads = _user_road_network(user_roads, projected_map, path, mapped_roads)
    networks = _read_other_modes(roads, projected_map, modes, pipelines_file)
    box = _believed_box(projected_map.osm, mapped_roads.links)
    for mode, network in networks.items():
        networks[mode] = _with_outside(network, projected_map.osm, box)
    from_map = {mode: network for mode, network in networks.items() if mode != "road" or not user_roads}
    projected_map.notices.extend(_missing_node_notices(projected_map.osm.ways, from_map))
    projected_map.notices.extend(locale_notices)
    return ParsedMap(
        projected_map=projected_map, features=features, roads=mapped_roads, networks=networks, user_roads=user_roads
    )


def tag_filter(parameters: Parameters) -> TagFilter:
    """Return the filter that keeps all that a build needs of an OpenStreetMap file."""
    waterways = (*CHANNELS, *BARRIERS, "lock_gate", *parameters.nature.water.width_m)
    way_tags = {("railway", "rail"), ("man_made", "pipeline"), ("natural", "coastline"), ("route", "ferry")}
    way_tags |= {("highway", name) for name in HIGHWAYS}
    way_tags |= {("waterway", name) for name in waterways}
    keys_of_shapes = {"railway", "generator:source"}
    keys_of_shapes |= shape_keys(parameters.population)
    keys_of_shapes |= tag_keys(tag for kind in parameters.presence.event_places.values() for tag in kind.tags)
    keys_of_shapes |= receptor_keys(parameters.nature)
    return TagFilter(way_tags, LINE_HIGHWAYS, set(node_keys()), keys_of_shapes, AREA_KEYS)


def _read_base_map(
    path: Path | None, user_roads: UserRoads | None, country: str | None, parameters: Parameters, progress: Progress
) -> _BaseMap:
    start_stage(progress, "Reading the map")
    source: Path | str | None = path
    if user_roads and path is None:
        source = user_roads.name
        osm = user_roads.as_map
    else:
        osm = read_osm(path or Path(), tag_filter(parameters))
    ways = road_ways(osm)
    if not len(ways):
        raise InputError(
            f"{path} holds no roads. Give a whole extract, with its ways tagged highway=* and their nodes."
        )

    start_stage(progress, "Cutting the segments")
    projection = _projection_for(ways, source)
    shapes = osm.shapes.redrawn(projection.shapes_to_metres)
    osm = replace(osm, shapes=Shapes.of([]))  # The shapes in degrees are let go of, so that none is held twice.
    features = sort_features(shapes, osm, projection, parameters.population)
    land_use_beside = partial(features.land_use_beside, built_up=parameters.roads.built_up)
    study_ways = user_roads.ways if user_roads else ways
    locale, locale_notices = choose_locale(study_ways.lonlat, country, parameters)
    projected_map = ProjectedMap(osm, projection, shapes, land_use_beside, parameters, locale)
    roads = memory_mapped(read_roads(projected_map, with_area_rules(ways, osm.rule_areas)))
    if roads is None:
        raise InputError(f"{path} holds roads but not their nodes. Export it again, with the nodes of its ways.")
    return _BaseMap(projected_map=projected_map, features=features, roads=roads, locale_notices=locale_notices)


def _projection_for(ways: Ways, source: Path | str | None) -> Projection:
    """Return a plane round the ways, having checked that it is true to scale for all of them."""
    lonlat = ways.lonlat[~np.isnan(ways.lonlat[:, 0])]
    projection = Projection.around(lonlat if len(lonlat) else np.zeros((1, 2)))
    projection.require_true(lonlat, source)
    return projection


def _user_road_network(
    user_roads: UserRoads, projected_map: ProjectedMap, map_file: Path | None, mapped_roads: Network
) -> Network:
    """Return the network of the user's roads. With no map file, they have been read as the map's roads already."""
    projection = projected_map.projection
    network: Network | None = mapped_roads
    if map_file:
        projected_map.notices.clear()  # They are about the map's roads, which the study does not use.
        xy = projection.to_metres(user_roads.ways.lonlat)
        if not shapely.intersects_xy(_envelope(mapped_roads.links.vertex_xy), *xy.T).any():
            raise InputError(
                f"{user_roads.name} lies outside the map {map_file}. Check its coordinate system, and the extract."
            )
        projection.require_true(user_roads.ways.lonlat, user_roads.name)
        ways = with_area_rules(user_roads.ways, projected_map.osm.rule_areas, may_cut=False)
        network = read_roads(replace(projected_map, osm=user_roads.as_map), ways)
    if network is None:
        raise InputError(f"{user_roads.name} holds no road with a length. Export it again.")
    network = replace(network, links=replace(network.links, source_kind=user_roads.source_kind))
    projected_map.notices.extend(user_roads.notices)
    projected_map.notices.extend(loose_pieces(user_roads.name, network.links, projection))
    return network


def _read_other_modes(
    roads: Network, projected_map: ProjectedMap, modes: Collection[Mode], pipelines_file: Path | None
) -> dict[Mode, Network]:
    """Return the networks of the modes, roads included. Pipelines need all the others, which may cross them."""
    networks: dict[Mode, Network | None] = {"road": roads}
    if "rail" in modes or "pipeline" in modes:
        networks["rail"] = read_railways(projected_map)
    if "waterway" in modes or "pipeline" in modes:
        networks["waterway"] = read_waterways(projected_map)
    if "pipeline" in modes:
        crossing = [network.links for network in networks.values() if network]
        with beside_projected_map(projected_map):
            networks["pipeline"] = read_pipelines(projected_map, pipelines_file, crossing)
    return {mode: memory_mapped(network) for mode, network in networks.items() if network and mode in modes}


def _with_outside(network: Network, osm: OsmMap, box: list[float]) -> Network:
    """Return a network that knows where its map was cut and, if it is of roads, the ferries that leave it."""
    links = replace(network.links, extract_box=box)
    if links.mode == "road" and osm.ferries:
        links = replace(links, ferries=read_ferries(osm.ferries, road_ways(osm)))
    return replace(network, links=links)


def _missing_node_notices(ways: Ways, networks: dict[Mode, Network]) -> list[Notice]:
    """Return a notice for each network with ways that fall into pieces, as the map lacks nodes within them."""
    incomplete = ways.with_gaps()
    _, way_of_piece = incomplete.lines()
    piece_count = np.bincount(way_of_piece, minlength=len(incomplete))
    ids_in_pieces = np.array(incomplete.ids, int)[piece_count > 1]
    notices = []
    for mode, network in networks.items():
        cut = np.intersect1d(ids_in_pieces, network.links.way_id)
        if len(cut):
            notices.append(WAYS_LACK_NODES(way=NOUNS[mode], count=len(cut), example=str(cut[0])))
    return notices


def estimate_people(parsed_map: ParsedMap, parameters: Parameters, executor: TileExecutor) -> People:
    """Return the people that the map suggests: in its buildings, and on the settled land where it lacks buildings."""
    return estimate_with_doubts(parsed_map, parameters, executor)[0]


def estimate_with_doubts(
    parsed_map: ParsedMap, parameters: Parameters, executor: TileExecutor
) -> tuple[People, Doubts]:
    """Return the people that the map suggests, and what it says of them that was not believed."""
    population = parameters.population
    household_size = population.households.size_in(parsed_map.projected_map.locale.country)
    points = parsed_map.roads.points
    is_residential = parsed_map.roads.links.is_kind("residential", "living_street")
    street_xy = points.xy[is_residential[points.link]]
    is_town_road = _is_town_road(parsed_map.roads, street_xy, population.land.town_road_within_m)
    roads = _roads_among_homes(parsed_map, is_residential | is_town_road)
    on_land = people_on_land(parsed_map.features, roads, household_size, population, executor)
    road_points = RoadPoints(streets=street_xy, all_roads=points.xy)
    in_buildings, doubts = people_in_buildings(parsed_map.features, road_points, on_land, household_size, population)
    return People.joined([in_buildings, on_land]), doubts


def _is_town_road(roads: Network, street_xy: Array, within_m: float) -> Array:
    """Return, by link, whether it is a through road with a mapped town speed, near residential streets all along."""
    segments = roads.segments
    near_street = KDTree(street_xy).query(segments.middle_xy)[0] <= within_m
    in_town = near_street & segments.speed_is_mapped & (segments.rate_class == ROAD_CLASSES.index("built-up"))
    wholly_in_town = segments.sum_by_link(~in_town) == 0
    return np.asarray(roads.links.is_kind("primary", "secondary", "tertiary", "unclassified") & wholly_in_town)


def _roads_among_homes(parsed_map: ParsedMap, is_street: Array) -> Roads:
    """Return the map's roads, followed by its railways and channels, with how each bears on where people live."""
    links = parsed_map.roads.links
    in_tunnel = links.way_is_tunnel[links.way]
    on_bridge = np.array([is_bridge(tags) for tags in parsed_map.roads.way_tags])[links.way]
    projected_map = parsed_map.projected_map
    other_lines, _ = projected_map.lines(projected_map.osm.ways.where(_is_open_railway_or_channel))
    other_count = len(other_lines)
    return Roads(
        lines=Shapes.joined([links.packed(), Shapes.of([other_lines])]),
        fronted=np.append(is_street & ~in_tunnel & ~on_bridge, np.full(other_count, False)),
        wide=np.append(links.is_kind("motorway", "trunk"), np.full(other_count, True)),
        takes_land=np.append(~links.is_kind("service") & ~in_tunnel, np.full(other_count, True)),
    )


def _is_open_railway_or_channel(tags: Tags) -> bool:
    """Return whether a way takes land as a motorway does, though it is no road."""
    is_railway_or_channel = tags.get("railway") == "rail" or tags.get("waterway") in CHANNELS
    return is_railway_or_channel and tags.get("tunnel", "no") == "no"


def mapped_area(parsed_map: ParsedMap) -> shapely.Polygon:
    """Return the area that a map covers: the box in its header if that can be believed, or else the data's hull."""
    links = parsed_map.roads.links
    sides = _believed_box(parsed_map.projected_map.osm, links)
    if sides:
        box = shapely.segmentize(shapely.box(*sides), 0.1)
        return parsed_map.projected_map.projection.shapes_to_metres(np.array([box]))[0]
    xy = np.vstack([links.vertex_xy, parsed_map.features.buildings.centre])
    return shapely.convex_hull(shapely.linestrings(xy)).buffer(1, quad_segs=1)


def _believed_box(osm: OsmMap, roads: Links) -> list[float]:
    """Return the sides of the box in a map's header, or none if it has no box that can be believed."""
    if not osm.box:
        return []
    box = shapely.box(*osm.box)
    extent = _envelope(roads.vertex_lonlat)
    fits_the_data = 0 < box.area <= _LOOSE_BOX_RATIO * extent.area and box.intersects(extent)
    if osm.box_is_exact or fits_the_data:
        return list(osm.box)
    return []


def _envelope(xy: Array) -> shapely.Geometry:
    return shapely.envelope(shapely.linestrings([xy.min(axis=0), xy.max(axis=0)]))
