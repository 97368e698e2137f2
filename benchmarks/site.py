"""Times a polygon site beside shapely overlay, and plots in a study beside the build of that study."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import shapely
import typer

import routerisk
from benchmarks.common import cpu_seconds_for, seconds_for, timed
from routerisk.compute.arrays import Array
from routerisk.exposure.raster import Outlines
from routerisk.io.projection import Projection
from routerisk.methods.zone_overlap import zone_fatalities
from routerisk.methods.zones import zoned_scenarios
from routerisk.parameters import Parameters
from tests.helpers.drawing import at
from tests.helpers.overlay import zone_overlay

_AREAS_M2 = ((303_466, 447_149), (91_923, 107_254), (123_274, 130_641))  # Indoors and outdoors (its table 7).
_TRANSPORTS = {"explosive": 30, "flammable-gas": 2330, "toxic-gas": 15, "flammable-liquid": 29960, "oxidiser": 810}


def _plot(middle_x: float, area_m2: float, front_m: float) -> shapely.Polygon:
    """Return a wavy oval of 60 corners."""
    turn = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    xy = np.column_stack([1.5 * np.cos(turn), np.sin(turn)]) * (1 + 0.15 * np.sin(5 * turn))[:, None]
    xy *= np.sqrt(area_m2 / shapely.Polygon(xy).area)
    return shapely.Polygon(xy + np.array([middle_x, front_m - xy[:, 1].min()]))


def _feature(shape: shapely.Geometry, **properties: float) -> dict[str, Any]:
    placed = shapely.transform(shape, lambda xy: np.array([at(*point)[::-1] for point in xy]))
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(placed)}


def main(map_file: Annotated[Path | None, typer.Argument(metavar="MAP", help="A map to build.")] = None) -> None:
    """Time a site with a road of its own, and with a map also some plots in that map's study."""
    _time_own_site()
    if map_file:
        _time_plots_in_study(map_file)


def _time_plots_in_study(map_file: Path) -> None:
    """Time plots beside the riskiest stretch of road. The first call also makes the study's footprints ready."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch) / "study"
        build_cpu_s, build_s = timed(partial(cpu_seconds_for, partial(routerisk.build, map_file, folder)))
        print(f"the build: {build_s:.1f} s, and {build_cpu_s:.1f} s of this process's processor time")
        study = routerisk.open_study(folder)
        segment = study.segment(study.hotspots(mode="road").hotspots[0].segment_id)
        for name, length_m in (("the first plot", 100), ("a plot of 100 m", 100), ("500 m", 500), ("2 km", 2000)):
            site = {"study": True, "areas": _plot_beside(np.array(segment.geometry.coordinates), length_m)}
            cpu_s, seconds = timed(partial(cpu_seconds_for, partial(study.site, site)))
            print(f"{name}: {seconds:.2f} s ({cpu_s:.2f} s of processor time), {seconds / build_s:.2f} of the build")


def _plot_beside(lonlat: Array, length_m: float) -> dict[str, Any]:
    """Return homes on a plot 160 m deep, 40 m beside a line, with two dwellings for each metre along it."""
    projection = Projection.around(lonlat)
    start, end = projection.to_metres(lonlat[[0, -1]])
    along = (end - start) / np.hypot(*(end - start))
    axes = np.array([along, [along[1], -along[0]]])
    plot = shapely.box(-length_m / 2, 40, length_m / 2, 200)
    placed = shapely.transform(plot, lambda xy: projection.to_degrees((start + end) / 2 + xy @ axes))
    return {"type": "Feature", "properties": {"dwellings": 2 * length_m}, "geometry": shapely.geometry.mapping(placed)}


def _time_own_site() -> None:
    """Assess three pairs of plots beside a bending motorway."""
    plots = []
    features = []
    for x, (indoor_m2, outdoor_m2) in zip((0, 900, 1500), _AREAS_M2, strict=True):
        buildings = _plot(x, indoor_m2, front_m=50)
        grounds = _plot(x, outdoor_m2, front_m=15)
        plots += [buildings, grounds]
        features.append(_feature(buildings, indoor_day=300.0, indoor_night=100.0))
        features.append(_feature(grounds, outdoor_day=25.0, outdoor_night=1.0))
    road = shapely.LineString([(x, -2e-5 * (x - 700) ** 2) for x in range(-1300, 2700, 100)])
    source = {"name": "E20", "line": _feature(road), "road_class": "motorway", "transports_per_year": _TRANSPORTS}
    site = {"method": "gis-shapes", "areas": {"features": features}, "source": [source]}
    routerisk.site(site)
    whole_s = seconds_for(lambda: routerisk.site(site), repeats=3)
    print(f"the whole assessment, with its sensitivity and map: {whole_s:.2f} s")
    _compare_with_overlay(road, np.array(plots))


def _compare_with_overlay(road: shapely.LineString, plots: Array) -> None:
    along_m = np.arange(5, road.length, 10)
    behind, xy, ahead = (shapely.get_coordinates(road.interpolate(along_m + step)) for step in (-1, 0, 1))
    heading = (ahead - behind) / np.hypot(*(ahead - behind).T)[:, None]
    counts = np.full((len(plots), 4), 100.0)
    scenarios = zoned_scenarios("gis-shapes", None, Parameters())
    outlines = Outlines.of(plots, counts)
    ours = zone_fatalities(xy, heading, outlines, scenarios)
    ours_s = seconds_for(lambda: zone_fatalities(xy, heading, outlines, scenarios), repeats=5)
    by_overlay, overlay_s = timed(lambda: zone_overlay(xy, heading, plots, counts, scenarios))
    print(f"fatalities at {len(xy)} points: {1e3 * ours_s:.0f} ms, overlay {1e3 * overlay_s:.0f} ms")
    print(f"ratio {overlay_s / ours_s:.0f}; totals differ by {ours.sum() / by_overlay.sum() - 1:.1e}")


if __name__ == "__main__":
    typer.run(main)
