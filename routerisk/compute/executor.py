"""Runs a build's tiles, on this machine's cores or on a cluster, and keeps each result for a build that starts over."""

import hashlib
import logging
import pickle
import zipfile
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.machine import core_count, trim_heap
from routerisk.compute.memmap import release_pages
from routerisk.compute.stopping import stop_if_abandoned, while_wanted
from routerisk.errors import InputError

Task = Callable[[], Sequence[Array]]
"""One tile's work, with all that it needs: a `partial` of a module's function."""
TILE_M = 2560.0

_LOG = logging.getLogger(__name__)
_WAITING_PER_THREAD = 4
_CONNECT_S = 10
_NOT_THE_ENGINE = ("api", "criteria", "networks")


class TileExecutor:
    """Runs tasks in parallel.

    Args:
        folder: Where results are kept. A task that was done before is read from there, and counted in `reused`.
        client: A dask client to send the tasks to. Without one they run on this machine's cores.
    """

    def __init__(self, folder: Path | None = None, client: Any = None) -> None:
        self._folder = folder
        self._client = client
        self.reused = 0

    def run(self, tasks: Iterable[Task]) -> Iterator[Sequence[Array]]:
        """Yield the results in the tasks' order. Only a few are held at a time, so memory follows a tile's size."""
        threads = core_count()
        if self._client:
            threads = 2 * max(sum(self._client.nthreads().values()), 1)
        trim_heap()
        pool = ThreadPoolExecutor(threads)
        waiting: deque[Future[Sequence[Array]]] = deque()
        try:
            for task in while_wanted(tasks):
                waiting.append(pool.submit(self._result_of, task))
                if len(waiting) > _WAITING_PER_THREAD * threads:
                    yield waiting.popleft().result()
                release_pages()
            while waiting:
                stop_if_abandoned()
                yield waiting.popleft().result()
                release_pages()
        finally:
            pool.shutdown(wait=not self._client, cancel_futures=True)
            trim_heap()

    def _result_of(self, task: Task) -> Sequence[Array]:
        if self._folder is None:
            return task()
        pickled = pickle.dumps(task)  # This names the task and sends it. Nothing on disk is ever unpickled.
        file = self._folder / f"{hashlib.sha256(engine_hash() + pickled).hexdigest()[:32]}.npz"
        try:
            with np.load(file, allow_pickle=False) as kept:
                result: Sequence[Array] = [kept[name] for name in kept.files]
            self.reused += 1
        except (OSError, ValueError, EOFError, zipfile.BadZipFile):  # It is missing, or its checksums show it cut off.
            result = self._run_on_cluster(pickled) if self._client else task()
            self._folder.mkdir(exist_ok=True)
            np.savez(file, *result, allow_pickle=False)
        return result

    def _run_on_cluster(self, pickled: bytes) -> Sequence[Array]:
        from distributed import KilledWorker

        try:
            return [np.array(array) for array in self._client.submit(_run_on_worker, pickled, engine_hash()).result()]
        except (KilledWorker, CancelledError, OSError) as error:
            raise InputError(
                f"scheduler: the cluster lost a tile ({error!s:.200}). Check that it runs and that its workers have "
                "memory, and build again: finished tiles are kept."
            ) from None


def _run_on_worker(pickled: bytes, senders_hash: bytes) -> Sequence[Array]:
    if senders_hash != engine_hash():
        raise InputError("scheduler: a worker runs another version of routerisk. Install the same one on all of them.")
    return list(pickle.loads(pickled)())


@cache
def engine_hash() -> bytes:
    """Return a hash of the engine's source, so that no result of another version is used."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        if path.relative_to(package).parts[0] not in _NOT_THE_ENGINE:
            digest.update(path.read_bytes().replace(b"\r", b""))
    return digest.digest()


@contextmanager
def open_executor(folder: Path, scheduler: str | None) -> Iterator[TileExecutor]:
    """Yield an executor that keeps its results in a folder, and works on a dask cluster if its `scheduler` is given.

    Raises:
        InputError: dask is not installed, or the scheduler does not answer or has no worker.
    """
    if not scheduler:
        yield TileExecutor(folder)
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError('scheduler: it needs dask. Install it with: pip install "routerisk[cluster]"') from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f'scheduler: none answers at "{scheduler:.200}". Give the address that `dask scheduler` prints, such as '
            "tcp://127.0.0.1:8786."
        ) from None
    with client:
        try:
            client.wait_for_workers(1, _CONNECT_S)
        except TimeoutError:
            raise InputError(f"scheduler: {scheduler} has no worker. Start one with: dask worker {scheduler}") from None
        _LOG.info("The tiles are scored on the cluster at %s.", scheduler)
        yield TileExecutor(folder, client)
