"""Measures what the page first asks of a region, beside the same in one town. Each question gets a new process."""

import math
import time
from collections.abc import Callable
from functools import partial
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from typing import get_args

import typer

import routerisk
import routerisk.tiles.layers  # The time of importing it is the same for every study.
from routerisk.schemas.maps import TileLayer

_STREET_ZOOM = 14
_SCREEN_TILES = 2  # At first, a study is shown at most this many tiles wide.
_STREET_LAYERS = ("lines", "labels", "qra", "contours", "water", "buildings")
_FIRST_LAYERS = ("lines", "labels", "towns", "qra", "water")
_Point = tuple[float, float]


def _tile_at(lon: float, lat: float, zoom: int) -> tuple[int, int]:
    northing = math.degrees(math.asinh(math.tan(math.radians(lat))))
    return int(2**zoom * (0.5 + lon / 360)), int(2**zoom * (0.5 - northing / 360))


def _street_tile(study: routerisk.Study, point: _Point, layers: tuple[TileLayer, ...]) -> None:
    for layer in layers:
        study.tile(layer, _STREET_ZOOM, *_tile_at(*point, _STREET_ZOOM))


def _whole_map(study: routerisk.Study, point: _Point) -> None:
    west, south, east, north = study.summary.bounds or (*point, *point)
    zoom = int(math.log2(_SCREEN_TILES * 360 / (east - west)))
    left, top = _tile_at(west, north, zoom)
    right, bottom = _tile_at(east, south, zoom)
    for layer, x, y in product(_FIRST_LAYERS, range(left, right + 1), range(top, bottom + 1)):
        study.tile(layer, zoom, x, y)


_QUESTIONS: dict[str, Callable[[routerisk.Study, _Point], object]] = {
    "a street-level tile with six layers": partial(_street_tile, layers=_STREET_LAYERS),
    **{f"  the layer {layer} alone": partial(_street_tile, layers=(layer,)) for layer in get_args(TileLayer)},
    "the summary and the choices": lambda study, point: (study.summary, study.choices),
    "the tiles of the whole map": _whole_map,
    "a search by name": lambda study, point: study.search("weg"),
    "a segment's profile": lambda study, point: study.segment(0),
    "the profile at a point": lambda study, point: study.inspect(*point[::-1]),
    "the ten worst places": lambda study, point: study.hotspots(),
}


def _worst_point(folder: Path) -> _Point:
    worst = routerisk.open_study(folder).hotspots(1).hotspots[0]
    return worst.lon, worst.lat


def _seconds_of(question: str, folder: Path, point: _Point) -> float:
    study = routerisk.open_study(folder)
    start = time.process_time()
    _QUESTIONS[question](study, point)
    return time.process_time() - start


def compare_first_screens(town: Path, region: Path) -> None:
    """Print the processor time of each first question to an open study. The region must start with that town."""
    with get_context("fork").Pool(1, maxtasksperchild=1) as pool:
        point = pool.apply(_worst_point, (town,))
        for question in _QUESTIONS:
            in_town, in_region = (pool.apply(_seconds_of, (question, folder, point)) for folder in (town, region))
            print(
                f"{question}: {in_region:.2g} s, {in_region / in_town:.1f} times one town's {in_town:.2g}", flush=True
            )


if __name__ == "__main__":
    typer.run(compare_first_screens)
