"""The answer about a site is put together here."""

from routerisk.analysis.site.criteria import applied_criteria
from routerisk.analysis.site.evaluation import Evaluator, SiteRisks
from routerisk.analysis.site.inputs import SiteFiles
from routerisk.analysis.site.judge import Judge
from routerisk.analysis.site.kilometres import SiteKilometres
from routerisk.analysis.site.law import SiteLaw
from routerisk.analysis.site.mapping import plan_features, site_map
from routerisk.analysis.site.measure_findings import MeasureFindings
from routerisk.analysis.site.measure_wording import measure_assumptions
from routerisk.analysis.site.measures import SiteLayout
from routerisk.analysis.site.model import PERIODS, ScenarioAccidents
from routerisk.analysis.site.neighbours import Neighbours
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.analysis.site.sensitivity import sensitivity
from routerisk.analysis.site.smallest_setback import smallest_setback
from routerisk.analysis.site.societal import societal_verdict
from routerisk.analysis.site.weighing import weigh_sources
from routerisk.notices import Notice
from routerisk.notices.sites import (
    LINES_SCALED_TO_OUTDOOR_AREA,
    NOBODY_WITHIN_REACH,
    OUTCOMES_DROPPED,
    RISK_HIGHER_OFF_PROFILE,
    SOURCE_CROSSES_SITE,
)
from routerisk.schemas.assessment import Finding, ScenarioRow, SiteAssessment, SiteIndividualRisk
from routerisk.schemas.site import GeoJson, Site
from routerisk.schemas.site_plan import SmallestSetback
from routerisk.schemas.study import Headcount
from routerisk.storage.data import StudyData

_VERDICT_IN_WORDS = {"acceptable": "acceptable", "alarp": "ALARP", "intolerable": "intolerable"}


def assess(site: Site, files: SiteFiles, study: StudyData | None) -> SiteAssessment:
    """Assess a site as it is, with each measure, with all of them, and with each input varied."""
    return _Assessor(site, files, study).answer()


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
        given = self._prepared.sources[: len(site.source)]
        from_share = self._prepared.parameters.site.nearby_lines.matters_from_share
        self._weighed = weigh_sources(self._prepared.sources, given, self._risks, self._criteria, from_share)
        self._neighbours = None
        kilometres = None
        if study:
            self._neighbours = Neighbours(study, population.plot, leave_plot=site.people_on_plot == "leave")
            lines = self._law.criteria.lines.societal
            kilometres = SiteKilometres(self._prepared, self._weighed.that_matter, self._neighbours, lines)
        self._judge = Judge(site.name, self._evaluator, self._risks, self._criteria, self._main_source, kilometres)

    def answer(self) -> SiteAssessment:
        """Return the whole answer."""
        site = self._site
        prepared = self._prepared
        as_it_is = self._judge.as_drawn.finding
        measures = MeasureFindings(site.measure, prepared, self._judge, self._weighed)
        setback = smallest_setback(prepared, self._judge, self._weighed)
        day, night = prepared.population.people.sum(axis=0)
        step = prepared.parameters.site.sensitivity.step
        answer = SiteAssessment(
            **dict(as_it_is),
            method=prepared.method.name,
            criteria=self._criteria,
            people=Headcount(day=day, night=night),
            scenarios=[_scenario_row(accidents) for accidents in self._risks.accidents],
            sources=[self._judge.source_finding(source) for source in prepared.sources],
            measures=measures.alone,
            with_measures=measures.together.finding if site.measure else None,
            smallest_setback=setback,
            sensitivity=sensitivity(self._evaluator, measures.together.risks, self._criteria, self._main_source, step),
            map=self._map(),
            notices=[*prepared.notices, *self._neighbour_notices(), *self._result_notices(as_it_is, measures)],
            assumptions=self._assumptions(setback),
        )
        if answer.map:
            answer.map["features"] += plan_features(answer)
        return self._law.complete(answer, self._evaluator)

    def _assumptions(self, setback: SmallestSetback) -> list[str]:
        parameters = self._prepared.parameters
        assumptions = list(self._prepared.assumptions)
        for measure in self._site.measure:
            assumptions += measure_assumptions(measure, parameters)
        if setback.outcome != "not needed":
            assumptions += parameters.site.setback.assumptions()
        if self._study:
            assumptions += parameters.site.nearby_lines.assumptions()
            assumptions += self._study.chosen(None)[0].notes.people
        return list(dict.fromkeys(assumptions))

    def _neighbour_notices(self) -> list[Notice]:
        """Return the notices about the study's people, on whom the worst kilometre rests."""
        if self._neighbours is None:
            return []
        return [*self._neighbours.notices(), *self._neighbours.study.chosen(None)[0].notes.people_notices]

    def _map(self) -> GeoJson | None:
        prepared = self._prepared
        if prepared.projection is None:
            return None
        limits = [line.limit for line in self._criteria.individual]
        collection = site_map(self._evaluator, prepared.population, self._main_source, limits, prepared.projection)
        if self._study:
            collection["credit"] = self._study.summary.credit
        return collection

    def _result_notices(self, as_it_is: Finding, measures: MeasureFindings) -> list[Notice]:
        """Return the notices that follow from the results, and not from the inputs."""
        site = self._site
        criteria = self._criteria
        notices = list(measures.notices)
        for source in self._weighed.that_matter:
            if source.segments is not None and source.crosses_in_the_open(self._prepared.population.plot):
                notices.append(SOURCE_CROSSES_SITE(source=source.name))
        if not as_it_is.societal_risk.expected_fatalities_per_year:
            notices.append(NOBODY_WITHIN_REACH())
        is_scaled_to_a_rectangle = criteria.scale != 1 and not site.length_m
        if site.indoor and is_scaled_to_a_rectangle and site.indoor.length_m > criteria.length_m:
            notices.append(LINES_SCALED_TO_OUTDOOR_AREA(length_m=criteria.length_m))
        if any(_distance_misleads(finding.individual_risk) for finding in (as_it_is, *measures.alone)):
            notices.append(RISK_HIGHER_OFF_PROFILE(source=self._main_source.name))
        if criteria.under_one_death == "drop":
            notices.append(OUTCOMES_DROPPED(verdict=self._verdict_if_all_counted(measures.together.risks)))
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
