"""`Study` is the Python interface to a built study. Each method makes a request of its keywords, for the engine."""

import copy
from collections.abc import Mapping, Sequence
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from routerisk.arguments import (
    CargoLike,
    FilePath,
    JsonObject,
    PlaceLike,
    RawFields,
    TripsLike,
    file_named_by,
    ignore_progress,
    site_request,
    transport_fields,
    without_files,
    without_none,
)
from routerisk.compute.arrays import Progress
from routerisk.engine import Engine
from routerisk.notices import Notice
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.base import Answer
from routerisk.schemas.best_hour import BestHour, BestHourRequest, HourSpan
from routerisk.schemas.decisions import Recommendation, WhatIf
from routerisk.schemas.maps import Choices, FootprintRequest, Matches, ScenarioFootprint, SearchRequest, TileRequest
from routerisk.schemas.requests import (
    BatchRequest,
    CompareRequest,
    ExportRequest,
    HotspotsRequest,
    InspectRequest,
    Mode,
    Objective,
    ProfileRequest,
    Ranking,
    RouteRequest,
    Track,
    Transport,
)
from routerisk.schemas.rounds import Round, RoundObjective, RoundRequest
from routerisk.schemas.routes import Batch, ModeComparison, Routes
from routerisk.schemas.study import Exported, Hotspots, Inspection, SegmentAnswer, StudySummary
from routerisk.schemas.tracks import Scores
from routerisk.schemas.tunnels import TunnelCategories
from routerisk.schemas.zones import PlanningZones, ZonesRequest

_Answer = TypeVar("_Answer", bound=Answer)


class Study:
    """A study is a transport network with its risks computed, ready to be asked about routes and places.

    A study never changes, and may be shared between threads. Its answers are pydantic models that belong to the
    caller: changing one does not change the study. `build` and `open_study` return a study.

    Args:
        folder: The folder that `build` wrote.
        goods_table: Your copy of ADR's table A, as CSV or XLSX, in the place of any that the study was built with.
        places: Your own named places: a table with the columns `name`, `lat` and `lon`. They win over the map's names.
        encoding: The encoding of the tables that are not Unicode, such as `windows-1250`. The default is to find it.

    Raises:
        InputError: The folder holds no study, a damaged one, or one that needs a later version of routerisk.
    """

    def __init__(
        self,
        folder: FilePath,
        *,
        goods_table: FilePath | None = None,
        places: FilePath | None = None,
        encoding: str | None = None,
    ) -> None:
        self._engine = Engine(Path(folder), file_named_by(goods_table), file_named_by(places), encoding)
        self._data = self._engine.data

    @property
    def summary(self) -> StudySummary:
        """The summary is the build's answer.

        Returns:
            The study's size, people, yearly risks, verdicts and input files.
        """
        return self._engine.summary.model_copy(deep=True).worded_for("python")

    @property
    def folder(self) -> Path:
        """The folder is where the study is stored.

        Returns:
            An absolute path.
        """
        return self._engine.folder

    @property
    def choices(self) -> Choices:
        """The choices are what a form may offer, and what a plot needs.

        Returns:
            The cargoes, UN numbers, scenarios, weather classes, default vehicle and acceptance lines.
        """
        return self._engine.choices()

    def route(
        self,
        start: PlaceLike,
        end: PlaceLike,
        cargo: CargoLike | Sequence[CargoLike],
        *,
        mode: Mode = "road",
        via: Sequence[PlaceLike] = (),
        vehicle: Mapping[str, float | str] | None = None,
        depart: datetime | str | None = None,
        objective: Objective = "recommended",
        max_detour: float | None = None,
        confidence: float | None = None,
        alternatives: int = 0,
        ferries: bool = False,
    ) -> Routes:
        """Find the best legal route for a load, beside the fastest.

        Args:
            start: Where the trip starts: `(lat, lon)`, `"lat,lon"`, `{"lat": ..., "lon": ...}` or `{"node": id}`; or
                the name of a street, an address, a town, a business or one of your own places.
            end: Where the trip ends, in the same forms.
            cargo: A transport document's line, a UN number, a cargo name, an ADR class or an RBM II category. A
                mapping gives that as `cargo`, with any of `carriage`, `tunnel_code`, `net_explosive_kg`,
                `water_polluting`, `quantity_kg_or_l`, `limited_quantity_kg` and `empty_uncleaned`. A list is a mixed
                load.
            mode: `road`, `rail` or `waterway`.
            via: At most 20 stops on the way, in order.
            vehicle: Any of `weight_t`, `rated_weight_t`, `axle_load_t`, `height_m`, `width_m`, `length_m`, `axles`,
                `trailer`, `max_speed_kph` and, for a barge, `cemt_class`. What is left out is that of a 40 t tanker.
            depart: The local date and time; one with an offset is converted. Without one, every timed ban applies.
            objective: What makes a route the best: `recommended`, `risk`, `fastest`, `shortest`, `trans`,
                `probability`, `exposure`, `worst-case`, `cvar` or `environment`.
            max_detour: The longest time allowed, as a multiple of the fastest legal route's.
            confidence: The confidence level of the objective `cvar`, between 0 and 1.
            alternatives: How many routes to give besides the best, at most 5.
            ferries: Whether a lorry may take ferries. Their operators' rules decide, and no risk on board is counted.

        Returns:
            The routes, the best first, with the fastest legal route and a comparison with it. The risks are those of
            one transport.

        Raises:
            InputError: An argument cannot be used, or the study has no network of that mode.
            OffNetworkError: A place lies more than 500 m from the network.
            NoRouteError: No legal route exists. Its `cause` says why, and its `bans` are those in the way.

        Example:
            >>> answer = study.route((54.5, 3.947), (54.4843, 4.0262), "UN1203", vehicle={"height_m": 3.5})
            >>> print(answer.comparison.summary, answer.routes[0].expected_fatalities)
        """
        transport = transport_fields(cargo, vehicle, depart, objective, max_detour, confidence)
        trip = {"from": start, "to": end, "mode": mode, "via": via, "alternatives": alternatives, "ferries": ferries}
        request = RouteRequest.checked(transport | trip)
        return _for_caller(self._engine.route(request))

    def round(
        self,
        stops: FilePath | Sequence[JsonObject],
        depot: PlaceLike,
        cargo: CargoLike | Sequence[CargoLike],
        *,
        load_t: float | None = None,
        vehicle: Mapping[str, float | str] | None = None,
        depart: datetime | str | None = None,
        objective: RoundObjective = "recommended",
        keep_order: bool = False,
    ) -> Round:
        """Plan a delivery round: the order of the stops, and the legal route between them.

        Args:
            stops: A table, or a list of at most 60 mappings. Each stop has its place as `at`, and any of `name`,
                `unload_t`, `service_minutes`, `opens` and `closes`. A table may have `lat` and `lon` in place of `at`.
            depot: Where the round starts and ends, in any form that `route` takes.
            cargo: The load, as for `route`.
            load_t: The tonnes that the lorry leaves with. The default is the sum of the amounts.
            vehicle: The vehicle as it leaves the depot, as for `route`.
            depart: The local date and time, as for `route`.
            objective: What makes a round the best: `recommended`, `risk`, `fastest` or `shortest`.
            keep_order: Whether to serve the stops in the order given.

        Returns:
            The stops in driving order with their times, and the legs with the risk of what is still on board. Your own
            order and the fastest order stand beside them.

        Raises:
            InputError: An argument cannot be used, the opening hours cannot be met, or more is unloaded than loaded.
            OffNetworkError: A place lies more than 500 m from the roads.
            NoRouteError: A stop cannot be legally reached, or left.

        Example:
            >>> stops = [{"name": "Works", "at": (54.4843, 4.0262), "unload_t": 8, "service_minutes": 20}]
            >>> answer = study.round(stops, (54.5, 3.947), "UN1203")
            >>> print([leg.load_t for leg in answer.legs], answer.expected_fatalities)
        """
        fields = transport_fields(cargo, vehicle, depart, objective, None, None)
        fields |= {"stops": stops, "depot": depot, "load_t": load_t, "keep_order": keep_order}
        return _for_caller(self._engine.round(*_round_request(self._engine, fields)))

    def best_hour(
        self,
        start: PlaceLike,
        end: PlaceLike,
        cargo: CargoLike | Sequence[CargoLike],
        *,
        span: HourSpan = "day",
        depart: datetime | str | None = None,
        mode: Mode = "road",
        via: Sequence[PlaceLike] = (),
        vehicle: Mapping[str, float | str] | None = None,
        objective: Objective = "recommended",
        max_detour: float | None = None,
        confidence: float | None = None,
        ferries: bool = False,
        progress: Progress | None = None,
    ) -> BestHour:
        """Try a trip at each whole hour of a day or a week, and name the open hour of least risk.

        Args:
            start: Where the trip starts, as for `route`.
            end: Where it ends.
            cargo: The load, as for `route`.
            span: `day`, or `week` for seven days.
            depart: The departure that you have in mind. Its date starts the span. Without one, that is tomorrow.
            mode: `road`, `rail` or `waterway`.
            via: At most 20 stops on the way, in order.
            vehicle: The vehicle, as for `route`.
            objective: What chooses the route at each hour, as for `route`.
            max_detour: The longest time allowed, as a multiple of the fastest legal route's.
            confidence: The confidence level of the objective `cvar`, between 0 and 1.
            ferries: Whether a lorry may take ferries.
            progress: A function that is called with a stage's name and the share of it that is done.

        Returns:
            Each departure's risk and time as `route` gives them, with the hours that are banned, and the best hour.

        Raises:
            InputError: An argument cannot be used.
            OffNetworkError: A place lies more than 500 m from the network.
            NoRouteError: No legal route exists at any of the hours.

        Example:
            >>> answer = study.best_hour((54.5, 3.947), (54.4843, 4.0262), "UN1203", depart="2027-03-01T08:00")
            >>> print(*answer.summary)
        """
        fields = transport_fields(cargo, vehicle, depart, objective, max_detour, confidence)
        trip = RouteRequest.checked(fields | {"from": start, "to": end, "mode": mode, "via": via, "ferries": ferries})
        request = BestHourRequest.checked({"trip": trip, "span": span})
        return _for_caller(self._engine.best_hour(request, progress or ignore_progress))

    def best_round_hour(
        self,
        stops: FilePath | Sequence[JsonObject],
        depot: PlaceLike,
        cargo: CargoLike | Sequence[CargoLike],
        *,
        span: HourSpan = "day",
        depart: datetime | str | None = None,
        load_t: float | None = None,
        vehicle: Mapping[str, float | str] | None = None,
        objective: RoundObjective = "recommended",
        keep_order: bool = False,
        progress: Progress | None = None,
    ) -> BestHour:
        """Plan a round at each whole hour of a day or a week, and name the open hour of least risk.

        Args:
            stops: The stops, as for `round`.
            depot: Where the round starts and ends.
            cargo: The load, as for `route`.
            span: `day`, or `week` for seven days.
            depart: The departure that you have in mind. Its date starts the span. Without one, that is tomorrow.
            load_t: The tonnes that the lorry leaves with. The default is the sum of the amounts.
            vehicle: The vehicle as it leaves the depot, as for `route`.
            objective: What chooses the order and the roads at each hour, as for `round`.
            keep_order: Whether to serve the stops in the order given.
            progress: A function that is called with a stage's name and the share of it that is done.

        Returns:
            Each departure's risk and time as `round` gives them, with the hours that are banned, and the best hour.

        Raises:
            InputError: An argument cannot be used, or no hour meets the stops' opening hours.
            OffNetworkError: A place lies more than 500 m from the roads.
            NoRouteError: A stop cannot be legally reached at any of the hours.
        """
        fields = transport_fields(cargo, vehicle, depart, objective, None, None)
        fields |= {"stops": stops, "depot": depot, "load_t": load_t, "keep_order": keep_order}
        one_round, notices = _round_request(self._engine, fields)
        request = BestHourRequest.checked({"round": one_round, "span": span})
        return _for_caller(self._engine.best_hour(request, progress or ignore_progress, notices))

    def compare(
        self,
        start: PlaceLike,
        end: PlaceLike,
        cargo: CargoLike,
        tonnes_per_year: float,
        *,
        cemt_class: str | None = None,
        terminals: Mapping[str, Sequence[PlaceLike]] | None = None,
    ) -> ModeComparison:
        """Compare the risks of carrying a yearly tonnage by road, by rail and by water.

        Args:
            start: The origin, in any form that `route` takes.
            end: The destination.
            cargo: One cargo, in any form that `route` takes.
            tonnes_per_year: How much is carried.
            cemt_class: The barge's CEMT class, from I to VII.
            terminals: For `rail` or `waterway`, the two places where the load leaves the road and rejoins it. The
                default is the nearest that serve.

        Returns:
            An option for each mode, with its legs and yearly risks, or with the reason why it is unavailable.

        Raises:
            InputError: An argument cannot be used.
            OffNetworkError: The origin or the destination lies too far from every network.
        """
        fields = {
            "from": start,
            "to": end,
            "cargo": cargo,
            "tonnes_per_year": tonnes_per_year,
            "cemt_class": cemt_class,
            "terminals": terminals or {},
        }
        return _for_caller(self._engine.compare(CompareRequest.checked(fields)))

    def score(
        self,
        tracks: FilePath | Sequence[FilePath | JsonObject],
        cargo: CargoLike | Sequence[CargoLike],
        *,
        vehicle: Mapping[str, float] | None = None,
        depart: datetime | str | None = None,
        objective: Objective = "recommended",
        max_detour: float | None = None,
        confidence: float | None = None,
        progress: Progress | None = None,
    ) -> Scores:
        """Match your own tracks to the roads, score them, and list the rules that they break.

        Args:
            tracks: A GPX, KML, KMZ, TCX or GeoJSON file, a telematics table, or a list. The list holds such files, or
                mappings with `coordinates` as (lon, lat) pairs. A mapping may also have a `name`, a `vehicle`, and
                either `point_times` or the `times` of its start and end.
            cargo: The load, as for `route`.
            vehicle: The vehicle, as for `route`.
            depart: The local date and time at which each track starts, in place of its own times.
            objective: What chooses the legal route that is shown beside each track.
            max_detour: The longest time allowed for that route, as a multiple of the fastest legal route's.
            confidence: The confidence level of the objective `cvar`, between 0 and 1.
            progress: A function that is told the stage and the share of it that is done.

        Returns:
            Each trip as a route, with its breaches and the best legal route between the same ends. The answer also has
            the sums by vehicle, the places where breaches recur, and the parts that could not be checked.

        Raises:
            InputError: A file or an argument cannot be used.
            OffNetworkError: No part of any track can be followed on the study's roads.
        """
        transport = transport_fields(cargo, vehicle, depart, objective, max_detour, confidence)
        request = Transport.checked(transport)
        return _for_caller(self._engine.score(request, _track_sources(tracks), progress or ignore_progress))

    def batch(self, trips: FilePath | Sequence[JsonObject], *, progress: Progress | None = None) -> Batch:
        """Route many trips. One that fails does not stop the rest.

        Args:
            trips: A table with the columns `from`, `to` and `cargo`; or a list of at most 10,000 route requests as
                HTTP takes them, each with an optional name as `trip`.
            progress: A function that is called with a stage's name and the share of it that is done.

        Returns:
            A result for each trip, in order. Its `code` is `ok`, or that of the trip's error.

        Raises:
            InputError: The table or the list as a whole cannot be used.
        """
        progress = progress or ignore_progress
        file = file_named_by(trips)
        if file:
            return _for_caller(self._engine.batch_file(file, progress))
        return _for_caller(self._engine.batch(BatchRequest.checked({"trips": trips}), progress))

    def hotspots(
        self,
        top: int = 10,
        by: Ranking = "qra",
        *,
        mode: Mode | None = None,
        cargo: str | None = None,
        uncertainty: bool = False,
        sure: bool = False,
    ) -> Hotspots:
        """List the worst distinct places.

        Args:
            top: How many places to list, at most 1,000.
            by: What to rank by: expected fatalities a year (`qra`) or per transport (`transport`), the TRANS score
                (`trans`), or harm to nature (`environment`).
            mode: One mode to rank. The default is all of them or, by `transport`, the study's first.
            cargo: One cargo to rank. The default is all of them or, by `transport`, `flammable-gas`.
            uncertainty: Whether to say how often each place stays on the list as the assumed values vary. It needs a
                ranking by `qra` or `transport`, of at most 50 places.
            sure: Another name for `uncertainty`.

        Returns:
            The places, the worst first, each with its main cause and its verdicts.

        Raises:
            InputError: An argument cannot be used, or the study lacks what the ranking needs.
        """
        fields = {"top": top, "by": by, "mode": mode, "cargo": cargo, "uncertainty": uncertainty, "sure": sure}
        return _for_caller(self._engine.hotspots(HotspotsRequest.checked(fields)))

    def recommend(
        self,
        trips: TripsLike | None = None,
        *,
        closures: int | None = None,
        protect: Sequence[str] = (),
        max_detour: float | None = None,
        max_district_risk: float | None = None,
        max_district_increase: float | None = None,
        time_limit_s: float | None = None,
        places: FilePath | Mapping[str, PlaceLike] | None = None,
        districts: FilePath | JsonObject | None = None,
        grid_m: float | None = None,
        progress: Progress | None = None,
    ) -> Recommendation:
        """Recommend a network of roads for each cargo, or choose the best segments to close.

        Args:
            trips: A table with the columns `from`, `to`, `cargo` and `trips_per_year`, or its rows as HTTP takes
                them. Without any, trips are proposed from the map.
            closures: If given, at most this many segments are chosen to close, and no network is recommended.
            protect: The roads that may not be closed.
            max_detour: The longest time allowed, as a multiple of each trip's present time. The default is 1.5 for
                a network, and no limit for closures.
            max_district_risk: A cap on each district's expected fatalities a year.
            max_district_increase: A cap on the rise in each district's expected fatalities a year.
            time_limit_s: How long to search before giving the best answer so far.
            places: The places that the trips may name: a table with `name`, `lat` and `lon`, or a mapping by name.
            districts: Named polygons that show who bears the risk, as a GIS file or as GeoJSON.
            grid_m: The side of the squares that stand in for districts. The default is 1,000.
            progress: A function that is called with a stage's name and the share of it that is done.

        Returns:
            The networks or the closures, with the risks before and after, by district and by trip.

        Raises:
            InputError: A file or an argument cannot be used, or the study has no mapped people.
            OffNetworkError: An end of a trip lies too far from every road.
            NoRouteError: A trip has no legal route.

        Example:
            >>> answer = study.recommend("yearly-trips.csv", places="places.csv", closures=2)
            >>> print(answer.summary)
        """
        from routerisk.analysis.decision_requests import DecisionFiles
        from routerisk.schemas.changes import RecommendRequest

        files = DecisionFiles(
            trips=file_named_by(trips), places=file_named_by(places), districts=file_named_by(districts)
        )
        fields = without_files({"trips": trips, "places": places, "districts": districts})
        fields |= {
            "grid_m": grid_m,
            "closures": closures,
            "protect": protect,
            "max_detour": max_detour,
            "max_district_risk": max_district_risk,
            "max_district_increase": max_district_increase,
            "time_limit_s": time_limit_s,
        }
        request = RecommendRequest.checked(without_none(fields))
        return _for_caller(self._engine.recommend(request, files, progress or ignore_progress))

    def whatif(
        self,
        changes: FilePath | JsonObject,
        trips: TripsLike | None = None,
        *,
        places: FilePath | Mapping[str, PlaceLike] | None = None,
        districts: FilePath | JsonObject | None = None,
        grid_m: float | None = None,
        uncertainty: bool = False,
        sure: bool = False,
        save: FilePath | None = None,
        progress: Progress | None = None,
    ) -> WhatIf:
        """Compare the risks before and after closures or other changes. The study itself stays as it is.

        Args:
            changes: A TOML file of changes, or a mapping like one.
            trips: The yearly trips to reroute, as for `recommend`. Without any, the study's own flows are used.
            places: The places that the trips and the changes may name, as for `recommend`.
            districts: Named polygons that show who bears the risk, as a GIS file or as GeoJSON.
            grid_m: The side of the squares that stand in for districts. The default is 1,000.
            uncertainty: Whether to vary the assumed values, and say how often the changes help.
            sure: Another name for `uncertainty`.
            save: A folder in which to save the changed copy as a study.
            progress: A function that is called with a stage's name and the share of it that is done.

        Returns:
            What each change did, with the risks before and after, by district, by road and by trip.

        Raises:
            InputError: A file, a change or an argument cannot be used, the study has no mapped people, or `save`
                lies in this study's folder.
            OffNetworkError: A point of a change or of a trip lies too far from every road.
            NoRouteError: A trip has no legal route.

        Example:
            >>> answer = study.whatif({"close": [{"road": "Market Place"}]}, uncertainty=True)
            >>> print(answer.risk_reduction, answer.sureness.helps)
        """
        from routerisk.analysis.decision_requests import DecisionFiles
        from routerisk.schemas.changes import WhatIfRequest

        files = DecisionFiles(
            trips=file_named_by(trips),
            places=file_named_by(places),
            districts=file_named_by(districts),
            changes=file_named_by(changes),
        )
        fields: RawFields = without_files({"trips": trips, "places": places, "districts": districts})
        fields |= {
            "changes": self._engine.read_changes(files.changes) if files.changes else changes,
            "grid_m": grid_m,
            "uncertainty": uncertainty,
            "sure": sure,
        }
        request = WhatIfRequest.checked(without_none(fields))
        save_folder = Path(save) if save else None
        return _for_caller(self._engine.whatif(request, files, progress or ignore_progress, save_folder))

    def tunnel(
        self,
        tunnel: str | tuple[float, float] | None = None,
        *,
        transports_per_year: Mapping[str, float] | None = None,
        progress: Progress | None = None,
    ) -> TunnelCategories:
        """Compare the ADR categories A to E for one road tunnel. It is no substitute for the tunnel's own study.

        Args:
            tunnel: Its name or a part of that, a way such as "way/42", or a latitude and a longitude. Without it, the
                answer only lists the study's tunnels.
            transports_per_year: By cargo, all that would use the tunnel if it were open to them. Without it, the
                study's flows are used, and assumed ones for the cargoes that are barred today.
            progress: A function that is called with a stage's name and the share of it that is done.

        Returns:
            For each category the risk in the tunnel, on its approaches and on the way round, their sum and its FN
            curve.

        Raises:
            InputError: The study has no such tunnel, or does not count road users.
            OffNetworkError: The point lies too far from every tunnel.

        Example:
            >>> print([each.name for each in study.tunnel().tunnels])
        """
        from routerisk.schemas.tunnels import TunnelRequest

        if isinstance(tunnel, tuple | list):
            tunnel = ",".join(map(str, tunnel))
        request = TunnelRequest.checked(without_none({"tunnel": tunnel, "transports_per_year": transports_per_year}))
        return _for_caller(self._engine.tunnel(request, progress or ignore_progress))

    def export_decision(self, answer: Recommendation | WhatIf, file: FilePath, *, layer: str | None = None) -> None:
        """Write a recommendation or a what-if to a file.

        Args:
            answer: What this study's `recommend` or `whatif` returned.
            file: Layers are written as .gpkg or .geojson, tables as .xlsx or .csv, and a map as .png or .svg.
            layer: The one layer or table to write, such as `recommended`, `closures`, `difference`, `districts` or
                `trips`.

        Raises:
            InputError: The format or the layer is unknown, or the file cannot be written.
        """
        self._engine.export_decision(answer.worded_for("plain"), Path(file), layer)

    def inspect(self, lat: float, lon: float, *, mode: Mode | None = None, cargo: str | None = None) -> Inspection:
        """Give the individual risk at a point, and the profile of the nearest segment.

        Args:
            lat: The point's latitude, in degrees.
            lon: The point's longitude, in degrees.
            mode: The one mode whose risk counts. The default is all of them.
            cargo: A cargo that the profile shows too, though the study's build did not score it.

        Returns:
            The yearly risk to a person who is always there, in all, by mode and by cargo, with its verdicts.

        Raises:
            InputError: An argument cannot be used, or the study is a link table with no geometry.
            OffNetworkError: The point lies too far from every line.
        """
        request = InspectRequest.checked({"lat": lat, "lon": lon, "mode": mode, "cargo": cargo})
        return _for_caller(self._engine.inspect(request))

    def zones(self, *, mode: Mode | None = None) -> PlanningZones:
        """List the planning zones along the routes, and the vulnerable places in them.

        Args:
            mode: The one mode whose routes count. The default is all of them.

        Returns:
            The zones of the study's criteria, with what a plan in each must show. Their shapes are the layer `zones`.

        Raises:
            InputError: The study has no such mode, or is a link table with no geometry.
        """
        return _for_caller(self._engine.zones(ZonesRequest.checked({"mode": mode})))

    def site(self, source: FilePath | JsonObject, *, method: str | None = None) -> SiteAssessment:
        """Assess a building site. With `study = true` in it, the site takes this study's lines, flows and weather.

        Args:
            source: A site file, or a mapping like one. A mapping cannot name other files.
            method: A method to use in place of the site's own.

        Returns:
            The site's individual and societal risk and its verdict, without and with its measures.

        Raises:
            InputError: The site, or a file that it names, cannot be used.
        """
        if isinstance(source, Mapping):
            answer = self._engine.site(site_request(source, method))
        else:
            answer = self._engine.site_file(Path(source), method)
        answer.inputs = copy.deepcopy(answer.inputs)  # They include the study's own.
        return _for_caller(answer)

    def segment(self, segment_id: int, *, cargo: str | None = None) -> SegmentAnswer:
        """Give the profile of a segment.

        Args:
            segment_id: The segment's id. Ids run on through the modes, and hold within one study only.
            cargo: A cargo that the profile shows too, though the study's build did not score it.

        Returns:
            The segment's attributes, flows, risks and TRANS grades.

        Raises:
            InputError: The study has no such segment, or is a link table with no geometry.
        """
        return _for_caller(self._engine.segment(segment_id, ProfileRequest.checked({"cargo": cargo})))

    def footprint(
        self,
        segment_id: int,
        scenario: str,
        *,
        cargo: str | None = None,
        weather_class: str | None = None,
        wind_from_deg: float | None = None,
    ) -> ScenarioFootprint:
        """Show where one scenario at a segment's middle kills those who are unprotected.

        Args:
            segment_id: The segment's id.
            scenario: The scenario's name, such as `bleve`. `choices.scenarios` lists them.
            cargo: The cargo, if several have that scenario.
            weather_class: One of `choices.weather_classes`. The default is the one that sets a cargo's reach.
            wind_from_deg: Where the wind comes from, clockwise from north. The default is the commonest direction.

        Returns:
            A zone for each level of lethality, the widest first.

        Raises:
            InputError: The study has no such segment, scenario, cargo or weather class.
        """
        fields = {"scenario": scenario, "cargo": cargo, "weather_class": weather_class, "wind_from_deg": wind_from_deg}
        return _for_caller(self._engine.footprint(segment_id, FootprintRequest.checked(fields)))

    def search(self, text: str) -> Matches:
        """Find streets, other lines, addresses, towns, named sites and coordinates.

        Args:
            text: A part of a name, in any case, with or without accents, a house number or a town. Or coordinates.

        Returns:
            The best matches, each with its town, position and bounds, and the `text` that a route takes for it.

        Raises:
            InputError: The text is empty or over 200 characters long, or the study has no geometry.
        """
        return _for_caller(self._engine.search(SearchRequest.checked({"text": text})))

    def tile(self, layer: str, z: int, x: int, y: int, *, mode: Mode | None = None, cargo: str | None = None) -> bytes:
        """Draw one vector tile of a map layer.

        Args:
            layer: `water`, `buildings`, `lines`, `names`, `qra`, `trans`, `environment`, `contours`, `people-day`,
                `people-night`, `places`, `nature` or `bans`.
            z: The zoom level, from 0 to 18.
            x: The tile's column, from the west.
            y: The tile's row, from the north.
            mode: The one mode to show. The default is all of them.
            cargo: The one cargo to show, on the layers `qra`, `trans`, `environment` and `bans`.

        Returns:
            A Mapbox vector tile, which has no bytes if nothing is on it.

        Raises:
            InputError: The layer, the address, the mode or the cargo cannot be used.
        """
        fields = {"layer": layer, "z": z, "x": x, "y": y, "mode": mode, "cargo": cargo}
        return self._engine.tile(TileRequest.checked(fields))

    def export(
        self, file: FilePath, *, layer: str | None = None, mode: Mode | None = None, crs: str | None = None
    ) -> Exported:
        """Write the study's results for other tools. An earlier file is either replaced or left whole.

        Args:
            file: Its ending names the format: .gpkg, .xlsx, .tif, .geojson, .parquet, .shp, .zip, .csv or .graphml.
            layer: The one layer to write: `segments`, `contours`, `hotspots`, `people`, `places` or `nature`.
            mode: The one mode to write.
            crs: The coordinate system, such as `EPSG:28992`. The default is WGS 84.

        Returns:
            The files and layers that were written.

        Raises:
            InputError: The format, layer, mode or coordinate system cannot be used, or the file cannot be written.
        """
        request = ExportRequest.checked({"layer": layer, "mode": mode, "crs": str(crs) if crs else crs})
        return _for_caller(self._engine.export(request, Path(file)))

    def to_geodataframe(self, layer: str = "segments", *, mode: Mode | None = None) -> Any:
        """Give one layer of the results as a table for geopandas.

        Args:
            layer: `segments`, `contours`, `hotspots`, `people`, `places` or `nature`.
            mode: The one mode whose segments, contours or hotspots to give. The default is all of them.

        Returns:
            A GeoDataFrame in WGS 84 or, for a link table, a DataFrame. Its `attrs` hold the units and the notes.

        Raises:
            InputError: The study has no such layer or mode.
        """
        request = ExportRequest.checked({"mode": mode})
        frame = self._engine.geodataframe(layer, request.mode)
        frame.attrs = copy.deepcopy(frame.attrs)  # They include the summary's own lists.
        return frame

    def to_networkx(self, cargo: str | None = None, *, mode: Mode = "road") -> Any:
        """Give a network as a graph that osmnx can plot and route on. A graph holds no turn restrictions.

        Args:
            cargo: If given, the edges that are closed to this cargo are left out.
            mode: The mode whose network to give.

        Returns:
            A `networkx.MultiDiGraph`, with risks and grades on its edges.

        Raises:
            InputError: The cargo is unknown, or the study has no network of that mode.
        """
        return self._engine.graph(mode, cargo)

    def layer(self, name: str) -> str:
        """Give one stored layer as GeoJSON.

        Args:
            name: `segments`, `contours`, `people`, `places` or `nature`.

        Returns:
            The text of a FeatureCollection, in WGS 84.

        Raises:
            InputError: The study has no such layer.
        """
        return self._engine.layer_geojson(name)


def engine_of(study: Study) -> Engine:
    """Return the engine behind a study, for the other interfaces to call."""
    return study._engine


def _round_request(engine: Engine, fields: RawFields) -> tuple[RoundRequest, list[Notice]]:
    """Return the request for a round whose stops may be a table, with the notices from reading that."""
    notices: list[Notice] = []
    file = file_named_by(fields["stops"])
    if file:
        fields["stops"], notices = engine.read_stops(file)
    return RoundRequest.checked(fields), notices


def _for_caller(answer: _Answer) -> _Answer:
    """Return an answer with its cures in Python's terms, and with notices that it does not share with the study."""
    if not answer.notices:
        return answer
    own_notices = [notice.model_copy(update={"values": dict(notice.values)}) for notice in answer.notices]
    return answer.with_notices(own_notices).worded_for("python")


def _track_sources(tracks: FilePath | Sequence[FilePath | JsonObject]) -> list[Path | Track]:
    """Return each of the tracks that were given as a path, or as a track that is checked."""
    if isinstance(tracks, str | PathLike):
        tracks = [tracks]
    return [file_named_by(track) or Track.checked(track, f"tracks.{index}, ") for index, track in enumerate(tracks)]
