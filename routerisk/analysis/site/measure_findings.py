"""Each measure is taken here, alone and with the others, and set against the site without any."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

import shapely

from routerisk.analysis.site.distances import counted_from
from routerisk.analysis.site.geometry import as_geojson
from routerisk.analysis.site.inputs import at_key
from routerisk.analysis.site.judge import Judge, Judgement
from routerisk.analysis.site.measure_wording import change_in_brief, measure_assumption, measure_title, rises_in_words
from routerisk.analysis.site.measures import CannotBeTakenError, apply_measure, extent_of, room_left
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.weighing import WeighedSources
from routerisk.errors import about_field
from routerisk.notices import Notice
from routerisk.notices import sites as notices
from routerisk.schemas.assessment import Finding
from routerisk.schemas.site import MEASURES_THAT_MOVE_PEOPLE, Measure
from routerisk.schemas.site_plan import MeasureOutcome, RiskChange
from routerisk.wording import listed, percentage

_LOG = logging.getLogger(__name__)
_ALL = "With all measures"


class _Step(NamedTuple):
    """This is a measure, with the sources that its distance counts from and the area that is drawn for it."""

    measure: Measure
    sources: list[Source]
    area: shapely.Geometry | None


class MeasureFindings:
    """These are the findings on a site's measures. One that cannot be taken is left out, with the reason.

    Attributes:
        alone: The finding with each measure alone.
        together: The site with all the measures that can be taken. With none, that is the site as it is drawn.
        notices: The notices about measures that do nothing, do harm or cannot be taken.
    """

    def __init__(
        self, measures: Sequence[Measure], prepared: PreparedSite, judge: Judge, weighed: WeighedSources
    ) -> None:
        self._prepared = prepared
        self._judge = judge
        self._baseline = judge.as_drawn
        self.notices: list[Notice] = []
        self.alone: list[Finding] = []
        self.together = judge.as_drawn
        steps = []
        for number, measure in enumerate(measures, 1):
            _LOG.debug("Taking the measure %s.", measure_title(measure))
            place = f"measure {number} ({measure_title(measure)}), "
            with about_field(f"measure.{number - 1}", place), at_key(place):
                sources = counted_from(measure, self._baseline.risks.layout, weighed, judge.evaluator)
                steps.append(_Step(measure, sources, prepared.shelter_area(measure)))
                self.together = self._take(measure_title(measure), steps[-1:])
            self.alone.append(self.together.finding)
        if len(steps) == 1:
            self.together = self.together._replace(finding=self.alone[0].model_copy(update={"name": _ALL}))
        elif steps:
            self.together = self._take(_ALL, steps)

    def _take(self, name: str, steps: Sequence[_Step]) -> Judgement:
        """Return the site with some measures taken in their order."""
        prepared = self._prepared
        scenarios = {accidents.scenario for accidents in self._baseline.risks.accidents}
        layout = self._baseline.risks.layout
        extents = []
        reasons = {}
        for step in steps:
            try:
                taken = apply_measure(layout, step.measure, step.area, step.sources, scenarios, prepared.parameters)
            except CannotBeTakenError as error:
                reasons[measure_title(step.measure)] = str(error)
                self.notices.append(notices.MEASURE_NOT_TAKEN(measure=measure_title(step.measure), reason=str(error)))
                continue
            extents.append(extent_of(step.measure, layout, taken))
            layout = taken

        judgement = self._judge.judge(name, layout)
        change = _change(self._baseline, judgement)
        rises = []
        if any(step.measure.kind in MEASURES_THAT_MOVE_PEOPLE for step in steps):
            rises = rises_in_words(change)
        outcome = MeasureOutcome(
            kind=steps[0].measure.kind if len(steps) == 1 else "all",
            counted_from=_names_counted_from(steps),
            assumption=" ".join(measure_assumption(step.measure, step.sources, prepared.parameters) for step in steps),
            not_taken=None,
            change=change,
            raises_risk=bool(rises),
            summary=change_in_brief(change, rises),
            extent=as_geojson(shapely.union_all(extents), prepared.projection),
        )
        if not extents:
            outcome.not_taken = " ".join(dict.fromkeys(reasons.values()))
            outcome.summary = f"Not taken. {outcome.not_taken}"
        else:
            if reasons:
                outcome.summary += f" That is without {listed([f'“{title}”' for title in reasons])}."
            self._note_result(judgement, rises, is_alone=len(steps) == 1)
        judgement.finding.measure = outcome
        return judgement

    def _note_result(self, judgement: Judgement, rises: list[str], is_alone: bool) -> None:
        finding = judgement.finding
        subject = finding.name if is_alone else "Taking all the measures"
        if rises:
            self.notices.append(notices.MEASURE_RAISES_RISK(measure=subject, rises=listed(rises)))
        if not is_alone:
            return
        share = room_left(self._baseline.risks.layout, judgement.risks.layout)
        if share < self._prepared.parameters.site.setback.least_room_share:
            self.notices.append(notices.MEASURE_LEAVES_LITTLE_ROOM(measure=subject, share=percentage(share)))
        if _rounded_figures(finding) == _rounded_figures(self._baseline.finding):
            self.notices.append(notices.MEASURE_WITHOUT_EFFECT(measure=subject, method=self._prepared.method.name))


def _names_counted_from(steps: Sequence[_Step]) -> list[str]:
    with_distance = [step for step in steps if step.measure.distance_m is not None and step.area is None]
    return list(dict.fromkeys(source.name for step in with_distance for source in step.sources))


def _change(before: Judgement, after: Judgement) -> RiskChange:
    first = before.finding
    second = after.finding
    kilometre_ratio = None
    if first.worst_kilometre and second.worst_kilometre:
        kilometre_ratio = _share(
            first.worst_kilometre.after.ratio_to_limit, second.worst_kilometre.after.ratio_to_limit
        )
    fatalities = [finding.societal_risk.expected_fatalities_per_year for finding in (first, second)]
    highest = [finding.individual_risk.highest_per_year for finding in (first, second)]
    at_buildings = [finding.individual_risk.highest_at_buildings_per_year for finding in (first, second)]
    return RiskChange(
        expected_fatalities=_share(*fatalities) or 0,
        ratio_to_limit=_share(first.societal_risk.ratio_to_limit, second.societal_risk.ratio_to_limit),
        highest_individual_risk=_share(*highest) or 0,
        individual_risk_at_buildings=_share(*at_buildings),
        kilometre_expected_fatalities=_share(before.kilometre_fatalities, after.kilometre_fatalities),
        kilometre_ratio_to_limit=kilometre_ratio,
    )


def _share(before: float | None, after: float | None) -> float | None:
    """Return a change as a share. There is none of a figure that is absent, or that rises from nothing."""
    if before is None or after is None:
        return None
    if before == after:
        return 0.0
    if not before:
        return None
    return after / before - 1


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
