"""This module assembles the application: its home page, its own calls, and each study's service under its name."""

import errno
import re
from collections.abc import Iterable
from urllib.parse import quote
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Response
from flask_openapi3.openapi import OpenAPI

from routerisk.errors import RouteRiskError
from routerisk.schemas.routes import Problem

from ..app import new_service
from ..guards import refusal
from ..replies import problem_response
from . import input_calls, road_calls, study_calls, work_calls
from .faults import without_folders
from .refusals import ConflictError, DiskFullError
from .workspace import Workspace
from .write_guard import reason_to_refuse

_STUDY_PATH = re.compile(r"/studies/(?P<name>[^/]+)(?P<rest>/.*)?", re.DOTALL)
_OWN_CALLS = re.compile(r"/api/v1/((studies|inputs)(/.*)?|application/openapi\.json)", re.DOTALL)


class Site:
    """This WSGI application sends each request to a study's service, or to the application's own."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.home = _create_home(workspace)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """Answer a request."""
        return self._service_for(environ)(environ, start_response)

    def _service_for(self, environ: WSGIEnvironment) -> WSGIApplication:
        path = environ["PATH_INFO"]
        match = _STUDY_PATH.fullmatch(path)
        if match:
            name = match["name"].encode("latin-1").decode(errors="replace")
            if not match["rest"]:
                return _redirect(f"./{quote(name, safe='')}/")
            environ["SCRIPT_NAME"] = f"{environ.get('SCRIPT_NAME', '')}/studies/{match['name']}"
            environ["PATH_INFO"] = match["rest"]
            return self._study_service(name, is_page=match["rest"] == "/")
        if self._workspace.example and path.startswith("/api/") and not _OWN_CALLS.fullmatch(path):
            return self._study_service(self._workspace.example, is_page=False)
        reason = reason_to_refuse(environ, self._workspace.can_write)
        if reason:
            return refusal(403, "forbidden", reason)
        return self.home

    def _study_service(self, name: str, is_page: bool) -> WSGIApplication:
        """Return a study's service. If it cannot be opened, a browser is sent to the list, which says why."""
        try:
            return self._workspace.open.get(self._workspace.studies.find(name)).service
        except RouteRiskError as error:
            if is_page:
                return _redirect("../../")
            return problem_response(Problem.of(error, "application"))


def _redirect(address: str) -> Response:
    return Response(status=302, headers={"Location": address})


def _create_home(workspace: Workspace) -> OpenAPI:
    home = new_service("application")
    for module in (study_calls, input_calls, work_calls, road_calls):
        home.register_api(module.create_blueprint(workspace))
    home.add_url_rule("/api/v1/application/openapi.json", "openapi", lambda: home.api_doc)
    home.add_url_rule("/api/v1/openapi.json", "usual_openapi", lambda: home.api_doc)
    home.add_url_rule("/", "page", lambda: home.send_static_file("home.html"))

    def refuse(error: RouteRiskError) -> Response:
        problem = Problem.of(error, "application")
        problem.detail = without_folders(problem.detail, [workspace.studies.root])
        return problem_response(problem)

    def refuse_system_error(error: OSError) -> Response:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            return refuse(DiskFullError("The disk is full. Free some space, and try again. Nothing is lost."))
        return refuse(ConflictError(f"The folder of studies cannot be used: {error.strerror}. Check it, and retry."))

    home.register_error_handler(RouteRiskError, refuse)
    home.register_error_handler(OSError, refuse_system_error)
    home.after_request(_forbid_caching)
    return home


def _forbid_caching(response: Response) -> Response:
    response.headers.setdefault("Cache-Control", "no-store")
    return response
