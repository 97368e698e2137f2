"""The answer about a site is put together here."""

import logging
from typing import NamedTuple

from routerisk.analysis.site.criteria import applied_criteria
from routerisk.analysis.site.evaluation import Evaluator, SiteRisks
from routerisk.analysis.site.inputs import SiteFiles, at_key
from routerisk.analysis.site.law import SiteLaw
from routerisk.analysis.site.mapping import site_map
from routerisk.analysis.site.measures import SiteLayout, apply_measure, measure_assumptions, measure_title
from routerisk.analysis.site.model import PERIODS, ScenarioAccidents
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.analysis.site.sensitivity import sensitivity
from routerisk.analysis.site.societal import societal_verdict
from routerisk.notices import Notice
from routerisk.notices.sites import (
    LINES_SCALED_TO_OUTDOOR_AREA,
    MEASURE_WITHOUT_EFFECT,
    NOBODY_WITHIN_REACH,
    OUTCOMES_DROPPED,
    RISK_HIGHER_OFF_PROFILE,
)
from routerisk.schemas.assessment import Finding, ScenarioRow, SiteAssessment, SiteIndividualRisk, SourceFinding
from routerisk.schemas.site import GeoJson, Site
from routerisk.schemas.study import Headcount
from routerisk.storage.data import StudyData

_LOG = logging.getLogger(__name__)
_VERDICT_IN_WORDS = {"acceptable": "acceptable", "alarp": "ALARP", "intolerable": "intolerable"}


def assess(site: Site, files: SiteFiles, study: StudyData | None) -> SiteAssessment:
    """Assess a site as it is, with each measure, with all of them, and with each input varied."""
    return _Assessor(site, files, study).answer()


class _MeasureResults(NamedTuple):
    """These are the findings with each measure alone, and the risks with all of them together."""

    alone: list[Finding]
    together: SiteRisks


class _Assessor:
    """This holds what all parts of one answer share: the site's risks before any measure, and its criteria."""

    def __init__(self, site: Site, files: SiteFiles, study: StudyData | None) -> None:
        self._site = site
        self._study = study
        self._prepared = PreparedSite(site, files, study)
        self._law = SiteLaw(site, files, self._prepared, study)
        population = self._prepared.population
        self._evaluator = Evaluator(self._prepared.model, self._prepared.sources, population)
        self._risks = self._evaluator.risks(SiteLayout(population))
        self._main_source = self._evaluator.main_source(self._risks)
        self._criteria = applied_criteria(site, self._law.criteria, population, self._main_source)

    def answer(self) -> SiteAssessment:
        """Return the whole answer."""
        site = self._site
        prepared = self._prepared
        as_it_is = self._finding(site.name, self._risks)
        measures = self._take_measures()
        assumptions = list(prepared.assumptions)
        for measure in site.measure:
            assumptions += measure_assumptions(measure, prepared.parameters)
        day, night = prepared.population.people.sum(axis=0)
        step = prepared.parameters.site.sensitivity.step
        answer = SiteAssessment(
            **dict(as_it_is),
            method=prepared.method.name,
            criteria=self._criteria,
            people=Headcount(day=day, night=night),
            scenarios=[_scenario_row(accidents) for accidents in self._risks.accidents],
            sources=self._source_findings(),
            measures=measures.alone,
            with_measures=self._finding("With all measures", measures.together) if site.measure else None,
            sensitivity=sensitivity(self._evaluator, measures.together, self._criteria, self._main_source, step),
            map=self._map(),
            notices=[*prepared.notices, *self._result_notices(as_it_is, measures)],
            assumptions=list(dict.fromkeys(assumptions)),
        )
        return self._law.complete(answer, self._evaluator)

    def _finding(self, name: str, risks: SiteRisks) -> Finding:
        return self._evaluator.finding(name, risks, self._criteria, self._main_source)

    def _source_findings(self) -> list[SourceFinding]:
        sources = self._prepared.sources
        findings = []
        for source in sources:
            risks = self._risks.from_source(source)
            finding = self._evaluator.finding(source.name, risks, self._criteria, source, alone=len(sources) > 1)
            findings.append(SourceFinding(**dict(finding), frequencies=source.frequencies))
        return findings

    def _take_measures(self) -> _MeasureResults:
        if not self._site.measure:
            return _MeasureResults(alone=[], together=self._risks)
        prepared = self._prepared
        scenarios = {accidents.scenario for accidents in self._risks.accidents}
        with_none = self._risks.layout
        with_all = with_none
        alone = []
        for index, measure in enumerate(self._site.measure):
            _LOG.debug("Taking the measure %s.", measure_title(measure))
            with at_key(f"measure.{index}."):
                area = prepared.shelter_area(measure)
                with_all = apply_measure(with_all, measure, area, prepared.sources, scenarios, prepared.parameters)
                with_this = apply_measure(with_none, measure, area, prepared.sources, scenarios, prepared.parameters)
                alone.append(self._finding(measure_title(measure), self._evaluator.risks(with_this)))
        return _MeasureResults(alone=alone, together=self._evaluator.risks(with_all))

    def _map(self) -> GeoJson | None:
        prepared = self._prepared
        if prepared.projection is None:
            return None
        limits = [line.limit for line in self._criteria.individual]
        collection = site_map(self._evaluator, prepared.population, self._main_source, limits, prepared.projection)
        if self._study:
            collection["credit"] = self._study.summary.credit
        return collection

    def _result_notices(self, as_it_is: Finding, measures: _MeasureResults) -> list[Notice]:
        """Return the notices that follow from the results, and not from the inputs."""
        site = self._site
        criteria = self._criteria
        notices = [
            MEASURE_WITHOUT_EFFECT(measure=finding.name, method=self._prepared.method.name)
            for finding in measures.alone
            if _rounded_figures(finding) == _rounded_figures(as_it_is)
        ]
        if not as_it_is.societal_risk.expected_fatalities_per_year:
            notices.append(NOBODY_WITHIN_REACH())
        is_scaled_to_a_rectangle = criteria.scale != 1 and not site.length_m
        if site.indoor and is_scaled_to_a_rectangle and site.indoor.length_m > criteria.length_m:
            notices.append(LINES_SCALED_TO_OUTDOOR_AREA(length_m=criteria.length_m))
        if any(_distance_misleads(finding.individual_risk) for finding in (as_it_is, *measures.alone)):
            notices.append(RISK_HIGHER_OFF_PROFILE(source=self._main_source.name))
        if criteria.under_one_death == "drop":
            notices.append(OUTCOMES_DROPPED(verdict=self._verdict_if_all_counted(measures.together)))
        return notices

    def _verdict_if_all_counted(self, with_measures: SiteRisks) -> str:
        """Return in words the societal verdict with outcomes of under one death counted, before and after measures."""
        counting = self._criteria.model_copy(update={"under_one_death": "count"})
        before = societal_verdict(self._risks.accidents, counting)
        after = societal_verdict(with_measures.accidents, counting)
        if before is None or after is None:
            return "absent all the same, as these criteria set no societal line"
        if not self._site.measure:
            return _VERDICT_IN_WORDS[before]
        return f"{_VERDICT_IN_WORDS[before]}, and {_VERDICT_IN_WORDS[after]} with all measures"


def _distance_misleads(risk: SiteIndividualRisk) -> bool:
    """Return whether the site lies beyond the acceptable distance, and yet is not acceptable."""
    if risk.verdict == "acceptable" or risk.acceptable_beyond_m is None:
        return False
    return risk.acceptable_beyond_m <= max(risk.site_from_m - 1, 0)


def _rounded_figures(finding: Finding) -> list[str]:
    """Return a finding's main figures to six digits, by which a measure that changes nothing is recognised."""
    individual = finding.individual_risk
    figures = (
        finding.societal_risk.expected_fatalities_per_year,
        individual.highest_per_year,
        sum(individual.per_year),
        individual.highest_at_buildings_per_year or 0,
    )
    return [f"{figure:.5e}" for figure in figures]


def _scenario_row(accidents: ScenarioAccidents) -> ScenarioRow:
    return ScenarioRow(
        source=accidents.source,
        scenario=accidents.scenario.name,
        cargo=accidents.scenario.cargo,
        period=PERIODS[accidents.period],
        weather=accidents.weather,
        factors=accidents.factors,
        frequency_per_year=accidents.frequency.sum(),
        fatalities=accidents.fatalities.max(initial=0),
        expected_fatalities_per_year=accidents.expected_fatalities,
    )
