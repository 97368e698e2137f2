"""This module finds the bounds of a named place with Nominatim."""

import json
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

    file = cached_file(NOMINATIM.url + folded(place), ".json", refresh, write)
    name, box = json.loads(file.read_text())
    return NamedArea(name, tuple(box))


def _geocode(place: str) -> NamedArea:
    results = _search(place)
    try:
        area = _most_important_area(results)
    except KeyError:
        raise TryLaterError(_CUT_SHORT) from None
    except TypeError:
        area = None
    if area is None:
        raise with_cure(InputError(f'place: no area is called "{place}".'), _NAME_IT_FULLY)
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
    """Return the most important of the results that have an outline. Points and lines are passed over."""
    for result in sorted(results, key=lambda result: result["importance"], reverse=True):
        if "geojson" in result and result["geojson"]["type"] in ("Polygon", "MultiPolygon"):
            outline = shapely.geometry.shape(result["geojson"])
            return NamedArea(str(result["display_name"]), outline.bounds)
    return None
