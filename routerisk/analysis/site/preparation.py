"""A site as it was written becomes what is assessed: its people, its sources and a model of the consequences."""

import logging
from dataclasses import replace

import numpy as np
import shapely

from routerisk.analysis.site.counts import AreaCounts
from routerisk.analysis.site.footprint_cache import footprint_cache
from routerisk.analysis.site.footprints import FootprintModel, FootprintsBySource
from routerisk.analysis.site.geometry import drawn_lines, shapes_in_metres, straight_line
from routerisk.analysis.site.inputs import NamedLayer, SiteFiles, at_key
from routerisk.analysis.site.model import SiteModel
from routerisk.analysis.site.population import (
    SitePopulation,
    drawn_population,
    presence_notices,
    rectangle_attributes,
    rectangle_population,
)
from routerisk.analysis.site.solvos import FactorModel
from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.study_sources import study_sources
from routerisk.analysis.site.traffic import SourceReader, default_wind
from routerisk.analysis.site.zones import SheetModel, ZoneModel
from routerisk.compute.arrays import Array
from routerisk.errors import InputError, field_error
from routerisk.frequency.weather import DIRECTIONS, Weather, even_weather
from routerisk.io.layer_flaws import LINE, POLYGON, sift_shapes
from routerisk.io.projection import Projection
from routerisk.methods.closed_form import WindShares
from routerisk.methods.footprint import Method
from routerisk.methods.rail_and_water import carrier_method
from routerisk.methods.registry import FOOTPRINT_METHODS, METHODS, method_assumptions
from routerisk.methods.solvos import SolvosMethod
from routerisk.methods.solvos_factors import factor_scenarios
from routerisk.methods.swedish_sheet import SwedishSheetMethod
from routerisk.methods.zones import ZoneMethod
from routerisk.notices import Notice
from routerisk.notices import sites as notices
from routerisk.notices.layers import SITE_FEATURES_LEFT_OUT
from routerisk.parameters import Parameters
from routerisk.schemas.requests import Mode
from routerisk.schemas.site import Measure, PlannedRectangle, Site, WeatherClass
from routerisk.schemas.site import Source as SourceRequest
from routerisk.storage.data import StudyData

_LOG = logging.getLogger(__name__)
_DEFAULT_METHOD = "rbm2"
_ENDS_TOO_NEAR_M = 200  # A line that ends this little beyond its nearest point leaves out accidents that matter.

# A site of rectangles lies north of its line. These directions of a wind rose blow towards it, and along the line.
_TOWARDS_THE_SITE = [4, 5, 6, 7, 8]
_ALONG_THE_LINE = [3, 9]


class PreparedSite:
    """This is a site that is ready to be assessed.

    Attributes:
        parameters: The model's numbers, with the site's changes.
        method: The method that it is assessed by.
        methods: Its footprints by mode, if it is applied by footprints.
        projection: The plane of a site of drawn areas. It is None for rectangles, which lie nowhere.
        areas: Its drawn areas as they were read, or None for rectangles.
        population: Its people, before any measure.
        sources: The sources of the site file, and then those of the study.
        model: What applies the method's consequences to it.
        notices: The notices about its inputs.
        assumptions: The assumed values that its figures rest on.
    """

    def __init__(self, site: Site, files: SiteFiles, study: StudyData | None) -> None:
        self._site = site
        self._files = files
        self._study = study
        self.notices: list[Notice] = []
        self.assumptions: list[str] = []

        self.parameters = files.with_goods_table(study.parameters if study else Parameters())
        if site.parameters:
            self.parameters = self.parameters.changed_by(files.parameter_changes(site.parameters))
        self.method = METHODS[_method_name(site, study)]
        self.methods: dict[Mode, Method] = {}
        self._kept = footprint_cache(site, self.method.name, self.parameters, study)
        self.projection: Projection | None = None
        self.areas: NamedLayer | None = None
        self.population = self._read_population()
        self.notices += presence_notices(self.population)
        reader = SourceReader(self.method, self.parameters)
        self.sources = self._read_sources(reader)
        self.model = self._choose_model()
        self.assumptions += reader.assumptions
        _LOG.info("Assessing %s by %s, with %d sources.", site.name, self.method.name, len(self.sources))

    def shelter_area(self, measure: Measure) -> shapely.Geometry | None:
        """Return the area that is drawn for a measure, on the site's plane, or None if it has none."""
        if measure.area is None:
            return None
        if self.projection is None:
            raise InputError(
                "area: a site of rectangles has no coordinates. Give distance_m, to shelter all within it."
            )
        return shapely.union_all(shapes_in_metres(self._files.layer(measure.area, "area"), self.projection, "polygon"))

    def _read_population(self) -> SitePopulation:
        """Return the site's people. If they are drawn, also choose the projection."""
        if self._site.areas is None:
            planned = None
            if isinstance(self._site.indoor, PlannedRectangle):
                planned = self._count(rectangle_attributes(self._site))
            return rectangle_population(self._site, planned)
        areas = self._without_flaws(self._files.layer(self._site.areas, "areas"), POLYGON)
        self.areas = areas
        self.projection = self._study.map.projection if self._study else _projection_around(areas.layer.shapes)
        shapes = shapes_in_metres(areas, self.projection, "polygon")
        return drawn_population(areas.name, shapes, self._count(areas))

    def _count(self, areas: NamedLayer) -> AreaCounts:
        counts = AreaCounts(areas, self.parameters, self._study.locale if self._study else None)
        self.notices += counts.notices
        self.assumptions += counts.assumptions
        return counts

    def _read_sources(self, reader: SourceReader) -> list[Source]:
        sources = []
        for number, request in enumerate(self._site.source, 1):
            with at_key(f"source {number}, "):
                sources.append(reader.read(request, self._lines_of(request)))
        self.notices += reader.notices
        if self.projection:
            for source in sources:
                self.notices += _drawing_notices(source, self.population.plot)
        return sources

    def _lines_of(self, request: SourceRequest) -> Array:
        if request.line is None or self.projection is None:
            return straight_line(self.population.plot, request.offset_m)
        lines = self._without_flaws(self._files.layer(request.line, "line"), LINE)
        return drawn_lines(lines, self.projection, self.population.plot)

    def _without_flaws(self, named: NamedLayer, dimension: int) -> NamedLayer:
        """Return a layer without the few features whose shapes cannot be used, and add a notice that names them."""
        if not len(named.layer.shapes):
            return named
        sifted = sift_shapes(named.layer, named.name, [dimension])
        self.notices += sifted.notices(SITE_FEATURES_LEFT_OUT)
        return named._replace(layer=sifted.layer)

    def _choose_model(self) -> SiteModel:
        """Return the model that fits the method and the way in which the site is given."""
        match self.method:
            case ZoneMethod():
                return self._zone_model(self.method)
            case SolvosMethod() if self.projection is None:
                return self._factor_model(self.method)
            case _:
                return self._footprint_model()

    def _zone_model(self, method: ZoneMethod) -> SiteModel:
        if self._study:
            choices = ", ".join(FOOTPRINT_METHODS)
            raise InputError(f"method: {method.name} cannot take its lines from a study. Choose from {choices}.")
        self._note_wind_shares()
        self._note_unused_weather_classes()
        is_sheet = isinstance(method, SwedishSheetMethod)
        if is_sheet and self.projection:
            raise InputError("method: swedish-sheet takes rectangles. For areas, gis-rectangles has the same zones.")
        roads = [source for source in self.sources if source.mode == "road"]
        self.assumptions += method.assumptions(self.parameters, with_rail=len(roads) < len(self.sources))
        if np.isnan(self.population.first_row).any():
            depth_m = self.parameters.swedish_sheet.first_row.depth_m
            self.assumptions.append(
                f"Where the first row is not given, it is those within {depth_m:g} m of the first house."
            )
        model_type = SheetModel if is_sheet else ZoneModel
        model = model_type(method, self.parameters, self.population)
        road_scenarios = {scenario.name for road in roads for scenario in model.carried_by(road)}
        if method.square_bleve_scenario in road_scenarios:
            self.notices.append(notices.BLEVE_TOO_SMALL())
        return model

    def _factor_model(self, method: SolvosMethod) -> SiteModel:
        self._note_wind_shares()
        releases = method.releases(self.parameters, {cargo for source in self.sources for cargo in source.transports})
        self._note_method_assumptions()
        weather_classes = self._site.weather_classes
        if not weather_classes:
            self.assumptions.append("With no weather_classes, RBM II's six are taken as equally likely.")
            usual = self.parameters.weather.classes.values()
            weather_classes = [
                WeatherClass(stability=air.stability, speed_m_s=air.speed_m_s, share=1 / len(usual)) for air in usual
            ]
        return FactorModel(factor_scenarios(releases, weather_classes, self.parameters), self.population)

    def _footprint_model(self) -> SiteModel:
        self._note_unused_weather_classes()
        weather = self._weather()
        self.methods = self._methods_by_mode()
        if self._study:
            self._add_study_sources(self._study, self.methods)
        self.notices += weather.notices
        self.assumptions += weather.assumptions
        self._note_method_assumptions()
        across_m = self.parameters.roads.accident_rows.across_m
        by_source = {}
        for source in self.sources:
            method = self.methods[source.mode]
            if source.hot_cold_ratios:
                method = carrier_method("rail", self.parameters, source.transports, source.hot_cold_ratios)
            footprints = self._kept.footprints(method, source.mode, weather, keep=not source.hot_cold_ratios)
            by_source[source.name] = FootprintModel(footprints, self.population, across_m)
        return FootprintsBySource(by_source)

    def _methods_by_mode(self) -> dict[Mode, Method]:
        """Return each mode's footprints, for just the cargoes that the site file or the study has on it."""
        cargoes_by_mode: dict[Mode, set[str]] = {}
        for source in self.sources:
            cargoes_by_mode.setdefault(source.mode, set()).update(source.transports)
        if self._study:
            for mode, network in self._study.networks.items():
                cargoes_by_mode.setdefault(mode, set()).update(network.risk.cargoes)
        methods = {}
        for mode, cargoes in cargoes_by_mode.items():
            methods[mode] = self._kept.method(mode, cargoes)
            without_scenario = cargoes - set(methods[mode].reach_m)
            if without_scenario:
                raise InputError(
                    f"parameters: they leave {min(without_scenario)} no scenario. Keep one, or remove its transports."
                )
        return methods

    def _add_study_sources(self, study: StudyData, methods: dict[Mode, Method]) -> None:
        count_before = len(self.sources)
        wind = default_wind(self.parameters)
        wanted = {measure.source for measure in self._site.measure if measure.source}
        for mode, network in study.networks.items():
            nearby = study_sources(network, methods[mode], self.population.plot, wind, wanted)
            taken_names = {source.name for source in self.sources}
            for source in nearby.sources:
                if source.name in taken_names:
                    source = replace(source, name=f"{source.name} in the study's {mode} network")
                self.sources.append(source)
            self.notices += nearby.notices
            self.assumptions += nearby.assumptions
        if study.networks and len(self.sources) == count_before:
            problem = "no line of the study with a flow lies within reach of them. Check where they lie."
            raise field_error("areas", problem)

    def _weather(self) -> Weather:
        """Return the wind rose for footprints: from wind shares, from the site file, from the study, or an even one."""
        site = self._site
        even = even_weather(self.parameters)
        given_winds = [
            source.wind
            for source, request in zip(self.sources, site.source, strict=True)
            if request.wind_towards is not None
        ]
        if self.projection is None:
            if site.weather is not None:
                raise InputError(
                    "weather: rectangles have no bearing to hold a rose to. Give wind_towards and wind_along."
                )
            if given_winds:
                return _rose_from_shares(given_winds[0], even)
        elif given_winds:
            self.notices.append(notices.WIND_SHARES_NOT_USED(method=self.method.name))
        if site.weather is not None:
            return self._files.weather(site.weather, self.parameters)
        if self._study:
            first_network = self._study.chosen(None)[0]
            return replace(even, rose=self._study.map.wind.rose, assumptions=tuple(first_network.notes.weather))
        assumption = "With no weather, every wind direction and weather class is equally likely."
        return replace(even, assumptions=(assumption,))

    def _note_method_assumptions(self) -> None:
        """Add the assumptions of each cargo that is carried. A source of the site file adds those of its own rates."""
        carried = dict.fromkeys((cargo, source.mode) for source in self.sources for cargo in source.transports)
        for cargo, mode in carried:
            self.assumptions += method_assumptions(
                self.method.name, self.parameters, cargo, mode, with_rates=self._study is not None
            )

    def _note_wind_shares(self) -> None:
        """Say what follows when a method knows the wind only as towards, along and away."""
        if self._site.weather is not None:
            self.notices.append(notices.WEATHER_NOT_USED(method=self.method.name))
        if any(source.wind_towards is None for source in self._site.source):
            self.assumptions += self.parameters.site.wind.assumptions()

    def _note_unused_weather_classes(self) -> None:
        if self._site.weather_classes:
            self.notices.append(notices.WEATHER_CLASSES_NOT_USED())


def _method_name(site: Site, study: StudyData | None) -> str:
    """Return the site's own method; else the study's, if that has risks; else the default."""
    if site.method:
        return site.method
    if study and study.grids:
        return study.summary.method
    return _DEFAULT_METHOD


def _projection_around(shapes: Array) -> Projection:
    """Return a plane for shapes in degrees. If there are none any plane serves, as the layer is then refused."""
    lonlat = shapely.get_coordinates(shapes)
    if not len(lonlat):
        lonlat = np.zeros((1, 2))
    return Projection.around(lonlat)


def _drawing_notices(source: Source, plot: shapely.Geometry) -> list[Notice]:
    """Return the notices about how a source's line was drawn."""
    drawing_notices = []
    nearest_end_m = source.geometry.boundary.distance(plot)
    if nearest_end_m < source.geometry.distance(plot) + _ENDS_TOO_NEAR_M:
        drawing_notices.append(notices.SOURCE_ENDS_NEAR_SITE(source=source.name, distance_m=nearest_end_m))
    if source.geometry.intersects(plot):
        drawing_notices.append(notices.SOURCE_CROSSES_SITE(source=source.name))
    return drawing_notices


def _rose_from_shares(wind: WindShares, even: Weather) -> Weather:
    """Return a wind rose for a site of rectangles, in which each share is spread evenly over its directions."""
    directions_away = DIRECTIONS - len(_TOWARDS_THE_SITE) - len(_ALONG_THE_LINE)
    by_direction = np.full(DIRECTIONS, wind.away / directions_away)
    by_direction[_TOWARDS_THE_SITE] = wind.towards / len(_TOWARDS_THE_SITE)
    by_direction[_ALONG_THE_LINE] = wind.along / len(_ALONG_THE_LINE)
    assumption = "The first source's wind shares are spread over twelve directions and six even weather classes."
    return replace(even, rose=even.rose * DIRECTIONS * by_direction, assumptions=(assumption,))
