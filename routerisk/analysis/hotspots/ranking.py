"""This module ranks the worst places of a study's networks."""

import logging
from functools import cached_property
from typing import Any

import numpy as np

from routerisk.analysis.hotspots import values
from routerisk.analysis.hotspots.causes import (
    harm_cause,
    trans_cause,
    transport_risk_cause,
    yearly_risk_cause,
)
from routerisk.analysis.hotspots.names import place_name
from routerisk.analysis.hotspots.places import PlacePicker, WorstPlace, locate
from routerisk.analysis.hotspots.profile import (
    one_transport_by_group,
    scenario_shares,
    societal_verdicts,
    yearly_by_group,
)
from routerisk.analysis.hotspots.robustness import share_still_listed, transport_factors, yearly_factors
from routerisk.analysis.uncertainty import UncertaintySampler
from routerisk.compute.arrays import Array
from routerisk.errors import field_error
from routerisk.methods.registry import method_notices
from routerisk.methods.trans.categories import stand_in_notices, stand_ins
from routerisk.notices import Notice
from routerisk.notices.places import FEWER_HOTSPOTS
from routerisk.notices.rankings import (
    RANKED_CARGO_NOT_CARRIED,
    RANKING_LEAVES_OUT_MODES,
    RANKING_OF_DEFAULT_CARGO,
    RANKING_OF_MODEL,
)
from routerisk.notices.road_users import ROAD_USERS_ONLY_BY_ROAD
from routerisk.regulations.cargo import model_of
from routerisk.routing.missing_data import no_nature_error, no_people_error
from routerisk.routing.nearby import coverage_notices, places_near
from routerisk.schemas.requests import HotspotsRequest, Ranking
from routerisk.schemas.study import Hotspot, Hotspots
from routerisk.storage.data import NetworkData, StudyData, assumptions_of
from routerisk.storage.fields import NotStored
from routerisk.storage.overview import Overview
from routerisk.wording import listed

_LOG = logging.getLogger(__name__)
_DEFAULT_CARGO = "flammable-gas"
_MOST_CONTENDERS = 5000  # So many of the worst segments may reach the list as the values vary.
_RIVALS_PER_PLACE = 3  # As the values vary, the stretches of a list this many times as long each stay one place.
_MOST_VULNERABLE_PLACES = 3


def hotspots(study: StudyData, request: HotspotsRequest, overview: Overview | None = None) -> Hotspots:
    """Return the worst distinct places, each with what drives it. An `overview` spares ranking the usual list again.

    Raises:
        InputError: The study lacks the people, the nature or the transports that the ranking needs.
    """
    ranking = _Ranking(study, request)
    worst = _listed_in(overview, request) or ranking.worst_places(request.top)
    notices = [*ranking.scope_notices(), *ranking.study_notices()]
    assumptions = [*assumptions_of(ranking.networks), *study.parameters.routing.hotspots.assumptions()]
    spots: list[Hotspot] = []
    for rank, place in enumerate(worst, 1):
        network, segment = ranking.locate(place.position)
        spots.append(ranking.describe(place, rank, {spot.name for spot in spots}))
        notices += coverage_notices(
            network, np.array([segment]), ranking.reach_m(network, segment), f"Place {rank}", rank=rank
        )
    if request.sure and spots:
        sampler = UncertaintySampler(study.parameters, study.summary.flows_assumed)
        _LOG.info("Ranking the places again in %d draws.", sampler.draws)
        for spot, share in zip(spots, ranking.share_still_listed(worst, sampler), strict=True):
            spot.holds = float(share)
        assumptions += sampler.assumptions
    if len(spots) < request.top:
        exposed = "nature" if request.by == "environment" else "people"
        notices.append(FEWER_HOTSPOTS(found=len(spots), asked=request.top, exposed=exposed))
    modes = [network.mode for network in ranking.networks]
    return Hotspots(
        by=request.by,
        cargo=ranking.cargo,
        trans_stand_ins=stand_ins([ranking.cargo or ""], study.parameters),
        modes=modes,
        modes_left_out=[mode for mode in study.networks if mode not in modes],
        hotspots=spots,
        notices=notices,
        assumptions=assumptions,
    )


def _listed_in(overview: Overview | None, request: HotspotsRequest) -> list[WorstPlace]:
    """Return the places that a request asks for if an overview lists them, and otherwise none."""
    is_usual = request.by == "qra" and not (request.cargo or request.mode or request.sure)
    if overview is None or not is_usual or isinstance(overview.worst_segment, NotStored):
        return []
    if len(overview.worst_segment) < request.top or not overview.worst_stretch_m.all():
        return []
    places = zip(overview.worst_segment.tolist(), overview.worst_stretch_m.tolist(), strict=True)
    return [WorstPlace(segment, stretch_m, np.array([segment])) for segment, stretch_m in places][: request.top]


class _Ranking:
    """A ranking orders the segments of some networks. A *position* counts their segments laid end to end.

    Attributes:
        networks: The networks that are ranked.
        cargo: The one cargo that is ranked, or None for all.
    """

    def __init__(self, study: StudyData, request: HotspotsRequest) -> None:
        self._study = study
        self._request = request
        self._by = request.by
        self.networks = study.chosen(request.mode)
        first = self.networks[0]
        if request.by in ("qra", "transport") and not first.has_people:
            raise no_people_error(
                "This study has no mapped people, so it cannot rank places by fatalities.",
                "Build it with {population}.",
            )
        if request.by == "environment" and not first.has_nature:
            raise no_nature_error("by")
        self.cargo: str | None = None
        if request.cargo:
            self.cargo = model_of(request.cargo, study.parameters)
        self._yearly_cargo = self.cargo  # The yearly figures of a list per transport are those of all cargoes.
        self._transported: int | None = None
        if request.by == "transport":
            if first.mode == "pipeline":
                raise field_error("mode", "a pipeline has no transports. Rank it by its yearly fatalities (qra).")
            self.networks = [first]
            self.cargo = self.cargo or _DEFAULT_CARGO
            self._yearly_cargo = None
            self._transported = first.risk.cargoes.index(self.cargo)

    @cached_property
    def _values(self) -> Array:
        return self._by_position(self._by, self.cargo)

    @cached_property
    def _picker(self) -> PlacePicker:
        return PlacePicker(self.networks, self._values, self._study.parameters.routing.hotspots)

    @cached_property
    def _worst_first(self) -> Array:
        # The yearly risk breaks ties, and a segment whose value is zero does not rank. Segments with the same traffic
        # and no neighbours differ only by rounding, which must not decide their order.
        keys = -np.array([self._by_position("qra", self._yearly_cargo), self._values], np.float32)
        return np.lexsort(keys)[: np.count_nonzero(keys[1])]

    def locate(self, position: int) -> tuple[NetworkData, int]:
        """Return the network at a position, and the index of the segment there."""
        return locate(self.networks, position)

    def _yearly(self, by: Ranking, network: NetworkData, segment: int) -> Any:
        return values.ranked_values(network, by, self._yearly_cargo, np.array([segment]))[0]

    def _by_position(self, by: Ranking, cargo: str | None) -> Array:
        return np.concatenate([values.ranked_values(network, by, cargo) for network in self.networks])

    def reach_m(self, network: NetworkData, segment: int) -> float:
        """Return how far from a segment people count, for its own cargoes and for the one that is ranked."""
        if self._transported is None:
            return network.reach_m(segment)
        return max(network.reach_m(segment), network.risk.reach_m[self._transported])

    def worst_places(self, count: int) -> list[WorstPlace]:
        """Return up to `count` distinct places, the worst first."""
        return self._picker.pick(self._worst_first, count)

    def scope_notices(self) -> list[Notice]:
        """Return the notices on the modes and the cargoes that the list leaves out, or takes for others."""
        request = self._request
        parameters = self._study.parameters
        if self.cargo is None:
            return []
        notices = []
        if self._by == "transport":
            (network,) = self.networks
            others = [mode for mode in self._study.networks if mode != network.mode]
            if others and not request.mode:
                notices.append(RANKING_LEAVES_OUT_MODES(mode=network.mode, others=listed(others)))
            if not request.cargo:
                notices.append(RANKING_OF_DEFAULT_CARGO(cargo=self.cargo))
        else:
            without = [network.mode for network in self.networks if not self._carries_cargo(network)]
            if without:
                notices.append(RANKED_CARGO_NOT_CARRIED(cargo=self.cargo, modes=listed(without)))
        if request.cargo and request.cargo.casefold() != self.cargo.casefold():
            notices.append(RANKING_OF_MODEL(given=request.cargo, cargo=self.cargo))
        if self._by == "trans":
            return notices + stand_in_notices([self.cargo], parameters)
        for network in self.networks:
            if self.cargo in network.risk.cargoes:
                notices += method_notices(network.method_name, parameters, self.cargo, network.mode)
        return notices

    def _carries_cargo(self, network: NetworkData) -> bool:
        if self._by == "trans":
            return bool(values.trans_scores(network, self.cargo).any())
        return values.is_carried(network, self.cargo)

    def study_notices(self) -> list[Notice]:
        """Return the notices of the build that bear on this ranking."""
        notices = []
        if self._by != "transport":
            notices += [notice for network in self.networks for notice in network.notes.flow_notices]
        notices += [notice for network in self.networks for notice in network.notes.people_notices]
        if self._by in ("qra", "transport"):
            notices += [notice for network in self.networks for notice in network.road_user_notices]
            if len(self.networks) > 1 and any(network.counts_road_users for network in self.networks):
                notices.append(ROAD_USERS_ONLY_BY_ROAD())
        if self._by == "environment":
            notices += [notice for network in self.networks for notice in network.notes.nature_notices]
        return notices

    def describe(self, place: WorstPlace, rank: int, taken_names: set[str]) -> Hotspot:
        """Return the hotspot at a place, with a name that is not yet taken if it can have one."""
        network, segment = self.locate(place.position)
        lon, lat = network.map.projection.to_degrees(network.segments.middle_xy[[segment]])[0].tolist()
        per_transport_km = None
        length_km = network.segments.length_m[segment] / 1000
        line_km = length_km * network.segments.flow_share[segment]
        by_group = yearly_by_group(network, segment, self._yearly_cargo).times(1 / line_km)
        if self._transported is not None:
            per_transport_km = float(values.fatalities_per_transport_km(network, self._transported, segment))
            by_group = one_transport_by_group(network, self._transported, segment).times(1 / length_km)
        nearby = places_near(network, np.array([segment]), self.reach_m(network, segment))
        return Hotspot(
            rank=rank,
            mode=network.mode,
            name=place_name(self._study, network, segment, taken_names),
            town=network.town_of(segment) or None,
            lat=lat,
            lon=lon,
            segment_id=network.first_id + segment,
            stretch_m=place.stretch_m,
            expected_fatalities_per_km_year=self._yearly("qra", network, segment),
            expected_fatalities_per_transport_km=per_transport_km,
            expected_fatalities_by_group=by_group,
            expected_harm_m2_per_km_year=self._yearly("environment", network, segment) if network.has_nature else None,
            trans_score=self._yearly("trans", network, segment),
            cause=self._cause(network, segment),
            cargo=self._cargo_of_cause(network, segment),
            vulnerable_places=nearby[:_MOST_VULNERABLE_PLACES],
            verdicts=societal_verdicts(network, segment),
        )

    def _cargo_of_cause(self, network: NetworkData, segment: int) -> str | None:
        if self._by == "transport":
            return self.cargo
        if self._by == "qra":
            return scenario_shares(network, segment, self.cargo)[0].cargo
        return None

    def _cause(self, network: NetworkData, segment: int) -> str:
        if self._transported is not None:
            return transport_risk_cause(network, self._transported, segment)
        if self._by == "trans":
            return trans_cause(network, segment, self.cargo)
        if self._by == "environment":
            return harm_cause(network, segment, self.cargo)
        return yearly_risk_cause(network, segment, self.cargo)

    def share_still_listed(self, places: list[WorstPlace], sampler: UncertaintySampler) -> Array:
        """Return, for each place, the share of draws in which it stays on a list of this length."""
        first_position = self._picker.first_position
        contenders = np.sort(self._worst_first[:_MOST_CONTENDERS])
        contenders = np.union1d(contenders, [place.position for place in places])
        by_network = np.split(contenders, np.searchsorted(contenders, first_position[1:-1]))
        factors = []
        for index, network in enumerate(self.networks):
            segments = by_network[index] - first_position[index]
            if self._transported is None:
                factors.append(yearly_factors(network, segments, values.counted_cargoes(network, self.cargo), sampler))
            else:
                factors.append(transport_factors(network, segments, self._transported, sampler))
        drawn = np.hstack(factors) * self._values[contenders]

        xy = self._picker.xy.copy()
        for rival in self.worst_places(_RIVALS_PER_PLACE * len(places)):
            xy[rival.covered] = xy[rival.position]
        listed_xy = xy[[place.position for place in places]]
        return share_still_listed(drawn, xy[contenders], listed_xy, self._study.parameters.routing.hotspots.apart_m)
