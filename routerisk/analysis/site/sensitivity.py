"""The sensitivity says how far a site's result hangs on each of its inputs."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from routerisk.analysis.site.evaluation import Evaluator, SiteRisks
from routerisk.analysis.site.geometry import ray_towards
from routerisk.analysis.site.model import ScenarioKey
from routerisk.analysis.site.societal import AccidentTable
from routerisk.analysis.site.sources import Source
from routerisk.risk.acceptance import verdict_on
from routerisk.schemas.assessment import AppliedCriteria, Sensitivity, Variation
from routerisk.schemas.study import Verdict


class _KeyFigures(NamedTuple):
    """These are the figures and the verdicts that a variation is compared by."""

    expected_fatalities: float
    highest_individual_risk: float
    individual_verdict: Verdict
    societal_verdict: Verdict | None


class _Frequencies:
    """This gives a site's key figures with more or fewer accidents."""

    def __init__(self, risks: SiteRisks, criteria: AppliedCriteria) -> None:
        self._risks = risks
        self._criteria = criteria
        self._accidents = AccidentTable(risks.accidents, criteria)
        self._individual = np.array(list(risks.individual.values()))

    def times(self, factor: float, source: str | None = None, cargo: str | None = None) -> _KeyFigures:
        """Return the figures with the accidents multiplied by a factor: on one source, of one cargo, or else all."""

        def factor_on(source_name: str, scenario: ScenarioKey) -> float:
            if source in (None, source_name) and cargo in (None, scenario.cargo):
                return factor
            return 1

        by_group = np.array([factor_on(group.source, group.scenario) for group in self._risks.accidents])
        by_risk = np.array([factor_on(origin.name, scenario) for origin, scenario in self._risks.individual])
        highest = np.einsum("r,rp->p", by_risk, self._individual).max()
        return _KeyFigures(
            expected_fatalities=self._accidents.expected_fatalities(by_group),
            highest_individual_risk=highest,
            individual_verdict=verdict_on(highest, self._criteria.individual),
            societal_verdict=self._accidents.verdict(by_group),
        )


def sensitivity(
    evaluator: Evaluator, risks: SiteRisks, criteria: AppliedCriteria, main_source: Source, step: float
) -> Sensitivity:
    """Return how a site's risks change when each input is moved up and down by the share `step`."""
    as_they_are = _Frequencies(risks, criteria)
    unchanged = as_they_are.times(1)
    more = 1 + step
    with_more_people = _Frequencies(risks.with_people_scaled(by_day=more, by_night=more), criteria)
    more_of_both = _compare("transports and people", step, unchanged, with_more_people.times(more))
    cargoes = dict.fromkeys(group.scenario.cargo for group in risks.accidents if group.frequency.any())
    ranking = []
    for change in (step, -step):
        factor = 1 + change
        varied_figures = {
            f"accident rate on {source.name}": as_they_are.times(factor, source=source.name)
            for source in evaluator.sources
        }
        varied_figures |= {f"transports of {cargo}": as_they_are.times(factor, cargo=cargo) for cargo in cargoes}
        for name, varied_risks in _other_people(evaluator, risks, main_source, factor):
            varied_figures[name] = _Frequencies(varied_risks, criteria).times(1)
        ranking += [_compare(name, change, unchanged, figures) for name, figures in varied_figures.items()]
    # The changes are rounded, so that those which are equal but for rounding error keep their order.
    ranking.sort(key=lambda varied: -round(abs(varied.expected_fatalities_change), 9))

    flips = [f"{varied.input} {varied.change:+.0%}" for varied in (more_of_both, *ranking) if varied.flips]
    summary = f"No verdict flips at {step:.0%} more or less of any input."
    if flips:
        summary = f"A verdict flips with: {'; '.join(flips)}."
    return Sensitivity(more_of_both=more_of_both, ranking=ranking, summary=summary)


def _compare(name: str, change: float, before: _KeyFigures, after: _KeyFigures) -> Variation:
    flips = after.individual_verdict != before.individual_verdict or after.societal_verdict != before.societal_verdict
    return Variation(
        input=name,
        change=change,
        expected_fatalities_change=_relative_change(before.expected_fatalities, after.expected_fatalities),
        individual_risk_change=_relative_change(before.highest_individual_risk, after.highest_individual_risk),
        individual_verdict=after.individual_verdict,
        societal_verdict=after.societal_verdict,
        flips=flips,
    )


def _relative_change(before: float, after: float) -> float:
    if not before or math.isclose(before, after, rel_tol=1e-12):
        return 0.0
    return after / before - 1


def _other_people(
    evaluator: Evaluator, risks: SiteRisks, main_source: Source, factor: float
) -> Iterator[tuple[str, SiteRisks]]:
    """Yield the name of each input about the people, and the site's risks with it multiplied by a factor."""
    yield "people by day", risks.with_people_scaled(by_day=factor)
    yield "people by night", risks.with_people_scaled(by_night=factor)

    # The last two inputs change where people are, so the accidents are computed again.
    layout = risks.layout
    population = layout.population
    if population.indoors.any() and not population.indoors.all():
        weight = np.where(population.indoors, 1, factor)[:, None]
        reweighted = replace(population, people=population.people * weight, first_row=population.first_row * weight)
        accidents = evaluator.accidents(replace(layout, population=reweighted), evaluator.sources)
        yield "people outdoors", replace(risks, accidents=accidents)
    distance_m = main_source.geometry.distance(population.plot)
    if distance_m:
        outwards = ray_towards(main_source.geometry, population.plot).direction
        moved = population.moved(outwards * distance_m * (factor - 1))
        layout = replace(layout, population=moved)
        accidents = evaluator.accidents(layout, evaluator.sources)
        yield f"distance from {main_source.name}", evaluator.risks_for_highest(layout, accidents)
