"""This module finds how often each hotspot stays on the list when flows, accident rates and people are varied."""

import numpy as np

from routerisk.analysis.uncertainty import UncertaintySampler, release_ratios, road_keys
from routerisk.compute.arrays import Array
from routerisk.storage.data import NetworkData


def transport_factors(network: NetworkData, chosen: Array, cargo: int, sampler: UncertaintySampler) -> Array:
    """Return the factor on the risk of one transport of a cargo in each draw, as [draw, chosen segment]."""
    factors = sampler.risks(network, chosen)
    ratios = release_ratios(network)[..., chosen]
    by_period = network.everyone.fatalities[cargo][:, chosen] * np.array(network.risk.period_share)[:, None]
    factor = _weighted_over_periods(factors, by_period / by_period.sum(axis=0))
    return np.asarray(factor * ratios[sampler.tables(len(ratios)), cargo])


def yearly_factors(network: NetworkData, chosen: Array, is_counted: Array, sampler: UncertaintySampler) -> Array:
    """Return the factor on the yearly risk of the counted cargoes in each draw, as [draw, chosen segment]."""
    factors = sampler.risks(network, chosen)
    ratios = release_ratios(network)[..., chosen]
    table_of_draw = sampler.tables(len(ratios))
    per_year = network.everyone.fatalities[..., chosen] * network.map.yearly.by_period[..., chosen]
    per_year[~is_counted] = 0
    shares = (per_year / per_year.sum(axis=(0, 1))).astype(np.float32)
    first_flow_key = road_keys(network, chosen) * len(shares)  # Each cargo on each road has a flow of its own.
    by_cargo = []
    for index, share in enumerate(shares):
        factor = _weighted_over_periods(factors, share) * ratios[table_of_draw, index]
        if network.mode != "pipeline":  # A pipeline is always in use.
            factor = sampler.flows(first_flow_key + index) * factor
        by_cargo.append(factor)
    return np.asarray(sum(by_cargo))


def _weighted_over_periods(factors: Array, weights: Array) -> Array:
    """Return the sum over periods of factors, as [draw, period, segment], times weights, as [period, segment]."""
    return np.asarray(np.einsum("pk,dpk->dk", weights, factors))


def share_still_listed(values: Array, xy: Array, hotspots_xy: Array, apart_m: float) -> Array:
    """Return, for each hotspot, the share of draws whose own list has a place there.

    Args:
        values: The values that are ranked, as [draw, segment]. They are overwritten.
        xy: The middle of each of those segments.
        hotspots_xy: The place of each hotspot.
        apart_m: How far apart two places must be to count as distinct.
    """
    from scipy.spatial import KDTree
    from scipy.spatial.distance import cdist

    is_listed = np.zeros((len(values), len(hotspots_xy)), bool)
    tree = KDTree(xy)
    for _ in hotspots_xy:
        # Each draw lists its worst remaining place, and strikes out the segments round it.
        worst_xy = xy[values.argmax(axis=1)]
        has_place_left = values.max(axis=1) > 0
        is_listed |= (cdist(worst_xy, hotspots_xy) < max(apart_m, 1e-6)) & has_place_left[:, None]
        for draw, near in zip(values, tree.query_ball_point(worst_xy, apart_m), strict=True):
            draw[near] = 0
    return np.asarray(is_listed.mean(axis=0))
