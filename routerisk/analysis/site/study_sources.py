"""A site in a study takes its sources from the study's lines, with their flows and rates."""

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.analysis.line_names import line_names
from routerisk.analysis.site.geometry import points_along
from routerisk.analysis.site.sources import Source
from routerisk.builder.splicing import select_segments
from routerisk.compute.arrays import Array
from routerisk.methods.closed_form import WindShares
from routerisk.methods.footprint import Method
from routerisk.network.graph.links import NOUNS
from routerisk.network.graph.portals import Portals, exposing_xy
from routerisk.notices import Notice
from routerisk.risk.portals import share_reaching_neighbours
from routerisk.routing.nearby import coverage_notices
from routerisk.storage.data import NetworkData

# This many of the nearest roads, and of the nearest lines of each other mode, are sources under their own names.
_NAMED_ROADS = 6
_NAMED_OTHER_LINES = 2
_NAMED_FROM_SHARE = 0.05  # So is any other that brings roughly this share of its mode's risk.
_ROUGH_PLACES = 16
_TUNNELS_WITHIN_M = 300
_WHO_COUNTS = (
    "The site's own FN curve counts only its own people. The worst kilometre adds the study's neighbours and event "
    "crowds. Neither counts road users."
)


class StudySources(NamedTuple):
    """These are the sources that one network of a study gives a site, and what a reader must know of them."""

    sources: list[Source]
    notices: list[Notice]
    assumptions: list[str]


def study_sources(
    network: NetworkData, method: Method, plot: shapely.Geometry, wind: WindShares, wanted: Collection[str] = ()
) -> StudySources:
    """Return a network's lines that have a flow and lie within reach of a plot.

    The nearest lines, the riskiest and those whose names are `wanted` are each a source under their own name. The rest
    are one source together.
    """
    segments = _segments_within_reach(network, method, plot)
    sources = _sources_by_name(network, segments, method, plot, wind, wanted)
    both_xy = [network.segments.middle_xy[segments], exposing_xy(network.links, network.segments)[segments]]
    is_near = shapely.dwithin(shapely.points(np.array(both_xy)), plot, _TUNNELS_WITHIN_M).any(axis=0)
    coverage = coverage_notices(network, segments[is_near], 0, f"A {NOUNS[network.mode]} near the site")
    return StudySources(
        sources=sources,
        notices=[*network.notes.flow_notices, *coverage],
        assumptions=[*network.notes.flows, *network.notes.ways, _WHO_COUNTS],
    )


def _segments_within_reach(network: NetworkData, method: Method, plot: shapely.Geometry) -> Array:
    """Return the segments with a flow from which a footprint can reach the plot, the nearest first."""
    segments = network.segments
    reach_m = max(footprint.extent_m for scenario in method.scenarios for footprint in scenario.footprints)
    with_flow = np.flatnonzero(network.map.yearly.flows.any(axis=0))
    distance_m = shapely.distance(shapely.points(exposing_xy(network.links, segments)[with_flow]), plot.convex_hull)
    in_reach = distance_m <= reach_m + segments.length_m[with_flow] / 2
    return np.asarray(with_flow[in_reach][np.argsort(distance_m[in_reach])])


def _sources_by_name(
    network: NetworkData,
    segments: Array,
    method: Method,
    plot: shapely.Geometry,
    wind: WindShares,
    wanted: Collection[str],
) -> list[Source]:
    """Return some segments as sources, the nearest first. `segments` are sorted by their distance from the site."""
    links = network.links
    name_ids = line_names(network, network.segments.link[segments], wanted)
    risk_by_name = np.bincount(name_ids, _rough_risk(network, segments, plot))
    is_risky = risk_by_name > _NAMED_FROM_SHARE * risk_by_name.sum()
    most_nearest = _NAMED_ROADS if network.mode == "road" else _NAMED_OTHER_LINES
    sources = []
    is_left = np.ones(len(segments), bool)
    for rank, name_id in enumerate(dict.fromkeys(name_ids.tolist())):
        name = links.names[name_id]
        if rank < most_nearest or is_risky[name_id] or name in wanted:
            sources.append(segments_as_source(name, segments[name_ids == name_id], network, method, wind))
            is_left &= name_ids != name_id
    if is_left.any():
        remainder = segments_as_source(f"{NOUNS[network.mode]}s further off", segments[is_left], network, method, wind)
        sources.append(replace(remainder, is_remainder=True))
    return sources


def _rough_risk(network: NetworkData, segments: Array, plot: shapely.Geometry) -> Array:
    """Return roughly the individual risk that each segment brings to a plot, as the mean over places round it."""
    outline = plot.convex_hull.exterior
    places_xy = points_along(outline, np.linspace(0, outline.length, _ROUGH_PLACES, endpoint=False))
    offset_m = exposing_xy(network.links, network.segments)[segments, None] - places_xy
    distance_m = np.hypot(offset_m[..., 0], offset_m[..., 1])
    lethality = network.map.lethality
    releases = network.map.yearly.flows[:, segments] * network.risk.release_probability[:, segments]
    risk = np.zeros(len(segments))
    for per_year, chance in zip(releases, lethality.chance, strict=True):
        risk += per_year * np.interp(distance_m, lethality.radius_m, chance.mean(axis=1)).mean(axis=1)
    return risk


def segments_as_source(name: str, segments: Array, network: NetworkData, method: Method, wind: WindShares) -> Source:
    """Return some segments as one source, in which each is a line."""
    flows = network.map.yearly.flows[:, segments]
    transports = {cargo: flow for cargo, flow in zip(network.risk.cargoes, flows, strict=True) if flow.any()}
    rates = method.rates
    chosen = select_segments(network.segments, segments)
    portals = Portals.of(network.links, chosen)
    shares = share_reaching_neighbours(method, portals, network.parameters.tunnels.portals.flames_m)
    gets_out = dict(zip(method.release_probability, shares, strict=True))
    release_probability = {cargo: rates.release_probabilities(cargo, chosen) * gets_out[cargo] for cargo in transports}
    return Source(
        name=name,
        mode=network.mode,
        lines=network.lines(segments),
        width_m=chosen.width_m,
        accident_rate=rates.accident_rates(chosen),
        transports=transports,
        release_probability=release_probability,
        day_share=network.risk.period_share[0],
        wind=wind,
        portals=portals,
        segments=segments,
    )
