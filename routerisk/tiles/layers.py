"""Each layer of tiles is drawn here. Detail follows the zoom, so a tile's size does not follow the study's."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.analysis.planning.zones import NetworkZones
from routerisk.builder.layers import read_study_layer_in_parts, stacked
from routerisk.compute.arrays import Array
from routerisk.exposure.people import COUNTS
from routerisk.io.shapes import Shapes, ShapesBuilder
from routerisk.methods.pipelines import category_of
from routerisk.network.graph.links import HIGHWAYS, KINDS, SERVICE_TRACKS, Links
from routerisk.regulations.cargo import model_of
from routerisk.routing.search.router import Router
from routerisk.schemas.maps import TileLayer, TileRequest
from routerisk.schemas.requests import Mode, Ranking
from routerisk.storage.data import NetworkData, StudyData
from routerisk.tiles.bans import ban_features
from routerisk.tiles.labels import street_labels, study_towns, town_labels
from routerisk.tiles.tile import Features, Tile
from routerisk.tiles.values import density_features, segment_values

_ROAD_RANKS = {"motorway": 3, "trunk": 3, "primary": 3, "secondary": 2, "tertiary": 1}
# A line of each rank is drawn, and named, while a pixel is no larger than this.
_DRAWN_UP_TO_M = np.array([30, 120, 400, np.inf])
_NAMED_UP_TO_M = np.array([2, 6, 12, 50])
# These layers are empty once a pixel is larger than this.
_DETAIL_UP_TO_M = {"buildings": 12, "places": 25}


def _rank_of(kind: str) -> int:
    """Return how important a kind of line is on the map, from 0 to 3."""
    if kind in HIGHWAYS:
        return _ROAD_RANKS.get(kind, 0)
    if kind in SERVICE_TRACKS:
        return 0
    return 2


_RANK_BY_KIND = np.array([_rank_of(kind) for kind in KINDS])


class _StoredLayer(NamedTuple):
    """One of a study's stored layers, with an index of its shapes and a value of each column for each shape."""

    shapes: Shapes
    columns: dict[str, Array]


class _Selection(NamedTuple):
    """The part of a stored layer that a layer of tiles shows.

    Attributes:
        stored_layer: The name of the stored layer.
        properties: The columns that its features get.
        where: A column, and the value that a shape must have in it. None selects every shape.
    """

    stored_layer: str
    properties: list[str]
    where: tuple[str, str] | None = None


class TileRenderer:
    """A renderer keeps a study's shapes and indexes between tiles. It is safe to share between threads."""

    def __init__(self, study: StudyData, router_of: Callable[[Mode], Router]) -> None:
        self._study = study
        self._router_of = router_of
        self._stored_layer = cache(self._read_stored_layer)
        self._segment_values = cache(self._compute_segment_values)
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
        match request.layer:
            case "qra" | "trans" | "environment":
                parts = [self._segment_features(tile, network, request.layer, cargo) for network in networks]
            case "lines":
                parts = [self._line_features(tile, network) for network in networks]
            case "names":
                parts = [self._name_features(tile, network) for network in networks]
            case "labels":
                parts = [street_labels(tile, self._name_features(tile, network)) for network in networks]
            case "towns":
                parts = [town_labels(tile, self._towns)]
            case "bans":
                parts = []
                for network in networks:
                    parts += [_on_tile(tile, bans) for bans in self._bans(network.mode, cargo)]
            case "zones":
                parts = self._zone_features(tile, request.mode)
            case "people-day":
                parts = [density_features(tile, self._study.exposure, period=0)]
            case "people-night":
                parts = [density_features(tile, self._study.exposure, period=1)]
            case _:
                parts = self._stored_features(tile, self._selection_of(request.layer, request.mode))
        return tile.encode(request.layer, parts)

    def _compute_segment_values(self, mode: Mode, layer: Ranking, cargo: str | None) -> Array:
        return segment_values(self._study.networks[mode], layer, cargo)

    def _find_bans(self, mode: Mode, cargo: str | None) -> list[Features]:
        return ban_features(self._study.networks[mode], self._router_of(mode), cargo)

    def _segment_features(self, tile: Tile, network: NetworkData, layer: Ranking, cargo: str | None) -> Features:
        """Return the segments on the tile whose risk, score or harm is above zero."""
        values = self._segment_values(network.mode, layer, cargo)
        is_on_tile = tile.overlaps(network.links.bounds)[network.segments.link]
        chosen = np.flatnonzero((values > 0) & is_on_tile)
        shapes = np.empty(0, object)
        if len(chosen):
            shapes = network.lines(chosen)
        properties = {"value": values[chosen], "mode": np.full(len(chosen), network.mode)}
        if layer == "trans" and cargo:
            properties["category"] = np.full(len(chosen), category_of(cargo, network.parameters))
        return Features(shapes, properties)

    @cached_property
    def _towns(self) -> Features:
        return study_towns(self._study)

    @cached_property
    def _zones(self) -> NetworkZones:
        return NetworkZones(self._study)

    def _zone_features(self, tile: Tile, mode: Mode | None) -> list[Features]:
        """Return the planning zones on the tile, the widest first."""
        return [
            Features(np.array([shape]), {"name": np.array([title]), "distance_m": np.array([distance_m])})
            for title, distance_m, shape in self._zones.shapes(tile.bounds, mode, tolerance_m=tile.pixel_m / 2)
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
        is_shown = largest_pixel_m[_RANK_BY_KIND[network.links.kind]] >= tile.pixel_m
        return np.flatnonzero(is_shown & tile.overlaps(network.links.bounds))

    def _selection_of(self, layer: TileLayer, mode: Mode | None) -> _Selection:
        contours_of = "all"
        if mode and len(self._study.networks) > 1:  # A study of one mode stores only the contours of all modes.
            contours_of = mode
        selections = {
            "water": _Selection("nature", ["kind"], where=("kind", "water")),
            "nature": _Selection("nature", ["sensitivity", "kind"]),
            "buildings": _Selection("people", ["basis"], where=("basis", "buildings")),
            "contours": _Selection("contours", ["individual_risk_per_year"], where=("mode", contours_of)),
            "places": _Selection("places", ["kind", "name"]),
        }
        return selections[layer]

    def _stored_features(self, tile: Tile, selection: _Selection) -> list[Features]:
        if selection.stored_layer not in self._study.layers:
            return []
        shapes, columns = self._stored_layer(selection.stored_layer)
        chosen = shapes.boxes.meeting(tile.bounds)
        if selection.where:
            column, value = selection.where
            chosen = chosen[columns[column][chosen] == value]
        return [Features(shapes[chosen], {name: columns[name][chosen] for name in selection.properties})]

    def _read_stored_layer(self, name: str) -> _StoredLayer:
        """Read a stored layer, with each multipolygon taken apart and without the counts of people."""
        builder = ShapesBuilder()
        parts = []
        for part in read_study_layer_in_parts(self._study, name):
            shapes, row = shapely.get_parts(part.pop("geometry"), return_index=True)
            builder.add(shapes)
            parts.append({column: values[row] for column, values in part.items() if column not in COUNTS})
        return _StoredLayer(builder.whole(), stacked(parts))


def _link_features(links: Links, chosen: Array, **properties: Array) -> Features:
    """Return the chosen links, each with its rank, its mode and these further properties."""
    shapes = np.empty(0, object)
    if len(chosen):
        shapes = links.pieces(chosen, np.zeros(len(chosen)), links.length_m[chosen])
    rank = _RANK_BY_KIND[links.kind[chosen]]
    return Features(shapes, {"rank": rank, "mode": np.full(len(chosen), links.mode), **properties})


def _on_tile(tile: Tile, features: Features) -> Features:
    chosen = tile.overlaps(shapely.bounds(features.shapes).reshape(-1, 4))
    return Features(features.shapes[chosen], {key: values[chosen] for key, values in features.properties.items()})
