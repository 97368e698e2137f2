"""This module finds the segments and the links on which a decision changes the risk or the flow."""

import numpy as np

from routerisk.analysis.decisions.situation import Situation, pad_segments
from routerisk.analysis.decisions.wording import SAME_WITHIN
from routerisk.analysis.geometry import segments_geojson
from routerisk.compute.arrays import Array
from routerisk.schemas.decisions import Difference
from routerisk.schemas.requests import Mode


def _risks_and_flows(before: Situation, after: Situation, mode: Mode) -> tuple[Array, Array]:
    """Return the expected fatalities and the transports a year, each as [before or after, segment]."""
    count = len(after.study.networks[mode].segments)
    risks = np.array([side.fatalities(mode, count).sum(axis=(0, 1)) for side in (before, after)])
    flows = np.array([pad_segments(side.flows[mode].sum(axis=(0, 1)), count) for side in (before, after)])
    return risks, flows


def changed_segments(before: Situation, after: Situation, mode: Mode) -> Array:
    """Return the segments of a mode on which the risk or the flow changes."""
    risks, flows = _risks_and_flows(before, after, mode)
    return np.flatnonzero(_differs(risks) | _differs(flows))


def link_differences(before: Situation, after: Situation, mode: Mode) -> list[Difference]:
    """Return each link of a mode on which the risk or the flow changes, summed over its segments that change."""
    network = after.study.networks[mode]
    segments = network.segments
    risks, flows = _risks_and_flows(before, after, mode)
    changed = np.flatnonzero(_differs(risks) | _differs(flows))
    if not len(changed):
        return []
    links, link_starts = np.unique(segments.link[changed], return_index=True)
    length_m = np.add.reduceat(segments.length_m[changed], link_starts)
    risk_before, risk_after = np.add.reduceat(risks[:, changed], link_starts, axis=1).tolist()
    transport_m = np.add.reduceat((flows * segments.length_m)[:, changed], link_starts, axis=1)
    transports_before, transports_after = (transport_m / length_m).tolist()
    geometries = segments_geojson(network, np.split(changed, link_starts[1:]))
    return [
        Difference(
            name=network.links.name(link),
            mode=mode,
            length_m=float(length_m[index]),
            before=risk_before[index],
            after=risk_after[index],
            transports_before=transports_before[index],
            transports_after=transports_after[index],
            geometry=geometries[index],
        )
        for index, link in enumerate(links.tolist())
    ]


def _differs(pair: Array) -> Array:
    return np.asarray(abs(pair[1] - pair[0]) > SAME_WITHIN * pair.max(axis=0))
