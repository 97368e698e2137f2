"""Lines and stops are written as GPX, KML and GeoJSON."""

import json
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement

import numpy as np
import shapely

from routerisk.export.metadata import MADE_BY, notes_as_json
from routerisk.export.writing import replacing, require_ending
from routerisk.io.geometry_output import clean_degrees
from routerisk.schemas.base import Answer

_UNITS = "Risks are those of one transport. Units are in the names, and coordinates are in WGS 84."
# XML allows none of these characters, even escaped. The table lets `str.translate` drop them.
_NOT_IN_XML = dict.fromkeys([*range(0x00, 0x09), 0x0B, 0x0C, *range(0x0E, 0x20), 0xFFFE, 0xFFFF])
_GPX_EASTMOST = 179.9999999  # GPX allows -180°, but not 180°.
_GPX_LONGEST_STEP_DEGREES = 0.003  # That is 334 m at most. A longer step would read as a gap in the track.
# KML gives a colour as opacity, blue, green and red.
_KML_WAY_TO_DRIVE = {"color": "ffd0660b", "width": 5}
_KML_OTHER_ROUTE = {"color": "ff2a231d", "width": 2}


class RouteLine(NamedTuple):
    """This is a route or a leg as a file holds it. Its coordinates are pairs of a longitude and a latitude."""

    name: str
    properties: dict[str, float | str]
    coordinates: list[list[float]]

    def pieces(self) -> list[list[list[float]]]:
        """Return the coordinates as they are written: in one piece, unless the line crosses the antimeridian."""
        shape = clean_degrees(np.array([shapely.LineString(self.coordinates)]))
        return [shapely.get_coordinates(piece).tolist() for piece in shapely.get_parts(shape)]


class Waypoint(NamedTuple):
    """This is a named stop, with any words on what is done there."""

    name: str
    lat: float
    lon: float
    description: str


class RouteFile(NamedTuple):
    """This is all that a file of routes holds.

    Attributes:
        title: Its name.
        sentences: What the answer says of the lines.
        answer: The answer, whose notices and assumptions the file repeats.
        credit: The credit that is due for the map.
        lines: The routes with the best first, or a round's legs in driving order.
        stops: The stops in driving order.
        is_round: Whether all the lines are to be driven. KML and GeoJSON hold the stops only then.
    """

    title: str
    sentences: list[str]
    answer: Answer
    credit: str
    lines: list[RouteLine]
    stops: list[Waypoint]
    is_round: bool


def write_route_file(content: RouteFile, path: Path) -> None:
    """Write lines and stops in the format that the path's ending names."""
    writers = {".gpx": _write_gpx, ".kml": _write_kml, ".geojson": _write_geojson}
    write = writers[require_ending(path, writers)]
    with replacing(path) as draft:
        write(draft, content)


def _description(content: RouteFile) -> str:
    lines = [*content.sentences, _UNITS, content.credit]
    lines += [f"Warning: {text}" for text in content.answer.warnings]
    lines += [f"Assumed: {text}" for text in content.answer.assumptions]
    return "\n".join(lines)


def _add_texts(parent: Element, **texts: object) -> None:
    """Add a child element for each keyword, with its value as the text."""
    for tag, text in texts.items():
        SubElement(parent, tag).text = str(text).translate(_NOT_IN_XML)


def _write_gpx(path: Path, content: RouteFile) -> None:
    """Write the lines as GPX tracks. Given a GPX route's points, a navigator would find its own way between them."""
    root = Element("gpx", version="1.1", creator=MADE_BY, xmlns="http://www.topografix.com/GPX/1/1")
    metadata = SubElement(root, "metadata")
    _add_texts(metadata, name=content.title, desc=_description(content))
    SubElement(metadata, "copyright", author=content.credit)
    for stop in content.stops:
        waypoint = SubElement(root, "wpt", lat=f"{stop.lat:.7f}", lon=f"{min(stop.lon, _GPX_EASTMOST):.7f}")
        _add_texts(waypoint, name=stop.name)
        if stop.description:
            _add_texts(waypoint, desc=stop.description)
    for line in content.lines:
        track = SubElement(root, "trk")
        properties = [_property_line(key, value) for key, value in line.properties.items()]
        _add_texts(track, name=line.name, desc="\n".join(properties))
        for piece in line.pieces():
            track_segment = SubElement(track, "trkseg")
            filled = shapely.segmentize(shapely.LineString(piece), _GPX_LONGEST_STEP_DEGREES)
            for lon, lat in filled.coords:
                SubElement(track_segment, "trkpt", lat=f"{lat:.7f}", lon=f"{min(lon, _GPX_EASTMOST):.7f}")
    ElementTree(root).write(path, "utf-8", xml_declaration=True)


def _property_line(key: str, value: float | str) -> str:
    if isinstance(value, str):
        return f"{key}: {value}"
    return f"{key}: {value:.6g}"


def _write_kml(path: Path, content: RouteFile) -> None:
    root = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(root, "Document")
    _add_texts(document, name=content.title, description=_description(content))
    for index, line in enumerate(content.lines):
        placemark = SubElement(document, "Placemark")
        _add_texts(placemark, name=line.name)
        style = _KML_WAY_TO_DRIVE if index == 0 or content.is_round else _KML_OTHER_ROUTE
        _add_texts(SubElement(SubElement(placemark, "Style"), "LineStyle"), **style)
        extended_data = SubElement(placemark, "ExtendedData")
        for key, value in line.properties.items():
            _add_texts(SubElement(extended_data, "Data", name=key), value=value)
        pieces = line.pieces()
        parent = placemark
        if len(pieces) > 1:
            parent = SubElement(placemark, "MultiGeometry")
        for piece in pieces:
            points = " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in piece)
            _add_texts(SubElement(parent, "LineString"), tessellate=1, coordinates=points)
    if content.is_round:
        for stop in content.stops:
            placemark = SubElement(document, "Placemark")
            _add_texts(placemark, name=stop.name, description=stop.description)
            _add_texts(SubElement(placemark, "Point"), coordinates=f"{stop.lon:.7f},{stop.lat:.7f}")
    ElementTree(root).write(path, "utf-8", xml_declaration=True)


def _write_geojson(path: Path, content: RouteFile) -> None:
    features = [_line_feature(line) for line in content.lines]
    if content.is_round:
        for stop in content.stops:
            features.append(
                _feature({"name": stop.name, "description": stop.description}, "Point", [stop.lon, stop.lat])
            )
    collection = {
        "type": "FeatureCollection",
        "about": {
            "title": content.title,
            "units": _UNITS,
            **notes_as_json(content.answer.notices, content.answer.assumptions),
            "credit": content.credit,
        },
        "features": features,
    }
    path.write_text(json.dumps(collection), encoding="utf-8")


def _line_feature(line: RouteLine) -> dict[str, object]:
    properties = {"name": line.name, **line.properties}
    pieces = line.pieces()
    if len(pieces) > 1:
        return _feature(properties, "MultiLineString", pieces)
    return _feature(properties, "LineString", pieces[0])


def _feature(properties: dict[str, float | str], kind: str, coordinates: object) -> dict[str, object]:
    return {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": coordinates}}
