"""Measures the share of a build's work that a cluster can take over, in processor time. It needs the cluster extra."""

import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import typer

import routerisk
from benchmarks.common import MapFile, cpu_seconds_for
from routerisk.compute.executor import TileExecutor


class _TimedCluster:
    """This stands in for a dask client. It runs what it is sent in the sender's thread, and adds up the time."""

    def __init__(self) -> None:
        self.seconds: list[float] = []

    def nthreads(self) -> dict[str, int]:
        return {"worker": 1}

    def submit(self, work: Callable[..., object], *arguments: object) -> Future[object]:
        future = Future[object]()
        start = time.thread_time()
        future.set_result(work(*arguments))
        self.seconds.append(time.thread_time() - start)
        return future


def main(map_file: MapFile) -> None:
    """Build some map beforehand, so that compiling is not counted. Packing the tiles counts as undivided."""
    cluster = _TimedCluster()

    @contextmanager
    def open_executor(folder: Path, scheduler: str | None) -> Iterator[TileExecutor]:
        yield TileExecutor(folder, cluster)

    for module in ("distributed", "routerisk.functions", "routerisk.tiles.indexing"):
        import_module(module)  # Importing takes the same time for every map.
    with tempfile.TemporaryDirectory() as scratch, patch("routerisk.builder.study.open_executor", open_executor):
        total_s = cpu_seconds_for(lambda: routerisk.build(map_file, Path(scratch) / "study"))
    divided_s = sum(cluster.seconds)
    print(
        f"Of the build's {total_s:.1f} s, {divided_s:.1f} s are in {len(cluster.seconds)} tasks, the longest of "
        f"{max(cluster.seconds):.1f} s. So {divided_s / total_s:.2f} of the work is divisible."
    )


if __name__ == "__main__":
    typer.run(main)
