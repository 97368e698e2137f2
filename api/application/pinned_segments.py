"""A segment's id holds within one build. A saved request pins each id to its way and place, to find it again."""

from collections.abc import Iterator, Mapping

import numpy as np
import shapely
from pydantic import JsonValue

from routerisk.errors import InputError
from routerisk.schemas.base import Result
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData

from .refusals import ConflictError

_KEY = "segments"
_SAME_PLACE_M = 5


class PinnedSegment(Result):
    """This is the way that a segment lay on, and its middle."""

    id: int
    mode: Mode
    way_id: int
    name: str
    lon: float
    lat: float


def segment_ids_in(value: JsonValue) -> Iterator[int]:
    """Yield the ids of segments in a request that has been validated."""
    if isinstance(value, list):
        for part in value:
            yield from segment_ids_in(part)
    if isinstance(value, dict):
        for key, part in value.items():
            if key == _KEY:
                yield from _ids(part)
            else:
                yield from segment_ids_in(part)


def with_new_ids(value: JsonValue, new_ids: Mapping[int, int]) -> JsonValue:
    """Return a request in which each segment has its new id."""
    if isinstance(value, list):
        return [with_new_ids(part, new_ids) for part in value]
    if not isinstance(value, dict):
        return value
    changed = {key: with_new_ids(part, new_ids) for key, part in value.items()}
    if _KEY in value:
        changed[_KEY] = [new_ids[old_id] for old_id in _ids(value[_KEY])]
    return changed


def _ids(value: JsonValue) -> list[int]:
    parts = value if isinstance(value, list) else [value]
    return [int(float(part)) for part in parts if isinstance(part, int | float | str)]


def pin(segment_id: int, data: StudyData) -> PinnedSegment:
    """Return where a segment of a study lies."""
    for mode, network in data.networks.items():
        segment = segment_id - network.first_id
        if 0 <= segment < len(network.segments):
            link = network.segments.link[segment]
            lon, lat = network.map.projection.to_degrees(network.segments.middle_xy[[segment]])[0]
            way_id = network.links.way_id[network.links.way[link]]
            return PinnedSegment(
                id=segment_id, mode=mode, way_id=way_id, name=network.links.name(link), lon=lon, lat=lat
            )
    raise InputError("A stretch is not in the study, which may have been rebuilt. Pick it again.")


def find_again(pinned: PinnedSegment, data: StudyData) -> int:
    """Return the id of the segment that lies where a pinned one did, and refuse if the map has changed there."""
    network = data.networks.get(pinned.mode)
    if network is not None:
        links = network.links
        on_way = np.flatnonzero(links.way_id[links.way[network.segments.link]] == pinned.way_id)
        xy = network.map.projection.to_metres(np.array([[pinned.lon, pinned.lat]]))
        distance_m = np.zeros(0)
        if len(on_way):
            distance_m = shapely.distance(network.lines(on_way), shapely.points(xy))
        if distance_m.min(initial=np.inf) <= _SAME_PLACE_M:
            return network.first_id + int(on_way[distance_m.argmin()])
    raise ConflictError(
        f"This was saved with a stretch of {pinned.name} at {pinned.lat:.5f}, {pinned.lon:.5f}, where the map has "
        "changed since. Pick that stretch again."
    )
