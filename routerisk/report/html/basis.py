"""This module says what an answer's figures rest on: its method, its files, and the sources of its numbers."""

from typing import NamedTuple

from routerisk.network.graph.tubes import tubes_of
from routerisk.parameters import Parameters
from routerisk.regulations.countries import rules_of
from routerisk.report.html.document import Part
from routerisk.report.html.methods import describe_method, site_criteria_files, source_parts, study_criteria_files
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.base import Answer
from routerisk.schemas.decisions import Decision
from routerisk.schemas.routes import Routes
from routerisk.schemas.study import InputFile
from routerisk.storage.data import StudyData
from routerisk.storage.folder import load_study

_LINK_TABLE_METHOD = "Each link's accident probability and fatalities are those of the link table."
_NO_ROAD_USERS = "People on the road itself and inside tunnels are not counted."
_ROAD_USERS_LIMIT = (
    "Only roads have people in other vehicles. The lorry's crew and those who die in the crash itself are not counted."
)
_ROAD_USERS_METHOD = (
    "Expected fatalities count the people beside the road and those in other vehicles. A prompt fire meets moving "
    "traffic, and a delayed fire, explosion or toxic cloud meets the queue that has formed by then. Verdicts, the FN "
    "curves behind them, individual risk and TRANS count only the people beside the road."
)


class Basis(NamedTuple):
    """What an answer's figures rest on.

    Attributes:
        method_name: The name of its method.
        parameters: The numbers that it was computed with.
        method: A paragraph on how its risks are computed.
        inputs: The files that the site or the study was read from, by role.
        sources: The parts that cite the sources of its numbers.
        on_road_users: A sentence on how far the people in other vehicles are counted.
    """

    method_name: str
    parameters: Parameters
    method: str
    inputs: dict[str, InputFile]
    sources: list[Part]
    on_road_users: str = _NO_ROAD_USERS


def study_of_site(answer: SiteAssessment, open_study: StudyData | None) -> StudyData | None:
    """Return the study that a site took its lines from: the one that its file names, the open one, or none."""
    if answer.study_folder:
        return load_study(answer.study_folder)
    if answer.is_in_study:
        return open_study
    return None


def site_basis(answer: SiteAssessment, study: StudyData | None) -> Basis:
    """Return the basis of a site, whose own parameters are laid over its study's or over the installed ones."""
    usual = study.parameters if study else Parameters()
    parameters = usual.changed_by(Parameters(answer.own_parameters))
    files = site_criteria_files(parameters, answer.method)
    if answer.zones or answer.classes:
        files["planning.toml"] = parameters.planning
    method = describe_method(answer.method, parameters)
    return Basis(answer.method, parameters, method, answer.inputs, source_parts(files))


def study_basis(answer: Answer, study: StudyData) -> Basis:
    """Return the basis of any answer of a study but a site's."""
    summary = study.summary
    if not study.has_geometry:
        return Basis(summary.method, study.parameters, _LINK_TABLE_METHOD, summary.inputs, [])
    files = study_criteria_files(study.parameters, summary.method, study.networks)
    country = rules_of(study.locale, study.parameters)
    if country is not None and "road" in study.networks:
        files["countries.toml"] = country
    if isinstance(answer, Decision):
        files["decisions.toml"] = study.parameters.decisions
    if any(tubes_of(network.links).confinement.any() for network in study.networks.values()):
        files["tunnels.toml"] = study.parameters.tunnels
    method = describe_method(summary.method, study.parameters)
    on_road_users = _NO_ROAD_USERS
    if summary.road_users_counted and not (isinstance(answer, Routes) and answer.mode != "road"):
        method += f" {_ROAD_USERS_METHOD}"
        on_road_users = _ROAD_USERS_LIMIT
        files["road-users.toml"] = study.parameters.road_users
    return Basis(summary.method, study.parameters, method, summary.inputs, source_parts(files), on_road_users)
