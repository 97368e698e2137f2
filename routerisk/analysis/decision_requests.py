"""This module answers a request for a recommendation or a what-if, after reading the files that go with it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from routerisk.analysis.decisions.demand import Demand, demands_of, read_demands, read_places
from routerisk.analysis.decisions.districts import Districts, grid_districts, layer_districts
from routerisk.analysis.decisions.trip_names import named_by_their_ends
from routerisk.analysis.overview import is_large, overview_of
from routerisk.analysis.recommend import recommend
from routerisk.analysis.whatif.named_places import ChangeLocator
from routerisk.analysis.whatif.run import run_whatif, run_whatif_locally
from routerisk.compute.arrays import Progress
from routerisk.cures import Cure
from routerisk.errors import InputError, at_place, field_error, with_cure
from routerisk.io.gis import geojson_layer, read_layer
from routerisk.io.layer import Layer
from routerisk.io.text import read_toml
from routerisk.notices import Notice
from routerisk.routing.missing_data import no_people_error
from routerisk.routing.names.finder import joint_error
from routerisk.routing.views import StudyView, StudyViews
from routerisk.schemas.changes import CargoChange, Changes, Question, RecommendRequest, WhatIfRequest
from routerisk.schemas.decisions import Recommendation, WhatIf
from routerisk.schemas.requests import Mode, Place
from routerisk.storage.data import StudyData
from routerisk.storage.folder import check_target, save_study
from routerisk.storage.staging import locked_staging

_GIVE_TRIPS_TOO = Cure(
    plain="Give trips too, or leave them out.",
    command_line="Give --trips too, or leave them out.",
    python="Give trips=FILE too, or leave them out.",
)


@dataclass(frozen=True)
class DecisionFiles:
    """These files stand in for fields of a request, which can hold only values.

    Attributes:
        trips: A table of yearly trips.
        places: A table of the named places that the trips and the changes may use.
        districts: A GIS layer of the districts' outlines.
        changes: The file from which `read_changes` took the request's changes. It only names them in messages.
    """

    trips: Path | None = None
    places: Path | None = None
    districts: Path | None = None
    changes: Path | None = None


def read_changes(file: Path) -> Changes:
    """Read the changes of a what-if from a TOML file."""
    return Changes.checked(read_toml(file), f"{file}, ", counted_from_one=True)


def answer_recommendation(
    views: StudyViews, request: RecommendRequest, files: DecisionFiles, progress: Progress
) -> Recommendation:
    """Return a recommended network for each cargo or, if the request asks for closures, the best segments to close."""
    _require_people(views.built.data)
    places = _own_places(request, files)
    demands, notices = _demands(views, request, files, places)
    if places and not demands:
        raise with_cure(field_error("places", "they name the ends of trips."), _GIVE_TRIPS_TOO)
    study, planner = _view_for(views, demands, None)
    road_planner = planner("road")
    districts = _districts(study, _district_layer(request, files), files, request.grid_m)
    answer = recommend(study, road_planner, request, demands, districts, progress)
    return answer.with_notices([*answer.notices, *notices])


def answer_whatif(
    views: StudyViews,
    request: WhatIfRequest,
    files: DecisionFiles,
    save: Path | None,
    progress: Progress,
    finish: Callable[[StudyData], StudyData],
) -> WhatIf:
    """Compare a study before and after the request's changes, and save the changed copy if `save` names a folder.

    `finish` adds to the copy what only the higher layers can work out.
    """
    _require_people(views.built.data)
    places = _own_places(request, files)
    demands, notices = _demands(views, request, files, places)
    if save:
        check_target(save)
    source = str(files.changes or "changes")
    locator = ChangeLocator(views.built.data, views.places, places)
    request = request.model_copy(update={"changes": locator.located(request.changes, source)})
    notices += dict.fromkeys(locator.notices)
    study, planner = _view_for(views, demands, request.changes)
    # The layer is read at once. A grid must cover the people that a change adds, so the districts are made later.
    layer = _district_layer(request, files)
    make_districts = partial(_districts, layer=layer, files=files, grid_m=request.grid_m)
    needs_the_whole = demands or save or layer or request.wants_uncertainty
    if is_large(study) and not needs_the_whole:
        answer = run_whatif_locally(study, overview_of(views.built.data), request, source, progress)
        if answer:
            return answer.with_notices([*answer.notices, *notices])
    result = run_whatif(study, planner, request, source, demands, make_districts, progress)
    if save:
        with locked_staging(save) as staging:
            save_study(finish(result.changed_study(progress)), staging)
    return result.answer.with_notices([*result.answer.notices, *notices])


def _view_for(views: StudyViews, demands: list[Demand] | None, changes: Changes | None) -> StudyView:
    """Return the study with the cargoes that the trips carry, and those that the changes name."""
    by_mode: dict[Mode, set[str]] = {"road": set()}
    for demand in demands or []:
        by_mode["road"] |= views.cargoes_of_load(demand.request.load)
    if changes:
        for _, change, _ in changes.in_order:
            if isinstance(change, CargoChange):
                by_mode.setdefault(change.mode, set()).update(views.cargoes_named(change.cargo))
    return views.with_cargoes(by_mode)


def _require_people(study: StudyData) -> None:
    network = next(iter(study.networks.values()))
    if not network.has_people:
        problem = "This study has no mapped people, so it cannot weigh fatalities."
        raise no_people_error(problem, "Build it with {population}.")


def _located(views: StudyViews, demands: list[Demand], notices: list[Notice]) -> tuple[list[Demand], list[Notice]]:
    """Return some demands with their named places located, and the notices with those on the places added."""
    located = []
    errors = []
    on_places: list[Notice] = []
    for demand in demands:
        try:
            request, found = views.places.in_route(demand.request)
        except InputError as error:
            errors.append(at_place(error, f"{demand.where}: "))
            continue
        located.append(replace(demand, request=request))
        on_places += found
    if errors:
        raise joint_error(errors, "trips")
    return named_by_their_ends(views.built.data.network("road"), located), [*notices, *dict.fromkeys(on_places)]


def _own_places(request: Question, files: DecisionFiles) -> dict[str, Place]:
    if files.places:
        return read_places(files.places)
    return request.places


def _demands(
    views: StudyViews, request: Question, files: DecisionFiles, places: dict[str, Place]
) -> tuple[list[Demand] | None, list[Notice]]:
    """Return the yearly trips, or None if none are given, and the notices about their table and places."""
    if files.trips:
        return _located(views, *read_demands(files.trips, places, views.places.is_on_map))
    if request.trips:
        return _located(views, demands_of(request.trips, places, is_on_map=views.places.is_on_map), [])
    return None, []


def _district_layer(request: Question, files: DecisionFiles) -> Layer | None:
    """Return the outlines of the user's districts, if any are given."""
    layer = None
    if files.districts:
        layer = read_layer(files.districts)
    elif request.districts:
        layer = geojson_layer(request.districts, "districts")
    if layer and request.grid_m:
        raise field_error("grid_m", "give either districts or a grid.")
    return layer


def _districts(study: StudyData, layer: Layer | None, files: DecisionFiles, grid_m: float | None) -> Districts | None:
    """Return the user's districts, or else a grid. A link table has neither, and refuses to be given one."""
    if layer:
        return layer_districts(study, layer, files.districts or "districts")
    if study.has_geometry or grid_m:
        return grid_districts(study, grid_m)
    return None
