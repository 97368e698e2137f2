"""These calls describe, upload, preview, match and remove a study's input files."""

import io
from contextlib import suppress
from functools import partial

from flask import Response, request, send_file
from flask_openapi3.blueprint import APIBlueprint
from flask_openapi3.models.media_type import MediaType
from flask_openapi3.models.request_body import RequestBody
from pydantic import Field

from routerisk.errors import InputError, NotFoundError
from routerisk.parameters import Parameters
from routerisk.regulations.countries import country_names
from routerisk.schemas.base import Request, Result

from ..replies import FILE_RESPONSE, json_response, new_blueprint
from .choices import ChoicesChange, with_change
from .file_heads import file_head
from .folder import record_of
from .known_map import beside_known_map
from .listing import StudyEntry
from .previews import Preview, preview
from .record import KeptFile, Record
from .refusals import WRITING_STATUSES
from .roles import ROLES, Role, RoleDescription
from .study_calls import StudyPath
from .study_file import save_record
from .templates import template
from .uploads import receive
from .workspace import Workspace

_FILE_BODY = RequestBody(content={"application/octet-stream": MediaType()}, required=True)


class InputPath(StudyPath):
    """This path names one input of a study."""

    role: Role


class TemplatePath(StudyPath):
    """This path names a template for a study."""

    template: str


class UploadQuery(Request):
    """This query names an uploaded file."""

    file: str = Field(min_length=1, max_length=1000, description="This is the file's name, whose ending counts.")


class Roles(Result):
    """These are the kinds of input that a study takes, the most important first."""

    roles: list[RoleDescription]
    countries: dict[str, str] = Field(description="A study's `country` is one of these codes. Each has its name.")
    criteria_sets: dict[str, str] = Field(description="A study's `criteria_set` is one of these. Each has its title.")


def create_blueprint(workspace: Workspace) -> APIBlueprint:
    """Return the calls about input files."""
    api = new_blueprint("inputs", WRITING_STATUSES)
    _add_reading_calls(api, workspace)
    _add_writing_calls(api, workspace)
    return api


def _add_reading_calls(api: APIBlueprint, workspace: Workspace) -> None:
    @api.get("/inputs", responses={200: Roles})
    def roles() -> Response:
        """Describe the kinds of input."""
        criteria_sets = {name: criteria.title or name for name, criteria in Parameters().acceptance.items()}
        return json_response(Roles(roles=list(ROLES.values()), countries=country_names(), criteria_sets=criteria_sets))

    @api.get("/studies/<name>/inputs/<role>", responses={200: Preview})
    def read(path: InputPath) -> Response:
        """Preview what is read from a file, with all that cannot be matched."""
        return _preview_response(workspace, path)

    @api.get("/studies/<name>/inputs/<role>/file", responses={200: FILE_RESPONSE})
    def download(path: InputPath) -> Response:
        """Download a file as it was uploaded."""
        files = workspace.studies.find(path.name)
        kept = files.upload(path.role, _file_of(record_of(files), path.role))
        return send_file(kept, "application/octet-stream", as_attachment=True)

    @api.get("/studies/<name>/templates/<template>", responses={200: FILE_RESPONSE})
    def download_template(path: TemplatePath) -> Response:
        """Download a table to fill in. It lists the study's main roads, where its map is known."""
        files = workspace.studies.find(path.name)
        roads = None
        with suppress(InputError):
            known_map = workspace.known_map(files, record_of(files))
            if known_map:
                roads = known_map.links.get("road")
        content = io.BytesIO(template(path.template, roads))
        return send_file(content, "text/csv", as_attachment=True, download_name=path.template)


def _add_writing_calls(api: APIBlueprint, workspace: Workspace) -> None:
    studies = workspace.studies

    @api.put("/studies/<name>/inputs/<role>", responses={200: StudyEntry})
    def upload(path: InputPath, query: UploadQuery) -> Response:
        """Upload a file as the body, in the place of the role's earlier one."""
        if request.content_length is None:
            raise InputError("The upload does not say how long it is. Send it with a Content-Length.")
        # Flask's own stream would hold the body to the limit for JSON.
        receive(studies, path.name, path.role, query.file, request.environ["wsgi.input"], request.content_length)
        return json_response(workspace.entry(studies.find(path.name)))

    api.paths["/api/v1/studies/{name}/inputs/{role}"].put.requestBody = _FILE_BODY

    @api.patch("/studies/<name>/inputs/<role>", responses={200: Preview})
    def choose(path: InputPath, body: ChoicesChange) -> Response:
        """Choose what a file's columns, roads or codes stand for. The file itself stays as it is."""
        with studies.changing(path.name) as (files, record):
            file = _file_of(record, path.role)
            headings = []
            if body.columns:
                known_map = None
                with suppress(InputError):
                    known_map = workspace.known_map(files, record)
                with beside_known_map(known_map, record):
                    headings = file_head(files.upload(path.role, file), path.role, file).headings
            save_record(files, record.with_file(path.role, with_change(path.role, file, body, headings)))
        return _preview_response(workspace, path)

    @api.delete("/studies/<name>/inputs/<role>", responses={200: StudyEntry})
    def remove(path: InputPath) -> Response:
        """Remove a role's file, with the choices for it."""
        with studies.changing(path.name) as (files, record):
            save_record(files, record.with_file(path.role, None))
        return json_response(workspace.entry(files))


def _preview_response(workspace: Workspace, path: InputPath) -> Response:
    files = workspace.studies.find(path.name)
    record = record_of(files)
    _file_of(record, path.role)
    return json_response(preview(files, record, path.role, partial(workspace.known_map, files, record)))


def _file_of(record: Record, role: Role) -> KeptFile:
    if role not in record.files:
        raise NotFoundError(f"The study has no file under “{ROLES[role].title}”. Upload one first.")
    return record.files[role]
