"""A site's accidents are handed here to the one engine for FN curves and verdicts, in `routerisk.risk`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from routerisk.analysis.site.model import ScenarioAccidents
from routerisk.compute.arrays import Array
from routerisk.risk.acceptance import WorstPoint, verdict_on, worst_point
from routerisk.risk.outcomes import Outcomes, chance_of_a_death
from routerisk.schemas.assessment import AppliedCriteria, Driver, SiteSocietalRisk
from routerisk.schemas.study import Verdict

_MOST_CURVE_POINTS = 80
_BANDS_PER_DOUBLING = 32
_BAND_EDGES = 2 ** (np.arange(32 * _BANDS_PER_DOUBLING) / _BANDS_PER_DOUBLING)


def societal_risk(accidents: Sequence[ScenarioAccidents], criteria: AppliedCriteria) -> SiteSocietalRisk:
    """Return the FN curve of some accidents, the verdict on it, and the scenarios that drive it."""
    outcomes = _outcomes(accidents, criteria)
    worst = _worst_point(outcomes, criteria)
    ratio_to_limit = None
    if criteria.societal:
        ratio_to_limit = worst.height / min(line.limit for line in criteria.societal)
    return SiteSocietalRisk(
        fn_curve=outcomes.fn_curve(_MOST_CURVE_POINTS, through=worst.fatalities),
        expected_fatalities_per_year=expected_fatalities(accidents),
        ratio_to_limit=ratio_to_limit,
        drivers=_drivers(accidents, worst, criteria),
        verdict=_verdict(worst, criteria),
    )


def societal_verdict(accidents: Sequence[ScenarioAccidents], criteria: AppliedCriteria) -> Verdict | None:
    """Return just the verdict on some accidents, or None if the criteria set no societal line."""
    return AccidentTable(accidents, criteria).verdict(np.ones(len(accidents)))


def expected_fatalities(accidents: Sequence[ScenarioAccidents]) -> float:
    """Return the fatalities that some accidents are expected to cause in a year."""
    return sum(group.expected_fatalities for group in accidents)


def shares_by_source(accidents: Sequence[ScenarioAccidents], criteria: AppliedCriteria) -> dict[str, float]:
    """Return each source's share of the expected fatalities, or of F at the curve's worst point if that is larger."""
    worst = _worst_point(_outcomes(accidents, criteria), criteria)
    shares = _shares(accidents, [group.source for group in accidents], worst, criteria)
    return {source: max(both) for source, both in shares.items()}


class AccidentTable:
    """These are some accidents in one table, from which the verdict at other frequencies is quickly had.

    An FN curve needs its accidents sorted, which is slow. So they are first counted in narrow bands of fatalities. That
    gives a curve just under the true one and a curve just over it, and those two nearly always have the same verdict.
    """

    def __init__(self, accidents: Sequence[ScenarioAccidents], criteria: AppliedCriteria) -> None:
        self._accidents = accidents
        self._criteria = criteria
        self._expected = np.array([group.expected_fatalities for group in accidents])
        self._by_band = np.zeros((len(accidents), len(_BAND_EDGES) - 1))
        for row, group in zip(self._by_band, accidents, strict=True):
            if len(group.fatalities):
                chance = chance_of_a_death(group.fatalities, criteria.under_one_death == "drop")
                band = (np.log2(group.fatalities.clip(1, _BAND_EDGES[-2])) * _BANDS_PER_DOUBLING).astype(np.int64)
                row += np.bincount(band, group.frequency * chance, len(row))

    def expected_fatalities(self, factors: Array) -> float:
        """Return the expected fatalities a year, with each group's frequencies multiplied by its factor."""
        return float(self._expected @ factors)

    def verdict(self, factors: Array) -> Verdict | None:
        """Return the societal verdict, with each group's frequencies multiplied by its factor."""
        frequency = np.einsum("g,gb->b", factors, self._by_band)
        under = self._verdict_on(Outcomes(_BAND_EDGES[:-1], frequency))
        if under == self._verdict_on(Outcomes(_BAND_EDGES[1:], frequency)):
            return under
        scaled = [
            replace(group, frequency=group.frequency * factor)
            for group, factor in zip(self._accidents, factors, strict=True)
        ]
        return self._verdict_on(_outcomes(scaled, self._criteria))

    def _verdict_on(self, outcomes: Outcomes) -> Verdict | None:
        return _verdict(_worst_point(outcomes, self._criteria), self._criteria)


def _outcomes(accidents: Sequence[ScenarioAccidents], criteria: AppliedCriteria) -> Outcomes:
    fatalities = np.concatenate([[], *(group.fatalities for group in accidents)])
    frequency = np.concatenate([[], *(group.frequency for group in accidents)])
    return Outcomes.of_accidents(fatalities, frequency, drop_under_one_death=criteria.under_one_death == "drop")


def _at_least(fatalities: float, accidents: Sequence[ScenarioAccidents], criteria: AppliedCriteria) -> float:
    """Return F at one point of the FN curve, for which nothing need be sorted."""
    deaths = np.concatenate([group.fatalities for group in accidents])
    frequency = np.concatenate([group.frequency for group in accidents])
    chance = chance_of_a_death(deaths, criteria.under_one_death == "drop")
    return Outcomes(deaths.clip(min=1), frequency * chance).at_least(fatalities)


def _worst_point(outcomes: Outcomes, criteria: AppliedCriteria) -> WorstPoint:
    """Return the curve's worst point. With no societal line, that is where F × N is highest."""
    return worst_point(outcomes, criteria.slope or 1, criteria.from_fatalities or 1)


def _verdict(worst: WorstPoint, criteria: AppliedCriteria) -> Verdict | None:
    if not criteria.societal:
        return None
    return verdict_on(worst.height, criteria.societal)


def _drivers(accidents: Sequence[ScenarioAccidents], worst: WorstPoint, criteria: AppliedCriteria) -> list[Driver]:
    """Return each harmful scenario's share of the expected fatalities and of F at the worst point, largest first."""
    shares = _shares(accidents, [group.scenario.name for group in accidents], worst, criteria)
    drivers = [
        Driver(scenario=name, share=share, share_at_worst_point=at_worst) for name, (share, at_worst) in shares.items()
    ]
    return sorted(drivers, key=lambda driver: -driver.share)


def _shares(
    accidents: Sequence[ScenarioAccidents], names: Sequence[str], worst: WorstPoint, criteria: AppliedCriteria
) -> dict[str, tuple[float, float]]:
    """Return the share of the expected fatalities and of F at the worst point, for each harmful one of `names`."""
    by_name = defaultdict(list)
    for name, group in zip(names, accidents, strict=True):
        by_name[name].append(group)
    expected = {name: expected_fatalities(groups) for name, groups in by_name.items()}
    at_worst = {name: _at_least(worst.fatalities, groups, criteria) for name, groups in by_name.items()}
    total_expected = sum(expected.values())
    total_at_worst = sum(at_worst.values()) or 1
    return {
        name: (expected[name] / total_expected, at_worst[name] / total_at_worst) for name in expected if expected[name]
    }
