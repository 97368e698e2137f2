"""The planning zones along a study's routes are exported as a layer, and its places get their classes."""

import geopandas
import numpy as np

from routerisk.analysis.planning.answer import zoned_places
from routerisk.analysis.planning.zones import NetworkZones
from routerisk.export.metadata import WGS_84, Frame
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData


def zone_layer(study: StudyData, mode: Mode | None) -> Frame:
    """Return each zone as one feature in WGS 84, the widest first."""
    network_zones = NetworkZones(study)
    shapes = network_zones.shapes(mode=mode)
    rules = network_zones.rules
    rows = []
    if rules:
        routes = rules.table.routes
        drawn_along = f"Drawn along {routes.taken}. It holds only along {routes.legal_routes}."
        if routes.named:
            drawn_along = f"Drawn along the routes that were named: {', '.join(routes.named)}."
        must_show = {zone.title: rules.must_show(zone, set(rules.classes)) for zone in rules.zones}
        rows = [(title, distance_m, must_show[title], drawn_along) for title, distance_m, _ in shapes]
    in_degrees = study.map.projection.shapes_to_degrees(np.array([zone.shape for zone in shapes], object))
    columns = ["name", "distance_m", "must_show", "drawn_along"]
    return geopandas.GeoDataFrame(rows, columns=columns, geometry=in_degrees, crs=WGS_84)


def with_classes(study: StudyData, places: Frame) -> Frame:
    """Return the layer of vulnerable places with the class and the zone of each, if the study has planning rules."""
    zoned = zoned_places(study, NetworkZones(study))
    if zoned:
        before_geometry = len(places.columns) - 1
        places.insert(before_geometry, "planning_zone", [place.zone or "" for place in zoned])
        places.insert(before_geometry, "building_class", [place.building_class or "" for place in zoned])
    return places
