"""This module runs the service on waitress, in one process or in several."""

import contextlib
import gc
import logging
import multiprocessing
import os
import signal
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any
from wsgiref.types import WSGIApplication

from waitress import wasyncore
from waitress.server import create_server
from waitress.task import ThreadedTaskDispatcher

from routerisk import InputError, RouteRiskError, Study

from . import guards
from .app import MAX_BODY_BYTES, create_app
from .channel import PatientChannel

_LOG = logging.getLogger(__name__)
_SHUTDOWN_GRACE_S = 20
_POLL_INTERVAL_S = 0.2
_THREADS_OUTSIDE_LANES = 8
_MAX_CONNECTIONS = 500
_RECEIVE_BYTES = 2**18
_SWITCH_INTERVAL_S = 0.0005  # An analysis may keep a route request from the interpreter for this long.


@dataclass(frozen=True)
class ServerOptions:
    """These options say how a study is served.

    Attributes:
        token: The secret that every request must have. If it is empty, none is needed.
        hosts: The names that a proxy serves the study under.
        workers: How many processes share the study.
        log: Whether to log each request on standard error.
        open_browser: Whether to open the page once the service is ready.
    """

    token: str = ""
    hosts: Sequence[str] = ()
    workers: int = 1
    log: bool = False
    open_browser: bool = False


class _GrowingDispatcher(ThreadedTaskDispatcher):
    """This starts a thread only when all the others are busy.

    waitress would start them all, and give each request to the one that has waited longest. Each thread must first set
    up the map's projection for itself, and then finds nothing of its own in the processor's caches.
    """

    def __init__(self, most_threads: int) -> None:
        super().__init__()
        self._most_threads = most_threads
        self._growing = threading.Lock()

    def add_task(self, task: Any) -> None:
        """Queue a request, with a thread that is free for it if there may be one more."""
        with self._growing:
            with self.lock:
                needed = min(self.active_count + len(self.queue) + 1, self._most_threads)
            if needed > len(self.threads):
                self.set_thread_count(needed)
            super().add_task(task)


@contextlib.contextmanager
def listen(host: str, port: int) -> Iterator[socket.socket]:
    """Take a port and yield its socket. Do this first, so that a busy port is reported before any long work."""
    family = socket.AF_INET6 if _is_ipv6(host) else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}. Choose another --port.") from None
    with listener:
        yield listener


def run(study: Study, listener: socket.socket, options: ServerOptions) -> None:
    """Serve a study until Ctrl-C or SIGTERM, and then finish the requests that have come in."""
    if options.workers > 1 and not hasattr(os, "fork"):
        raise InputError("--workers: this system runs only one. Start several services on different ports instead.")
    app = create_app(study)
    warm_up(study)
    serve_until_stopped(app, study.summary.name, listener, options)


def serve_until_stopped(
    app: WSGIApplication, subject: str, listener: socket.socket, options: ServerOptions, channel: Any = None
) -> None:
    """Guard an application and serve it. `subject` is announced, and `channel` replaces waitress's class for one."""
    host, port = listener.getsockname()[:2]
    app = add_guards(app, host, options)
    gc.freeze()  # The collector need not walk the loaded libraries, nor copy them into each worker.
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # A page's parallel requests are no cause for alarm.
    if not guards.is_loopback(host) and not options.token:
        warning = "Warning: anyone who can reach this address can use it. Set ROUTERISK_TOKEN to guard it."
        print(warning, file=sys.stderr)

    stop = threading.Event()
    for stop_signal in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop_signal, lambda *_: stop.set())
    address = _page_address(host, port)
    print(f"Serving {subject} at {address} (Ctrl-C stops it)", flush=True)
    if options.open_browser:
        webbrowser.open(address)
    if options.workers == 1:
        _serve(app, listener, options.log, stop.is_set, channel)
        return

    parent_id = os.getpid()

    def worker_must_stop() -> bool:
        return stop.is_set() or os.getppid() != parent_id

    _supervise_workers(partial(_serve, app, listener, options.log, worker_must_stop), options.workers, stop)


def add_guards(app: WSGIApplication, host: str, options: ServerOptions) -> WSGIApplication:
    """Wrap an application in the guards that a service needs if it listens on `host`."""
    app = guards.limit_by_lane(app)
    if options.token:
        app = guards.require_token(app, options.token)
    if guards.is_loopback(host) or options.hosts:
        app = guards.restrict_hosts(app, options.hosts)
    return app


def _is_ipv6(host: str) -> bool:
    return ":" in host


def _page_address(host: str, port: int) -> str:
    if _is_ipv6(host):
        return f"http://[{host}]:{port}/"
    return f"http://{host}:{port}/"


def _serve(
    app: WSGIApplication, listener: socket.socket, log: bool, must_stop: Callable[[], bool], channel: Any = None
) -> None:
    """Run waitress in this process until it must stop, and then give the open requests some time to finish."""
    if log:
        app = guards.log_requests(app)
    channels: dict[int, Any] = {}
    most_threads = sum(lane.max_admitted for lane in guards.LANES.values()) + _THREADS_OUTSIDE_LANES
    server: Any = create_server(
        app,
        map=channels,
        sockets=[listener],
        _dispatcher=_GrowingDispatcher(most_threads),
        connection_limit=_MAX_CONNECTIONS,
        channel_request_lookahead=1,  # This lets waitress see that a client has hung up.
        max_request_body_size=4 * MAX_BODY_BYTES,
        recv_bytes=_RECEIVE_BYTES,
    )
    server.channel_class = channel or PatientChannel

    def poll_once() -> None:
        wasyncore.loop(timeout=_POLL_INTERVAL_S, use_poll=True, map=channels, count=1)

    def has_open_requests() -> bool:
        return any(each.requests or each.total_outbufs_len for each in server.active_channels.values())

    while not must_stop():
        poll_once()

    server.accepting = False
    deadline = time.monotonic() + _SHUTDOWN_GRACE_S
    while time.monotonic() < deadline and has_open_requests():
        poll_once()
    for each in list(server.active_channels.values()):
        each.handle_close()
    server.task_dispatcher.shutdown(timeout=1)


def _supervise_workers(serve: Callable[[], None], count: int, stop: threading.Event) -> None:
    """Keep so many workers running until `stop` is set. They are forked from the open study, and share its memory."""
    workers: list[multiprocessing.process.BaseProcess] = []
    while not stop.is_set():
        workers = [worker for worker in workers if worker.is_alive()]
        while len(workers) < count:
            new_worker = multiprocessing.get_context("fork").Process(target=serve)
            new_worker.start()
            workers.append(new_worker)
            _LOG.info("Started a worker as process %s.", new_worker.pid)
        time.sleep(_POLL_INTERVAL_S)
    for worker in workers:
        worker.terminate()
    for worker in workers:
        worker.join(_SHUTDOWN_GRACE_S + 5)
        worker.kill()


def warm_up(study: Study) -> None:
    """Load the search and the road index by routing along one segment, so that the first user does not wait."""
    with contextlib.suppress(RouteRiskError):
        line = study.segment(0).geometry.coordinates
        start_lon, start_lat = line[0]
        end_lon, end_lat = line[-1]
        study.route((start_lat, start_lon), (end_lat, end_lon), "flammable-gas", objective="fastest")
