"""Measures what a region of joined copies of a town takes to build, and then to answer each kind of question."""

import random
import resource
import statistics
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Annotated

import typer

import routerisk
from benchmarks.build import build_cost, cost_of
from benchmarks.common import MapFile, seconds_for
from benchmarks.first_screen import compare_first_screens
from benchmarks.tiling import tiled

_JOINS = 8
_CLOSE_A_ROAD = """
import sys, time, routerisk
study = routerisk.open_study(sys.argv[1])
for _ in range(2):
    start = time.perf_counter()
    study.whatif({"close": [{"segments": int(sys.argv[2])}]})
    print(time.perf_counter() - start)
"""
_FIND_THE_WORST_ROAD = """
import sys, routerisk
print(routerisk.open_study(sys.argv[1]).hotspots(1, mode="road").hotspots[0].segment_id)
"""
_Questions = Iterator[Callable[[], object]]


def _routes(study: routerisk.Study, objective: str = "risk") -> _Questions:
    """Yield routes between random segments."""
    generator = random.Random(1)
    count = study.summary.modes["road"].segments
    for _ in range(30):
        start, end = (study.segment(generator.randrange(count)).geometry.coordinates[0][::-1] for _ in range(2))
        yield partial(study.route, start, end, "flammable-gas", objective=objective)


_KINDS: dict[str, Callable[[routerisk.Study], _Questions]] = {
    "a route of least risk": _routes,
    "a recommended route": partial(_routes, objective="recommended"),
}


def _ask(folder: Path, kind: str) -> None:
    seconds = []
    for question in _KINDS[kind](routerisk.open_study(folder)):
        with suppress(routerisk.NoRouteError):
            seconds.append(seconds_for(question))
    print(
        f"{kind}: first {seconds[0]:.2g} s, median of the next {len(seconds) - 1} {statistics.median(seconds[1:]):.2g} "
        f"s; {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GB",
        flush=True,
    )


def _closure_cost(folder: Path) -> tuple[float, float, float]:
    """Return the seconds that closing the worst road takes in a new process, those of doing so again, and the GB."""
    segment_id = int(cost_of("-c", _FIND_THE_WORST_ROAD, folder).printed)
    cost = cost_of("-c", _CLOSE_A_ROAD, folder, segment_id)
    first_s, again_s = map(float, cost.printed.split())
    return first_s, again_s, cost.peak_gb


def compare_closures(town: Path, region: Path) -> None:
    """Print what closing one road costs in the region, as ratios to the same in one town."""
    _closure_cost(town)  # This compiles whatever is not compiled yet.
    labels = (("first", "s"), ("again", "s"), ("peak memory", "GB"))
    figures = [
        f"{label} {in_region:.2g} {unit}, {in_region / in_town:.1f} times one town's {in_town:.2g}"
        for (label, unit), in_town, in_region in zip(labels, _closure_cost(town), _closure_cost(region), strict=True)
    ]
    print(f"a what-if on a closure: {'; '.join(figures)}", flush=True)


def main(
    map_file: MapFile,
    across: Annotated[int, typer.Option(help="The copies along each side.")] = 10,
    keep: Annotated[Path | None, typer.Option(help="A folder that keeps the large map and both studies.")] = None,
) -> None:
    """Give each kind of question a process of its own. Its peak memory includes the study's pages that it has read."""
    with tempfile.TemporaryDirectory() as scratch:
        region = (keep or Path(scratch)) / f"region-{across}.osm.pbf"
        if not region.exists():
            tiled(map_file, region, across, across, _JOINS)
        folder = (keep or Path(scratch)) / f"region-{across}"
        build_cost(region, folder)
        for kind in _KINDS:
            process = get_context("fork").Process(target=_ask, args=(folder, kind))
            process.start()
            process.join()
        town = (keep or Path(scratch)) / "town"
        build_cost(map_file, town)
        compare_first_screens(town, folder)
        compare_closures(town, folder)


if __name__ == "__main__":
    typer.run(main)
