"""A study's planning zones are listed here, with the vulnerable places that lie in them."""

from collections import Counter

import numpy as np
import shapely
from scipy.ndimage import map_coordinates

from routerisk.analysis.planning.rules import Rules, class_verdict
from routerisk.analysis.planning.zones import FINEST_M, NetworkZones, route_notices
from routerisk.compute.arrays import Array
from routerisk.notices.criteria import NO_PLANNING_RULES, NO_ZONED_ROUTE
from routerisk.risk.contours import RiskGrid
from routerisk.schemas.requests import Mode
from routerisk.schemas.zones import NetworkZone, PlanningZones, ZonedPlace, ZonesRequest
from routerisk.storage.data import StudyData

_PLACES_AS_POINTS = (
    "A vulnerable place counts by its middle, and its individual risk is read from the study's grid. Its nearest wall "
    "or playground may lie in a narrower zone, and at a higher risk."
)


def planning_zones(study: StudyData, request: ZonesRequest) -> PlanningZones:
    """Return the zones along a study's routes, and the vulnerable places in them."""
    study.chosen(request.mode)  # This refuses a mode that the study lacks.
    network_zones = NetworkZones(study)
    rules = network_zones.rules
    if rules is None:
        notice = NO_PLANNING_RULES(criteria=study.criteria.judged_by.title)
        return study.criteria.stamp(PlanningZones(zones=[], places=[], notices=[notice], assumptions=[]))
    routes = network_zones.routes
    points = shapely.points(study.map.places.xy)
    class_of_place = np.array([rules.class_of(kind) or kind for kind in study.map.places.kind], object)
    zones = []
    for zone in rules.zones:
        chosen = routes.with_zone(zone, mode=request.mode)
        if not len(chosen):
            continue
        land = routes.land_within(chosen, zone.distance_m, FINEST_M)
        is_inside = [len(routes.with_zone(zone, point, request.mode)) > 0 for point in points]
        zones.append(
            NetworkZone(
                name=zone.title,
                distance_m=zone.distance_m,
                must_show=rules.must_show(zone, set(rules.classes)),
                routes=routes.names_of(chosen),
                area_km2=round(land.area / 1e6, 3),
                places=dict(Counter(class_of_place[np.array(is_inside, bool)].tolist())),
            )
        )
    places = zoned_places(study, network_zones, request.mode)
    listed = [place for place in places if place.zone or place.verdict in ("alarp", "intolerable")]
    listed.sort(key=_nearest_first)
    notices = route_notices(study, rules)
    if not zones:
        notices.append(NO_ZONED_ROUTE())
    assumptions = [*rules.table.assumptions(), _PLACES_AS_POINTS]
    if _has_limits(rules):
        notices += [notice for network in study.networks.values() for notice in network.notes.flow_notices]
        assumptions += [text for network in study.networks.values() for text in network.notes.flows]
    return study.criteria.stamp(PlanningZones(zones=zones, places=listed, notices=notices, assumptions=assumptions))


def zoned_places(study: StudyData, network_zones: NetworkZones, mode: Mode | None = None) -> list[ZonedPlace]:
    """Return every vulnerable place in the study's order, with its class and its zone. There are none with no rules."""
    rules = network_zones.rules
    places = study.map.places
    if rules is None or not len(places.xy):
        return []
    routes = network_zones.routes
    zones = rules.zones
    lonlat = study.map.projection.to_degrees(places.xy).round(6)
    towns = study.town_finder.at_each(places.xy)
    risk = sum(_risk_at(grid, places.xy) for grid in study.grids.values()) + np.zeros(len(places.xy))
    zoned = []
    for index, point in enumerate(shapely.points(places.xy)):
        place = ZonedPlace(
            name=places.name[index],
            kind=places.kind[index],
            town=towns[index],
            lat=lonlat[index, 1],
            lon=lonlat[index, 0],
            building_class=rules.class_of(places.kind[index]),
            individual_risk_per_year=risk[index],
        )
        if place.building_class:
            building_class = rules.classes[place.building_class]
            place.class_title = building_class.title
            place.verdict = class_verdict(building_class, place.individual_risk_per_year)
        for zone in zones:
            near = routes.with_zone(zone, point, mode)
            if len(near):
                distance_m = routes.distance_m(near, point)
                place.zone = zone.title
                place.route = routes.name[near[distance_m.argmin()]]
                place.distance_m = round(float(distance_m.min()), 1)
                break
        zoned.append(place)
    return zoned


def _has_limits(rules: Rules) -> bool:
    return any(building_class.individual_limit for building_class in rules.classes.values())


def _nearest_first(place: ZonedPlace) -> float:
    if place.distance_m is None:
        return np.inf
    return place.distance_m


def _risk_at(grid: RiskGrid, xy: Array) -> Array:
    """Return the individual risk at some places, between the grid's nodes. It is zero off the grid."""
    risk = np.zeros(len(xy))
    for tile, corner in enumerate(grid.corner_xy):
        column_row = (xy - corner) / grid.cell_m
        is_on_tile = ((column_row >= 0) & (column_row <= grid.values.shape[-1] - 1)).all(axis=1)
        if is_on_tile.any():
            row_column = column_row[is_on_tile, ::-1].T
            risk[is_on_tile] = map_coordinates(grid.per_year(tile), row_column, order=1, mode="nearest")
    return risk
