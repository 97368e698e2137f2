"""Maps and people drawn in metres, for tests and benchmarks."""

import json
from pathlib import Path
from xml.etree import ElementTree

from pyproj import Proj

import routerisk

_PLANE = Proj("+proj=tmerc +lon_0=7 +lat_0=50 +ellps=WGS84")
MISSING = "a node that the file lacks"
NEIGHBOURS_ALONE = {"road_users": False}
"""With these options, a study counts only the people who were drawn."""


def at(x, y, plane=_PLANE):
    """Return a point of the drawing as (lat, lon)."""
    lon, lat = plane(x, y, inverse=True)
    return round(lat, 7), round(lon, 7)


def tags(text):
    """Return the tags that are written as `key=value & key=value`."""
    return dict(pair.split("=", 1) for pair in text.split(" & ") if pair)


def box(west, south, east, north):
    """Return the closed ring of a rectangle."""
    return [(west, south), (east, south), (east, north), (west, north), (west, south)]


def ways_of(route):
    """Return the ids of the ways that a route takes."""
    return [int(source.removeprefix("way/")) for source in route.source_ids]


class Sketch:
    """A small map. Ways meet where they share a point, and each method that draws returns the id of what it drew."""

    def __init__(self, plane=_PLANE):
        self.plane = plane
        self.nodes = {}
        self.node_tags = {}
        self.ways = []
        self.deleted = set()  # These are the ids of the ways that an editor has marked for deletion.
        self.turns = []
        self.population = []

    def node(self, point, text=""):
        number = self.nodes.setdefault(point, len(self.nodes) + 1)
        self.node_tags.setdefault(number, {}).update(tags(text))
        return number

    def way(self, points, text):
        self.ways.append(([self.node(point) for point in points], tags(text)))
        return len(self.ways)

    def road(self, points, text=""):
        return self.way(points, f"highway=secondary & {text}")

    def turn(self, start, via, end, text):
        """Draw a turn restriction. `via` is a point, or a list of ways."""
        if isinstance(via, list):
            through = [("way", way, "via") for way in via]
        else:
            through = [("node", self.node(via), "via")]
        self.turns.append(([("way", start, "from"), *through, ("way", end, "to")], text))
        return len(self.turns)

    def area(self, outer, inner, text):
        """Draw a multipolygon from lists of lines, and return the id of its relation."""
        members = [("way", self.way(line, ""), "outer") for line in outer]
        members += [("way", self.way(line, ""), "inner") for line in inner]
        self.turns.append((members, f"type=multipolygon & {text}"))
        return len(self.turns)

    def people(self, ring, indoor_day=0, indoor_night=0, outdoor_day=0, outdoor_night=0):
        """Put people within a ring. They go into a population file."""
        counts = {
            "indoor_day": indoor_day,
            "indoor_night": indoor_night,
            "outdoor_day": outdoor_day,
            "outdoor_night": outdoor_night,
        }
        geometry = {"type": "Polygon", "coordinates": [[at(*point, self.plane)[::-1] for point in ring]]}
        self.population.append({"type": "Feature", "properties": counts, "geometry": geometry})

    def save(self, path):
        """Write the map as OpenStreetMap XML, and return its path."""
        root = ElementTree.Element("osm", version="0.6")

        def add(kind, number, element_tags, **attributes):
            element = ElementTree.SubElement(root, kind, attributes, id=str(number))
            for key, value in element_tags.items():
                ElementTree.SubElement(element, "tag", k=key, v=value)
            return element

        for point, number in self.nodes.items():
            if point != MISSING:
                lat, lon = at(*point, self.plane)
                add("node", number, self.node_tags[number], lat=str(lat), lon=str(lon))
        for number, (nodes, way_tags) in enumerate(self.ways, 1):
            way = add("way", number, way_tags)
            if number in self.deleted:
                way.set("action", "delete")
            for node in nodes:
                ElementTree.SubElement(way, "nd", ref=str(node))
        for number, (members, text) in enumerate(self.turns, 1):
            relation = add("relation", number, {"type": "restriction"} | tags(text))
            for kind, ref, role in members:
                ElementTree.SubElement(relation, "member", type=kind, ref=str(ref), role=role)
        ElementTree.ElementTree(root).write(path, encoding="utf-8")
        return path

    def build(self, folder, flows="road,flammable-gas\nway/1,0", options=(), **tables):
        """Build the map into `folder/study`. Other inputs, such as `weather`, are given as the text of a table."""
        folder = Path(folder)
        folder.mkdir(exist_ok=True)
        inputs = dict(options)
        if flows:
            tables["flows"] = flows
        for role, text in tables.items():
            inputs[role] = folder / f"{role}.csv"
            inputs[role].write_text(text, encoding="utf-8")
        if self.population:
            inputs["population"] = folder / "people.geojson"
            inputs["population"].write_text(json.dumps({"type": "FeatureCollection", "features": self.population}))
        return routerisk.build(self.save(folder / "map.osm"), folder / "study", **inputs)
