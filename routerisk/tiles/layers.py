"""Each layer of tiles is drawn here. Detail follows the zoom, so a tile's size does not follow the study's."""

from functools import cache, cached_property

import numpy as np
import shapely

from routerisk.analysis.planning.routes import RouteLines, routes_among
from routerisk.analysis.planning.zones import NetworkZones
from routerisk.compute.arrays import Array, ranges, run_starts
from routerisk.io.shapes import boxes_meet
from routerisk.methods.pipelines import category_of
from routerisk.network.graph.links import HIGHWAYS, KINDS, SERVICE_TRACKS, Links
from routerisk.network.graph.rulebook import RuleBook
from routerisk.regulations.cargo import model_of
from routerisk.schemas.maps import TileLayer, TileRequest
from routerisk.schemas.requests import Mode, Ranking
from routerisk.storage.data import NetworkData, StudyData
from routerisk.tiles.bans import Bans
from routerisk.tiles.finder import ShapeFinder
from routerisk.tiles.labels import street_labels, study_towns, town_labels
from routerisk.tiles.tile import Features, Tile
from routerisk.tiles.values import density_features, segment_values

_ROAD_RANKS = {"motorway": 3, "trunk": 3, "primary": 3, "secondary": 2, "tertiary": 1}
# A line of each rank is drawn, and named, while a pixel is no larger than this.
_DRAWN_UP_TO_M = np.array([30, 120, 400, np.inf])
_NAMED_UP_TO_M = np.array([2, 6, 12, 50])
# These layers are empty once a pixel is larger than this.
_DETAIL_UP_TO_M = {"buildings": 12, "places": 25}
_WIDEST_ROUTE_M = 500  # A zone starts at its route's edge, which is no further than this from its line.


def _rank_of(kind: str) -> int:
    """Return how important a kind of line is on the map, from 0 to 3."""
    if kind in HIGHWAYS:
        return _ROAD_RANKS.get(kind, 0)
    if kind in SERVICE_TRACKS:
        return 0
    return 2


_RANK_BY_KIND = np.array([_rank_of(kind) for kind in KINDS])


def address_of(request: TileRequest) -> str:
    """Return a tile's address, without its filter."""
    return f"{request.layer}/{request.z}/{request.x}/{request.y}"


class TileRenderer:
    """A renderer keeps a study's indexes between tiles. It is safe to share between threads."""

    def __init__(self, study: StudyData) -> None:
        self._study = study
        self._finder = ShapeFinder(study)
        self._rulebook = cache(self._read_rules)
        self._bans = cache(self._find_bans)

    def tile(self, request: TileRequest) -> bytes:
        """Return a Mapbox vector tile, or no bytes if nothing is on it."""
        tile = Tile(z=request.z, x=request.x, y=request.y, projection=self._study.map.projection)
        networks = self._study.chosen(request.mode)
        cargo = request.cargo
        if cargo:
            cargo = model_of(cargo, self._study.parameters)
        if not len(tile.bounds) or tile.pixel_m > _DETAIL_UP_TO_M.get(request.layer, np.inf):
            return b""
        far_tiles = self._study.map_index.far_tiles
        if far_tiles and not cargo and len(networks) == len(self._study.networks):
            drawn = far_tiles.get(address_of(request))
            if drawn is not None:
                return drawn
        return tile.encode(request.layer, self._features(tile, request.layer, request.mode, cargo))

    def _features(self, tile: Tile, layer: TileLayer, mode: Mode | None, cargo: str | None) -> list[Features]:
        finder = self._finder
        networks = self._study.chosen(mode)
        match layer:
            case "qra" | "trans" | "environment":
                parts = [self._segment_features(tile, network, layer, cargo) for network in networks]
            case "lines":
                parts = [self._line_features(tile, network) for network in networks]
            case "names":
                parts = [self._name_features(tile, network) for network in networks]
            case "labels":
                parts = [street_labels(tile, self._name_features(tile, network)) for network in networks]
            case "towns":
                parts = [town_labels(tile, self._towns)]
            case "bans":
                parts = [part for network in networks for part in self._ban_features(tile, network, cargo)]
            case "zones":
                parts = self._zone_features(tile, mode)
            case "people-day":
                parts = [density_features(tile, finder, period=0)]
            case "people-night":
                parts = [density_features(tile, finder, period=1)]
            case "buildings":
                parts = [finder.buildings(tile.bounds)]
            case "water":
                parts = [finder.polygons("nature", tile.bounds, ["kind"], where=("kind", "water"))]
            case "nature":
                parts = [finder.polygons("nature", tile.bounds, ["sensitivity", "kind"])]
            case "contours":
                parts = [self._contour_features(tile, mode)]
            case "places":
                parts = [self._place_features(tile)]
        return parts

    def _read_rules(self, mode: Mode) -> RuleBook:
        network = self._study.networks[mode]
        return RuleBook(network.links, network.turns, network.parameters)

    def _find_bans(self, mode: Mode, cargo: str | None) -> Bans:
        return Bans(self._study.networks[mode], self._rulebook(mode), cargo)

    def _ban_features(self, tile: Tile, network: NetworkData, cargo: str | None) -> list[Features]:
        if network.mode == "pipeline":
            return []
        return self._bans(network.mode, cargo).along(self._finder.links(network, tile.bounds))

    def _segment_features(self, tile: Tile, network: NetworkData, layer: Ranking, cargo: str | None) -> Features:
        """Return the stretches on the tile whose risk, score or harm is above zero."""
        segments = network.segments
        links = self._finder.links(network, tile.bounds)
        if not len(links):
            return Features(np.empty(0, object), {})
        chosen, _ = ranges(segments.first_of_link[links], segments.first_of_link[links + 1])
        values = segment_values(network, layer, cargo, chosen)

        # The segments of a link that follow each other with one value are drawn as one line.
        starts = run_starts(segments.link[chosen], values)
        is_drawn = values[starts] > 0
        first = chosen[starts[is_drawn]]
        last = chosen[np.append(starts[1:], len(chosen))[is_drawn] - 1]
        shapes = np.empty(0, object)
        if len(first):
            to_m = segments.from_m[last] + segments.length_m[last]
            shapes = network.links.pieces(segments.link[first], segments.from_m[first], to_m)
        properties = {"value": values[starts[is_drawn]], "mode": np.full(len(first), network.mode)}
        if layer == "trans" and cargo:
            properties["category"] = np.full(len(first), category_of(cargo, network.parameters))
        return Features(shapes, properties)

    @cached_property
    def _towns(self) -> Features:
        return study_towns(self._study)

    @cached_property
    def _zones(self) -> NetworkZones:
        return NetworkZones(self._study)

    def _zone_features(self, tile: Tile, mode: Mode | None) -> list[Features]:
        """Return the planning zones on the tile, the widest first."""
        zones = self._zones
        if zones.rules is None:
            return []
        reach_m = max((zone.distance_m for zone in zones.zones), default=0) + _WIDEST_ROUTE_M
        near = tile.bounds + reach_m * np.array([-1, -1, 1, 1])
        routes = [
            routes_among(network, zones.rules.table.routes, self._finder.links(network, near))
            for network in self._study.chosen(mode)
        ]
        return [
            Features(np.array([shape]), {"name": np.array([title]), "distance_m": np.array([distance_m])})
            for title, distance_m, shape in zones.shapes(tile.bounds, mode, tile.pixel_m / 2, RouteLines.joined(routes))
        ]

    def _line_features(self, tile: Tile, network: NetworkData) -> Features:
        links = network.links
        chosen = self._visible_links(tile, network, _DRAWN_UP_TO_M)
        return _link_features(links, chosen, tunnel=links.way_is_tunnel[links.way[chosen]])

    def _name_features(self, tile: Tile, network: NetworkData) -> Features:
        """Return the lines to label, each with its name or else its first number."""
        links = network.links
        chosen = self._visible_links(tile, network, _NAMED_UP_TO_M)
        labels = [links.labels[label] for label in links.way_label[links.way[chosen]].tolist()]
        names = np.array([name or ref.split(";")[0] for name, ref in labels], object)
        is_named = names != ""
        return _link_features(links, chosen[is_named], name=names[is_named])

    def _visible_links(self, tile: Tile, network: NetworkData, largest_pixel_m: Array) -> Array:
        """Return the links on the tile whose rank is shown at its zoom. `largest_pixel_m` is by rank."""
        links = self._finder.links(network, tile.bounds)
        return np.asarray(links[largest_pixel_m[_rank_of_links(network.links, links)] >= tile.pixel_m])

    def _contour_features(self, tile: Tile, mode: Mode | None) -> Features:
        contours_of = "all"
        if mode and len(self._study.networks) > 1:  # A study of one mode stores only the contours of all modes.
            contours_of = mode
        return self._finder.polygons("contours", tile.bounds, ["individual_risk_per_year"], where=("mode", contours_of))

    def _place_features(self, tile: Tile) -> Features:
        places = self._study.map.places
        chosen = np.flatnonzero(boxes_meet(np.tile(places.xy, 2), tile.bounds))
        kinds = np.array([places.kind[place] for place in chosen], object)
        names = np.array([places.name[place] for place in chosen], object)
        return Features(shapely.points(places.xy[chosen]), {"kind": kinds, "name": names})


def _rank_of_links(links: Links, chosen: Array) -> Array:
    return np.asarray(_RANK_BY_KIND[links.way_kind[links.way[chosen]]])


def _link_features(links: Links, chosen: Array, **properties: Array) -> Features:
    """Return the chosen links, each with its rank, its mode and these further properties."""
    common = {"rank": _rank_of_links(links, chosen), "mode": np.full(len(chosen), links.mode)}
    return Features(links.whole_lines(chosen), common | properties)
