"""Links are the pieces of a way between junctions, barriers and gaps. A route is made of them.

Link `i` is driven as arc `2 i` along its way's node order, and as arc `2 i + 1` against it. So `arc >> 1` is an arc's
link, `arc & 1` says whether it runs backwards, and `arc ^ 1` is the opposite arc.
"""

from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import TypedDict

import numpy as np
import shapely

from routerisk.compute.arrays import Array, intern, offsets, ranges
from routerisk.compute.memmap import blocks_of
from routerisk.io.osm import Tags
from routerisk.io.shapes import Shapes
from routerisk.network.graph.axes import ByLink, ByNode, ByVertex, ByWay
from routerisk.network.graph.ferries import FerryWay
from routerisk.network.graph.polylines import Polylines, lonlat_at
from routerisk.network.graph.tunnel_ways import TunnelWay
from routerisk.regulations.conditions import DIMENSIONS
from routerisk.regulations.families import HAZMAT_KEYS
from routerisk.schemas.requests import CEMT_CLASSES, Mode

_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")
SLIP_ROADS = ("motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link")
HIGHWAYS = (*_MAIN_ROADS, *SLIP_ROADS, "unclassified", "road", "residential", "living_street", "service")
RUNNING_TRACKS = ("main line", "branch line")
SERVICE_TRACKS = ("industrial line", "siding", "yard track", "crossover")
WATERWAYS = tuple(f"CEMT {name}" for name in CEMT_CLASSES)
KINDS = (*HIGHWAYS, *RUNNING_TRACKS, *SERVICE_TRACKS, *WATERWAYS, "pipeline")
NOUNS: dict[Mode, str] = {"road": "road", "rail": "railway", "waterway": "waterway", "pipeline": "pipeline"}

_ONE_WAY_SIGNS = {"yes": 1, "true": 1, "1": 1, "-1": -1, "reverse": -1}
_ROAD_NOUNS = {
    "motorway": "motorway",
    "living_street": "living street",
    "unclassified": "minor road",
    "road": "minor road",
    **dict.fromkeys(SLIP_ROADS, "slip road"),
}


class LatLon(TypedDict):
    """The fields of a place in an answer. Both are None if the network has no geometry."""

    lat: float | None
    lon: float | None


@dataclass(frozen=True, eq=False)
class Links:
    """A network's links, with their ways, nodes and vertices.

    Equal labels and equal sets of tags are kept once, and referred to by index.

    Attributes:
        way: The way that the link is a piece of.
        tail: The node at which it starts.
        head: The node at which it ends.
        length_m: Its length.
        first_vertex: Link `i` has the vertices `first_vertex[i]` to `first_vertex[i + 1]`.
        way_id: The way's id in its source.
        way_kind: Its index in `KINDS`.
        way_label: Its index in `labels`.
        way_rules: Its index in `rule_tags`.
        way_speeds: Its index in `speed_tags`.
        way_is_tunnel: Whether it is a tunnel.
        way_is_roundabout: Whether it is part of a roundabout.
        way_is_designated: Whether it is designated for lorries or for dangerous goods.
        way_measured_kph: The mean speed of lorries on it, as the user measured it, or 0.
        node_id: The node's id in its source.
        node_rules: Its index in `rule_tags`.
        vertex_lonlat: The vertex in WGS 84.
        vertex_xy: The vertex on the study's plane, in metres.
        vertex_along_m: Its distance along the links, counted on from link to link.
        vertex_control: The signal, sign or level crossing at it, as an index in `CONTROLS`.
        vertex_control_direction: Whom that faces: 1 for traffic along the link, -1 for that against it, or 0.
        labels: Each distinct pair of a name and a road number.
        rule_tags: Each distinct set of the tags that the rules read. The first is empty.
        speed_tags: Each distinct set of the tags that limit speed.
        mode: The mode of transport.
        source_kind: What the source calls a way, as in `way/12`.
        ferries: The ferries of a road network's map.
        tunnel_ways: What the map and the user say of each way in a tunnel.
        extract_box: The box that the map was cut to, as west, south, east and north. It is empty if that is unknown.
    """

    way: ByLink
    tail: ByLink
    head: ByLink
    length_m: ByLink
    first_vertex: Array
    way_id: ByWay
    way_kind: ByWay
    way_label: ByWay
    way_rules: ByWay
    way_speeds: ByWay
    way_is_tunnel: ByWay
    way_is_roundabout: ByWay
    way_is_designated: ByWay
    way_measured_kph: ByWay
    node_id: ByNode
    node_rules: ByNode
    vertex_lonlat: ByVertex
    vertex_xy: ByVertex
    vertex_along_m: ByVertex
    vertex_control: ByVertex
    vertex_control_direction: ByVertex
    labels: list[list[str]]
    rule_tags: list[Tags]
    speed_tags: list[Tags]
    mode: Mode = "road"
    source_kind: str = "way"
    ferries: list[FerryWay] = field(default_factory=list)
    tunnel_ways: list[TunnelWay] = field(default_factory=list)
    extract_box: list[float] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.way)

    @property
    def has_geometry(self) -> bool:
        """Whether the links have positions, which those from a table of links do not."""
        return len(self.vertex_xy) > 0

    @property
    def has_controls(self) -> bool:
        """Whether these are roads on a map whose signals and signs were read. A study of format 1 lacks them."""
        return self.mode == "road" and self.has_geometry and isinstance(self.vertex_control, np.ndarray)

    @property
    def has_tunnel_model(self) -> bool:
        """Whether these are roads or rails whose tunnels were measured. A study of format 1 has them as open air."""
        return self.mode in ("road", "rail") and isinstance(self.tunnel_ways, list)

    @cached_property
    def arc_tail(self) -> Array:
        """The node at which each arc starts."""
        return np.column_stack([self.tail, self.head]).ravel()

    @cached_property
    def arc_head(self) -> Array:
        """The node at which each arc ends."""
        return np.column_stack([self.head, self.tail]).ravel()

    @cached_property
    def first_step(self) -> Array:
        """The vector from each arc's tail to its next vertex, in metres, with the axes [arc, xy]."""
        first = self.first_vertex[:-1]
        last = self.first_vertex[1:] - 1
        forward = self.vertex_xy[first + 1] - self.vertex_xy[first]
        backward = self.vertex_xy[last - 1] - self.vertex_xy[last]
        return np.stack([forward, backward], axis=1).reshape(-1, 2)

    @cached_property
    def kind(self) -> Array:
        """Each link's index in `KINDS`."""
        return np.asarray(self.way_kind[self.way])

    @cached_property
    def one_way_sign(self) -> Array:
        """Each link's direction: 1 if it is one-way along its nodes, -1 if against them, and 0 if it is two-way."""
        signs = np.array([_ONE_WAY_SIGNS.get(tags.get("oneway", ""), 0) for tags in self.rule_tags])
        return np.asarray(signs[self.way_rules[self.way]])

    @cached_property
    def is_with_flow(self) -> Array:
        """This says, by arc, whether it runs along a two-way road, or the right way along a one-way road."""
        return np.column_stack([self.one_way_sign >= 0, self.one_way_sign <= 0]).ravel()

    @cached_property
    def degree(self) -> Array:
        """The number of links that meet at each node."""
        return np.bincount(self.arc_tail)

    @cached_property
    def node_xy(self) -> Array:
        """The position of each node in metres, with the axes [node, xy]."""
        xy = np.zeros((len(self.node_id), 2))
        xy[self.tail] = self.vertex_xy[self.first_vertex[:-1]]
        xy[self.head] = self.vertex_xy[self.first_vertex[1:] - 1]
        return xy

    @cached_property
    def is_exit(self) -> Array:
        """Whether a road other than a roundabout leads away from each node."""
        is_drivable = self.is_with_flow.reshape(-1, 2)
        leads_away = is_drivable & ~self.way_is_roundabout[self.way, None]
        return np.bincount(self.arc_tail[leads_away.ravel()], minlength=len(self.node_id)) > 0

    def is_kind(self, *names: str) -> Array:
        """Return whether each link is of one of these kinds."""
        return np.isin(self.kind, [KINDS.index(name) for name in names])

    def road_of_link(self) -> Array:
        """Return a number for each link that is shared by those with one road number, or without that, one name."""
        _, road_of_label = intern(ref or name for name, ref in self.labels)
        return np.asarray(road_of_label[self.way_label[self.way]])

    @cached_property
    def lines(self) -> Array:
        """Each link as a shapely line, in metres."""
        return self._lines_of(slice(0, len(self)))

    @cached_property
    def bounds(self) -> Array:
        """Each link's west, south, east and north in metres, with the axes [link, side]."""
        first = self.first_vertex[:-1]
        return np.hstack([np.minimum.reduceat(self.vertex_xy, first), np.maximum.reduceat(self.vertex_xy, first)])

    def whole_lines(self, chosen: Array) -> Array:
        """Return the lines of some links in metres. Those that meet share their end exactly, so they can be joined."""
        if not len(chosen):
            return np.empty(0, object)
        vertex, line_of_vertex = ranges(self.first_vertex[chosen], self.first_vertex[chosen + 1])
        return np.asarray(shapely.linestrings(self.vertex_xy[vertex], indices=line_of_vertex))

    def packed(self) -> Shapes:
        """Return each link as a line in metres, in a form that takes less memory than `lines`."""
        return Shapes.of(map(self._lines_of, blocks_of(len(self))))

    def _lines_of(self, block: slice) -> Array:
        first = self.first_vertex[block.start : block.stop + 1]
        xy = self.vertex_xy[first[0] : first[-1]]
        return np.asarray(shapely.from_ragged_array(shapely.GeometryType.LINESTRING, xy, (first - first[0],)))

    @cached_property
    def polylines(self) -> Polylines:
        """The vertices, in the form that compiled code takes."""
        return Polylines(
            first=self.first_vertex, along_m=self.vertex_along_m, xy=self.vertex_xy, lonlat=self.vertex_lonlat
        )

    def lat_lon(self, link: int, from_tail_m: float) -> LatLon:
        """Return the place at a distance along a link, as the fields of an answer."""
        if not self.has_geometry:
            return {"lat": None, "lon": None}
        lon, lat = lonlat_at(self.polylines, int(link), float(from_tail_m))
        return {"lat": lat, "lon": lon}

    @cached_property
    def way_source_id(self) -> Array:
        """Each way's id as an answer shows it, such as `way/12`."""
        return np.array([f"{self.source_kind}/{way}" for way in self.way_id.tolist()], object)

    def source_id(self, link: int) -> str:
        """Return the id of a link's way as an answer shows it, such as `way/12`."""
        return f"{self.source_kind}/{self.way_id[self.way[link]]}"

    @cached_property
    def _names_and_index(self) -> tuple[list[str], Array]:
        ways = zip(self.way_label.tolist(), self.way_kind.tolist(), self.way_is_roundabout.tolist(), strict=True)
        distinct_ways, way_index = intern(ways)
        names, name_index = intern(
            _display_name(self.labels[label], KINDS[kind], is_roundabout)
            for label, kind, is_roundabout in distinct_ways
        )
        return names, name_index[way_index]

    @property
    def names(self) -> list[str]:
        """The distinct names, as a driver would know them: `Flevoweg (N307)`, `N50` or `unnamed service road`."""
        return self._names_and_index[0]

    @property
    def way_name(self) -> Array:
        """Each way's index in `names`."""
        return self._names_and_index[1]

    def name(self, link: int) -> str:
        """Return a link's name, as a driver would know it."""
        way = self.way[link]
        return _display_name(self.labels[self.way_label[way]], KINDS[self.way_kind[way]], self.way_is_roundabout[way])

    def whole_road(self, link: int) -> str:
        """Return the text that finds a link's whole road: its name, or else its first ref, or else its way's id."""
        name, refs = self.labels[int(self.way_label[self.way[link]])]
        return name or refs.split(";")[0] or self.source_id(link)

    def position(self, link: Array, along_m: Array) -> tuple[Array, Array]:
        """Return the points at these distances from the links' tails, and the unit vectors of the links there."""
        first = self.first_vertex[link]
        last = self.first_vertex[link + 1] - 1
        at_m = self.vertex_along_m[first] + along_m
        vertex = (np.searchsorted(self.vertex_along_m, at_m, side="right") - 1).clip(first, last - 1)
        step = self.vertex_xy[vertex + 1] - self.vertex_xy[vertex]
        heading = step / np.hypot(*step.T).clip(min=1e-9)[:, None]
        past_vertex_m = at_m - self.vertex_along_m[vertex]
        return self.vertex_xy[vertex] + heading * past_vertex_m[:, None], heading

    def pieces(self, link: Array, from_m: Array, to_m: Array) -> Array:
        """Return parts of links as shapely lines, in metres."""
        first = self.first_vertex[link]
        last = self.first_vertex[link + 1] - 1
        tail_m = self.vertex_along_m[first]
        inner_start = np.searchsorted(self.vertex_along_m, tail_m + from_m, side="right").clip(first + 1, last)
        inner_stop = np.searchsorted(self.vertex_along_m, tail_m + to_m, side="left").clip(inner_start, last)

        # Each part takes one more vertex at both ends, which is then moved onto that end.
        vertex, part = ranges(inner_start - 1, inner_stop + 1)
        xy = self.vertex_xy[vertex]
        part_offsets = offsets(inner_stop - inner_start + 2)
        xy[part_offsets[:-1]] = self.position(link, from_m)[0]
        xy[part_offsets[1:] - 1] = self.position(link, to_m)[0]
        return np.asarray(shapely.linestrings(xy, indices=part))


def _display_name(label: list[str], kind: str, is_roundabout: bool) -> str:
    """Return what answers call a way."""
    name, ref = label
    if name and ref:
        return f"{name} ({ref})"
    if name:
        return name
    if kind not in HIGHWAYS:
        noun = "waterway" if kind in WATERWAYS else kind
        if ref:
            return f"{noun} {ref}"
        return f"unnamed {noun}"
    if ref:
        return ref
    if is_roundabout:
        return "unnamed roundabout"
    return "unnamed " + _ROAD_NOUNS.get(kind, f"{kind} road")


def node_keys() -> list[str]:
    """Return the OpenStreetMap keys that make a node matter to a rule or to TRANS."""
    stems = ["barrier", "access", "vehicle", "motor_vehicle", "motorcar", "goods", "hgv", *HAZMAT_KEYS]
    stems += ["trailer", "hgv:trailer", "hgv_articulated"]
    stems += [f"max{size}{form}" for size, form in product(DIMENSIONS, ("", ":hgv", ":physical", ":legal"))]
    key_parts = product(stems, ("", ":forward", ":backward"), ("", ":conditional"))
    return ["highway", "railway", "waterway", *map("".join, key_parts)]
