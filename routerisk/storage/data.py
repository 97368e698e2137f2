"""What a study holds in memory."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.compute.memmap import memory_mapped
from routerisk.errors import InputError
from routerisk.exposure.depots import Depots
from routerisk.exposure.features import Places
from routerisk.exposure.gazetteer import Gazetteer
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.presence import WeeklyPresence
from routerisk.exposure.surroundings import Surroundings
from routerisk.exposure.town_finder import NO_TOWNS, TownFinder
from routerisk.exposure.towns import Towns
from routerisk.exposure.traffic import TrafficWeek
from routerisk.exposure.use_mix import UseMix
from routerisk.frequency.flows import usual_reaches_m
from routerisk.frequency.rate_tables import table_names
from routerisk.frequency.weather import Wind
from routerisk.io.projection import Projection
from routerisk.methods.pipelines import category_of
from routerisk.methods.registry import METHODS, load_method
from routerisk.methods.trans.categories import stand_in_sentences, stand_ins
from routerisk.methods.trans.grades import Grader, TransInputs
from routerisk.network.graph.hierarchy import Hierarchy
from routerisk.network.graph.links import Links
from routerisk.network.graph.locating import sample_of_points
from routerisk.network.graph.portals import Portals
from routerisk.network.graph.segments import Segments
from routerisk.network.graph.tubes import tubes_of
from routerisk.network.graph.turns import Turns
from routerisk.notices import Notice
from routerisk.notices.road_users import ROAD_USERS_NOT_STORED
from routerisk.parameters import Parameters
from routerisk.parameters.acceptance import CriteriaSet
from routerisk.regulations.countries import NOWHERE, Locale, find_locale
from routerisk.regulations.criteria import ChosenCriteria, choose_criteria
from routerisk.risk.contours import RiskGrid
from routerisk.risk.convolution import Releases
from routerisk.risk.environmental import EnvironmentalHarm
from routerisk.risk.everyone import Everyone
from routerisk.risk.lethality import Lethality
from routerisk.risk.outcome_table import OutcomeTable
from routerisk.risk.portals import share_reaching_neighbours
from routerisk.risk.road_users.in_tunnel import InTunnel
from routerisk.risk.road_users.model import RoadUserModel
from routerisk.risk.road_users.open_road import OpenRoad
from routerisk.risk.road_users.results import RoadUsers
from routerisk.risk.societal import YearlyRisk
from routerisk.risk.transport import TransportRisk
from routerisk.schemas.requests import Mode
from routerisk.schemas.study import ByGroup, StudySummary, TransProfile
from routerisk.storage.fields import NotStored
from routerisk.storage.map_index import MapIndex
from routerisk.storage.overview import Overview

NEEDED = {
    "road": "roads",
    "rail": "ways tagged railway=rail",
    "waterway": "a river or canal that has a CEMT class or is open to boats",
    "pipeline": "a pipeline whose dangerous product is mapped, or given in a table of pipelines",
}
"""What a map must have for each mode to get a network."""

_ROAD_USERS_LEFT_OUT = "People in other vehicles are left out, as the build was asked to."
_NOTABLE_SHARE_BEYOND_EDGE = 0.1
_NO_GEOMETRY = "This study is a link table, with no geometry. Ask it for routes between node ids."


@dataclass(frozen=True, eq=False)
class BuildNotes:
    """The build's assumptions and notices, sorted by what rests on them, so that each answer repeats only its own.

    The fields whose names do not end in `notices` hold assumptions.
    """

    people: list[str]
    weather: list[str]
    flows: list[str]
    ways: list[str]
    trans: list[str]
    nature: list[str]
    by_cargo: dict[str, list[str]]
    people_notices: list[Notice]
    flow_notices: list[Notice]
    route_notices: list[Notice]
    nature_notices: list[Notice]

    def of_cargoes(self, cargoes: Iterable[str]) -> list[str]:
        """Return the assumptions behind the risks of these cargoes, each once."""
        return list(dict.fromkeys(assumption for cargo in cargoes for assumption in self.by_cargo[cargo]))

    def all(self) -> list[str]:
        """Return every assumption, the weightiest first."""
        of_risks = self.of_cargoes(self.by_cargo)
        return [*self.flows, *self.people, *self.weather, *of_risks, *self.ways, *self.trans, *self.nature]


@dataclass(frozen=True, eq=False)
class MapResults:
    """The results that only a network with geometry has."""

    projection: Projection
    wind: Wind
    places: Places
    surroundings: Surroundings
    use_mix: UseMix
    yearly: YearlyRisk
    lethality: Lethality
    trans: TransInputs
    harm: EnvironmentalHarm


@dataclass(frozen=True, eq=False)
class NetworkData:
    """One mode's network and its results. Its segment `i` has the id `first_id + i` in the study."""

    parameters: Parameters
    method_name: str
    first_id: int
    has_people: bool
    notes: BuildNotes
    links: Links
    turns: Turns
    hierarchy: Hierarchy
    segments: Segments
    risk: TransportRisk
    outcomes: OutcomeTable
    on_map: MapResults | None
    recorded_locale: Locale
    town_finder: TownFinder = NO_TOWNS

    @cached_property
    def locale(self) -> Locale:
        """The country and the time zone. For a study that recorded none, they are found from its coordinates."""
        if not isinstance(self.recorded_locale.country, NotStored):
            return self.recorded_locale
        if self.on_map is None:
            return NOWHERE
        return replace(find_locale(sample_of_points(self.links.vertex_lonlat)), origin="opening")

    @property
    def mode(self) -> Mode:
        """The network's mode of transport."""
        return self.links.mode

    @property
    def map(self) -> MapResults:
        """The results that need geometry. A link table has none, and raises InputError."""
        if self.on_map is None:
            raise InputError(_NO_GEOMETRY)
        return self.on_map

    @property
    def criteria_sets(self) -> dict[str, CriteriaSet]:
        """The sets of criteria whose verdicts the network holds, by name."""
        return {name: self.parameters.acceptance[name] for name in self.map.yearly.criteria_sets}

    @cached_property
    def criteria(self) -> ChosenCriteria:
        """The one of those sets that counts."""
        return choose_criteria(self.parameters, self.locale.country, judged=self.map.yearly.criteria_sets)

    @property
    def has_nature(self) -> bool:
        """Whether harm to nature was assessed."""
        return self.on_map is not None and self.on_map.harm.is_known

    @property
    def counts_road_users(self) -> bool:
        """Whether road users are counted. Only roads on a map have any, and a study of format 1 lacks their traffic."""
        if self.mode != "road" or self.on_map is None or isinstance(self.segments.vehicles_per_day, NotStored):
            return False
        return self.parameters.road_users.choice.counted

    @cached_property
    def road_users(self) -> RoadUsers | None:
        """What a release does to the people in other vehicles, or None if they are not counted."""
        if not self.counts_road_users:
            return None
        open_road = OpenRoad(self.links, self.segments, self.map.wind, self.method_name, self.parameters)
        models: list[RoadUserModel] = [open_road, InTunnel(open_road)]
        return RoadUsers(models, len(self.segments), TrafficWeek(self.parameters))

    @cached_property
    def everyone(self) -> Everyone:
        """What one transport risks for the neighbours and the road users together. `risk` has the neighbours alone."""
        return Everyone(self.risk, self.outcomes, self.road_users)

    @cached_property
    def road_user_assumptions(self) -> list[str]:
        """What is assumed in counting the road users, or else that they were left out on purpose."""
        if self.road_users:
            return self.road_users.assumptions()
        if self.mode == "road" and not self.parameters.road_users.choice.counted:
            return [_ROAD_USERS_LEFT_OUT]
        return []

    @property
    def road_user_notices(self) -> list[Notice]:
        """The notice that these roads would have road users, were the study not too old."""
        if self.mode == "road" and self.on_map and isinstance(self.segments.vehicles_per_day, NotStored):
            return [ROAD_USERS_NOT_STORED()]
        return []

    @cached_property
    def presence(self) -> WeeklyPresence | None:
        """The people's week. It is None for a link table or an earlier version's study, which know day and night."""
        if self.on_map is None or isinstance(self.on_map.use_mix.people, NotStored):
            return None
        return WeeklyPresence.of(self.parameters)

    @cached_property
    def rate_tables(self) -> list[str]:
        """The name of the table of rates that the network was built with, and then those of the other credible ones.

        Only roads on a map have others.
        """
        if self.on_map is None:
            return ["given"]
        if self.mode != "road":
            return [self.mode]
        built = METHODS[self.method_name].chosen_table(self.parameters)
        return list(dict.fromkeys([built, *table_names(self.parameters)]))

    @cached_property
    def other_rate_assumptions(self) -> list[str]:
        """What is assumed in the other `rate_tables`, against which a gain is tested."""
        tables = self.parameters.rates.table
        return [text for name in self.rate_tables[1:] if name in tables for text in tables[name].assumptions()]

    def accident_probability_by(self, table: str) -> Array:
        """Return the probability of an accident on each segment by one of the `rate_tables`."""
        if table == self.rate_tables[0]:
            return self.risk.accident_probability
        rates = METHODS[self.method_name].rate_table(self.parameters, table)
        return np.asarray(rates.accident_rates(self.segments) * self.segments.length_m / 1000)

    def release_ratio(self, table: str) -> Array:
        """Return the probability of a release by one of the `rate_tables` over the built one, as [cargo, segment].

        Every risk is in proportion to that probability. An accident rate that the user gave holds under every table.
        """
        built = self.risk.release_probability
        if table == self.rate_tables[0]:
            return np.broadcast_to(1.0, built.shape)
        rates = METHODS[self.method_name].rate_table(self.parameters, table)
        accident = self.accident_probability_by(table)
        release = np.array([rates.release_probabilities(cargo, self.segments) for cargo in self.risk.cargoes])
        return np.asarray(np.divide(release * accident, built, out=np.ones(built.shape), where=built > 0))

    @cached_property
    def grader(self) -> Grader:
        """The TRANS tables of this mode."""
        return Grader(self.parameters.trans, self.mode)

    @property
    def trans_assumptions(self) -> list[str]:
        """What TRANS takes for no flow, and which of its categories stand in for the other cargoes."""
        if self.on_map is None or self.mode == "pipeline":
            return []
        sentences = stand_in_sentences(stand_ins(self.risk.cargoes, self.parameters))
        return [*self.parameters.trans.no_flow.assumptions(), *sentences]

    @cached_property
    def trans_scores(self) -> Array:
        """Each segment's TRANS score, at its own flows."""
        trans = self.map.trans
        return np.asarray(self.grader.products(trans, slice(None), trans.volume_class).sum(axis=0))

    @cached_property
    def places_lonlat(self) -> Array:
        """The vulnerable and crowd places, in WGS 84."""
        return self.map.projection.to_degrees(self.map.places.xy)

    def towns_of_places(self, places: list[int]) -> list[str]:
        """Return the town of each of some vulnerable or crowd places, which is empty if none is known."""
        known = self._town_by_place
        unknown = [place for place in places if place not in known]
        if unknown:
            known.update(zip(unknown, self.town_finder.at_each(self.map.places.xy[unknown]), strict=True))
        return [known[place] for place in places]

    @cached_property
    def _town_by_place(self) -> dict[int, str]:
        return {}

    @cached_property
    def releases_per_year(self) -> Array:
        """The releases a year, as [cargo, segment]."""
        return memory_mapped(self.map.yearly.flows * self.risk.release_probability)

    @property
    def releases(self) -> Releases:
        """All that this mode's individual risk is worked out from."""
        return Releases(self.map.lethality, self._releases_into_the_open, self.links, self.segments)

    @cached_property
    def _releases_into_the_open(self) -> Array:
        """The releases a year whose effects are not held within a tunnel, as [cargo, segment]."""
        if not tubes_of(self.links).confinement.any():
            return self.releases_per_year
        cargoes = self.risk.cargoes
        method = load_method(self.method_name, self.parameters, self.mode, cargoes).only(cargoes)
        portals = Portals.of(self.links, self.segments)
        share = share_reaching_neighbours(method, portals, self.parameters.tunnels.portals.flames_m)
        rows = [list(method.release_probability).index(cargo) for cargo in cargoes]
        return memory_mapped(self.releases_per_year * share[rows])

    def per_km(self, by_segment: Array, chosen: Array | slice = slice(None)) -> Array:
        """Return segments' figures per kilometre of the whole line: a carriageway stands for those beside it too."""
        return np.asarray(by_segment / self.segments.flow_share[chosen] / self.segments.length_m[chosen] * 1000)

    @cached_property
    def road_users_per_year(self) -> Array:
        """Each segment's expected fatalities a year among road users."""
        return self.everyone.road_users_per_year(self.map.yearly.by_period)

    @cached_property
    def fatalities_per_year(self) -> Array:
        """Each segment's expected fatalities a year, among everyone."""
        return np.asarray(self.map.yearly.fatalities + self.road_users_per_year)

    def fatalities_by_group(self, segments: Array | slice) -> ByGroup:
        """Return the expected fatalities a year of some segments together."""
        flows = self.map.yearly.by_period[..., segments]
        return ByGroup(
            neighbours=np.sum(self.map.yearly.fatalities[segments]),
            road_users=np.sum(self.everyone.road_users_per_year(flows, segments)),
        )

    @cached_property
    def fatalities_per_km_year(self) -> Array:
        """Each segment's expected fatalities per kilometre and year, among everyone."""
        return self.per_km(self.fatalities_per_year)

    @cached_property
    def harm_per_year(self) -> Array:
        """Each segment's yearly harm to nature, which is zero if no nature is known."""
        if not self.has_nature:
            return np.zeros(len(self.segments))
        return np.asarray(np.einsum("cn,cen->n", self.map.yearly.flows, self.map.harm.by_effect))

    @cached_property
    def harm_per_km_year(self) -> Array:
        """Each segment's harm to nature per kilometre and year."""
        return self.per_km(self.harm_per_year)

    def lines(self, chosen: Array) -> Array:
        """Return the lines of the chosen segments, in metres."""
        return self.segments.lines(self.links, chosen)

    def town_of(self, segment: int) -> str:
        """Return the town that a segment lies in, or an empty text if none is known."""
        if self.on_map is None:
            return ""
        return self.town_finder.at(self.segments.middle_xy[segment])

    def cargoes_on(self, segment: int) -> list[int]:
        """Return the cargoes that may pass a segment: any on a road, railway or waterway, and a pipeline's own."""
        flows = self.map.yearly.by_period[..., segment].sum(axis=1)
        if self.mode == "pipeline":
            return [int(cargo) for cargo in np.flatnonzero(flows > 0)]
        return list(range(len(flows)))

    @cached_property
    def usual_reach_m(self) -> float:
        """The longest reach of the cargoes that every build scores. The nearby places are stored out to it."""
        reach_m = dict(zip(self.risk.cargoes, self.risk.reach_m, strict=True))
        return max(usual_reaches_m(reach_m, self.mode, self.parameters))

    def reach_m(self, segment: int) -> float:
        """Return the longest 1% lethality distance of the usual cargoes, and of those that a segment carries."""
        reaches_m = np.array(self.risk.reach_m)
        carried_m = reaches_m[self.map.yearly.by_period[..., segment].any(axis=1)].max(initial=0)
        if self.mode == "pipeline":
            return float(carried_m)
        return float(max(carried_m, self.usual_reach_m))

    def edge_margin_m(self, reach_m: float) -> float:
        """Return how near the edge of the data a cargo with this reach must come for its figures to be in doubt.

        A cloud that reaches kilometres touches the edge of most maps. It counts only where a notable share of its
        lethal area would lie beyond.
        """
        if reach_m <= self.usual_reach_m:
            return reach_m
        cargo = self.risk.reach_m.index(reach_m)
        margin_m = self.map.lethality.distance_to_cut_off_m(cargo, _NOTABLE_SHARE_BEYOND_EDGE)
        return float(np.clip(margin_m, self.usual_reach_m, reach_m))

    def trans_profile(self, segment: int) -> TransProfile:
        """Return a segment's TRANS classes, grades and score."""
        reach_m = {self.risk.cargoes[cargo]: self.risk.reach_m[cargo] for cargo in self.cargoes_on(segment)}
        if self.mode == "pipeline":
            reach_m = {category_of(name, self.parameters): metres for name, metres in reach_m.items()}
        return self.grader.profile(self.map.trans, segment, reach_m)


def assumptions_of(networks: Collection[NetworkData]) -> list[str]:
    """Return every assumption that the yearly results of these networks rest on, each once."""
    assumptions = []
    for network in networks:
        assumptions += network.notes.all()
        assumptions += network.road_user_assumptions
        assumptions += network.trans_assumptions
        if network.on_map:
            assumptions += [text for criteria in network.criteria_sets.values() for text in criteria.assumptions()]
    return list(dict.fromkeys(assumptions))


@dataclass(frozen=True, eq=False)
class StudyData:
    """A whole study. One that was built from a link table has only a summary, its parameters and one network.

    Attributes:
        summary: The build's answer.
        parameters: The model's numbers, as the study was built with them.
        networks: Each mode's network and results.
        grids: Each mode's individual risk.
        layers: The bytes of each GeoParquet layer.
        exposure_index: The people, if the study has geometry.
        depots: The places that send or receive dangerous goods, if it has geometry.
        towns: The named settlements, unless it has no geometry or was built before they were kept.
        gazetteer: The addresses and businesses, on the same terms.
        checksum: A hash of the manifest of the folder that it was opened from, which covers all its files.
        overview: Its yearly sums and worst places, if it is large and was built since those are kept.
        map_index: The index of its map as it was saved, which is empty unless it is large.
    """

    summary: StudySummary
    parameters: Parameters
    networks: dict[Mode, NetworkData]
    grids: dict[Mode, RiskGrid]
    layers: dict[str, Array]
    exposure_index: ExposureIndex | None = None
    depots: Depots | None = None
    towns: Towns | None = None
    gazetteer: Gazetteer | None = None
    checksum: str = ""
    overview: Overview | None = None
    map_index: MapIndex = field(default_factory=MapIndex)

    def network(self, mode: Mode) -> NetworkData:
        """Return one mode's network, or raise InputError if the study has none of that mode."""
        if mode not in self.networks:
            raise InputError(
                f"mode: this study has no {mode} network; it has {', '.join(self.networks)}. Choose one of those, or "
                f"build from a map with {NEEDED[mode]}."
            )
        return self.networks[mode]

    def chosen(self, mode: Mode | None) -> list[NetworkData]:
        """Return the network of this mode, or all networks if no mode is given."""
        if mode:
            return [self.network(mode)]
        return list(self.networks.values())

    @property
    def map(self) -> MapResults:
        """The first network's map results, for what all modes share: the projection, the wind and the places."""
        return next(iter(self.networks.values())).map

    @property
    def locale(self) -> Locale:
        """The country and the time zone, which all modes share."""
        return next(iter(self.networks.values())).locale

    @property
    def town_finder(self) -> TownFinder:
        """The finder of the town at a point, which all modes share."""
        return next(iter(self.networks.values())).town_finder

    @property
    def criteria_sets(self) -> dict[str, CriteriaSet]:
        """The sets of criteria whose verdicts the study holds. A link table has none, and raises InputError."""
        return next(iter(self.networks.values())).criteria_sets

    @property
    def criteria(self) -> ChosenCriteria:
        """The one of those sets that counts: the one that the user named, or else that of the study's country."""
        return next(iter(self.networks.values())).criteria

    @property
    def exposure(self) -> ExposureIndex:
        """The study's people. A link table has none, and raises InputError."""
        if self.exposure_index is None:
            raise InputError(_NO_GEOMETRY)
        return self.exposure_index

    @property
    def has_geometry(self) -> bool:
        """Whether the study lies on a map, and is not a link table."""
        return self.exposure_index is not None
