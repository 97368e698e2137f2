"""A template is a small table to start from. It names the study's own roads and places, where those are known.

Its figures are left empty, so that no invented number can reach a study. A note in its first row says what to give.
"""

import csv
import io
from collections.abc import Sequence

import numpy as np

from routerisk.errors import NotFoundError
from routerisk.network.graph.links import KINDS, Links

_MOST_ROADS = 40
_MAIN_KINDS = ("motorway", "trunk", "primary", "secondary", "tertiary")
_COMPASS_STEP_DEG = 30
_CARGOES = ("flammable-gas", "flammable-liquid", "toxic-gas", "toxic-liquid", "explosive", "oxidiser")

_HEADINGS_AND_NOTE = {
    "flows.csv": (
        ["road", *_CARGOES],
        "Give lorries a year in both directions together. A heading may also be a UN number or an ADR class.",
    ),
    "traffic-counts.csv": (
        ["road", "vehicles_per_day", "heavy_share", "heavy_per_day", "dangerous_share"],
        "Give heavy_per_day or else vehicles_per_day and heavy_share. Write a share as 12% or 0.12.",
    ),
    "local-knowledge.csv": (
        ["road", "accident_rate_per_million_km", "ban", "ban_hours", "max_weight_t", "max_height_m", "tunnel_category"],
        "Fill in only what you know. A ban is dangerous-goods or lorries; write its hours as Mo-Fr 07:00-09:00.",
    ),
    "people.csv": (
        ["lat", "lon", "population", "jobs"],
        "Give a row for each address or for the middle of each cell of a grid. Jobs may stay empty.",
    ),
    "wind-rose.csv": (
        ["direction_from_deg", "frequency"],
        "Give the hours or the share of the time for which the wind blows from each direction.",
    ),
    "weather-hours.csv": (
        ["time", "direction_from_deg", "speed_m_s", "cloud_oktas"],
        "Give a row for each hour of a year or more. Write the time as 2026-07-01 14:00.",
    ),
    "residents.csv": (["name", "residents"], "Give each town or district by its name on the map."),
    "event-places.csv": (
        ["name", "lat", "lon", "people", "hours_per_year"],
        "Give the usual crowd and the hours a year for which it is there.",
    ),
    "pipelines.csv": (
        ["pipeline", "product", "diameter_mm", "pressure_bar"],
        "Give its name on the map. A product is natural-gas or hydrogen or ethylene or lpg or ammonia or oil.",
    ),
}


def template(name: str, roads: Links | None) -> bytes:
    """Return a template's content. A table of roads lists the main ones among `roads`."""
    if name not in _HEADINGS_AND_NOTE:
        raise NotFoundError(f"There is no such template. There are {', '.join(_HEADINGS_AND_NOTE)}.")
    headings, note = _HEADINGS_AND_NOTE[name]
    first_cells: Sequence[object] = []
    if headings[0] == "road" and roads is not None:
        first_cells = _main_roads(roads)
    if headings[0] == "direction_from_deg":
        first_cells = range(0, 360, _COMPASS_STEP_DEG)
    empty_cells = [""] * (len(headings) - 1)
    rows = [[first, *empty_cells, ""] for first in first_cells or [""]]
    rows[0][-1] = note
    return csv_bytes([[*headings, "note"], *rows])


def csv_bytes(rows: Sequence[Sequence[object]]) -> bytes:
    """Return rows as CSV, with the mark by which a spreadsheet knows UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def _main_roads(links: Links) -> list[str]:
    """Return the numbers, or else the names, of the main roads: by their kind, and then the longest first."""
    roads: dict[str, None] = {}
    for kind in _MAIN_KINDS:
        is_of_kind = links.kind == KINDS.index(kind)
        length_m = np.bincount(links.way_label[links.way[is_of_kind]], links.length_m[is_of_kind])
        for label in np.argsort(-length_m)[: np.count_nonzero(length_m)]:
            name, ref = links.labels[label]
            roads[ref.split(";")[0].strip() or name] = None
    # A spreadsheet would run a name that begins with a sign as a formula.
    return [road for road in roads if road and road[0] not in "=+-@"][:_MOST_ROADS]
