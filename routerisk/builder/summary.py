"""A study's summary is the answer of its build. One part of it comes from the inputs, and the other from the risks."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypedDict

import numpy as np
import shapely

from routerisk.builder.individual_risk import IndividualRiskMap
from routerisk.builder.inputs import BuildInputs
from routerisk.builder.population import PopulationSource
from routerisk.compute.arrays import Array
from routerisk.environment.receptors import Receptors
from routerisk.exposure.features import Places
from routerisk.io.geometry_output import bounding_box
from routerisk.io.osm import CREDIT
from routerisk.methods.registry import METHODS
from routerisk.network.graph.links import NOUNS
from routerisk.notices import Notice
from routerisk.notices.people import PEOPLE_BEYOND_DATA_UNCOUNTED
from routerisk.risk.acceptance import VERDICTS, verdict_on
from routerisk.risk.contours import Contours
from routerisk.risk.outcomes import Outcomes
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import (
    Acceptance,
    ByGroup,
    Contour,
    EventSummary,
    FnCurve,
    Headcount,
    InputFile,
    ModeSummary,
    Population,
    WeatherSummary,
)
from routerisk.storage.data import NetworkData, assumptions_of

_ROUNDS_TO_ONE_PERSON = 0.5


class InputFields(TypedDict):
    """These are the fields of a `StudySummary` that the inputs give."""

    name: str
    method: str
    country: str | None
    time_zone: str | None
    rates: str
    people: Population
    vulnerable_places: dict[str, int]
    receptors_km2: dict[str, float]
    weather: WeatherSummary
    flows_assumed: bool
    bounds: list[float]
    inputs: dict[str, InputFile]
    credit: str
    notices: list[Notice]
    assumptions: list[str]


class YearlyFields(TypedDict):
    """These are the fields of `YearlyResults`, which both a study's summary and each mode's have."""

    segments: int
    expected_fatalities_per_year: float | None
    expected_fatalities_by_group: ByGroup | None
    expected_harm_m2_per_year: float | None
    fn_curve: FnCurve | None
    contours: list[Contour]
    acceptance: dict[str, Acceptance]


class RiskFields(YearlyFields):
    """These are the fields of a `StudySummary` that the scored networks give, and that a what-if replaces."""

    modes: dict[Mode, ModeSummary]
    road_km: float
    road_users_counted: bool


def summarise_inputs(inputs: BuildInputs, networks: Mapping[Mode, NetworkData]) -> InputFields:
    """Return the part of a study's summary that describes its inputs."""
    parsed_map = inputs.parsed_map
    lonlat = parsed_map.networks.get("road", parsed_map.roads).links.vertex_lonlat
    return InputFields(
        name=inputs.settings.title,
        method=inputs.settings.method,
        country=parsed_map.projected_map.locale.country,
        time_zone=parsed_map.projected_map.locale.time_zone,
        rates=METHODS[inputs.settings.method].chosen_table(inputs.parameters),
        people=_count_people(inputs.population_source).model_copy(update={"event_places": _event_places(inputs)}),
        vulnerable_places=count_places(parsed_map.features.places),
        receptors_km2=_receptor_areas_km2(inputs.receptors),
        weather=WeatherSummary(
            mean_speed_m_s=inputs.weather.mean_speed_m_s, prevailing_from_deg=inputs.weather.prevailing_from_deg
        ),
        flows_assumed=any(flows.are_assumed for flows in inputs.flows.values()),
        bounds=bounding_box(lonlat),
        inputs=inputs.files,
        credit=_credit(inputs),
        notices=_notices(inputs, list(networks.values())),
        assumptions=assumptions_of(networks.values()),
    )


def headcount(by_period: Array) -> Headcount:
    """Return the sum of some people, given as [period] or as [shape, period], to seven significant digits."""
    day, night = np.atleast_2d(by_period).sum(axis=0)
    return Headcount(day=float(f"{day:.7g}"), night=float(f"{night:.7g}"))


def count_places(places: Places) -> dict[str, int]:
    """Return the number of places of each kind, in alphabetical order."""
    return dict(sorted(Counter(places.kind).items()))


def _count_people(source: PopulationSource) -> Population:
    people = source.people
    by_period = people.by_period
    total = headcount(by_period)
    by_basis = {str(basis): headcount(by_period[people.basis == basis]) for basis in np.unique(people.basis)}
    residents = float(f"{people.residents.sum():.7g}")
    return Population(
        day=total.day,
        night=total.night,
        residents=residents,
        by_basis=by_basis,
        file=source.comparison,
        totals=source.totals,
    )


def _event_places(inputs: BuildInputs) -> list[EventSummary]:
    summaries = []
    for place in inputs.population_source.event_places:
        centre = shapely.get_coordinates(place.shape.centroid)
        lon, lat = inputs.parsed_map.projected_map.projection.to_degrees(centre)[0].round(6)
        hours = place.day_hours + place.night_hours
        summaries.append(
            EventSummary(
                name=place.name, lat=lat, lon=lon, people=place.people, hours_per_year=hours, origin=place.origin
            )
        )
    return summaries


def _receptor_areas_km2(receptors: Receptors | None) -> dict[str, float]:
    if not receptors:
        return {}
    kinds = dict.fromkeys(receptors.kind.tolist())
    return {kind: round(receptors.shapes.area[receptors.kind == kind].sum() / 1e6, 4) for kind in kinds}


def _credit(inputs: BuildInputs) -> str:
    """Return the credit for the data. OpenStreetMap's is added to that of a user's roads if a map was used too."""
    settings = inputs.settings
    user_roads = inputs.parsed_map.user_roads
    if user_roads is None or user_roads.from_osm:
        return settings.credit or CREDIT
    credit = settings.credit or f"Roads from {user_roads.name}"
    if settings.map:
        return f"{credit}; {CREDIT}"
    return credit


def _notices(inputs: BuildInputs, networks: Sequence[NetworkData]) -> list[Notice]:
    notices = inputs.notices
    lengths_at_edge = []
    for network in networks:
        notices += network.notes.nature_notices
        edge_distance_m = network.map.surroundings.edge_distance_m
        reaches_beyond_data = edge_distance_m < network.usual_reach_m
        for reach_m, flows in zip(network.risk.reach_m, network.map.yearly.flows, strict=True):
            reaches_beyond_data |= (flows > 0) & (edge_distance_m < network.edge_margin_m(reach_m))
        length_m = reaches_beyond_data @ network.segments.length_m
        if length_m:
            lengths_at_edge.append(f"{length_m / 1000:,.1f} km of {NOUNS[network.mode]}")
    if networks[0].has_people and lengths_at_edge:
        notices.append(PEOPLE_BEYOND_DATA_UNCOUNTED(lengths=", ".join(lengths_at_edge)))
    return list(dict.fromkeys(notices))


def summarise_risks(networks: Mapping[Mode, NetworkData], individual_risk: IndividualRiskMap) -> RiskFields:
    """Return the part of a study's summary that holds its yearly results, by mode and for all modes together."""
    modes = {
        mode: ModeSummary(
            **_yearly_results([network], individual_risk.contours[mode]),
            length_km=round(network.segments.length_m.sum() / 1000, 3),
            reach_m=dict(zip(network.risk.cargoes, network.risk.reach_m, strict=True)),
        )
        for mode, network in networks.items()
    }
    road_km = modes["road"].length_km if "road" in modes else 0
    together = _yearly_results(list(networks.values()), individual_risk.total_contours)
    road_users_counted = any(network.counts_road_users for network in networks.values())
    return RiskFields(**together, modes=modes, road_km=road_km, road_users_counted=road_users_counted)


def verdict_lengths(networks: Sequence[NetworkData]) -> dict[str, dict[str, float]]:
    """Return the kilometres of line that have each societal verdict, by the name of the criteria set."""
    line_km = np.concatenate([network.segments.length_m * network.segments.flow_share / 1000 for network in networks])
    lengths = {}
    for criteria_set in networks[0].map.yearly.criteria_sets:
        km_by_verdict = np.bincount(_verdict_indices(networks, criteria_set), line_km, len(VERDICTS))
        lengths[criteria_set] = dict[str, float](zip(VERDICTS, km_by_verdict.round(2).tolist(), strict=True))
    return lengths


def _verdict_indices(networks: Sequence[NetworkData], criteria_set: str) -> Array:
    """Return one criteria set's societal verdict on every segment of some networks, as indices into `VERDICTS`."""
    yearly_risks = [network.map.yearly for network in networks]
    return np.concatenate([yearly.verdict[yearly.criteria_sets.index(criteria_set)] for yearly in yearly_risks])


def _yearly_results(networks: Sequence[NetworkData], contours: Contours) -> YearlyFields:
    """Return the yearly results of some networks together. `contours` are those of their summed individual risk."""
    first = networks[0]
    fatalities = None
    by_group = None
    if first.has_people or any(network.counts_road_users for network in networks):
        by_group = ByGroup.total(network.fatalities_by_group(slice(None)) for network in networks)
        fatalities = by_group.neighbours + by_group.road_users
    harm_m2 = None
    if first.has_nature:
        harm_m2 = float(sum(network.harm_per_year.sum() for network in networks))
    by_network = [network.everyone.outcomes_per_year(network.map.yearly.by_period) for network in networks]
    return YearlyFields(
        segments=sum(len(network.segments) for network in networks),
        expected_fatalities_per_year=fatalities,
        expected_fatalities_by_group=by_group,
        expected_harm_m2_per_year=harm_m2,
        fn_curve=Outcomes(first.outcomes.levels, np.sum(by_network, axis=0)).fn_curve(),
        contours=[
            Contour(individual_risk_per_year=level, area_km2=shapely.area(shape) / 1e6, people_inside=headcount(inside))
            for level, shape, inside in zip(contours.levels, contours.shapes, contours.people, strict=True)
        ],
        acceptance=_acceptance(networks, contours),
    )


def _acceptance(networks: Sequence[NetworkData], contours: Contours) -> dict[str, Acceptance]:
    """Return the verdicts of each criteria set. There are none where the study knows of no people."""
    criteria_sets = networks[0].criteria_sets
    if not networks[0].has_people:
        return {name: Acceptance(individual=None, societal=None, length_km={}) for name in criteria_sets}
    holds_a_person = contours.people.max(axis=1) >= _ROUNDS_TO_ONE_PERSON
    highest_inhabited_level = max(np.compress(holds_a_person, contours.levels), default=0)
    risk_inside = np.nextafter(highest_inhabited_level, 1)  # Within a contour, the risk is above its level.
    lengths = verdict_lengths(networks)
    return {
        name: Acceptance(
            individual=verdict_on(risk_inside, criteria.individual.lines),
            societal=VERDICTS[_verdict_indices(networks, name).max()],
            length_km=lengths[name],
        )
        for name, criteria in criteria_sets.items()
    }
