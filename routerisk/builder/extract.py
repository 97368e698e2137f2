"""An extract is the part of a study that lies in an area, as a study of its own. Nothing in it is scored again."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeVar

import numpy as np

from routerisk.builder.splicing import select_segments
from routerisk.compute.area import SQUARE_M, Area
from routerisk.compute.arrays import Array, ranges
from routerisk.compute.memmap import release_pages_of
from routerisk.exposure.gazetteer import Gazetteer
from routerisk.exposure.index import ExposureIndex
from routerisk.exposure.town_finder import TownFinder
from routerisk.network.graph.hierarchy import contract
from routerisk.network.graph.selection import select_links, select_turns
from routerisk.risk.societal import yearly_risk
from routerisk.schemas.requests import Mode
from routerisk.storage.data import NetworkData, StudyData

if TYPE_CHECKING:
    from _typeshed import DataclassInstance

_Table = TypeVar("_Table", bound="DataclassInstance")


@dataclass(frozen=True, eq=False)
class Extract:
    """This is a part of a study. Its summary, grids and layers are still those of the whole.

    Attributes:
        study: The part.
        segments: By mode, the index in the whole network of each of its segments.
    """

    study: StudyData
    segments: dict[Mode, Array]


def segments_in(network: NetworkData, area: Area) -> Array:
    """Return the segments of every link that enters an area. If none does, one link stands in for the network."""
    link = network.segments.link
    links = np.unique(link[area.holds(network.segments.middle_xy)])
    if not len(links):
        links = link[:1]
    return ranges(np.searchsorted(link, links), np.searchsorted(link, links + 1))[0]


def extract_of(study: StudyData, segments: dict[Mode, Array], area: Area, people_area: Area) -> Extract:
    """Return the extract with these segments, the addresses in an area, and the people in `people_area`."""
    gazetteer = None
    if study.gazetteer:
        whole = study.gazetteer
        entries = np.flatnonzero(area.holds(whole.xy))
        gazetteer = Gazetteer(whole.packed_texts, whole.entries[entries], whole.xy[entries])
    town_finder = TownFinder(study.towns, gazetteer)
    networks = {}
    first_id = 0
    for mode, network in study.networks.items():
        networks[mode] = replace(_network_of(network, segments[mode]), first_id=first_id, town_finder=town_finder)
        first_id += len(segments[mode])
    people = _people_in(study.exposure, people_area)
    part = replace(study, networks=networks, exposure_index=people, gazetteer=gazetteer, overview=None)
    return Extract(part, segments)


def _network_of(network: NetworkData, chosen: Array) -> NetworkData:
    """Return the network of some segments, which make up whole links."""
    segments = select_segments(network.segments, chosen)
    kept_links, link = np.unique(segments.link, return_inverse=True)
    segments = replace(segments, link=link.astype(np.int32))
    links = select_links(network.links, kept_links)
    release_pages_of(network.links)

    def select(table: _Table) -> _Table:
        part = select_segments(table, chosen, len(network.segments))
        release_pages_of(table)
        return part

    risk = select(network.risk)
    outcomes = select(network.outcomes)
    whole = network.map
    # The kilometres are found again, so that a road that the extract cuts is judged alike before and after a change.
    flows = whole.yearly.by_period.take(chosen, axis=2)
    release_pages_of(whole.yearly)
    on_map = replace(
        whole,
        surroundings=select(whole.surroundings),
        use_mix=select(whole.use_mix),
        yearly=yearly_risk(risk, outcomes, flows, links, segments, network.criteria_sets),
        trans=select(whole.trans),
        harm=select(whole.harm),
    )
    return replace(
        network,
        links=links,
        turns=select_turns(network.turns, kept_links, len(network.links)),
        hierarchy=contract(links),
        segments=segments,
        risk=risk,
        outcomes=outcomes,
        on_map=on_map,
        recorded_locale=network.locale,
    )


def _people_in(people: ExposureIndex, area: Area) -> ExposureIndex:
    """Return the rings that start in an area, and the large ones that may reach into it. There is at least one."""
    west, south, east, north = area.bounds()
    bounds = people.bounds
    rings = np.flatnonzero(bounds[:, 0] <= east)
    rings = rings[bounds[rings, 2] >= west]
    rings = rings[(bounds[rings, 1] <= north) & (bounds[rings, 3] >= south)]
    is_large = (bounds[rings, 2:] - bounds[rings, :2] > SQUARE_M).any(axis=1)
    rings = rings[is_large | area.holds(bounds[rings, :2])]
    if not len(rings):
        rings = np.hypot(bounds[:, 0] - west, bounds[:, 1] - south).argmin(keepdims=True)
    outlines = people.outlines.select(rings)
    use = people.use
    if people.has_uses:
        use = use[rings]
    is_building = people.is_building
    if people.knows_buildings:
        is_building = is_building[rings]
    part = replace(people, **outlines._asdict(), at_place=people.at_place[rings], is_building=is_building, use=use)
    release_pages_of(people)
    return part
