"""Long work sends its progress as it goes. It stops when the client hangs up, so the service keeps no jobs."""

import json
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from wsgiref.types import WSGIEnvironment

from flask import Response, request
from werkzeug.exceptions import ClientDisconnected

from routerisk.compute.arrays import Progress
from routerisk.cures import Interface
from routerisk.errors import RouteRiskError
from routerisk.schemas.base import Answer
from routerisk.schemas.routes import Problem

from .replies import current_interface, json_response

_JSON_LINES = "application/x-ndjson"
_PROGRESS_INTERVAL_S = 0.2
Work = Callable[[Progress], Answer]
"""Work computes an answer, and reports its progress to the function that it is given."""


def disconnect_check(environ: WSGIEnvironment) -> Callable[[], bool]:
    """Return a function that says whether a request's client has hung up. Only waitress can tell."""
    check: Callable[[], bool] = environ.get("waitress.client_disconnected", lambda: False)
    return check


def stop_on_disconnect() -> Progress:
    """Return a function for progress that stops the work once this request's client has hung up."""
    has_disconnected = disconnect_check(request.environ)

    def progress(stage: str, done: float) -> None:
        if has_disconnected():
            raise ClientDisconnected

    return progress


def respond_with_progress(work: Work) -> Response:
    """Reply with JSON or, if the client prefers, with lines of progress and then one with the answer or problem."""
    if request.accept_mimetypes.best_match(["application/json", _JSON_LINES]) != _JSON_LINES:
        return json_response(work(stop_on_disconnect()))
    headers = {"X-Accel-Buffering": "no", "Cache-Control": "no-store"}
    return Response(_progress_lines(work, current_interface()), mimetype=_JSON_LINES, headers=headers)


def _progress_lines(work: Work, interface: Interface) -> Iterator[str]:
    """Do the work in another thread, and yield its lines. Closing this generator stops the work."""
    latest = {"stage": "Starting", "done": 0.0}
    abandoned = threading.Event()

    def progress(stage: str, done: float) -> None:
        if abandoned.is_set():
            raise ClientDisconnected
        latest.update(stage=stage, done=done)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work, progress)
        try:
            while not wait([future], _PROGRESS_INTERVAL_S).done:
                yield json.dumps(latest) + "\n"
            yield f'{{"answer":{future.result().worded_for(interface).model_dump_json()}}}\n'
        except RouteRiskError as error:
            yield f'{{"problem":{Problem.of(error, interface).model_dump_json()}}}\n'
        finally:
            abandoned.set()
