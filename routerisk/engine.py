"""The engine answers validated requests about one study. Python, the command line and HTTP all call it.

Modules that only some questions need are imported when they are first asked, so that a route starts quickly.
"""

import logging
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routerisk.analysis.hotspots import profile, ranking
from routerisk.analysis.modes.comparison import compare_modes
from routerisk.builder.map_reading import beside_study
from routerisk.compute.arrays import Progress
from routerisk.errors import InputError, NotFoundError
from routerisk.io.reading import with_encoding
from routerisk.notices import Notice
from routerisk.regulations.cargo import model_of
from routerisk.routing.batch import read_trips, route_batch
from routerisk.routing.choice import BEST
from routerisk.routing.search.router import Router
from routerisk.routing.views import StudyViews
from routerisk.schemas.assessment import Effects, SiteAssessment
from routerisk.schemas.base import Answer
from routerisk.schemas.criteria import Judged
from routerisk.schemas.decisions import Decision, Recommendation, WhatIf
from routerisk.schemas.goods import GoodsMatches, GoodsRequest
from routerisk.schemas.maps import Choices, FootprintRequest, Matches, ScenarioFootprint, SearchRequest, TileRequest
from routerisk.schemas.requests import (
    BatchRequest,
    CompareRequest,
    EffectsRequest,
    ExportRequest,
    HotspotsRequest,
    InspectRequest,
    Mode,
    Place,
    ProfileRequest,
    RouteRequest,
    SentFile,
    Track,
    Transport,
    TransRequest,
)
from routerisk.schemas.routes import Batch, ModeComparison, Routes
from routerisk.schemas.site import Site
from routerisk.schemas.study import Exported, GradedSegments, Hotspots, Inspection, SegmentAnswer, StudySummary
from routerisk.schemas.tracks import Scores
from routerisk.schemas.zones import PlanningZones, ZonesRequest
from routerisk.storage.data import StudyData
from routerisk.storage.folder import load_study
from routerisk.tiles.choices import choices

if TYPE_CHECKING:
    from routerisk.analysis.decision_requests import DecisionFiles
    from routerisk.schemas.best_hour import BestHour, BestHourRequest
    from routerisk.schemas.changes import RecommendRequest, WhatIfRequest
    from routerisk.schemas.rounds import Round, RoundRequest, RoundStop
    from routerisk.schemas.tunnels import TunnelCategories, TunnelRequest
    from routerisk.tiles.layers import TileRenderer
    from routerisk.tiles.search import NameIndex

_LOG = logging.getLogger(__name__)
_WGS_84 = "EPSG:4326"


def _with_goods_table(data: StudyData, file: Path | None) -> StudyData:
    """Return a study that looks UN numbers up in a user's table A. Its folder stays as it is."""
    if file is None:
        return data
    from routerisk.regulations.goods_table import with_goods_table

    parameters = with_goods_table(data.parameters, file)
    networks = {mode: replace(network, parameters=parameters) for mode, network in data.networks.items()}
    return replace(data, parameters=parameters, networks=networks)


def _own_places(file: Path | None) -> dict[str, Place]:
    if file is None:
        return {}
    from routerisk.analysis.decisions.demand import read_places

    return read_places(file)


class Engine:
    """An engine is an open study, with the planners and indexes that it builds as they are needed.

    It is not public, and may be shared between threads. Its answers are worded plainly, and may share parts with the
    study, so its callers must not change them. `Study` copies those parts for Python's users.

    Attributes:
        data: What the study holds.
        folder: The study's folder, as an absolute path.
        planner: The function that returns a mode's route planner, for the cargoes that the build scored.
    """

    def __init__(
        self, folder: Path, goods_table: Path | None = None, places: Path | None = None, encoding: str | None = None
    ) -> None:
        self.data = load_study(folder)
        self._encoding = encoding
        with self.reading():
            self.data = _with_goods_table(self.data, goods_table)
            own_places = _own_places(places)
        self.folder = folder.resolve()
        self._views = StudyViews(self.data, own_places)
        self.planner = self._views.built.planner
        _LOG.info("Opened the study in %s.", self.folder)

    @property
    def summary(self) -> StudySummary:
        """The summary is the answer that the study's build gave, with the country even if the build recorded none."""
        locale = self.data.locale
        summary = self.data.summary.model_copy(update={"country": locale.country, "time_zone": locale.time_zone})
        return self._judged(summary)

    @contextmanager
    def reading(self, encoding: str | None = None) -> Iterator[None]:
        """Let the study's names and its country settle the code page of the files that are read within."""
        with with_encoding(encoding or self._encoding), beside_study(self.data):
            yield

    def read_stops(self, file: Path) -> "tuple[list[RoundStop], list[Notice]]":
        """Return the stops in a table, and the notices from reading it."""
        from routerisk.routing.rounds.stop_table import read_stops

        with self.reading():
            return read_stops(file)

    def read_changes(self, file: Path) -> object:
        """Return the changes in a file, which are not validated yet."""
        from routerisk.analysis.decision_requests import read_changes

        with self.reading():
            return read_changes(file)

    def _judged(self, answer: Judged) -> Judged:
        """Return an answer with the criteria that its verdicts are by. A link table has no verdicts."""
        if not self.data.has_geometry:
            return answer
        return self.data.criteria.stamp(answer)

    def choices(self) -> Choices:
        """Return the cargoes, scenarios, defaults and acceptance lines that a form or a plot needs."""
        return choices(self.data)

    def find_goods(self, request: GoodsRequest) -> GoodsMatches:
        """Find dangerous goods by a part of their name, by number, or by a document's line."""
        from routerisk.regulations.goods_search import search_goods

        return search_goods(request.text, self.data.parameters)

    # Trips

    def route(self, request: RouteRequest) -> Routes:
        """Find the best legal route, beside the fastest."""
        answer = self._views.route(request)
        answer.credit = self.data.summary.credit
        return answer

    def round(self, request: "RoundRequest", notices: Sequence[Notice] = ()) -> "Round":
        """Plan a delivery round. `notices` are those from reading its stops."""
        from routerisk.routing.rounds.planner import RoundPlanner

        request, on_places = self._views.places.in_round(request)
        planner = RoundPlanner(self._views.planner_for(request.load, "road"), request)
        plan = planner.plan()
        answer = planner.describe(plan)
        answer.bans_avoided = planner.bans_avoided(plan)
        answer.credit = self.data.summary.credit
        return answer.with_notices([*notices, *on_places, *answer.notices])

    def best_hour(self, request: "BestHourRequest", progress: Progress, notices: Sequence[Notice] = ()) -> "BestHour":
        """Try a trip or a round at each departure of a day or a week. `notices` are from reading its stops."""
        from routerisk.routing.best_hour.answer import find_best_hour

        mode: Mode = "road"
        on_places: list[Notice] = []
        if request.trip:
            mode = request.trip.mode
            trip, on_places = self._views.places.in_route(request.trip)
            request = request.model_copy(update={"trip": trip})
        elif request.round:
            delivery_round, on_places = self._views.places.in_round(request.round)
            request = request.model_copy(update={"round": delivery_round})
        answer = find_best_hour(self._views.planner_for(request.journey.load, mode), request, progress)
        return answer.with_notices([*notices, *on_places, *answer.notices])

    def compare(self, request: CompareRequest) -> ModeComparison:
        """Compare a yearly tonnage by road, rail and water."""
        cargoes = self._views.cargoes_of_load([request.cargo])
        modelled = {}
        for mode in self.data.networks:
            with suppress(InputError):  # The comparison says which modes have no model for the cargo.
                self._views.with_cargoes({mode: cargoes})
                modelled[mode] = cargoes
        study, planner = self._views.with_cargoes(modelled)
        request, on_places = self._views.places.in_comparison(request)
        answer = compare_modes(study, planner, request)
        return answer.with_notices([*on_places, *answer.notices])

    def score(self, request: Transport, sources: Sequence[Path | SentFile | Track], progress: Progress) -> Scores:
        """Match tracks to the roads, and score them."""
        from routerisk.routing.tracks.scoring import score_tracks

        with self.reading():
            return score_tracks(self._views.planner_for(request.load, "road"), request, sources, progress)

    def batch(self, request: BatchRequest, progress: Progress) -> Batch:
        """Route each trip of a request."""
        return route_batch(self._views, request.trips, progress)

    def batch_file(self, file: Path, progress: Progress) -> Batch:
        """Route each row of a table of trips."""
        with self.reading():
            trips, notices = read_trips(file)
        return route_batch(self._views, trips, progress, notices)

    # Places

    def hotspots(self, request: HotspotsRequest) -> Hotspots:
        """Rank the worst distinct places."""
        study = self.data
        if request.by == "transport":  # Any other ranking needs a flow, and the build scored each cargo that has one.
            study = self._views.of_name(request.cargo, study.chosen(request.mode)[0].mode).data
        return self._judged(ranking.hotspots(study, request, study.overview))

    def inspect(self, request: InspectRequest) -> Inspection:
        """Return the individual risk at a point, and the nearest segment's profile."""
        study = self._profiled(request, [network.mode for network in self.data.chosen(request.mode)])
        return self._judged(profile.inspect(study, lambda mode: self.planner(mode).snapper, request))

    def zones(self, request: ZonesRequest) -> PlanningZones:
        """Return the planning zones along the routes, and the vulnerable places in them."""
        from routerisk.analysis.planning.answer import planning_zones

        return planning_zones(self.data, request)

    def point_of(self, place: Place, role: str) -> tuple[Place, list[Notice]]:
        """Return where a named place itself lies, and the notices on how it was found. Any other place is kept."""
        return self._views.places.locate(place, role, None)

    def segment(self, segment_id: int, request: ProfileRequest) -> SegmentAnswer:
        """Return a segment's profile."""
        network, _ = profile.locate_segment(self.data, segment_id)
        return self._judged(profile.segment_answer(self._profiled(request, [network.mode]), segment_id))

    def _profiled(self, request: ProfileRequest, modes: list[Mode]) -> StudyData:
        """Return the study with the cargo that a profile is asked to show, if any."""
        if not request.cargo:
            return self.data
        cargo = model_of(request.cargo, self.data.parameters)
        return self._views.with_cargoes({mode: [cargo] for mode in modes}).data

    def footprint(self, segment_id: int, request: FootprintRequest) -> ScenarioFootprint:
        """Return where one scenario at a segment's middle kills."""
        from routerisk.tiles.footprints import footprint

        return footprint(self.data, segment_id, request)

    def site(self, site: Site) -> SiteAssessment:
        """Assess a building site that names no files."""
        from routerisk.analysis.site.request import assess_site_request

        return assess_site_request(site, self.data, None)

    def site_file(self, file: Path, method: str | None) -> SiteAssessment:
        """Assess the building site in a site file, by another method than its own if one is given."""
        from routerisk.analysis.site.request import assess_file

        with self.reading():
            return assess_file(file, method, self.data)

    # The study's own models

    def effects(self, request: EffectsRequest) -> Effects:
        """Return how far each scenario kills, by the numbers that the study was built with."""
        from routerisk.standalone import answer_effects

        return answer_effects(request, self.data.parameters)

    def grade_segments(self, request: TransRequest) -> GradedSegments:
        """Grade a table of segments by TRANS, by the numbers that the study was built with."""
        from routerisk.standalone import grade_rows

        return grade_rows(request, self.data.parameters)

    # Decisions

    def recommend(self, request: "RecommendRequest", files: "DecisionFiles", progress: Progress) -> Recommendation:
        """Recommend a network of roads for each cargo, or the best segments to close."""
        from routerisk.analysis.decision_requests import answer_recommendation

        with self.reading():
            return self._judged(answer_recommendation(self._views, request, files, progress))

    def whatif(
        self, request: "WhatIfRequest", files: "DecisionFiles", progress: Progress, save: Path | None = None
    ) -> WhatIf:
        """Compare the risks before and after some changes, and save the changed copy if `save` names a folder."""
        from routerisk.analysis.decision_requests import answer_whatif
        from routerisk.tiles.indexing import with_indexes

        target = save.resolve() if save else None
        if target and target.is_relative_to(self.folder):
            raise InputError(f"save: {save} is this study, which stays unchanged. Give another folder.")
        with self.reading():
            return self._judged(answer_whatif(self._views, request, files, target, progress, with_indexes))

    def tunnel(self, request: "TunnelRequest", progress: Progress) -> "TunnelCategories":
        """Compare the categories that a road tunnel could have, or list the tunnels."""
        from routerisk.analysis.tunnel_categories.answer import compare_categories

        study, planner = self._views.with_cargoes({"road": self._views.cargoes_named(request.transports_per_year)})
        return compare_categories(study, planner("road").router.rulebook, self._views.places, request, progress)

    # Maps

    def search(self, request: SearchRequest) -> Matches:
        """Find streets, other lines, addresses, towns and named sites by a part of their names, or coordinates."""
        return self._name_index.search(request.text)

    def tile(self, request: TileRequest) -> bytes:
        """Return a Mapbox vector tile, which has no bytes if nothing is on it."""
        return self._tile_renderer.tile(request)

    def layer_geojson(self, name: str) -> str:
        """Return a stored layer as GeoJSON text."""
        from routerisk.io.geoparquet import to_geojson

        layers = self.data.layers
        if name not in layers:
            raise NotFoundError(f'There is no layer "{name}". This study has: {", ".join(layers) or "none"}.')
        return to_geojson(layers[name])

    @cached_property
    def _name_index(self) -> "NameIndex":
        from routerisk.tiles.search import NameIndex

        return NameIndex(self.data, self._views.places.index)

    @cached_property
    def _tile_renderer(self) -> "TileRenderer":
        from routerisk.tiles.layers import TileRenderer

        return TileRenderer(self.data)

    def _router(self, mode: Mode) -> Router:
        return self.planner(mode).router

    # Files and other libraries

    def export(self, request: ExportRequest, file: Path) -> Exported:
        """Write the study's results in the format that the file's ending names."""
        from routerisk.export.study import export_study

        return export_study(self.data, self._router, file, request)

    def export_decision(self, answer: Recommendation | WhatIf, file: Path, layer: str | None = None) -> None:
        """Write a decision's layers, tables or map in the format that the file's ending names."""
        from routerisk.report.decision_files import write_decision

        write_decision(self.data, answer, file, layer)

    def write_report(
        self, answer: Answer, file: Path, command: str, inputs: Mapping[str, Path], route: str = BEST
    ) -> None:
        """Write an HTML report of one of the study's answers, with the command and the files that reproduce it."""
        from routerisk.report.html.reports import write_report

        write_report(answer, file, self.data_behind(answer), command, inputs, route)

    def write_sheet(self, answer: "Routes | Round", file: Path, route: str = BEST) -> list[Notice]:
        """Write the driver's sheet of a round or of the chosen route, and return a notice if it is too long."""
        from routerisk.report.sheet.write import write_sheet

        return write_sheet(answer, file, self.data, route)

    def data_behind(self, answer: Answer) -> StudyData:
        """Return the study with the cargoes whose figures an answer's report works through."""
        match answer:
            case Routes():
                return self._views.with_cargoes({answer.mode: self._views.cargoes_named(answer.risk_models)}).data
            case Hotspots():
                places = answer.hotspots
            case Decision():
                places = answer.before.hotspots
            case _:
                places = []
        if not places:
            return self.data
        return self._views.of_name(places[0].cargo, places[0].mode).data

    def geodataframe(self, layer: str, mode: Mode | None) -> Any:
        """Return a layer as a GeoDataFrame, with its units and notes in `attrs`."""
        from routerisk.export import layers
        from routerisk.export.metadata import ExportMetadata, columns_of

        frame = layers.layer(self.data, layer, mode)
        frame.attrs = ExportMetadata.of(self.data, _WGS_84).as_json(columns_of(frame))
        return frame

    def graph(self, mode: Mode, cargo: str | None) -> Any:
        """Return a mode's network as a networkx graph, without the edges that are closed to a cargo if one is given."""
        from routerisk.export.graph import to_graph
        from routerisk.export.metadata import ExportMetadata

        return to_graph(self.data.network(mode), self._router(mode), ExportMetadata.of(self.data, _WGS_84), cargo)
