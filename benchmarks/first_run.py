"""Measures how much longer the first build and route after installing take than the second."""

import os
import resource
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import typer

import routerisk
from benchmarks.common import MapFile, seconds_for

_EARLIER_EXTRA_S = 29  # This was measured on the machine of docs/benchmarks.md, with all compiled in one process.


def _build_and_route_s(map_file: Path, scratch: Path) -> tuple[float, float]:
    """Return the seconds of a build and a route from the command line, by the clock and on the processor."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(scratch / "compiled")}
    run = partial(subprocess.run, env=environment, check=True, capture_output=True)
    command = [sys.executable, "-m", "routerisk"]
    folder = str(scratch / "study")
    cpu_before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    seconds = seconds_for(partial(run, [*command, "build", str(map_file), "-o", folder]))
    start, end = (
        f"{place.lat},{place.lon}" for place in routerisk.open_study(folder).hotspots(2, mode="road").hotspots
    )
    seconds += seconds_for(partial(run, [*command, "route", folder, "--from", start, "--to", end, "--cargo", "UN1203"]))
    return seconds, sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - cpu_before_s


def main(map_file: MapFile) -> None:
    """Run both twice, with a cache of compiled code that is empty at first. The usual cache is left alone."""
    with tempfile.TemporaryDirectory() as scratch:
        first_s, first_cpu_s = _build_and_route_s(map_file, Path(scratch))
        second_s, second_cpu_s = _build_and_route_s(map_file, Path(scratch))
    extra_s = first_s - second_s
    print(
        f"The first build and route take {first_s:.1f} s, and the second {second_s:.1f} s: {extra_s:.1f} s more, "
        f"or {extra_s / _EARLIER_EXTRA_S:.2f} of the earlier {_EARLIER_EXTRA_S} s. "
        f"The first takes {first_cpu_s - second_cpu_s:.1f} s more of the processor, without any unfinished helper."
    )


if __name__ == "__main__":
    typer.run(main)
