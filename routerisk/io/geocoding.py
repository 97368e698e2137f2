"""This module finds the bounds of a named place with Nominatim."""

import json
import math
import threading
import time
from pathlib import Path
from typing import Any, NamedTuple

import requests
import shapely.geometry

from routerisk.compute.arrays import Progress
from routerisk.cures import Cure
from routerisk.errors import InputError, with_cure
from routerisk.io.osm_files import Box
from routerisk.io.services import NOMINATIM, TryLaterError, cached_file, require_success, user_agent, with_retries
from routerisk.io.spelling import folded

# Nominatim's usage policy allows one request a second.
_PAUSE_S = 1
_ONE_REQUEST_AT_A_TIME = threading.Lock()
_TIMEOUT_S = 180
_SEARCH_OPTIONS = {"format": "json", "polygon_geojson": "1", "dedupe": "0", "limit": "50"}
_METRES_PER_DEGREE = 111_320
# A settlement that is mapped as a point has no size, so these say how far round it the map is downloaded.
_HALF_SIDE_M_BY_PLACE = {
    "city": 8000,
    **dict.fromkeys(("town", "municipality", "borough"), 4000),
    **dict.fromkeys(("village", "suburb"), 2000),
    **dict.fromkeys(("hamlet", "quarter", "neighbourhood"), 1000),
}
# An area with one of these keys, such as a port or an island, may be meant though a hamlet shares its name.
_CLASSES_OF_LAND = ("place", "boundary", "landuse", "aeroway")
_LEAST_LAND_KM2 = 1
_CUT_SHORT = "its reply was cut short"
_ADD_THE_COUNTRY = 'Add its country, as in "Kampen, Netherlands"'
_NAME_IT_FULLY = Cure(
    plain=f"{_ADD_THE_COUNTRY}, or give a bbox.",
    command_line=f"{_ADD_THE_COUNTRY}, or give --bbox.",
    application=f"{_ADD_THE_COUNTRY}, or upload a map of it.",
)


class NamedArea(NamedTuple):
    """This is an area's full name, with the box round it."""

    name: str
    box: Box


def find_area(place: str, refresh: bool, progress: Progress) -> NamedArea:
    """Return the most important area with a name. The answer comes from the cache, unless `refresh` is set."""

    def write(draft: Path) -> None:
        progress("Finding the place", 0)
        area = with_retries(NOMINATIM, lambda: _geocode(place), progress)
        draft.write_text(json.dumps(area))

    file = cached_file(f"area of {folded(place)} by {NOMINATIM.url}", ".json", refresh, write)
    name, box = json.loads(file.read_text())
    return NamedArea(name, tuple(box))


def with_margin(box: Box, margin_m: float) -> tuple[Box, float]:
    """Return a box widened by a margin, and its area in km². Degrees east are measured where they are shortest."""
    west, south, east, north = box
    furthest_lat = max(abs(south), abs(north))
    metres_per_degree_east = _METRES_PER_DEGREE * max(math.cos(math.radians(furthest_lat)), 0.01)
    margin_lon = margin_m / metres_per_degree_east
    margin_lat = margin_m / _METRES_PER_DEGREE
    west = max(west - margin_lon, -180)
    south = max(south - margin_lat, -90)
    east = min(east + margin_lon, 180)
    north = min(north + margin_lat, 90)
    km2 = (east - west) * metres_per_degree_east * (north - south) * _METRES_PER_DEGREE / 1e6
    return (west, south, east, north), km2


def _geocode(place: str) -> NamedArea:
    results = _search(place)
    try:
        area = _most_important_area(results)
    except (KeyError, ValueError):
        raise TryLaterError(_CUT_SHORT) from None
    except (TypeError, AttributeError):
        area = None
    if area is None:
        raise with_cure(InputError(f'No area is called "{place}".'), _NAME_IT_FULLY)
    return area


def _search(place: str) -> list[Any]:
    """Return Nominatim's raw results for a name."""
    headers = {"User-Agent": user_agent(), "Referer": user_agent(), "Accept-Language": "en"}
    with _ONE_REQUEST_AT_A_TIME:
        time.sleep(_PAUSE_S)
        query = _SEARCH_OPTIONS | {"q": place}
        reply = requests.get(f"{NOMINATIM.url}/search", params=query, headers=headers, timeout=_TIMEOUT_S)
    require_success(reply)
    try:
        results = reply.json()
    except requests.JSONDecodeError:
        raise TryLaterError(_CUT_SHORT) from None
    if not isinstance(results, list):
        raise TryLaterError(_CUT_SHORT)
    return results


def _most_important_area(results: list[Any]) -> NamedArea | None:
    """Return the area of the most important result. A settlement beats any building or business of its name.

    Points and lines are passed over, except for a settlement that is mapped as a point.
    """
    results = sorted(results, key=lambda result: result["importance"], reverse=True)
    if any(map(_is_settlement, results)):
        results = [result for result in results if _is_settlement(result) or _is_land(result)]
    for result in results:
        outline = _outline_of(result)
        if outline is not None:
            return NamedArea(str(result["display_name"]), outline.bounds)
        if _is_settlement(result):
            return _area_round_point(result, results)
    return None


def _class_of(result: Any) -> str:
    """Return the key of a result's main tag, which Nominatim's formats name in two ways."""
    return str(result.get("class") or result.get("category") or "")


def _is_settlement(result: Any) -> bool:
    """Return whether a result is a town, a village or a part of one, or an administrative area with an outline."""
    if _class_of(result) == "place":
        return result.get("type") in _HALF_SIDE_M_BY_PLACE
    return result.get("type") == "administrative" and _outline_of(result) is not None


def _is_land(result: Any) -> bool:
    """Return whether a result is a tract of land that is larger than any building or its grounds."""
    outline = _outline_of(result)
    if outline is None or _class_of(result) not in _CLASSES_OF_LAND:
        return False
    _, km2 = with_margin(outline.bounds, 0)
    return km2 > _LEAST_LAND_KM2


def _outline_of(result: Any) -> shapely.Geometry | None:
    if "geojson" in result and result["geojson"]["type"] in ("Polygon", "MultiPolygon"):
        return shapely.geometry.shape(result["geojson"])
    return None


def _name_of(result: Any) -> str:
    return folded(str(result["display_name"]).partition(",")[0])


def _area_round_point(point: Any, results: list[Any]) -> NamedArea:
    """Return the smallest settlement of a point's name that lies round it, or else a square by its kind of place."""
    lon = float(point["lon"])
    lat = float(point["lat"])
    outlined = []
    for result in results:
        outline = _outline_of(result)
        if outline is None or not _is_settlement(result) or _name_of(result) != _name_of(point):
            continue
        if shapely.intersects_xy(outline.envelope, lon, lat):
            outlined.append((outline.area, NamedArea(str(result["display_name"]), outline.bounds)))
    if outlined:
        return min(outlined)[1]
    half_side_m = _HALF_SIDE_M_BY_PLACE[point["type"]]
    box, _ = with_margin((lon, lat, lon, lat), half_side_m)
    side_km = 2 * half_side_m / 1000
    return NamedArea(f"{point['display_name']} (mapped as a point, so taken as a square of {side_km:g} km)", box)
