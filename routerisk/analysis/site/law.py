"""A site meets the planning rules here: the zones that it lies in, and the limit for each class of its buildings."""

from collections.abc import Callable

import numpy as np
import shapely

from routerisk.analysis.planning.routes import RouteLines, routes_of
from routerisk.analysis.planning.rules import Rules, class_verdict, rules_for
from routerisk.analysis.planning.zones import FINEST_M, route_notices
from routerisk.analysis.site.classes import Area, classed_areas, require_known_use
from routerisk.analysis.site.criteria import SiteCriteria, site_criteria
from routerisk.analysis.site.evaluation import Evaluator
from routerisk.analysis.site.inputs import SiteFiles
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.compute.arrays import Array
from routerisk.notices import Notice
from routerisk.notices.criteria import LIMIT_DIFFERS_BY_CLASS, ZONES_ALONG_OWN_SOURCES
from routerisk.regulations.countries import find_locale
from routerisk.risk.acceptance import gravest
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.site import GeoJson, Site
from routerisk.schemas.zones import ClassedArea, SiteZone
from routerisk.storage.data import StudyData

_SEARCH_MARGIN_M = 1000  # Routes are sought this far beyond the widest zone, so that they fill the site's map too.
_POINTS_ON_AN_OUTLINE = 8


class SiteLaw:
    """This holds the criteria and the planning rules that a site is held to.

    Attributes:
        criteria: The criteria, with the individual limit as it holds for the site's classes of building.
    """

    def __init__(self, site: Site, files: SiteFiles, prepared: PreparedSite, study: StudyData | None) -> None:
        self._site = site
        self._prepared = prepared
        self._study = study
        parameters = prepared.parameters
        country = self._country()
        self.criteria: SiteCriteria = site_criteria(site, files, parameters, country, is_in_study=study is not None)
        if site.land_use is not None and site.criteria != "riktsam":
            require_known_use(site.land_use, parameters)
        self._rules = rules_for(parameters, self.criteria.judged_by, country, self.criteria.rules_name)
        self._areas: list[Area] = []
        self._notices: list[Notice] = []
        if self._rules:
            self._areas, self._notices = classed_areas(site, prepared, self._rules)
            if self._rules.name == self.criteria.judged_by.name and self._has_only_standard_values(self._rules):
                self.criteria = self.criteria.with_standard_value()

    def complete(self, answer: SiteAssessment, evaluator: Evaluator) -> SiteAssessment:
        """Return a site's answer with its criteria named, and with its zones and classes."""
        notices = [*answer.notices, *self.criteria.notices]
        assumptions = [*answer.assumptions, *self.criteria.assumptions]
        answer.judged_by = self.criteria.judged_by
        rules = self._rules
        if rules:
            routes = self._routes(rules)
            answer.zones = self._zones(rules, routes)
            answer.classes = self._classes(rules, routes, evaluator, answer.individual_risk.highest_per_year)
            if answer.map:
                answer.map["features"] = [*self._map_features(rules, routes, answer.map), *answer.map["features"]]
            notices += [*self._notices, *self._zone_notices(rules, answer)]
            assumptions += rules.table.assumptions(without=() if self._study else ["routes"])
        answer.assumptions = list(dict.fromkeys(assumptions))
        return answer.with_notices(notices)

    def _country(self) -> str | None:
        """Return the country of the site's study, or else that of its drawn areas. Rectangles lie nowhere."""
        if self._study:
            return self._study.locale.country
        projection = self._prepared.projection
        if projection is None:
            return None
        return find_locale([(projection.lon, projection.lat)]).country

    def _has_only_standard_values(self, rules: Rules) -> bool:
        """Return whether the individual limit binds none of the site's classes."""
        classes = [rules.classes.get(area.building_class or "") for area in self._areas]
        return all(found and found.individual_limit and found.above == "alarp" for found in classes)

    def _routes(self, rules: Rules) -> RouteLines:
        """Return the sources of the site's file, and those lines of its study that are taken for zoned routes."""
        parts = []
        for source in self._prepared.sources[: len(self._site.source)]:
            parts.append(RouteLines.of(source.lines, source.width_m, source.mode, [source.name] * len(source.lines)))
        if self._study:
            margin_m = max((zone.distance_m for zone in rules.zones), default=0) + _SEARCH_MARGIN_M
            bounds = np.array(self._prepared.population.plot.bounds) + margin_m * np.array([-1, -1, 1, 1])
            parts += [routes_of(network, rules.table.routes, bounds) for network in self._study.networks.values()]
        return RouteLines.joined(parts)

    def _zones(self, rules: Rules, routes: RouteLines) -> list[SiteZone]:
        """Return the site's part in each zone. A zone of a mode that has no source near the site is left out."""
        plot = self._prepared.population.plot
        modes = {source.mode for source in self._prepared.sources} | set(routes.mode.tolist())
        zones = []
        for zone in rules.zones:
            if modes.isdisjoint(zone.modes):
                continue
            chosen = routes.with_zone(zone, plot)
            land = routes.land_within(chosen, zone.distance_m, FINEST_M)
            inside = [area for area in self._areas if shapely.intersection(area.shape, land).area > 0]
            zones.append(
                SiteZone(
                    name=zone.title,
                    distance_m=zone.distance_m,
                    must_show=rules.must_show(zone, {area.building_class or "" for area in inside}),
                    routes=routes.names_of(chosen),
                    share_of_site=round(shapely.intersection(plot, land).area / plot.area, 6),
                    unsuitable=[area.name for area in inside if area.building_class in zone.unsuitable],
                )
            )
        return zones

    def _classes(self, rules: Rules, routes: RouteLines, evaluator: Evaluator, highest: float) -> list[ClassedArea]:
        """Return each area's class, zone and verdict. `highest` is the highest individual risk on the whole site."""
        highest_in = self._highest_risks(evaluator, highest)
        classed = []
        for index, area in enumerate(self._areas):
            if area.building_class is None:
                continue
            building_class = rules.classes[area.building_class]
            zones = (zone.title for zone in rules.zones if len(routes.with_zone(zone, area.shape)))
            row = ClassedArea(
                name=area.name,
                building_class=area.building_class,
                class_title=building_class.title,
                reason=area.reason,
                zone=next(zones, None),
                limit_per_year=building_class.individual_limit,
                rule=building_class.rule,
            )
            if building_class.individual_limit:
                row.individual_risk_per_year = highest_in(index)
                row.verdict = class_verdict(building_class, row.individual_risk_per_year)
            classed.append(row)
        return classed

    def _highest_risks(self, evaluator: Evaluator, highest: float) -> Callable[[int], float]:
        """Return a function that gives the highest individual risk in an area. All are found when it is first asked."""
        found: list[float] = []
        if len(self._areas) == 1:
            found.append(highest)

        def highest_in(index: int) -> float:
            if not found:
                xy = np.array([self._test_points(area) for area in self._areas])
                by_scenario = evaluator.individual_risk_at(xy.reshape(-1, 2), self._prepared.sources)
                risk = sum(by_scenario.values(), np.zeros(xy.size // 2))
                found.extend(risk.reshape(len(xy), -1).max(axis=1).tolist())
            return found[index]

        return highest_in

    def _test_points(self, area: Area) -> Array:
        """Return the points of an area that are nearest to each source, and some more along its outline."""
        sources = [source.geometry for source in self._prepared.sources]
        nearest = shapely.get_point(shapely.shortest_line(area.shape, sources), 0)
        shares = np.arange(_POINTS_ON_AN_OUTLINE) / _POINTS_ON_AN_OUTLINE
        on_outline = shapely.line_interpolate_point(area.shape.boundary, shares, normalized=True)
        return np.asarray(shapely.get_coordinates(np.concatenate([nearest, on_outline])))

    def _map_features(self, rules: Rules, routes: RouteLines, site_map: GeoJson) -> list[GeoJson]:
        """Return the zones within the site's map, the widest first."""
        projection = self._prepared.projection
        if projection is None:
            return []
        (window,) = shapely.envelope(projection.shapes_to_metres(np.array([shapely.box(*site_map["bbox"])])))
        features = []
        for zone in reversed(rules.zones):
            land = routes.land_within(routes.with_zone(zone, window), zone.distance_m, FINEST_M)
            parts = shapely.get_parts(shapely.intersection(land, window))
            parts = parts[shapely.area(parts) > 0]
            if len(parts):
                (shape,) = projection.shapes_to_degrees(np.array([shapely.multipolygons(parts)]))
                properties = {"layer": "zone", "name": zone.title, "distance_m": zone.distance_m}
                features.append(
                    {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": properties}
                )
        return features

    def _zone_notices(self, rules: Rules, answer: SiteAssessment) -> list[Notice]:
        notices = []
        if self._study:
            notices += route_notices(self._study, rules)
        if self._site.source:
            notices.append(ZONES_ALONG_OWN_SOURCES(legal_routes=rules.table.routes.legal_routes))
        verdicts = [area.verdict for area in answer.classes if area.verdict]
        is_own_limit = rules.name == self.criteria.judged_by.name
        if is_own_limit and verdicts and gravest(verdicts) == "alarp" and answer.individual_risk.verdict != "alarp":
            notices.append(LIMIT_DIFFERS_BY_CLASS())
        return notices
