"""This module says how well a what-if's change in risk holds as the assumed values vary."""

import numpy as np

from routerisk.analysis.decisions.comparison import reduction_uncertainty
from routerisk.analysis.decisions.situation import Situation
from routerisk.analysis.uncertainty import UncertaintySampler
from routerisk.compute.arrays import Array
from routerisk.schemas.decisions import Sureness


def sureness_of(before: Situation, after: Situation) -> Sureness | None:
    """Return how well the reduction from one situation to another holds. It is None with no risk before."""
    sampler = UncertaintySampler(before.study.parameters, before.study.summary.flows_assumed)
    return reduction_uncertainty(_fatalities_by_draw(before, sampler), _fatalities_by_draw(after, sampler))


def _fatalities_by_draw(situation: Situation, sampler: UncertaintySampler) -> Array:
    """Return the expected fatalities a year in each draw. A cargo's flow varies as a whole, since it is conserved."""
    total = np.zeros(sampler.draws)
    for mode, network in situation.study.networks.items():
        fatalities = situation.fatalities(mode)
        segments = np.flatnonzero(fatalities.any(axis=(0, 1)))
        factors = sampler.risks(network, segments)
        ratios = situation.release_ratios[mode]
        table_of_draw = sampler.tables(len(ratios))
        by_cargo = np.zeros((sampler.draws, len(fatalities)))
        for table, ratio in enumerate(ratios):
            by_this_table = fatalities[..., segments] * ratio[:, None, segments]
            takes_it = table_of_draw == table
            # Summing over periods and segments leaves [draw, cargo].
            by_cargo[takes_it] = np.tensordot(factors[takes_it], by_this_table, ([1, 2], [1, 2]))
        if mode != "pipeline":
            by_cargo = by_cargo * sampler.flows(np.arange(len(fatalities)))
        total += by_cargo.sum(axis=1)
    return total
