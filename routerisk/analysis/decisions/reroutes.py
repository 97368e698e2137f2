"""This module applies the test that 49 CFR 397.71(b)(4) sets for a reroute."""

from collections.abc import Callable

import numpy as np

from routerisk.analysis.decisions.assignment import PathFlow, SegmentPath
from routerisk.compute.arrays import Array
from routerisk.parameters.decisions import RerouteTest
from routerisk.schemas.decisions import Reroute
from routerisk.storage.data import NetworkData

_KM_PER_MILE = 1.609344
_MOST_ROADS_NAMED = 4
_NEGLIGIBLE_M = 1.0


def assess_reroute(
    name: str, network: NetworkData, present: SegmentPath, proposed: PathFlow, most_direct: Callable[[], SegmentPath]
) -> Reroute | None:
    """Test a reroute, or return None if the two routes are one or nothing is carried.

    Both routes are scored on the same network, so only the way makes the difference. The risks are those of the
    present and the proposed route, but the deviation is measured from the route that `most_direct` gives.
    """
    segments, share_change = _share_change(present, proposed.path)
    length_m = network.segments.length_m[segments]
    if abs(share_change) @ length_m < _NEGLIGIBLE_M or not proposed.per_year:
        return None
    share_left = (-share_change).clip(min=0)
    share_taken = share_change.clip(min=0)
    per_transport = network.everyone.fatalities[..., segments]
    fatalities = np.einsum("cp,cpn->n", proposed.counts / proposed.per_year, per_transport)
    present_risk = float(share_left @ fatalities)
    proposed_risk = float(share_taken @ fatalities)
    ratio = _risk_ratio(present_risk, proposed_risk)

    limits = network.parameters.decisions.reroute_test
    affected_km = share_left @ length_m / 1000
    added_km = share_change @ length_m / 1000
    off_direct, change_from_direct = _share_change(most_direct(), proposed.path)
    change_from_direct_km = change_from_direct * network.segments.length_m[off_direct] / 1000
    direct_km = (-change_from_direct_km).clip(min=0).sum()
    deviation_km = change_from_direct_km.sum()
    allowed_km = min(limits.most_miles * _KM_PER_MILE, limits.most_share * direct_km)
    passes, reason = _verdict(
        ratio, limits, is_short_enough=deviation_km <= allowed_km, is_modelled=proposed.counts.any()
    )
    return Reroute(
        name=name,
        trips_per_year=proposed.per_year,
        leaves=main_road_names(network, segments, share_left * length_m),
        takes=main_road_names(network, segments, share_taken * length_m),
        present_risk=present_risk,
        proposed_risk=proposed_risk,
        ratio=ratio if np.isfinite(ratio) else None,
        affected_km=affected_km,
        added_km=added_km,
        direct_km=direct_km,
        deviation_km=deviation_km,
        allowed_km=allowed_km,
        passes=passes,
        reason=reason,
    )


def _share_change(old: SegmentPath, new: SegmentPath) -> tuple[Array, Array]:
    """Return the segments of two routes, and how much more of each the new one drives."""
    segments, index = np.unique(np.append(old.segments, new.segments), return_inverse=True)
    return segments, np.bincount(index, np.append(-old.share, new.share))


def _risk_ratio(present_risk: float, proposed_risk: float) -> float:
    if proposed_risk:
        return present_risk / proposed_risk
    if present_risk:
        return np.inf
    return 1.0


def _verdict(
    ratio: float, limits: RerouteTest, *, is_short_enough: bool | np.bool_, is_modelled: bool | np.bool_
) -> tuple[bool, str]:
    """Return whether a reroute passes, and why."""
    if ratio >= limits.clear_ratio:
        return True, f"The present way has at least {limits.clear_ratio:g} times the risk."
    if ratio <= 1:
        if not is_modelled:
            return False, "Its risk is not modelled."
        return False, "The new way is no safer."
    if is_short_enough:
        return True, "The new way is somewhat safer, and is within the limit on a deviation."
    return False, "The new way is somewhat safer, but passes the limit on a deviation."


def main_road_names(network: NetworkData, segments: Array, length_m: Array) -> list[str]:
    """Return the names of the roads that make up most of a length, which is given for each of some segments."""
    links = network.links
    name_of_segment = links.way_name[links.way[network.segments.link[segments]]]
    names, name_index = np.unique(name_of_segment, return_inverse=True)
    length_by_name_m = np.bincount(name_index, length_m)
    longest = np.argsort(-length_by_name_m, kind="stable")[:_MOST_ROADS_NAMED]
    return [links.names[names[index]] for index in longest if length_by_name_m[index] > _NEGLIGIBLE_M]
