"""A made-up island town that lies across the antimeridian, with names in many scripts."""

from pyproj import Proj

from tests.helpers.drawing import Sketch, at, box

_PLANE = Proj("+proj=tmerc +lon_0=180 +lat_0=-16.8 +ellps=WGS84")
STREETS = ["Οδός Ερμού", "улица Ленина", "شارع النيل", "רחוב הרצל", "ถนนสุขุมวิท", "长安街"]


def on_island(x, y):
    """Return a point of the island, in metres from where its main road meets 180°, as (lat, lon)."""
    return at(x, y, _PLANE)


def build_island(folder):
    """Build the island's study. Its main road, a house, a lake and a school's grounds all cross the antimeridian."""
    sketch = Sketch(_PLANE)
    junctions = [(x, 0) for x in (-450, -290, -130, 70, 230, 390)]
    sketch.way([(-900, 0), *junctions, (900, 0)], "highway=trunk & name=Meridian Road")
    for (x, _), name in zip(junctions, STREETS, strict=True):
        sketch.way([(x, 0), (x, -300)], f"highway=residential & name={name}")
    sketch.road([(-900, 0), (-900, 700), (900, 700), (900, 0)], "name=Hill Road")
    for x in range(-410, 400, 50):
        sketch.way(box(x, 20, x + 25, 40), "building=apartments & building:levels=4")
    sketch.way(box(300, 660, 330, 685), "building=apartments & building:levels=4")
    sketch.way(box(-60, 60, 40, 120), "amenity=school & name=Dateline School")
    sketch.way(box(-100, 250, 100, 400), "natural=water")
    sketch.node((-250, 150), "place=town & name=Waiyevo")
    sketch.node((600, 300), "place=village & name=東村 & name:en=Higashi")
    return sketch.build(folder, "road,GF3\nway/1,3000", {"criteria_set": "netherlands"})


def island_site():
    """Return a plan beside the main road, which lies across the antimeridian too."""
    ring = [on_island(*point)[::-1] for point in box(-50, -110, 50, -25)]
    properties = {"indoor_day": 150, "indoor_night": 300}
    plot = {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": [ring]}}
    return {
        "name": "Dateline Gardens",
        "study": True,
        "areas": {"type": "FeatureCollection", "features": [plot]},
        "measure": [{"kind": "setback", "distance_m": 50}, {"kind": "ditch", "distance_m": 15}],
    }
