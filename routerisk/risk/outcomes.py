"""Outcomes, each a number of fatalities and how often it occurs, and the FN curve that they make.

Every method hands its outcomes to this module, whether for a segment, a route or a site.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from routerisk.compute.arrays import Array
from routerisk.schemas.study import FnCurve


@dataclass(frozen=True, eq=False)
class Outcomes:
    """How often each number of fatalities occurs: per year for a place, and per transport for a route.

    Attributes:
        fatalities: The numbers of fatalities, rising.
        frequency: How often each occurs. Axes before the last one hold the outcomes of several places at once.
    """

    fatalities: Array
    frequency: Array

    @classmethod
    def of_accidents(cls, fatalities: Array, frequency: Array, *, drop_under_one_death: bool = False) -> Self:
        """Return the outcomes of some accidents, from the fatalities and the frequency of each.

        An accident that is expected to kill 0.3 people counts as a 30% chance of one death, as it does in a study's
        `OutcomeTable`. With `drop_under_one_death` it does not count at all. That understates the risk, and is only
        for reproducing a publication that did so.
        """
        frequency = frequency * chance_of_a_death(fatalities, drop_under_one_death)
        occurs = frequency > 0
        levels, level_of_accident = np.unique(np.maximum(fatalities[occurs], 1), return_inverse=True)
        return cls(levels, np.bincount(level_of_accident, frequency[occurs], len(levels)))

    def exceedance(self) -> Array:
        """Return F of the FN curve: how often each number of fatalities, or more, occurs."""
        return _sum_from_the_top(self.frequency)

    def at_least(self, fatalities: float) -> float:
        """Return how often this many people or more die."""
        return float(self.frequency[self.fatalities >= fatalities].sum())

    def fn_curve(self, most_points: int | None = None, through: float = 1) -> FnCurve:
        """Return the FN curve.

        A curve with more than `most_points` steps is read off at that many points, evenly spaced on its logarithmic
        axis, and at `through` fatalities.
        """
        occurs = (self.fatalities > 0) & (self.frequency > 0)
        fatalities = self.fatalities[occurs]
        exceedance = self.exceedance()[occurs]
        if most_points is not None and len(fatalities) > most_points:
            largest = fatalities[-1]
            points = np.append(np.geomspace(1, largest, most_points), through)
            points = np.unique(points.clip(max=largest))
            exceedance = exceedance[np.searchsorted(fatalities, points)]
            fatalities = points
        return FnCurve(fatalities=fatalities.tolist(), frequency=exceedance.tolist())

    def cvar(self, confidence: float) -> float:
        """Return the conditional value at risk: the mean fatalities in the worst `1 - confidence` of transports.

        It is found as Rockafellar and Uryasev's minimum over thresholds.
        """
        deaths_from_threshold = _sum_from_the_top(self.frequency * self.fatalities)
        deaths_beyond_threshold = deaths_from_threshold - self.fatalities * self.exceedance()
        return float((self.fatalities + deaths_beyond_threshold.clip(min=0) / (1 - confidence)).min())


def chance_of_a_death(fatalities: Array, drop_under_one_death: bool) -> Array:
    """Return the chance with which each accident is on an FN curve, from the fatalities that are expected of it."""
    if drop_under_one_death:
        return np.asarray(fatalities >= 1)
    return np.asarray(np.minimum(fatalities, 1))


def _sum_from_the_top(values: Array) -> Array:
    """Return, along the last axis, the sum of each value and of all those after it."""
    return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]
