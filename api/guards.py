"""These wrappers of a WSGI application decide who may ask and how many may ask at once, and keep the log."""

import hmac
import ipaddress
import os
import queue
import re
import threading
import time
from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any, NamedTuple
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from werkzeug.datastructures import Authorization
from werkzeug.wsgi import ClosingIterator

from routerisk.schemas.routes import Problem

from .replies import problem_response
from .streaming import disconnect_check


class Lane(NamedTuple):
    """A lane is one kind of request, with the limits that hold for it in each worker.

    Attributes:
        paths: The pattern of the paths that belong to it, unless an earlier lane has them.
        max_running: How many of its requests run at once.
        max_admitted: How many it takes in all, running or waiting.
    """

    paths: re.Pattern[str]
    max_running: int
    max_admitted: int


_API = "(?:/studies/[^/]+)?/api"  # In the application, all the studies share the lanes.
_LOOKUPS = r"/v1/(application|study|choices|search|inspect|hotspots|segments/.*|tiles/.*|openapi\.json)"
LANES = {
    "routes": Lane(re.compile(_API + r"/v1/routes(/gpx|/kml|/geojson)?"), max_running=4, max_admitted=64),
    "files": Lane(
        re.compile(r"/api/v1/studies/[^/]+/(inputs/.*|archive|basis)", re.DOTALL), max_running=2, max_admitted=16
    ),
    "studies": Lane(re.compile(r"/api/v1/(studies|inputs)(/.*)?", re.DOTALL), max_running=4, max_admitted=32),
    "lookups": Lane(re.compile(_API + _LOOKUPS), max_running=2, max_admitted=64),
    "analyses": Lane(re.compile(_API + r"/.*", re.DOTALL), max_running=2, max_admitted=32),
}
_MAX_WAIT_S = 120
_RETRY_AFTER_S = 5
_MAX_QUEUED_LOG_LINES = 10_000
_STANDARD_ERROR = 2


def refusal(status: int, code: str, detail: str, headers: Mapping[str, str] | None = None) -> WSGIApplication:
    """Return an application that answers with a problem."""
    response = problem_response(Problem.with_code(code, status, detail))
    response.headers.update(headers or {})
    return response


def is_loopback(host: str) -> bool:
    """Return whether a host's name or address stands for this machine alone."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def host_name(environ: WSGIEnvironment) -> str:
    """Return the name in a request's Host header, without its port."""
    return re.sub(r":\d*$", "", environ.get("HTTP_HOST", "localhost").lower())


def restrict_hosts(app: WSGIApplication, names: Collection[str]) -> WSGIApplication:
    """Refuse a request unless its Host is a loopback address or one of these names.

    Without this, a web page could point a name of its own at this machine, and read the answers.
    """
    allowed_names = {name.lower() for name in names}

    def guarded_app(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        host = host_name(environ)
        if is_loopback(host) or host in allowed_names:
            return app(environ, start_response)
        detail = f"The host {host!a:.80} is not served. Use 127.0.0.1, or start the service with --allow-host."
        return refusal(400, "invalid_request", detail)(environ, start_response)

    return guarded_app


def require_token(app: WSGIApplication, token: str) -> WSGIApplication:
    """Refuse a request, except for /healthz, unless it has the token as a bearer token or as a browser's password."""

    def guarded_app(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if environ["PATH_INFO"] == "/healthz" or has_token(environ, token):
            return app(environ, start_response)
        detail = "Send the token as Authorization: Bearer. In a browser, give it as the password, with any name."
        challenge = refusal(401, "unauthorized", detail, {"WWW-Authenticate": 'Basic realm="routerisk"'})
        return challenge(environ, start_response)

    return guarded_app


def has_token(environ: WSGIEnvironment, token: str) -> bool:
    """Return whether a request has the token."""
    secret = _secret_in(environ.get("HTTP_AUTHORIZATION", ""))
    return hmac.compare_digest(secret.encode(), token.encode())


def _secret_in(header: str) -> str:
    """Return the bearer token or the password in an Authorization header, or nothing if it has neither."""
    if not header.isascii():
        return ""
    authorization = Authorization.from_header(header)
    if authorization is None:
        return ""
    if authorization.type == "bearer":
        return authorization.token or ""
    return authorization.password or ""


class _LaneSlots:
    """These are the places that one lane has free in this worker."""

    def __init__(self, lane: Lane) -> None:
        self.paths = lane.paths
        self._running = threading.Semaphore(lane.max_running)
        self._admitted = threading.Semaphore(lane.max_admitted)

    def acquire(self) -> bool:
        """Wait for a request's turn to run. Return false if the lane is full, or if the wait is too long."""
        if not self._admitted.acquire(blocking=False):
            return False
        if not self._running.acquire(timeout=_MAX_WAIT_S):
            self._admitted.release()
            return False
        return True

    def release(self) -> None:
        """Give up the place of a request that has run."""
        self._running.release()
        self._admitted.release()


def limit_by_lane(app: WSGIApplication) -> WSGIApplication:
    """Make each kind of request wait only for its own kind. The page and /healthz never wait."""
    all_slots = [_LaneSlots(lane) for lane in LANES.values()]

    def guarded_app(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        for slots in all_slots:
            if slots.paths.fullmatch(environ["PATH_INFO"]):
                return _run_in_lane(app, slots, environ, start_response)
        return app(environ, start_response)

    return guarded_app


def _run_in_lane(
    app: WSGIApplication, slots: _LaneSlots, environ: WSGIEnvironment, start_response: StartResponse
) -> Iterable[bytes]:
    """Run a request in its turn, and hold its place until its whole answer has been sent."""
    if not slots.acquire():
        return _busy()(environ, start_response)
    try:
        has_disconnected = disconnect_check(environ)
        if has_disconnected():  # The client gave up while it waited, so the work is not started.
            app = _busy()
        return ClosingIterator(app(environ, start_response), slots.release)
    except BaseException:
        slots.release()
        raise


def _busy() -> WSGIApplication:
    detail = "The service is busy. Try again in a few seconds."
    return refusal(503, "busy", detail, {"Retry-After": str(_RETRY_AFTER_S)})


def log_requests(app: WSGIApplication) -> WSGIApplication:
    """Write a line for each request on standard error, without its query or its body.

    A thread of its own writes the lines. If nobody reads them they are dropped, so that no request waits for the log.
    """
    lines = queue.Queue[str](_MAX_QUEUED_LOG_LINES)

    def write_lines() -> None:
        while True:
            with suppress(OSError):
                os.write(_STANDARD_ERROR, lines.get().encode())

    def logged_app(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        started_at = time.perf_counter()
        status = "-"

        def record_status(status_line: str, *other_arguments: Any) -> Any:
            nonlocal status
            status = status_line[:3]
            return start_response(status_line, *other_arguments)

        def queue_line() -> None:
            with suppress(queue.Full):
                lines.put_nowait(_log_line(environ, status, time.perf_counter() - started_at))

        return ClosingIterator(app(environ, record_status), queue_line)

    threading.Thread(target=write_lines, daemon=True).start()
    return logged_app


def _log_line(environ: WSGIEnvironment, status: str, duration_s: float) -> str:
    moment = f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"
    client = environ.get("REMOTE_ADDR")
    escaped_path = ascii(environ["PATH_INFO"])[1:-1]  # The slice drops the quotes.
    return f"{moment} {client} {environ['REQUEST_METHOD']} {escaped_path:.200} {status} {1000 * duration_s:.0f} ms\n"
