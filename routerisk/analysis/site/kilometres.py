"""A site's worst kilometre is found here, before and after the plan, on each source that matters."""

from collections.abc import Sequence

import numpy as np
import shapely

from routerisk.analysis.site.footprints import FootprintsBySource
from routerisk.analysis.site.kilometre_outcomes import KilometreOutcomes
from routerisk.analysis.site.measures import SiteLayout
from routerisk.analysis.site.neighbours import Neighbours
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.stretches import stretch_of_drawn, stretch_of_study
from routerisk.compute.arrays import Array
from routerisk.exposure.town_finder import with_town
from routerisk.io.geometry_output import answer_line
from routerisk.network.graph.segments import point_spacing_m
from routerisk.risk.acceptance import gravest, verdict_on, worst_point
from routerisk.risk.outcome_table import FATALITY_LEVELS
from routerisk.risk.outcomes import Outcomes
from routerisk.schemas.site import SocietalLines
from routerisk.schemas.site_plan import CriteriaLine, KilometreRisk, WorstKilometre
from routerisk.schemas.study import Verdict
from routerisk.wording import change_in_words, deaths_a_year, ratio_in_words

AfterPlan = dict[Source, Array]
"""These are the outcomes with the plan built, by source and then as [kilometre, level]."""


class SiteKilometres:
    """These are the kilometres that pass a site, on each of some sources.

    A kilometre passes the site if it brings the site's people a good share of what any kilometre of its source does.
    So a town centre further along the road does not take the place of the plan's own surroundings.

    Attributes:
        as_drawn: The outcomes with the plan built as it is drawn.
    """

    def __init__(
        self, prepared: PreparedSite, sources: Sequence[Source], neighbours: Neighbours, lines: SocietalLines | None
    ) -> None:
        self._prepared = prepared
        self._neighbours = neighbours
        self._on_plot = neighbours.on_plot()
        self._lines = lines if lines and lines.per_km else None
        self._outcomes = {source: self._outcomes_on(source) for source in sources}
        self.as_drawn = self.after(SiteLayout(prepared.population))
        from_share = prepared.parameters.site.nearby_lines.kilometre_from_share
        self._passing = {}
        for source, outcomes in self._outcomes.items():
            added = ((self.as_drawn[source] - outcomes.of_those_who_stay) @ FATALITY_LEVELS).clip(min=0)
            self._passing[source] = np.flatnonzero(added >= from_share * added.max()).tolist()

    def after(self, layout: SiteLayout) -> AfterPlan:
        """Return the outcomes with the plan built in some layout."""
        return {source: outcomes.after(layout) for source, outcomes in self._outcomes.items()}

    def worst(self, after: AfterPlan) -> WorstKilometre:
        """Return the worst kilometre of all those sources that `after` has."""
        source, kilometre = self._worst_of(after)
        outcomes = self._outcomes[source]
        stretch = outcomes.stretch
        study = self._neighbours.study
        line = stretch.line_of(kilometre)
        nearest_xy = shapely.get_coordinates(shapely.shortest_line(line, self._neighbours.plot))[0]
        found = WorstKilometre(
            name=source.name,
            town=study.town_finder.at(nearest_xy),
            mode=source.mode,
            length_m=outcomes.length_m[kilometre],
            distance_m=line.distance(self._neighbours.plot),
            segment_id=stretch.segment_ids[kilometre] if stretch.segment_ids else None,
            geometry=answer_line(study.map.projection.to_degrees(shapely.get_coordinates(line)).tolist()),
            lines=self._criteria_lines(),
            people_on_plot=self._on_plot,
            before=self._risk(outcomes.before[kilometre]),
            after=self._risk(after[source][kilometre]),
            summary="",
        )
        found.summary = _summary(found)
        return found

    def verdict(self, after: AfterPlan) -> Verdict:
        """Return the verdict on the worst kilometre. With no line for a kilometre, nothing stands against it."""
        source, kilometre = self._worst_of(after)
        return gravest(["acceptable", self._risk(after[source][kilometre]).verdict])

    def verdict_without_plan(self) -> Verdict:
        """Return the verdict with only those people who stay. No measure on the site can better it."""
        return self.verdict({source: outcomes.of_those_who_stay for source, outcomes in self._outcomes.items()})

    def fatalities_on_first_worst(self, after: AfterPlan) -> float:
        """Return the expected fatalities a year of that kilometre which is the worst with the plan as it is drawn."""
        source, kilometre = self._worst_of(self.as_drawn)
        return float(after[source][kilometre] @ FATALITY_LEVELS)

    def _outcomes_on(self, source: Source) -> KilometreOutcomes:
        prepared = self._prepared
        plot = prepared.population.plot
        if source.segments is None:
            across_m = prepared.parameters.roads.accident_rows.across_m
            stretch = stretch_of_drawn(source, plot, point_spacing_m(prepared.parameters), across_m)
        else:
            network = self._neighbours.study.network(source.mode)
            stretch = stretch_of_study(source, network, prepared.methods[source.mode], plot)
        assert isinstance(prepared.model, FootprintsBySource)  # No other model takes its lines from a study.
        return KilometreOutcomes(source, stretch, prepared.model.models[source.name].footprints, self._neighbours)

    def _worst_of(self, after: AfterPlan) -> tuple[Source, int]:
        """Return the kilometre with the highest curve, and of equals that with most expected fatalities."""

        def rank(candidate: tuple[Source, int]) -> tuple[float, float]:
            frequency = after[candidate[0]][candidate[1]]
            return self._height(frequency), frequency @ FATALITY_LEVELS

        return max(((source, kilometre) for source in after for kilometre in self._passing[source]), key=rank)

    def _height(self, frequency: Array) -> float:
        """Return the height of a curve's worst point. With no line for a kilometre, that is the highest F × N."""
        outcomes = Outcomes(FATALITY_LEVELS, frequency)
        if self._lines is None:
            return worst_point(outcomes, slope=1, from_fatalities=1).height
        return worst_point(outcomes, self._lines.slope, self._lines.from_fatalities).height

    def _criteria_lines(self) -> list[CriteriaLine]:
        if self._lines is None:
            return []
        return [CriteriaLine(limit=line.limit, above=line.above) for line in self._lines.lines]

    def _risk(self, frequency: Array) -> KilometreRisk:
        risk = KilometreRisk(
            fn_curve=Outcomes(FATALITY_LEVELS, frequency).fn_curve(),
            expected_fatalities_per_year=frequency @ FATALITY_LEVELS,
            ratio_to_limit=None,
            verdict=None,
        )
        if self._lines:
            height = self._height(frequency)
            risk.ratio_to_limit = height / min(line.limit for line in self._lines.lines)
            risk.verdict = verdict_on(height, self._lines.lines)
        return risk


def _summary(kilometre: WorstKilometre) -> str:
    """Return in plain words what the plan adds to a kilometre."""
    before = kilometre.before
    after = kilometre.after
    deaths_before = before.expected_fatalities_per_year
    deaths_after = after.expected_fatalities_per_year
    text = (
        f"On the worst kilometre past the site ({with_town(kilometre.name, kilometre.town)}), accidents are expected "
        f"to cause {deaths_a_year(deaths_before)} among those who are there today. With the plan that "
        f"{change_in_words(deaths_before, deaths_after)}: {deaths_a_year(deaths_after)}."
    )
    if before.ratio_to_limit is None or after.ratio_to_limit is None:
        return f"{text} These criteria set no line for a kilometre."
    ratio_before = ratio_in_words(before.ratio_to_limit, "the acceptable level")
    ratio_after = ratio_in_words(after.ratio_to_limit, "the acceptable level")
    if ratio_before == ratio_after:
        return f"{text} The chance of an accident with many deaths is {ratio_before}, with or without the plan."
    return (
        f"{text} The chance of an accident with many deaths is {ratio_before} today, and {ratio_after} with the plan."
    )
