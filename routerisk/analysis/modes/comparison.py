"""This module compares a yearly tonnage by road, by rail and by water, from door to door."""

import logging
import math
from collections.abc import Callable

import numpy as np

from routerisk.analysis.modes.legs import DoorToDoor
from routerisk.compute.arrays import Array
from routerisk.errors import NoRouteError, OffNetworkError, error_text, field_error
from routerisk.frequency.rate_tables import RBM2
from routerisk.methods.registry import METHODS
from routerisk.methods.trans.categories import stand_in_notices
from routerisk.methods.trans.grades import Runs
from routerisk.network.graph.links import NOUNS
from routerisk.notices import Notice
from routerisk.notices.modes import RAIL_ALONE_CALIBRATED, ROAD_LEGS_LONGER
from routerisk.notices.road_users import ROAD_USERS_NOT_STORED, ROAD_USERS_ONLY_BY_ROAD
from routerisk.regulations.cargo import Load, resolve_load
from routerisk.risk.outcome_table import FATALITY_LEVELS
from routerisk.risk.outcomes import Outcomes
from routerisk.routing.costs import LoadRisk
from routerisk.routing.missing_data import no_people_error
from routerisk.routing.nearby import NOBODY
from routerisk.routing.planner import RoutePlanner
from routerisk.routing.vehicle_loads import cargo_load_t
from routerisk.schemas.requests import CompareRequest, Mode
from routerisk.schemas.routes import Leg, ModeComparison, ModeOption, Routes
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import NetworkData, StudyData

_LOG = logging.getLogger(__name__)
# The road comes first, because the other modes must save on its length.
_BY_MODE: dict[Mode, str] = {"road": "by road", "rail": "by rail", "waterway": "by water"}


def compare_modes(study: StudyData, planner: Callable[[Mode], RoutePlanner], request: CompareRequest) -> ModeComparison:
    """Return the yearly risk of carrying a tonnage by each main mode.

    Raises:
        InputError: The study lacks roads or people, the cargo has no risk model, or a place cannot be used.
        NoRouteError: No mode can make the trip.
    """
    load = _comparable_load(study, request)
    trip = DoorToDoor(study, planner, request, load.goods)
    settings = study.parameters.routing
    assumptions = [*settings.load.assumptions(), *settings.transfer.assumptions()]
    options = []
    notices = []
    by_road_m = math.inf
    for mode, by_mode in _BY_MODE.items():
        _LOG.info("Routing the tonnage %s.", by_mode)
        if mode in study.networks and not set(load.models) <= set(study.networks[mode].risk.cargoes):
            options.append(ModeOption(mode=mode, unavailable=f"There is no risk model for this cargo {by_mode}."))
            continue
        try:
            answers = trip.legs(mode, by_road_m)
        except (NoRouteError, OffNetworkError) as error:
            if isinstance(error, OffNetworkError) and mode in request.terminals:
                raise
            options.append(ModeOption(mode=mode, unavailable=error_text(error, "plain")))
            continue
        if mode == "road":
            by_road_m = answers[0].routes[0].length_m
        legs = [_yearly_leg(study, answer, request, load) for answer in answers]
        options.append(_option(study, planner, mode, legs, load))
        notices += _mode_notices(study.network(mode), answers)
        if mode == "rail":
            notices += _calibration_notices(study, load)
        assumptions += [assumption for answer in answers for assumption in answer.assumptions]
    notices += stand_in_notices(load.models, study.parameters)
    counts_road_users = study.network("road").counts_road_users
    if counts_road_users and len(_available(options)) > 1:
        notices.append(ROAD_USERS_ONLY_BY_ROAD())
    return ModeComparison(
        cargo=request.cargo.cargo,
        tonnes_per_year=request.tonnes_per_year,
        options=options,
        summary=_summary(_available(options)),
        left_out=_left_out(counts_road_users),
        notices=notices,
        assumptions=list(dict.fromkeys(assumptions)),
    )


def _left_out(counts_road_users: bool) -> list[str]:
    """Return what a comparison of modes does not count."""
    people = "The people on board, on the road, and in other trains and vessels"
    if counts_road_users:
        people = "The people on board, and in other trains and vessels"
    return [
        "Loading, transfer between modes, and the gap between a road and the line. That favours rail and water.",
        "Shunting, waiting in yards and ports, and empty return trips.",
        f"{people}; and deaths in the crash itself.",
        "Whether a terminal, a siding or a quay exists where the mode changes.",
        "Pipelines, which cannot be chosen for a trip.",
    ]


def _comparable_load(study: StudyData, request: CompareRequest) -> Load:
    """Return the load of a request, and refuse a study or a cargo for which modes cannot be compared."""
    roads = study.networks.get("road")
    if roads is None or not roads.on_map or not roads.has_people:
        raise no_people_error(
            "Modes are compared on a map with roads and people.", "Build with all modes, and if need be {population}."
        )
    load = resolve_load([request.cargo], study.parameters)
    if not load.models:
        raise field_error("cargo", f"{request.cargo.cargo} has no risk model, so its modes cannot be compared.")
    return load


def _available(options: list[ModeOption]) -> list[ModeOption]:
    """Return the options that can make the trip, and raise an error with each mode's reason if none can."""
    available = [option for option in options if option.legs]
    if not available:
        reasons = [f"{_BY_MODE[option.mode].capitalize()}: {option.unavailable}" for option in options]
        raise NoRouteError(" ".join(reasons))
    return available


def _yearly_leg(study: StudyData, answer: Routes, request: CompareRequest, load: Load) -> Leg:
    """Return a leg with the number of vehicles that the yearly tonnage needs on it."""
    load_t = cargo_load_t(answer.mode, load.models[0], request.cemt_class, study.parameters)
    vehicles = math.ceil(request.tonnes_per_year / load_t * (1 - 1e-12))  # Rounding must not add a vehicle.
    return Leg(mode=answer.mode, load_t=load_t, vehicles_per_year=vehicles, stops=answer.stops, route=answer.routes[0])


def _option(
    study: StudyData, planner: Callable[[Mode], RoutePlanner], mode: Mode, legs: list[Leg], load: Load
) -> ModeOption:
    """Return the yearly figures of all the legs of one main mode together."""
    runs = []
    harms = []
    assumed_rates = []
    by_group = []
    for leg in legs:
        if leg.route.expected_fatalities_by_group:
            by_group.append(leg.route.expected_fatalities_by_group.times(leg.vehicles_per_year))
        runs.append(_trans_runs(planner(leg.mode), leg, load))
        assumed_rates += _assumed_rates(study, leg)
        if leg.route.expected_harm_m2 is not None:
            harms.append(leg.vehicles_per_year * leg.route.expected_harm_m2)
    return ModeOption(
        mode=mode,
        legs=legs,
        expected_fatalities_per_year=sum(leg.vehicles_per_year * (leg.route.expected_fatalities or 0) for leg in legs),
        expected_fatalities_by_group=ByGroup.total(by_group),
        expected_harm_m2_per_year=sum(harms) if harms else None,
        fn_curve=_yearly_outcomes(legs).fn_curve(),
        trans_score=np.concatenate([of_leg.scores for of_leg in runs]).mean(),
        trans_score_km=sum(of_leg.scores @ of_leg.length_m for of_leg in runs) / 1000,
        assumed_rates=list(dict.fromkeys(assumed_rates)),
    )


def _yearly_outcomes(legs: list[Leg]) -> Outcomes:
    """Return the yearly outcomes of some legs. Those of one vehicle are the steps of its route's FN curve."""
    frequency = np.zeros(len(FATALITY_LEVELS))
    for leg in legs:
        curve = leg.route.fn_curve
        if curve:
            per_vehicle = -np.diff(curve.frequency, append=0)
            frequency[np.searchsorted(FATALITY_LEVELS, curve.fatalities)] += leg.vehicles_per_year * per_vehicle
    return Outcomes(FATALITY_LEVELS, frequency)


def _segments_of(network: NetworkData, leg: Leg) -> Array:
    return np.asarray(np.array(leg.route.segment_ids, int) - network.first_id)


def _trans_runs(planner: RoutePlanner, leg: Leg, load: Load) -> Runs:
    """Return the TRANS runs of a leg, as if its own vehicles were all that is carried there."""
    network = planner.network
    segments = _segments_of(network, leg)
    # The end segments are driven only in part, so the lengths are scaled to add up to the route's.
    length_m = network.segments.length_m[segments]
    length_m = length_m * leg.route.length_m / length_m.sum()
    risk = LoadRisk(network, planner.router, load, "day and night")
    return risk.trans_runs(segments, length_m, leg.vehicles_per_year)


def _assumed_rates(study: StudyData, leg: Leg) -> list[str]:
    """Return the assumptions behind the accident rates on a leg."""
    parameters = study.parameters
    if leg.mode == "rail":
        return parameters.rail.rates.assumptions()
    if leg.mode == "waterway":
        return parameters.waterway.rates.assumptions()
    if study.summary.rates != RBM2:
        return METHODS[study.summary.method].rate_assumptions(parameters)
    roads = study.network("road")
    classes = {roads.segments.rate_classes[index] for index in roads.segments.rate_class[_segments_of(roads, leg)]}
    return [assumption for name in sorted(classes) for assumption in parameters.rbm2.road_class[name].assumptions()]


def _calibration_notices(study: StudyData, load: Load) -> list[Notice]:
    """Return a caution if the load's footprints are shrunk by rail alone. Fatalities go with a footprint's area."""
    calibration = study.parameters.rail.calibration
    if calibration is None:
        return []
    factors = [calibration[model] for model in load.models if model in calibration]
    return [RAIL_ALONE_CALIBRATED(factor=factor, times=factor**-2) for factor in factors if factor < 1]


def _mode_notices(network: NetworkData, answers: list[Routes]) -> list[Notice]:
    """Return the notices of one main mode's legs. Those about the whole study name no mode, so each is given once."""
    by_mode = _BY_MODE[network.mode].capitalize()
    about_whole_study = {*network.notes.people_notices, *network.notes.nature_notices, ROAD_USERS_NOT_STORED()}
    notices = []
    for answer in answers:
        for notice in answer.notices:
            notices.append(notice if notice in about_whole_study else notice.about(by_mode))
    main_leg_m = sum(answer.routes[0].length_m for answer in answers if answer.mode == network.mode)
    road_legs_m = sum(answer.routes[0].length_m for answer in answers if answer.mode != network.mode)
    if road_legs_m > main_leg_m:
        notices.append(ROAD_LEGS_LONGER(by_mode=by_mode, line=NOUNS[network.mode]))
    return notices


def _summary(options: list[ModeOption]) -> str:
    """Return the sentences that say which of the available options is the safest."""
    if len(options) == 1:
        return f"The trip can be made only {_BY_MODE[options[0].mode]}."
    fatalities = {option.mode: option.expected_fatalities_per_year or 0.0 for option in options}
    harm = {option.mode: option.expected_harm_m2_per_year or 0.0 for option in options}
    summary = f"The fewest deaths are expected {_modes_with_least(fatalities)}"
    if 0 in fatalities.values():
        summary += f" ({NOBODY})"
    if any(harm.values()):
        summary += f", and the least harm to nature {_modes_with_least(harm)}"
    beside = {option.mode: _neighbours(option) for option in options}
    if _modes_with_least(beside) != _modes_with_least(fatalities):
        summary += f". Counting only the people beside the line, the fewest are {_modes_with_least(beside)}"
    with_assumed_rates = [_BY_MODE[option.mode] for option in options if option.assumed_rates]
    if with_assumed_rates:
        summary += f". Some accident rates are assumed: {', '.join(with_assumed_rates)}"
    return f"{summary}."


def _neighbours(option: ModeOption) -> float:
    if option.expected_fatalities_by_group is None:
        return 0.0
    return option.expected_fatalities_by_group.neighbours


def _modes_with_least(values: dict[Mode, float]) -> str:
    """Return words such as "by rail and by water" for the modes whose value is the least."""
    least = min(values.values())
    return " and ".join(_BY_MODE[mode] for mode, value in values.items() if value == least)
