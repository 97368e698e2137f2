"""These calls keep a user's own work on a study: the edits on its roads, and what is saved by name."""

from functools import partial

from flask import Response
from flask_openapi3.blueprint import APIBlueprint
from pydantic import Field

from ..replies import json_response, new_blueprint
from .edits import Edits, NewEdit, list_edits, with_edit
from .folder import record_of
from .layout import StudyFiles
from .refusals import WRITING_STATUSES
from .saved import Saved, SavedList, SaveRequest, delete_saved, list_saved, open_saved, save
from .study_calls import StudyPath
from .study_file import save_record
from .workspace import Workspace


class ItemPath(StudyPath):
    """This path names an edit, or something that is saved."""

    id: str = Field(pattern=r"^[0-9a-f]{1,32}$")


def create_blueprint(workspace: Workspace) -> APIBlueprint:
    """Return the calls for edits and for what is saved."""
    api = new_blueprint("work", WRITING_STATUSES)
    _add_edit_calls(api, workspace)
    _add_saving_calls(api, workspace)
    return api


def _add_edit_calls(api: APIBlueprint, workspace: Workspace) -> None:
    studies = workspace.studies

    def all_edits(files: StudyFiles) -> Response:
        edits = list_edits(record_of(files), workspace.data_if_built(files))
        return json_response(Edits(edits=edits, behind="edits" in workspace.entry(files).behind))

    @api.get("/studies/<name>/edits", responses={200: Edits})
    def edits(path: StudyPath) -> Response:
        """List the flows, bans and accident rates that are set by hand."""
        return all_edits(studies.find(path.name))

    @api.post("/studies/<name>/edits", responses={200: Edits})
    def add_edit(path: StudyPath, body: NewEdit) -> Response:
        """Set a flow, a ban or an accident rate on a road. It counts once the study is rebuilt."""
        with studies.changing(path.name) as (files, record):
            save_record(files, with_edit(record, body, workspace.data(files)))
        return all_edits(files)

    @api.delete("/studies/<name>/edits/<id>", responses={200: Edits})
    def remove_edit(path: ItemPath) -> Response:
        """Take an edit back."""
        with studies.changing(path.name) as (files, record):
            others = {edit_id: edit for edit_id, edit in record.edits.items() if edit_id != path.id}
            save_record(files, record.model_copy(update={"edits": others}))
        return all_edits(files)


def _add_saving_calls(api: APIBlueprint, workspace: Workspace) -> None:
    studies = workspace.studies

    def checksum(files: StudyFiles) -> int | None:
        built = workspace.entry(files).built
        return built.checksum if built else None

    @api.get("/studies/<name>/saved", responses={200: SavedList})
    def saved(path: StudyPath) -> Response:
        """List the sites, rounds and decisions that are saved."""
        files = studies.find(path.name)
        return json_response(list_saved(files, checksum(files)))

    @api.post("/studies/<name>/saved", responses={200: Saved})
    def add_saved(path: StudyPath, body: SaveRequest) -> Response:
        """Save a site, a round or a decision by name."""
        with studies.changing(path.name) as (files, record):
            if files.record() is None:
                save_record(files, record)
            return json_response(save(files, body, checksum(files), partial(workspace.data, files)))

    @api.get("/studies/<name>/saved/<id>", responses={200: Saved})
    def one_saved(path: ItemPath) -> Response:
        """Open something that is saved."""
        files = studies.find(path.name)
        return json_response(open_saved(files, path.id, checksum(files), partial(workspace.data, files)))

    @api.delete("/studies/<name>/saved/<id>", responses={200: SavedList})
    def remove_saved(path: ItemPath) -> Response:
        """Delete something that is saved."""
        with studies.changing(path.name) as (files, _):
            delete_saved(files, path.id)
        return json_response(list_saved(files, checksum(files)))
