"""These calls help a user to name a road: they search the map's roads, and say how far an edit could reach."""

from flask import Response
from flask_openapi3.blueprint import APIBlueprint
from pydantic import Field

from routerisk.network.importers.road_matching import road_key
from routerisk.schemas.base import Request, Result

from ..replies import json_response, new_blueprint
from .edits import Extents, extents_of
from .faults import Candidate
from .folder import record_of
from .known_map import KnownMap
from .record import EditedMode, Text
from .refusals import WRITING_STATUSES
from .study_calls import StudyPath
from .workspace import Workspace

_MOST_ROADS = 20


class RoadsQuery(Request):
    """This query searches the names and numbers of a study's roads."""

    text: Text = ""


class Roads(Result):
    """These names and numbers hold the text. There are none while the study's map is not known."""

    roads: list[Candidate] = Field(description="Those that start with the text come first.")


class ExtentsQuery(Request):
    """This query names the way that was clicked."""

    road: Text = Field(min_length=1, description="This is a way's id, such as way/42.")
    mode: EditedMode = "road"


def create_blueprint(workspace: Workspace) -> APIBlueprint:
    """Return the calls that name roads."""
    api = new_blueprint("roads", WRITING_STATUSES)

    @api.get("/studies/<name>/roads", responses={200: Roads})
    def roads(path: StudyPath, query: RoadsQuery) -> Response:
        """Search the roads that a file's cell may stand for."""
        files = workspace.studies.find(path.name)
        known_map = workspace.known_map(files, record_of(files))
        if known_map is None:
            return json_response(Roads(roads=[]))
        return json_response(Roads(roads=_roads_with(query.text, known_map)))

    @api.get("/studies/<name>/extents", responses={200: Extents})
    def extents(path: StudyPath, query: ExtentsQuery) -> Response:
        """Say what an edit on a way would cover: that way, all with its name, or all with its number."""
        data = workspace.data(workspace.studies.find(path.name))
        return json_response(extents_of(query.road, query.mode, data))

    return api


def _roads_with(text: str, known_map: KnownMap) -> list[Candidate]:
    wanted = road_key(text)
    found = set()
    for mode, links in known_map.links.items():
        if mode == "pipeline":
            continue
        for name, ref in links.labels:
            for label in (name, *ref.split(";")):
                key = road_key(label)
                if key and wanted in key:
                    found.add((not key.startswith(wanted), label.strip(), mode))
    return [Candidate(value=label, mode=mode) for _, label, mode in sorted(found)[:_MOST_ROADS]]
