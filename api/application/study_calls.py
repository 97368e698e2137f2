"""These calls list, make, change, build, export and delete studies."""

from typing import Annotated, Literal

from flask import Response, send_file
from flask_openapi3.blueprint import APIBlueprint
from pydantic import AfterValidator, Field

from routerisk.errors import NotFoundError
from routerisk.parameters import Parameters
from routerisk.schemas.base import Request, Result
from routerisk.storage.data import StudyData
from routerisk.wording import listed

from ..replies import FILE_RESPONSE, json_response, new_blueprint
from .archive import write_archive
from .basis import Basis, basis_of
from .build_state import read_built_from
from .folder import has_manifest, is_study
from .layout import StudyFiles
from .listing import StudyEntry
from .names import new_study_name
from .record import Country, Record, Residents, Text, Title
from .refusals import WRITING_STATUSES, ConflictError
from .study_file import save_record
from .uploads import MOST_UPLOAD_BYTES, refuse_clashes
from .workspace import Workspace


def _known_criteria_set(name: str) -> str:
    known = Parameters().acceptance
    if name not in known:
        raise ValueError(f"choose one of {', '.join(known)}")
    return name


class StudyPath(Request):
    """This path names a study."""

    name: str


class StudySettings(Request):
    """These settings of a study change. One that is null is taken back, and one that is left out stays."""

    title: Title | None = None
    place: Text | None = Field(None, description="The map of this place is downloaded, such as Kampen, Netherlands.")
    country: Country | None = Field(None, description="Its rules apply. The default is the one in which the map lies.")
    residents: Residents | None = Field(None, description="The map's estimate is scaled to so many residents.")
    method: Literal["rbm2", "swedish-physics", "biotra"] | None = None
    criteria_set: Annotated[str, AfterValidator(_known_criteria_set)] | None = Field(
        None, description="The verdicts are by this set, such as netherlands. The default is the country's."
    )


class NewStudy(StudySettings):
    """This request makes a study. It is a draft until it is built."""

    title: Title


class BuildRequest(Request):
    """This request starts a build, or takes up one that was stopped."""

    refresh: bool = Field(False, description="With this, a place's map is downloaded again.")
    without_missing_inputs: bool = Field(False, description="This agrees to a rebuild that lacks `missing_inputs`.")


class Studies(Result):
    """This lists the studies of the folder, by their titles."""

    studies: list[StudyEntry]
    folder: str = Field(description="This is the folder's own name.")
    can_write: bool
    most_upload_bytes: int
    example: str | None = Field(description="Under `routerisk demo`, this is the name of the example town.")


def create_blueprint(workspace: Workspace) -> APIBlueprint:
    """Return the calls about whole studies."""
    api = new_blueprint("studies", WRITING_STATUSES)
    _add_folder_calls(api, workspace)
    _add_build_calls(api, workspace)

    @api.get("/studies/<name>/basis", responses={200: Basis})
    def basis(path: StudyPath) -> Response:
        """Say what a study rests on, and which input would be worth getting first."""
        files = workspace.studies.find(path.name)
        answer = basis_of(workspace.data(files))
        answer.behind = workspace.entry(files).behind
        return json_response(answer)

    @api.get("/studies/<name>/archive", responses={200: FILE_RESPONSE})
    def archive(path: StudyPath) -> Response:
        """Download a study as one archive, with its inputs and all that is saved about it."""
        packed = write_archive(workspace.studies.find(path.name), workspace.studies.scratch)
        return send_file(packed, "application/zip", as_attachment=True, download_name=f"{path.name}.zip")

    return api


def _add_folder_calls(api: APIBlueprint, workspace: Workspace) -> None:
    studies = workspace.studies

    def all_studies() -> Response:
        entries = []
        for name in studies.names():
            try:
                entries.append(workspace.entry(studies.find(name)))
            except NotFoundError:  # It has just been deleted.
                continue
        answer = Studies(
            studies=sorted(entries, key=lambda entry: entry.title.casefold()),
            folder=studies.root.name,
            can_write=workspace.can_write,
            most_upload_bytes=MOST_UPLOAD_BYTES,
            example=workspace.example,
        )
        return json_response(answer)

    @api.get("/studies", responses={200: Studies})
    def list_studies() -> Response:
        """List the studies."""
        return all_studies()

    @api.post("/studies", responses={200: StudyEntry})
    def create(body: NewStudy) -> Response:
        """Make a study. Give it a place, or upload its map, and then build it."""
        return json_response(workspace.entry(studies.create(Record(**body.model_dump()))))

    @api.get("/studies/<name>", responses={200: StudyEntry})
    def study(path: StudyPath) -> Response:
        """Describe a study, with the progress of its build."""
        return json_response(workspace.entry(studies.find(path.name)))

    @api.patch("/studies/<name>", responses={200: StudyEntry})
    def change(path: StudyPath, body: StudySettings) -> Response:
        """Rename a study, or change its settings. Its addresses stay as they are."""
        with studies.changing(path.name) as (files, earlier):
            changes = body.model_dump(exclude_unset=True) | {"title": body.title or earlier.title}
            if "method" in changes:
                changes["rates"] = None
            record = earlier.model_copy(update=changes)
            refuse_clashes(record)
            if record.title == earlier.title:
                save_record(files, record)
            else:
                studies.save_renamed(files, record)
                workspace.open.close(files.name)
        return json_response(workspace.entry(files))

    @api.delete("/studies/<name>", responses={200: Studies})
    def delete(path: StudyPath) -> Response:
        """Delete a study for good, with its inputs and all that is saved about it."""
        files = studies.find(path.name)
        with files.lock:
            workspace.builds.cancel(files.name)
            workspace.open.close(files.name)
            studies.delete(files)
        return all_studies()


def _add_build_calls(api: APIBlueprint, workspace: Workspace) -> None:
    @api.post("/studies/<name>/build", responses={200: StudyEntry})
    def build(path: StudyPath, body: BuildRequest) -> Response:
        """Start to build a study. The earlier one stays in use until the new one is whole."""
        with workspace.studies.changing(path.name) as (files, record):
            entry = workspace.entry(files)
            if read_built_from(files) is None:
                entry.missing_inputs += _settings_lost(workspace.data_if_built(files), record)
            _require_inputs(entry, body)
            save_record(files, record)
            _set_aside_if_unreadable(files)
            workspace.builds.start(files, record, body.refresh)
        return json_response(workspace.entry(files))

    @api.delete("/studies/<name>/build", responses={200: StudyEntry})
    def cancel(path: StudyPath) -> Response:
        """Cancel a study's build, if one runs."""
        files = workspace.studies.find(path.name)
        workspace.builds.cancel(files.name)
        return json_response(workspace.entry(files))


def _settings_lost(data: StudyData | None, record: Record) -> list[str]:
    """Return in words the settings of a study from a terminal that its record lacks."""
    if data is None:
        return []
    lost = []
    if data.locale.origin == "user" and record.country is None:
        lost.append(f"the rules of the country {data.locale.country}")
    if not data.parameters.road_users.choice.counted:
        lost.append("the choice to leave out road users")
    lost += [f"your own cargo {cargo}" for cargo in data.parameters.own_cargoes]
    return lost


def _require_inputs(entry: StudyEntry, body: BuildRequest) -> None:
    if not entry.can_build:
        raise ConflictError("The study has no map to build from. Upload one, or give the name of a place.")
    if entry.missing_inputs and not body.without_missing_inputs:
        raise ConflictError(
            f"This study was built elsewhere, with {listed(entry.missing_inputs)}, which a rebuild here would lack. "
            "Add that first, or choose to build without it."
        )


def _set_aside_if_unreadable(files: StudyFiles) -> None:
    """Move a study that has lost its manifest out of the build's way. Nothing tells which of its files may go."""
    was_a_study = is_study(files.study) or read_built_from(files) is not None
    if was_a_study and files.study.exists() and not has_manifest(files.study):
        taken = [path.name for path in files.own("damaged").glob("*")]
        target = files.own("damaged", new_study_name("study", taken))
        target.parent.mkdir(exist_ok=True)
        files.study.rename(target)
