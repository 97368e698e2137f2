"""This module finds what an answer should say about the surroundings of its segments."""

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.compute.jit import compiled
from routerisk.network.graph.tubes import tubes_of
from routerisk.notices import Notice
from routerisk.notices.places import EDGE_OF_DATA, TUNNEL_AS_OPEN_AIR
from routerisk.notices.tunnels import TUNNEL_SCREENED, TUNNEL_USERS_NOT_COUNTED
from routerisk.schemas.study import NearbyPlace
from routerisk.storage.data import NetworkData

NOBODY = "no mapped people within reach"
"""Every answer explains a risk of zero in these words."""

_NO_ENTRY = -1


def places_near(network: NetworkData, segments: Array, reach_m: float) -> list[NearbyPlace]:
    """Return each vulnerable or crowded place within reach, with its distance and its town, the nearest first."""
    surroundings = network.map.surroundings
    places = network.map.places
    entries = _nearest_entries(
        surroundings.first_place,
        surroundings.place,
        surroundings.place_distance_m,
        segments,
        float(reach_m),
        len(places.kind),
    )
    in_reach = surroundings.place[entries]
    distance_m = surroundings.place_distance_m[entries]
    if reach_m > network.usual_reach_m and len(segments):
        in_reach, distance_m = _with_far_places(network, segments, reach_m, in_reach, distance_m)
    nearest_first = np.argsort(distance_m, kind="stable")
    in_reach = in_reach[nearest_first]
    lonlat = network.places_lonlat[in_reach].tolist()
    distances_m = distance_m[nearest_first].tolist()
    towns = network.towns_of_places(in_reach.tolist())
    return [
        NearbyPlace(
            kind=places.kind[place],
            name=places.name[place],
            town=town or None,
            lat=lat,
            lon=lon,
            distance_m=round(distance_m, 1),
        )
        for place, (lon, lat), distance_m, town in zip(in_reach.tolist(), lonlat, distances_m, towns, strict=True)
    ]


def _with_far_places(
    network: NetworkData, segments: Array, reach_m: float, stored: Array, stored_distance_m: Array
) -> tuple[Array, Array]:
    """Return all places within a reach that is longer than the study stores them for, and their distances.

    Those that are not among the `stored` ones are measured to their points, and not to their grounds.
    """
    points = shapely.points(network.map.places.xy)
    lines = shapely.STRtree(network.lines(segments))
    (place, _), to_point_m = lines.query_nearest(points, return_distance=True, all_matches=False)
    distance_m = np.full(len(points), np.inf)
    distance_m[place] = to_point_m
    distance_m[stored] = stored_distance_m
    in_reach = np.flatnonzero(distance_m <= reach_m)
    return in_reach, distance_m[in_reach]


@compiled
def _nearest_entries(
    first_entry: Array, place: Array, distance_m: Array, segments: Array, reach_m: float, place_count: int
) -> Array:
    """Return, for each place within reach, its entry with the nearest of the segments.

    An entry pairs a segment with a `place` that is `distance_m` from it. Segment `s` has the entries from
    `first_entry[s]` up to `first_entry[s + 1]`.
    """
    nearest_entry = np.full(place_count, _NO_ENTRY)
    for segment in segments:
        for entry in range(first_entry[segment], first_entry[segment + 1]):
            so_far = nearest_entry[place[entry]]
            if distance_m[entry] <= reach_m and (so_far == _NO_ENTRY or distance_m[entry] < distance_m[so_far]):
                nearest_entry[place[entry]] = entry
    return np.asarray(nearest_entry[nearest_entry != _NO_ENTRY])


def coverage_notices(
    network: NetworkData, segments: Array, reach_m: float, subject: str, **values: float
) -> list[Notice]:
    """Return the notices for segments that lie near where the data ends, or in a tunnel.

    Args:
        network: The network of the segments.
        segments: The segments.
        reach_m: How far from a segment people count.
        subject: The words that open each notice, such as "The route".
        values: Further values for each notice to carry, such as a hotspot's `rank`.
    """
    links = network.links
    link = network.segments.link[segments]
    notices = []
    if network.has_people:
        is_near_edge = network.map.surroundings.edge_distance_m[segments] < network.edge_margin_m(reach_m)
        if is_near_edge.any():
            notices.append(EDGE_OF_DATA(subject=subject, road=links.name(link[is_near_edge.argmax()]), **values))
    is_in_tunnel = links.way_is_tunnel[links.way[link]]
    notice = TUNNEL_AS_OPEN_AIR
    if is_in_tunnel.any() and links.has_tunnel_model:
        is_in_tunnel = tubes_of(links).confinement_of(link)
        notice = TUNNEL_SCREENED if network.counts_road_users else TUNNEL_USERS_NOT_COUNTED
    if is_in_tunnel.any():
        notices.append(notice(subject=subject, road=links.name(link[is_in_tunnel.argmax()]), **values))
    return notices
