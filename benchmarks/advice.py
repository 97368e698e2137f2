"""Asks for the recommended route on random trips, and counts what a driver or an authority could object to."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path
from statistics import mean
from typing import Annotated

import numpy as np
import shapely
import typer
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

import routerisk
from benchmarks.advice_bound import most_gain
from benchmarks.common import Studies, study_folder, town_of
from routerisk.routing.views import StudyViews
from routerisk.schemas.requests import RouteRequest
from routerisk.schemas.routes import Route, Routes
from routerisk.storage.folder import load_study

_CARGOES = ("UN1203", "UN1978", "UN1017")
_THROUGH_ROADS = ("motorway", "motorway_link", "trunk", "trunk_link")
_ENDS_ON = ("primary", "secondary", "tertiary")
_STREETS = ("residential", "living_street", "service")
_LEAST_APART_M = 2500
_PICTURES_ON_A_SHEET = (3, 5)


class RoadMap:
    """These are a study's road segments, by their ids."""

    def __init__(self, study: routerisk.Study) -> None:
        segments = study.to_geodataframe("segments", mode="road")
        self.kind = segments["kind"].to_numpy()
        self.lines = segments.geometry.to_numpy()
        self.lines_m = segments.to_crs(segments.estimate_utm_crs()).geometry.to_numpy()
        self.length_m = shapely.length(self.lines_m)

    def metres_on(self, route: Route, kinds: tuple[str, ...]) -> float:
        """Return how far a route drives on some kinds of road."""
        return float(self.length_m[route.segment_ids] @ np.isin(self.kind[route.segment_ids], kinds))

    def metres_through_housing(self, route: Route) -> float:
        """Return how far a route drives on housing streets, apart from those at its ends."""
        runs = groupby(route.segment_ids, lambda segment: self.kind[segment] in _STREETS)
        return sum([is_street * self.length_m[list(run)].sum() for is_street, run in runs][1:-1])


def _answers(study: routerisk.Study, roads: RoadMap, count: int, seed: int) -> Iterator[Routes]:
    """Yield the answers for random trips between main roads, with each cargo in turn."""
    generator = np.random.default_rng(seed)
    ends = np.flatnonzero(np.isin(roads.kind, _ENDS_ON))
    while count:
        pair = generator.choice(ends, 2)
        if shapely.distance(*roads.lines_m[pair]) < _LEAST_APART_M:
            continue
        start, end = (line.coords[0][::-1] for line in roads.lines[pair])
        with suppress(routerisk.RouteRiskError):
            yield study.route(start, end, _CARGOES[count % len(_CARGOES)])
            count -= 1


def _turns(route: Route) -> int:
    return sum(road.turn in ("left", "right") for road in route.roads)


def _objections(answer: Routes, roads: RoadMap) -> Iterator[str]:
    best = answer.routes[0]
    fastest = answer.fastest
    gains = list(answer.comparison.risk_reduction_by_rates.values()) or [0.0]
    leaves_through_road = roads.metres_on(fastest, _THROUGH_ROADS) > roads.metres_on(best, _THROUGH_ROADS) + 500
    if leaves_through_road and (best.people_exposed or 0) > 1.1 * (fastest.people_exposed or 0):
        yield "leaves a through road to pass more people"
    if _turns(best) >= _turns(fastest) + 4 and gains[0] < 0.5:
        yield "zigzags for a small gain"
    if roads.metres_through_housing(best) > 100:
        yield "drives through housing, whether or not it must"
    if max(gains) < -0.1:
        yield "has over a tenth more risk than the fastest by every table"


def _mean_bound(folder: Path, answers: list[Routes]) -> float:
    """Return the mean, over the trips of some answers, of the most that advice could save."""
    views = StudyViews(load_study(folder))
    bounds = []
    for answer in answers:
        start, end = ({"lat": stop.lat, "lon": stop.lon} for stop in answer.stops)
        request = RouteRequest.checked({"from": start, "to": end, "load": [{"cargo": answer.cargo}]})
        bounds.append(most_gain(views.planner_for(request.load, "road"), request))
    return mean(bounds)


def _draw(answers: list[Routes], roads: RoadMap, file: Path) -> None:
    """Save a sheet with a map of each recommended route, in blue, over the fastest, in red."""
    figure = Figure(figsize=(20, 12.5), layout="constrained")
    for axes, answer in zip(figure.subplots(*_PICTURES_ON_A_SHEET).flat, answers, strict=False):
        best, fastest = (np.array(route.geometry.coordinates) for route in (answer.routes[0], answer.fastest))
        both = np.vstack([best, fastest])
        stretch = 1 / np.cos(np.radians(both[0, 1]))
        half_side = 0.55 * (np.ptp(both, axis=0) / (stretch, 1)).max() * np.array([stretch, 1])
        middle = (both.min(axis=0) + both.max(axis=0)) / 2
        west, south, east, north = np.concatenate([middle - half_side, middle + half_side])
        in_view = shapely.intersects(roads.lines, shapely.box(west, south, east, north))
        for kinds, colour, width in (
            (_STREETS, "0.8", 0.4),
            (("unclassified",), "tan", 0.5),
            (_ENDS_ON, "0.4", 0.8),
            (_THROUGH_ROADS, "orange", 1.6),
        ):
            lines = [line.coords for line in roads.lines[in_view & np.isin(roads.kind, kinds)]]
            axes.add_collection(LineCollection(lines, colors=colour, linewidths=width))
        axes.plot(*fastest.T, color="red", linewidth=3.5, alpha=0.6)
        axes.plot(*best.T, color="blue", linewidth=1.8)
        axes.plot(*best[0], "go")
        gains = ", ".join(f"{gain:.0%}" for gain in answer.comparison.risk_reduction_by_rates.values())
        minutes = f"{answer.fastest.duration_s / 60:.0f} min {answer.comparison.extra_minutes:+.1f}"
        title = f"{answer.cargo}: saves {gains}; {minutes}"
        axes.set(xlim=(west, east), ylim=(south, north), aspect=stretch, xticks=[], yticks=[], title=title)
    figure.savefig(file, dpi=90)


def main(
    maps: Annotated[list[Path], typer.Argument(metavar="MAP...")],
    trips: int = 300,
    seed: int = 0,
    studies: Studies = None,
    pictures: Annotated[Path | None, typer.Option(help="A folder for maps of each town's first 30 routes.")] = None,
) -> None:
    """Print, for each map, the mean gain over the fastest route and the share of routes that draw each objection."""
    for map_file in maps:
        with study_folder(map_file, studies) as folder:
            study = routerisk.open_study(folder)
            roads = RoadMap(study)
            answers = list(_answers(study, roads, trips, seed))
            bound = _mean_bound(folder, answers)
        comparisons = [answer.comparison for answer in answers]
        print(f"{town_of(map_file)}: {len(answers)} trips")
        for table in answers[0].fastest.expected_fatalities_by_rates:
            gain = mean(comparison.risk_reduction_by_rates.get(table, 0) for comparison in comparisons)
            print(f"  mean gain by {table}: {gain:.1%}")
        print(f"  the most that could be gained with no more risk by the second table: {bound:.1%}")
        print(f"  mean extra time: {mean(a.routes[0].duration_s / a.fastest.duration_s - 1 for a in answers):.1%}")
        counts = Counter(f"gain is {comparison.firmness}" for comparison in comparisons)
        counts.update(objection for answer in answers for objection in _objections(answer, roads))
        for finding, count in sorted(counts.items()):
            print(f"  {finding}: {count / len(answers):.1%}")
        if pictures:
            pictures.mkdir(parents=True, exist_ok=True)
            _draw(answers[:15], roads, pictures / f"{town_of(map_file)}-1.png")
            _draw(answers[15:30], roads, pictures / f"{town_of(map_file)}-2.png")


if __name__ == "__main__":
    typer.run(main)
