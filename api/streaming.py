"""Long work sends its progress as it goes. All work stops when the client hangs up, so no jobs are kept."""

import json
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Response, request

from routerisk.compute.arrays import Progress
from routerisk.compute.stopping import Abandoned, stop_if_abandoned, stopping_when
from routerisk.cures import Interface
from routerisk.errors import RouteRiskError
from routerisk.schemas.base import Answer
from routerisk.schemas.routes import Problem

from .replies import current_interface, json_response

_JSON_LINES = "application/x-ndjson"
_CLIENT_LEFT = "499 Client Closed Request"  # Only the log sees this status, which proxies use too.
_PROGRESS_INTERVAL_S = 0.2
Work = Callable[[Progress], Answer]
"""Work computes an answer, and reports its progress to the function that it is given."""


def disconnect_check(environ: WSGIEnvironment) -> Callable[[], bool]:
    """Return a function that says whether a request's client has hung up. Only waitress can tell."""
    check: Callable[[], bool] = environ.get("waitress.client_disconnected", lambda: False)
    return check


def stop_when_client_leaves(app: WSGIApplication) -> WSGIApplication:
    """Stop the work of any request to an application once its client has hung up. The application must not write."""

    def stopping_app(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            with stopping_when(disconnect_check(environ)):
                return app(environ, start_response)
        except Abandoned:
            start_response(_CLIENT_LEFT, [("Content-Length", "0")])
            return []

    return stopping_app


def stop_on_disconnect() -> Progress:
    """Return a function for progress that stops the work once this request's client has hung up."""
    return lambda stage, done: stop_if_abandoned()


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
        stop_if_abandoned()
        latest.update(stage=stage, done=done)

    def work_while_wanted() -> Answer:
        with stopping_when(abandoned.is_set):
            return work(progress)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(work_while_wanted)
        try:
            while not wait([future], _PROGRESS_INTERVAL_S).done:
                yield json.dumps(latest) + "\n"
            yield f'{{"answer":{future.result().worded_for(interface).model_dump_json()}}}\n'
        except RouteRiskError as error:
            yield f'{{"problem":{Problem.of(error, interface).model_dump_json()}}}\n'
        finally:
            abandoned.set()
