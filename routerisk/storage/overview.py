"""A large study keeps an overview of its yearly figures, so that a what-if need only work where something changes."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from routerisk.compute.arrays import Array

LEAST_SEGMENTS = 50_000
"""A study with fewer segments has no overview, as it is quickly weighed whole."""

_ROUNDING_SHARE = 1e-9


@dataclass(frozen=True)
class Totals:
    """These yearly figures are sums over the segments, so those of a part can be exchanged for others.

    Attributes:
        neighbours: The expected fatalities among the neighbours.
        road_users: Those among the road users.
        by_rates: Those of both groups, by each credible table of accident rates.
        outcomes: How often each level of fatalities occurs.
        hours: The hours that are driven by road.
        km: The kilometres that are driven by road.
        trans_score_km: The TRANS score times the length. It is 0 for a link table.
        societal_km: By set of criteria, the kilometres with each societal verdict.
    """

    neighbours: float
    road_users: float
    by_rates: dict[str, float]
    outcomes: list[float]
    hours: float
    km: float
    trans_score_km: float
    societal_km: dict[str, dict[str, float]]

    def exchanging(self, old: "Totals", new: "Totals") -> "Totals":
        """Return these totals, with those of a part of the study replaced by new ones."""
        return Totals(
            neighbours=_exchanged(self.neighbours, old.neighbours, new.neighbours),
            road_users=_exchanged(self.road_users, old.road_users, new.road_users),
            by_rates=_exchanged_by_key(self.by_rates, old.by_rates, new.by_rates),
            outcomes=list(map(_exchanged, self.outcomes, old.outcomes, new.outcomes)),
            hours=_exchanged(self.hours, old.hours, new.hours),
            km=_exchanged(self.km, old.km, new.km),
            trans_score_km=_exchanged(self.trans_score_km, old.trans_score_km, new.trans_score_km),
            societal_km={
                name: _exchanged_by_key(by_verdict, old.societal_km[name], new.societal_km[name])
                for name, by_verdict in self.societal_km.items()
            },
        )


def _exchanged(whole: float, old: float, new: float) -> float:
    result = whole + (new - old)
    if result <= _ROUNDING_SHARE * whole:
        return 0.0
    return result


def _exchanged_by_key(
    whole: Mapping[str, float], old: Mapping[str, float], new: Mapping[str, float]
) -> dict[str, float]:
    return {key: _exchanged(value, old[key], new[key]) for key, value in whole.items()}


def decode_totals(stored: Mapping[str, object]) -> Totals:
    """Return totals from the form in which a study stores them."""
    return Totals(**stored)  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Overview:
    """This is what a what-if needs to know of the parts of a study that it does not touch.

    Attributes:
        totals: The sums over the whole study.
        worst_xy: The worst distinct places, the worst first, as [place, xy].
        worst_segment: The id of the worst segment of each.
        worst_stretch_m: The length of line that each of those stands for.
        trans_xy: The segment with the highest TRANS score on each small square of the map, as [square, xy].
        trans_score: That score.
    """

    totals: Totals
    worst_xy: Array
    worst_segment: Array
    worst_stretch_m: Array
    trans_xy: Array
    trans_score: Array

    def highest_trans_score(self, is_counted: Array) -> int:
        """Return the highest TRANS score on some of the squares."""
        return int(np.max(self.trans_score[is_counted], initial=0))
