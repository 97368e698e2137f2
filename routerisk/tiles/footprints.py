"""One scenario's footprint is laid on the map, at the middle of a segment."""

import contourpy
import numpy as np
import shapely

from routerisk.analysis.geometry import areas_of
from routerisk.analysis.hotspots.profile import locate_segment
from routerisk.builder.cargoes import method_for
from routerisk.compute.arrays import Array
from routerisk.errors import InputError, did_you_mean, field_error
from routerisk.exposure.raster import filled_contours
from routerisk.frequency.weather import SECTOR_DEG
from routerisk.io.projection import Projection
from routerisk.methods.footprint import UNPROTECTED, Footprint, Scenario
from routerisk.methods.registry import method_assumptions, method_notices
from routerisk.network.graph.portals import exposing_xy
from routerisk.notices.exports import FOOTPRINT_NOT_LETHAL
from routerisk.regulations.cargo import identify, model_of
from routerisk.regulations.consignment import stand_in_notices
from routerisk.schemas.maps import FootprintRequest, LethalZone, ScenarioFootprint
from routerisk.storage.data import NetworkData, StudyData

_LETHALITIES = (0.01, 0.5, 0.99)
_GRID_NODES = 401  # The zones are traced on a square grid with this many nodes along a side.


def footprint(study: StudyData, segment_id: int, request: FootprintRequest) -> ScenarioFootprint:
    """Return the zones in which a scenario at a segment's middle kills those who are unprotected."""
    network, segment = locate_segment(study, segment_id)
    scenario = _find_scenario(study, network, segment, request)
    weather = study.parameters.weather
    classes = list(weather.classes)
    weather_class = request.weather_class or weather.reach.weather_class
    if weather_class not in classes:
        raise InputError(f'weather_class: "{weather_class}" is unknown. Give one of {", ".join(classes)}.')
    wind_from_deg = request.wind_from_deg
    if wind_from_deg is None:
        wind_from_deg = _prevailing_wind_deg(network)
    zones = _lethal_zones(
        scenario.footprints[classes.index(weather_class)],
        exposing_xy(network.links, network.segments)[segment],
        wind_from_deg,
        study.map.projection,
    )
    assumptions = network.notes.by_cargo.get(scenario.cargo)
    if assumptions is None:
        assumptions = method_assumptions(network.method_name, study.parameters, scenario.cargo, network.mode)
    notices = method_notices(network.method_name, study.parameters, scenario.cargo, network.mode)
    if request.cargo and request.cargo != scenario.cargo:
        notices += stand_in_notices(identify(request.cargo, study.parameters), study.parameters)
    if not zones:
        notices.append(FOOTPRINT_NOT_LETHAL())
    return ScenarioFootprint(
        scenario=scenario.name,
        cargo=scenario.cargo,
        probability=scenario.probability,
        weather_class=weather_class,
        wind_from_deg=wind_from_deg,
        zones=zones,
        notices=notices,
        assumptions=list(dict.fromkeys(assumptions)),
    )


def _find_scenario(study: StudyData, network: NetworkData, segment: int, request: FootprintRequest) -> Scenario:
    """Return the first scenario of the requested name among the cargoes that the segment can carry."""
    cargoes = [network.risk.cargoes[index] for index in network.cargoes_on(segment)]
    if request.cargo:
        cargoes = [_named_cargo(request.cargo, network, cargoes)]
    candidates = method_for(network.method_name, study.parameters, network.mode, cargoes).scenarios
    for scenario in candidates:
        if scenario.name == request.scenario:
            return scenario
    names = list(dict.fromkeys(scenario.name for scenario in candidates))
    cure = did_you_mean(request.scenario, names) or f" Give one of {', '.join(names)}."
    raise field_error("scenario", f"this segment has no such one.{cure}")


def _named_cargo(name: str, network: NetworkData, on_segment: list[str]) -> str:
    """Return the cargo that a request names. A footprint needs no scoring, so any will do but on a pipeline."""
    if name in on_segment:
        return name
    if network.mode == "pipeline":
        raise field_error("cargo", f"this segment has no such one. Give one of {', '.join(on_segment)}.")
    try:
        return model_of(name, network.parameters)
    except InputError:
        known = ", ".join(network.parameters.cargo.cargo)
        raise field_error("cargo", f"this segment has no such one. Give one of {known}.") from None


def _prevailing_wind_deg(network: NetworkData) -> float:
    """Return the commonest wind direction. Of those that differ only by a rounding error, the first is taken."""
    share_by_sector = network.map.wind.rose.sum(axis=(0, 1))
    return float(SECTOR_DEG * share_by_sector.round(9).argmax())


def _lethal_zones(
    shape: Footprint, accident_xy: Array, wind_from_deg: float, projection: Projection
) -> list[LethalZone]:
    """Return a zone for each lethality that the footprint reaches, the widest first."""
    extent_m = shape.extent_m
    even = np.linspace(-1, 1, _GRID_NODES)
    # The grid is finest near the accident and along the plume's axis.
    nodes_m = 1.02 * extent_m * even * (0.2 + 0.8 * abs(even))
    lethality = shape.lethality(*np.meshgrid(nodes_m, nodes_m))[UNPROTECTED]
    contours = contourpy.contour_generator(nodes_m, nodes_m, lethality, fill_type="OuterOffset")

    downwind_east = -np.sin(np.radians(wind_from_deg))
    downwind_north = -np.cos(np.radians(wind_from_deg))
    rotation = np.array([[downwind_east, downwind_north], [-downwind_north, downwind_east]])

    zones = []
    for level in _LETHALITIES:
        polygons = filled_contours(contours, level * 0.999)  # This takes in a plateau at just that lethality.
        if not len(polygons):
            continue
        area = shapely.simplify(shapely.multipolygons(polygons), extent_m / 400)
        reach_m = np.hypot(*shapely.get_coordinates(area).T).max()
        on_map = shapely.transform(np.array([area]), lambda xy: accident_xy + xy @ rotation)
        zones.append(LethalZone(lethality=level, reach_m=round(reach_m), geometry=areas_of(on_map, projection)[0]))
    return zones
