"""An earlier version gave a TRANS volume class to any flow above zero. This module mends such a study as it opens."""

from dataclasses import replace

from routerisk.methods.pipelines import category_of
from routerisk.methods.trans.grades import NO_TRANSPORTS
from routerisk.storage.data import NetworkData


def without_small_flows(network: NetworkData) -> NetworkData:
    """Return a network whose TRANS categories have no transports wherever their flow rounds to nothing."""
    if network.on_map is None or network.mode == "pipeline":
        return network
    categories = [category_of(cargo, network.parameters) for cargo in network.risk.cargoes]
    volume_class = network.map.trans.volume_class.copy()
    for row, category in enumerate(network.grader.categories):
        flows = network.map.yearly.flows[[own == category for own in categories]].sum(axis=0)
        volume_class[row, ~network.grader.is_flow(flows / network.segments.flow_share)] = NO_TRANSPORTS
    trans = replace(network.map.trans, volume_class=volume_class)
    return replace(network, on_map=replace(network.map, trans=trans))
