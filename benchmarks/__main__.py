"""Measures each of the headline ratios, in one run."""

from pathlib import Path
from typing import Annotated

import typer

from benchmarks import divisible, first_run, kernel, routing, scale, startup
from benchmarks.common import Studies
from benchmarks.valhalla import ValhallaPython


def main(
    maps: Annotated[Path, typer.Argument(help="A folder with malta, kampen and rhine-neckar-roads, as .osm.pbf.")],
    studies: Studies = None,
    valhalla: ValhallaPython = None,
) -> None:
    """Run the benchmarks of start-up, builds, the first run, the kernel and routing."""
    startup.main(maps / "malta.osm.pbf", studies)  # This comes first, as it leaves the code compiled.
    scale.main(maps / "malta.osm.pbf")
    divisible.main(maps / "malta.osm.pbf")
    first_run.main(maps / "kampen.osm.pbf")
    kernel.main(maps / "kampen.osm.pbf")
    routing.main(maps / "rhine-neckar-roads.osm.pbf", studies=studies, valhalla=valhalla)


typer.run(main)
