"""This module works out who bears the risk, district by district, and holds the caps on it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from routerisk.analysis.decisions.assignment import PathFlow
from routerisk.analysis.decisions.districts import Districts
from routerisk.analysis.decisions.street_names import street_network, streets_at, told_apart, towns_at
from routerisk.analysis.geometry import areas_of
from routerisk.builder.summary import headcount
from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.town_finder import with_town
from routerisk.notices import Notice
from routerisk.notices.decisions import PEOPLE_OUTSIDE_DISTRICTS
from routerisk.risk.district_shares import DistrictShares, PopulationGrids, district_shares
from routerisk.risk.lethality import Lethality
from routerisk.schemas.decisions import District
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import NetworkData, StudyData

_OUTSIDE = "outside the districts"
_NOTABLE_SHARE = 0.01
_NEGLIGIBLE_SHARE = 1e-6  # This is a share of all the risk.


class _CachedShares(NamedTuple):
    """These shares hold for as long as a network has the very arrays that they were worked out from."""

    middle_xy: Array
    lethality: Lethality
    shares: DistrictShares

    def hold_for(self, network: NetworkData) -> bool:
        """Return whether they were worked out from this network's segments and lethality."""
        return self.middle_xy is network.segments.middle_xy and self.lethality is network.map.lethality


@dataclass(eq=False)
class _Cache:
    """This keeps what one question has worked out about some districts. That of a grid serves the next question too."""

    grid_key: list[float]
    population: PopulationGrids
    shares_by_mode: dict[str, _CachedShares] = field(default_factory=dict)


_GRID_CACHES = WeakKeyDictionary[ExposureIndex, _Cache]()


def _cache_for(exposure: ExposureIndex, districts: Districts) -> _Cache:
    grid_key = []
    if districts.grid:
        grid_key = np.hstack(districts.grid).tolist()
        cache = _GRID_CACHES.get(exposure)
        if cache and cache.grid_key == grid_key:
            return cache
    cache = _Cache(grid_key=grid_key, population=PopulationGrids.of(exposure.outline_index, districts.locate))
    if districts.grid:
        _GRID_CACHES[exposure] = cache
    return cache


class DistrictRisk:
    """This divides a study's people, and the expected fatalities among them, between districts."""

    def __init__(self, study: StudyData, districts: Districts) -> None:
        self._study = study
        self._districts = districts
        self._cache = _cache_for(study.exposure, districts)
        self._people = self._cache.population.by_district(len(districts))

    def shares(self, network: NetworkData, segments: Array) -> DistrictShares:
        """Return each district's share of the victims of accidents on some segments, which are in rising order."""
        return district_shares(
            network.links,
            network.segments,
            segments,
            network.map.lethality,
            self._cache.population,
            self._districts.locate,
            len(self._districts),
        )

    def by_district(self, network: NetworkData, *cases: Array) -> list[Array]:
        """Return the neighbours' fatalities by district for each case, which gives them as [cargo, period, segment]."""
        segments_by_case = [np.flatnonzero(fatalities.any(axis=(0, 1))) for fatalities in cases]
        needed = np.unique(np.concatenate(segments_by_case))
        cached = self._cache.shares_by_mode.get(network.mode)
        if not (cached and cached.hold_for(network)):
            cached = _CachedShares(
                middle_xy=network.segments.middle_xy,
                lethality=network.map.lethality,
                shares=self.shares(network, needed),
            )
            self._cache.shares_by_mode[network.mode] = cached
        is_missing = np.diff(cached.shares.first)[needed] == 0
        other_shares = self.shares(network, needed[is_missing])
        return [
            cached.shares.borne(segments, fatalities[..., segments], other_shares)
            for segments, fatalities in zip(segments_by_case, cases, strict=True)
        ]

    def district_of_segments(self, network: NetworkData) -> Array:
        """Return the district in which each segment lies."""
        return self._districts.locate(network.segments.middle_xy)

    def where_they_drive(self, network: NetworkData, by_segment: Array) -> Array:
        """Return the road users' expected fatalities by district. They count where the accident happens."""
        return np.bincount(self.district_of_segments(network), by_segment, len(self._districts))

    def _main_street_by_square(self) -> dict[int, str]:
        """Return for each square the name that the greatest length of road in it bears."""
        network = street_network(self._study)
        links = network.links
        segments = network.segments
        label = links.way_label[links.way[segments.link]]
        is_named = np.array([any(texts) for texts in links.labels])[label]
        keys = self._districts.locate(segments.middle_xy[is_named]) * len(links.labels) + label[is_named]
        distinct_keys, key_index = np.unique(keys, return_inverse=True)
        shortest_first = np.argsort(np.bincount(key_index, segments.length_m[is_named]))
        squares, labels = np.divmod(distinct_keys[shortest_first], len(links.labels))
        streets = {}
        for square, index in zip(squares.tolist(), labels.tolist(), strict=True):
            name, ref = links.labels[index]
            streets[square] = name or ref  # The longest comes last, and so remains.
        return streets

    @cached_property
    def _square_names(self) -> dict[int, str]:
        """This names each square that has people or lines in it, by its main or nearest street and by its town."""
        roads = street_network(self._study)
        is_used = np.array(self._people.any(axis=1))
        for network in self._study.networks.values():
            is_used[self.district_of_segments(network)] = True
        squares = np.flatnonzero(is_used[:-1])
        middle_xy = self._districts.middle_xy[squares]
        main_streets = self._main_street_by_square()
        names = [
            with_town(f"around {main_streets.get(square, nearest)}", town)
            for square, nearest, town in zip(
                squares.tolist(), streets_at(roads, middle_xy), towns_at(roads, middle_xy), strict=True
            )
        ]
        return dict(zip(squares.tolist(), told_apart(names), strict=True))

    def name(self, district: int) -> str:
        """Return the name of a district. A square's is like "around Flevoweg, Kampen"."""
        if self._districts.grid:
            return self._square_names.get(district, _OUTSIDE)
        if district < len(self._districts.names):
            return self._districts.names[district]
        return _OUTSIDE

    def describe(self, neighbours: Array, road_users: Array, least_total: float = 0) -> list[District]:
        """Return the districts for an answer, the greatest loser first, from their expected fatalities a year.

        Each group's fatalities are [before or after, district]. All of the user's districts are given. Of a grid, only
        the squares with more than a negligible risk are. That is measured against the total, or against `least_total`.
        """
        before, after = neighbours + road_users
        total = max(before.sum(), after.sum(), least_total)
        if self._districts.grid:
            is_shown = np.maximum(before, after) > _NEGLIGIBLE_SHARE * total
        else:
            is_shown = np.maximum(before, after) > 0
            is_shown[: len(self._districts.shapes)] = True
        shown = [index for index in np.argsort(before - after, kind="stable").tolist() if is_shown[index]]
        least_change = np.maximum(_NOTABLE_SHARE * before, _NOTABLE_SHARE**2 * total)
        rises = after - before > least_change
        falls = before - after > least_change
        trends = np.select([rises, falls], ["rises", "falls"], "stays").tolist()
        shapes = np.append(self._districts.shapes, shapely.Polygon())[shown]
        return [
            District(
                name=self.name(index),
                people=headcount(self._people[index]),
                before=before[index],
                after=after[index],
                before_by_group=ByGroup(neighbours=neighbours[0, index], road_users=road_users[0, index]),
                after_by_group=ByGroup(neighbours=neighbours[1, index], road_users=road_users[1, index]),
                trend=trends[index],
                geometry=geometry,
            )
            for index, geometry in zip(shown, areas_of(shapes, self._study.map.projection), strict=True)
        ]

    @property
    def notices(self) -> list[Notice]:
        """These are the notices about the districts' outlines, and about the people whom they leave out."""
        notices = list(self._districts.notices)
        share_outside = float(self._people[-1].sum() / self._people.sum())
        if share_outside >= _NOTABLE_SHARE:
            notices.append(PEOPLE_OUTSIDE_DISTRICTS(share=share_outside, source=self._districts.source))
        return notices


def _borne(flow: PathFlow, network: NetworkData, shares: DistrictShares, home: Array) -> Array:
    """Return everyone's expected fatalities a year from a flow, by district."""
    segments = flow.path.segments
    neighbours = flow.neighbour_fatalities(network)
    road_users = (flow.fatalities(network) - neighbours).sum(axis=(0, 1))
    return np.asarray(shares.borne(segments, neighbours) + np.bincount(home[segments], road_users, shares.districts))


@dataclass(frozen=True, eq=False)
class DistrictCaps:
    """The caps give the most risk that each district may bear.

    Attributes:
        network: The network that the trips use.
        district_risk: The districts and their people.
        shares: The districts' shares of the neighbours who die, for every segment.
        home: The district in which each segment lies, which bears its road users' fatalities.
        allowed: The most expected fatalities a year, by district.
        present_total: The expected fatalities a year of all trips at present, or 1 if there are none. It is the scale
            of the tolerances.
    """

    network: NetworkData
    district_risk: DistrictRisk
    shares: DistrictShares
    home: Array
    allowed: Array
    present_total: float

    @classmethod
    def from_limits(
        cls,
        network: NetworkData,
        district_risk: DistrictRisk,
        present_flows: Sequence[PathFlow],
        max_risk: float | None,
        max_increase: float | None,
    ) -> Self:
        """Return the caps that follow from a limit on a district's risk, on its increase, or on both."""
        shares = district_risk.shares(network, np.arange(len(network.segments)))
        home = district_risk.district_of_segments(network)
        present = sum(_borne(flow, network, shares, home) for flow in present_flows)
        if max_risk is None:
            max_risk = np.inf
        if max_increase is None:
            max_increase = np.inf
        return cls(
            network=network,
            district_risk=district_risk,
            shares=shares,
            home=home,
            allowed=np.minimum(present + max_increase, max_risk),
            present_total=float(np.sum(present)) or 1.0,
        )

    def by_district(self, flow: PathFlow) -> Array:
        """Return the expected fatalities a year of a flow, by district."""
        return _borne(flow, self.network, self.shares, self.home)

    def priced(self, prices: Array) -> Array:
        """Return what one transport's victims cost as [cargo, period, segment], at a price for each district."""
        neighbours = self.network.risk.fatalities
        road_users = self.network.everyone.fatalities - neighbours
        return np.asarray(self.shares.priced(prices) * neighbours + prices[self.home] * road_users)

    def excess(self, by_district: Array) -> Array:
        """Return how far each district's expected fatalities are over its cap. Rounding is no excess."""
        over = by_district - self.allowed
        return np.where(over > _NEGLIGIBLE_SHARE * self.present_total, over, 0)

    def refusal(self, by_district: Array, other_cure: str) -> InputError:
        """Return the error that names the district furthest over its cap. `other_cure` follows "Raise the cap, or"."""
        worst = int(self.excess(by_district).argmax())
        return InputError(
            f'The cap cannot be met: at the best that was found, the district "{self.district_risk.name(worst)}" '
            f"bears {by_district[worst]:.3g} expected fatalities a year, and may bear {self.allowed[worst]:.3g}. "
            f"Raise the cap, or {other_cure}."
        )
