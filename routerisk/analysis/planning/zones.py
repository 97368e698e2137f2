"""The planning zones along a study's routes are drawn here, for the whole study or for a part of it."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import shapely

from routerisk.analysis.planning.routes import RouteLines, routes_of, unmatched_names
from routerisk.analysis.planning.rules import Rules, rules_for
from routerisk.compute.arrays import Array
from routerisk.notices import Notice
from routerisk.notices.criteria import NAMED_ROUTE_NOT_FOUND, ZONE_ROUTES_ASSUMED
from routerisk.parameters.planning import Zone
from routerisk.schemas.requests import Mode
from routerisk.storage.data import StudyData

FINEST_M = 0.25
"""A zone is never drawn more finely than this."""


class ZoneShape(NamedTuple):
    """This is the land of one zone, in metres."""

    title: str
    distance_m: float
    shape: shapely.Geometry


class NetworkZones:
    """This draws a study's zones. Its routes are indexed once, after which the work follows the part that is drawn.

    Attributes:
        rules: The planning rules that apply, or None if the study's criteria have none.
    """

    def __init__(self, study: StudyData) -> None:
        self._study = study
        self.rules = rules_for(study.parameters, study.criteria.judged_by, study.locale.country)

    @property
    def zones(self) -> list[Zone]:
        """The zones of the rules, the narrowest first."""
        if self.rules is None:
            return []
        return self.rules.zones

    @cached_property
    def routes(self) -> RouteLines:
        """The lines along which the zones lie."""
        if self.rules is None:
            return RouteLines.joined([])
        rule = self.rules.table.routes
        return RouteLines.joined([routes_of(network, rule) for network in self._study.networks.values()])

    def exist(self) -> bool:
        """Return whether any zone lies along any route of the study."""
        return any(len(self.routes.with_zone(zone)) for zone in self.zones)

    def shapes(
        self,
        bounds: Sequence[float] | Array | None = None,
        mode: Mode | None = None,
        tolerance_m: float = FINEST_M,
        routes: RouteLines | None = None,
    ) -> list[ZoneShape]:
        """Return each zone that has land, the widest first.

        Args:
            bounds: The west, south, east and north in metres. The shapes are then complete only within them.
            mode: The one mode whose routes count.
            tolerance_m: How finely to draw. A zone that is narrower than this is left out.
            routes: The routes near the bounds, if the caller has found them. Otherwise all are indexed.
        """
        if routes is None:
            routes = self.routes
        window = None
        if bounds is not None:
            window = shapely.box(*bounds)
        shapes = []
        for zone in reversed(self.zones):
            if zone.distance_m < tolerance_m:
                continue
            chosen = routes.with_zone(zone, window, mode)
            if len(chosen):
                land = routes.land_within(chosen, zone.distance_m, max(tolerance_m, FINEST_M))
                shapes.append(ZoneShape(zone.title, float(zone.distance_m), land))
        return shapes


def route_notices(study: StudyData, rules: Rules) -> list[Notice]:
    """Return what a reader must know of the routes along which a study's zones are drawn."""
    rule = rules.table.routes
    if not rule.named:
        return [ZONE_ROUTES_ASSUMED(legal_routes=rule.legal_routes, taken=rule.taken)]
    return [NAMED_ROUTE_NOT_FOUND(name=name) for name in unmatched_names(list(study.networks.values()), rule)]
