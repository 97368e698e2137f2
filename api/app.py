"""This module assembles the HTTP service: its calls, its page, and what it answers when it refuses."""

import gzip
import mimetypes
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from flask import Response, request
from flask.json.provider import DefaultJSONProvider
from flask_openapi3.models.info import Info
from flask_openapi3.openapi import OpenAPI
from pydantic import ValidationError
from pydantic_core import from_json
from werkzeug.exceptions import HTTPException, MethodNotAllowed

from routerisk.cures import Interface
from routerisk.errors import InputError, RouteRiskError, with_faults
from routerisk.io.text import shipped_folder
from routerisk.schemas.base import explain, faults_in
from routerisk.schemas.routes import Problem
from routerisk.study import Study, engine_of
from routerisk.version import VERSION

from . import basis, best_hour, decisions, maps, places, rounds, trips
from .replies import current_interface, gzipped_response, problem_response
from .streaming import stop_when_client_leaves
from .surroundings import Surroundings, create_surroundings_blueprint

MAX_BODY_BYTES = 8 * 2**20
_SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; worker-src blob:; frame-ancestors 'none'; base-uri 'none'; "
        "form-action 'none'; object-src 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}
_MAPLIBRE_MEDIA_TYPES = {"maplibre-gl.js": "text/javascript", "maplibre-gl.css": "text/css"}


class _StrictJson(DefaultJSONProvider):
    """This JSON reader refuses NaN, half a surrogate pair, and nesting over 200 deep."""

    def loads(self, s: str | bytes, **kwargs: Any) -> Any:
        """Return the value in a JSON text."""
        return from_json(s, allow_inf_nan=False)


def create_app(study: Study, surroundings: Surroundings | None = None) -> OpenAPI:
    """Return the WSGI application that serves a study's calls and its page, alone or in some `surroundings`."""
    app = new_service("application" if surroundings else "plain")
    app.wsgi_app = stop_when_client_leaves(app.wsgi_app)  # type: ignore[method-assign, assignment]
    engine = engine_of(study)
    for module in (trips, rounds, best_hour, places, decisions, maps, basis):
        app.register_api(module.create_blueprint(engine))
    app.register_api(create_surroundings_blueprint(surroundings or Surroundings()))
    app.add_url_rule("/api/v1/openapi.json", "openapi", lambda: app.api_doc)
    app.add_url_rule("/", "page", lambda: app.send_static_file("index.html"))
    return app


def new_service(interface: Interface) -> OpenAPI:
    """Return a service with no calls yet. It has the page's files, and words its cures for an interface."""
    # Windows may list .js as plain text, and browsers then refuse a module.
    mimetypes.add_type("text/javascript", ".js")
    app = OpenAPI(
        __name__,
        info=Info(title="routerisk", version=VERSION),
        doc_ui=False,
        security_schemes={
            "token": {"type": "http", "scheme": "bearer", "description": "Send the token if the service has one."}
        },
        static_folder=shipped_folder("api") / "web",
        static_url_path="/web",
        validation_error_status=400,
        validation_error_model=Problem,
        validation_error_callback=_refuse_invalid_request,
    )
    app.config["MAX_CONTENT_LENGTH"] = MAX_BODY_BYTES
    app.config["INTERFACE"] = interface
    app.json = _StrictJson(app)
    app.url_map.merge_slashes = False

    app.add_url_rule("/healthz", "health", lambda: {"status": "ok"})
    app.add_url_rule(f"/maplibre/<any{tuple(_MAPLIBRE_MEDIA_TYPES)}:name>", "maplibre", _send_maplibre_file)

    app.register_error_handler(RouteRiskError, _refuse)
    app.register_error_handler(HTTPException, _refuse_http_fault)
    app.after_request(_add_security_headers)
    return app


def _refuse(error: RouteRiskError) -> Response:
    return problem_response(Problem.of(error, current_interface()))


def _refuse_invalid_request(error: ValidationError) -> Response:
    takes_json = request.method in ("POST", "PATCH") and "/tables/" not in request.path
    if takes_json and not isinstance(request.get_json(silent=True), dict):
        message = "The body must be a JSON object, nested at most 200 deep, and sent as application/json."
        return _refuse(InputError(message))
    return _refuse(with_faults(InputError(explain(error)), faults_in(error)))


def _refuse_http_fault(error: HTTPException) -> Response:
    """Answer one of Flask's own errors as a problem, like every other refusal."""
    status = error.code or 500
    if status == 404:
        code = "not_found"
    elif status < 500:
        code = "invalid_request"
    else:
        code = "internal_error"

    detail = error.description or ""
    if status == 413:
        detail = f"The request is over {MAX_BODY_BYTES >> 20} MB. Send less at a time."

    response = problem_response(Problem(title=error.name, status=status, code=code, detail=detail))
    if isinstance(error, MethodNotAllowed):
        response.allow.update(error.valid_methods or ())
    return response


def _send_maplibre_file(name: str) -> Response:
    return gzipped_response(_gzipped_maplibre_file(name), _MAPLIBRE_MEDIA_TYPES[name])


@cache
def _gzipped_maplibre_file(name: str) -> bytes:
    """Read a file from the package that ships MapLibre GL JS, which is found without importing it."""
    package = find_spec("maplibre")
    if package is None or package.origin is None:
        raise InputError("The map needs the Python package maplibre. Install routerisk again, with its dependencies.")
    file = Path(package.origin).parent / "srcjs" / name
    return gzip.compress(file.read_bytes(), compresslevel=6, mtime=0)


def _add_security_headers(response: Response) -> Response:
    response.headers.update(_SECURITY_HEADERS)
    return response
