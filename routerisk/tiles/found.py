"""This module lays what a search finds on the map: its point, its bounds, its town and the text that names it alone."""

from dataclasses import dataclass, field

import numpy as np
import shapely

from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.exposure.town_finder import with_town
from routerisk.io.geometry_output import bounding_box
from routerisk.routing.names.index import Candidate, PlaceIndex
from routerisk.routing.names.reading import read_place
from routerisk.routing.names.refusals import coordinates_of
from routerisk.routing.names.streets import Streets
from routerisk.schemas.maps import Found
from routerisk.schemas.requests import Place
from routerisk.schemas.study import Lines
from routerisk.storage.data import StudyData

_SAME_SITE_M = 100
_DRAWN_WITHIN_SHARE = 1 / 5000  # A line is drawn to within this share of its extent.
_TOWN_RADIUS_M = 1200


@dataclass(frozen=True, eq=False)
class Hit:
    """A hit is one thing that a search finds, in metres.

    Attributes:
        name: Its name as the map spells it.
        kind: What `Found.kind` calls it.
        xy: Its point.
        town: The town that it lies in or near.
        lines: A line's pieces.
        links: A street's links.
    """

    name: str
    kind: str
    xy: Array
    town: str = ""
    lines: Array = field(default_factory=lambda: np.empty(0, object))
    links: Array = field(default_factory=lambda: np.empty(0, int))

    def is_same_as(self, other: "Hit") -> bool:
        """Return whether two hits are one street under two names, or one site that is mapped twice."""
        if len(self.links) or len(other.links):
            return np.array_equal(np.sort(self.links), np.sort(other.links))
        is_same_name = self.name == other.name and (self.kind == "town") == (other.kind == "town")
        return is_same_name and bool(np.hypot(*(self.xy - other.xy)) <= _SAME_SITE_M)


def hit_of(candidate: Candidate, streets: Streets) -> Hit:
    """Return a candidate as a hit. A street's point lies on the main road of its name."""
    if candidate.kind != "street":
        return Hit(candidate.name, candidate.kind, candidate.xy, candidate.town)
    links = candidate.links
    xy = streets.most_central(streets.main_part(links))
    return Hit(candidate.name, streets.links.mode, xy, candidate.town, streets.links.lines[links], links)


def typed_point(text: str) -> tuple[float, float] | None:
    """Return the latitude and the longitude that a text gives, or None if it is a name.

    Raises:
        InputError: The text looks like coordinates, but gives no point.
    """
    place = Place.checked(text)
    if place.lat is None or place.lon is None:
        return None
    return place.lat, place.lon


def found_of(hit: Hit, study: StudyData, index: PlaceIndex, *, is_exact: bool) -> Found:
    """Return a hit as an answer gives it."""
    projection = study.map.projection
    lon, lat = projection.to_degrees(hit.xy[None])[0].tolist()
    extent_xy = hit.xy[None]
    geometry = None
    if hit.kind == "town":
        extent_xy = hit.xy + np.array([[-_TOWN_RADIUS_M], [_TOWN_RADIUS_M]])
    if len(hit.lines):
        extent_xy = shapely.get_coordinates(hit.lines)
        tolerance_m = np.ptp(extent_xy, axis=0).max() * _DRAWN_WITHIN_SHARE
        course = shapely.simplify(shapely.line_merge(shapely.multilinestrings(hit.lines)), tolerance_m)
        parts = shapely.get_parts(projection.shapes_to_degrees(np.array([course])))
        geometry = Lines(coordinates=[shapely.get_coordinates(part).tolist() for part in parts])
    return Found(
        name=hit.name,
        kind=hit.kind,
        town=hit.town or None,
        text=_naming_text(hit, index) or coordinates_of(hit.xy, projection),
        is_exact=is_exact,
        lat=lat,
        lon=lon,
        bounds=bounding_box(projection.to_degrees(extent_xy)),
        geometry=geometry,
    )


def _naming_text(hit: Hit, index: PlaceIndex) -> str:
    """Return the words by which a request's place is this hit and nothing else. They are empty if no words do."""
    texts = [with_town(hit.name, hit.town), hit.name]
    if hit.kind == "town":
        texts.reverse()
    for text in filter(_is_read_as_name, texts):
        reading = read_place(index, text)
        if reading is None or len(reading.matches) != 1:
            continue
        match = reading.matches[0]
        if np.isin(match.links, hit.links).any() or np.hypot(*(match.xy - hit.xy)) <= _SAME_SITE_M:
            return text
    return ""


def _is_read_as_name(text: str) -> bool:
    """Return whether a request takes a text as a name, and not as a node's id or as coordinates."""
    try:
        return any(character.isalpha() for character in text) and typed_point(text) is None
    except InputError:
        return False
