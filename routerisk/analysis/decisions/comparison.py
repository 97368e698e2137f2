"""This module sets the situations before and after a decision side by side."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routerisk.analysis.decisions.assignment import PathFlow
from routerisk.analysis.decisions.demand import Demand
from routerisk.analysis.decisions.differences import link_differences
from routerisk.analysis.decisions.district_risk import DistrictRisk
from routerisk.analysis.decisions.districts import Districts
from routerisk.analysis.decisions.individual import compare_individual_risk
from routerisk.analysis.decisions.situation import Situation
from routerisk.analysis.decisions.wording import SAME_WITHIN, disagreement_notices, tables_in_words
from routerisk.analysis.hotspots.ranking import hotspots
from routerisk.builder.summary import headcount
from routerisk.compute.area import Area
from routerisk.compute.arrays import Array, Progress
from routerisk.notices import Notice
from routerisk.notices.whatif import DISTRICTS_NEAR_CHANGES
from routerisk.risk.contours import contour_levels
from routerisk.risk.outcomes import Outcomes
from routerisk.routing.comparison import firmness_of
from routerisk.routing.nearby import NOBODY
from routerisk.schemas.decisions import Difference, District, Outcome, PeopleInContour, Sureness, TripOutcome
from routerisk.schemas.losers import LosersAndGainers
from routerisk.schemas.requests import HotspotsRequest
from routerisk.schemas.routes import Firmness
from routerisk.schemas.study import ByGroup
from routerisk.storage.data import NetworkData
from routerisk.storage.overview import Totals
from routerisk.wording import deaths_a_year, percentage

_LOG = logging.getLogger(__name__)
_NOTABLE_CHANGE = 0.01


@dataclass(frozen=True, eq=False)
class Comparison:
    """A comparison holds the fields of a `Decision` that follow from the two situations.

    Its notices and assumptions are only those of the comparison itself.
    """

    before: Outcome
    after: Outcome
    losers_and_gainers: LosersAndGainers | None
    districts: list[District]
    difference: list[Difference]
    notices: list[Notice]
    assumptions: list[str]

    @property
    def risk_reduction(self) -> float | None:
        """This is the share of the expected fatalities that is saved, or None if there were none before."""
        if not self.before.expected_fatalities_per_year:
            return None
        return 1 - self.after.expected_fatalities_per_year / self.before.expected_fatalities_per_year

    @property
    def risk_reduction_by_rates(self) -> dict[str, float]:
        """This is the share that is saved by each table of rates. It is empty if there was no risk before."""
        return _reductions_by_table(self.before, self.after)

    @property
    def firmness(self) -> Firmness | None:
        """This says whether every table of rates finds a gain. It is None if there was no risk before."""
        if not self.risk_reduction_by_rates:
            return None
        return firmness_of(self.risk_reduction_by_rates)

    def in_words(
        self, advice: Sequence[str] = (), reasons: Sequence[str] = (), remarks: Sequence[str] = ()
    ) -> list[str]:
        """Return paragraphs: any advice with the change in risk, who loses, the reasons, and the side effects."""
        risk = [self._risk_in_words(), *self._groups_in_words(), *tables_in_words(self.risk_reduction_by_rates)]
        people = []
        if self.losers_and_gainers and self.difference:
            people.append(self.losers_and_gainers.summary)
        paragraphs = [[*advice, *risk], people, reasons, [*self._side_effects_in_words(), *remarks]]
        return [" ".join(sentences) for sentences in paragraphs if sentences]

    def _groups_in_words(self) -> list[str]:
        """Return a sentence on the two groups if one of them gains and the other loses."""
        before = self.before.expected_fatalities_by_group
        after = self.after.expected_fatalities_by_group
        if not before.neighbours or not before.road_users:
            return []
        beside = after.neighbours / before.neighbours - 1
        on_road = after.road_users / before.road_users - 1
        if beside * on_road >= 0 or min(abs(beside), abs(on_road)) < _NOTABLE_CHANGE:
            return []
        return [f"They {_rise_or_fall(beside)} beside the road, and {_rise_or_fall(on_road)} in other vehicles."]

    def _side_effects_in_words(self) -> list[str]:
        """Return a sentence on the change in driving, if there is any."""
        sentences = []
        hours = round(self.after.hours_per_year - self.before.hours_per_year)
        km = round(self.after.km_per_year - self.before.km_per_year)
        driving = [_more_or_fewer(count, unit) for count, unit in ((hours, "hour"), (km, "kilometre")) if count]
        if driving:
            sentences.append(f"Hauliers drive {' and '.join(driving)} a year.")
        return sentences

    def _risk_in_words(self) -> str:
        before = self.before.expected_fatalities_per_year
        after = self.after.expected_fatalities_per_year
        saved = self.risk_reduction
        if saved is None:
            return f"Before, there are {NOBODY}; after, {deaths_a_year(after)} is to be expected."
        if abs(saved) < SAME_WITHIN:
            return f"The expected fatalities stay at {deaths_a_year(before)}."
        change = f"The expected fatalities {_rise_or_fall(-saved)}"
        if deaths_a_year(before, figure=False) == deaths_a_year(after, figure=False):
            return f"{change}, which still leaves {deaths_a_year(after)}."
        return f"{change}, from {deaths_a_year(before)} to {deaths_a_year(after)}."


def _reductions_by_table(before: Outcome, after: Outcome) -> dict[str, float]:
    by_table = before.expected_fatalities_by_rates
    return {name: 1 - after.expected_fatalities_by_rates[name] / risk for name, risk in by_table.items() if risk}


def _rise_or_fall(change: float) -> str:
    if change > 0:
        return f"rise by {percentage(change)}"
    return f"fall by {percentage(-change)}"


def _more_or_fewer(count: int, unit: str) -> str:
    if abs(count) > 1:
        unit += "s"
    if count < 0:
        return f"{-count:,} fewer {unit}"
    return f"{count:,} more {unit}"


class PartOfStudy(NamedTuple):
    """This says how two situations that hold only a part of a study stand to the whole.

    Attributes:
        whole: The whole study's totals before the changes.
        highest_trans_elsewhere: The highest TRANS score outside the part.
        districts: The land whose districts are reported on.
        sources: The land whose accidents can reach those districts.
    """

    whole: Totals
    highest_trans_elsewhere: int
    districts: Area
    sources: Area


class _Assessment(NamedTuple):
    outcome: Outcome
    notices: list[Notice]
    assumptions: list[str]


def compare(
    before: Situation,
    after: Situation,
    districts: Districts | None,
    uncertainty: bool,
    progress: Progress,
    part: PartOfStudy | None = None,
) -> Comparison:
    """Compare two situations. With `uncertainty`, each hotspot afterwards says how well its place in the list holds."""
    _LOG.info("Comparing the risk before and after")
    progress("Before and after", 0)
    inside_before = inside_after = people = None
    if after.study.has_geometry:
        inside_before, inside_after, people = compare_individual_risk(before, after, is_whole=part is None)
    totals_before = before.totals()
    totals_after = after.totals()
    if part:
        totals_after = part.whole.exchanging(totals_before, totals_after)
        totals_before = part.whole
    outcome_before = _assess(before, totals_before, inside_before, uncertainty=False).outcome
    outcome_after, notices, assumptions = _assess(after, totals_after, inside_after, uncertainty)
    if part:
        for outcome in (outcome_before, outcome_after):
            outcome.highest_trans_score = max(outcome.highest_trans_score or 0, part.highest_trans_elsewhere)
        notices = [*notices, DISTRICTS_NEAR_CHANGES()]
    notices = [*disagreement_notices(_reductions_by_table(outcome_before, outcome_after)), *notices]
    for network in after.study.networks.values():
        assumptions = [*assumptions, *network.other_rate_assumptions]
    if people:
        assumptions = [*assumptions, *after.study.parameters.decisions.notable_change.assumptions()]
    described_districts: list[District] = []
    if districts:
        progress("Who bears the risk", 0)
        described_districts, district_notices = _compare_districts(before, after, districts, part)
        notices = [*notices, *district_notices]
        assumptions = [*assumptions, *districts.assumptions]
    differences = [link for mode in after.study.networks for link in link_differences(before, after, mode)]
    return Comparison(
        before=outcome_before,
        after=outcome_after,
        losers_and_gainers=people,
        districts=described_districts,
        difference=sorted(differences, key=lambda link: -abs(link.after - link.before)),
        notices=notices,
        assumptions=assumptions,
    )


def _assess(situation: Situation, totals: Totals, people_inside: Array | None, uncertainty: bool) -> _Assessment:
    """Return the figures of one situation. `people_inside` is [level, period], or None for a link table."""
    study = situation.study
    networks = list(study.networks.values())
    outcome = Outcome(
        expected_fatalities_per_year=totals.neighbours + totals.road_users,
        expected_fatalities_by_group=ByGroup(neighbours=totals.neighbours, road_users=totals.road_users),
        expected_fatalities_by_rates=totals.by_rates,
        fn_curve=Outcomes(networks[0].outcomes.levels, np.array(totals.outcomes)).fn_curve(),
        hours_per_year=totals.hours,
        km_per_year=totals.km,
    )
    if people_inside is None:
        return _Assessment(outcome=outcome, notices=[], assumptions=networks[0].notes.flows)
    ranking = hotspots(study, HotspotsRequest.checked({"uncertainty": uncertainty}))
    outcome.hotspots = ranking.hotspots
    outcome.societal_km = {
        name: {verdict: round(km, 2) for verdict, km in lengths.items()} for name, lengths in totals.societal_km.items()
    }
    outcome.contours = [
        PeopleInContour(individual_risk_per_year=level, people_inside=headcount(people.clip(min=0).round(3)))
        for level, people in zip(contour_levels(study.criteria_sets), people_inside, strict=True)
    ]
    outcome.trans_score_km = totals.trans_score_km
    outcome.highest_trans_score = max(int(network.trans_scores.max()) for network in networks)
    notices = [_as_afterwards(notice) for notice in ranking.notices]
    return _Assessment(outcome=outcome, notices=notices, assumptions=ranking.assumptions)


def _as_afterwards(notice: Notice) -> Notice:
    """Say which of the two lists of hotspots is meant, if a notice is about one ranked place."""
    if "rank" in notice.values:
        return notice.about("Afterwards")
    return notice


def _compare_districts(
    before: Situation, after: Situation, districts: Districts, part: PartOfStudy | None
) -> tuple[list[District], list[Notice]]:
    """Return the risk in each district before and after, and the notices about the districts."""
    risk_after = DistrictRisk(after.study, districts)
    risk_before = risk_after
    if before.study.exposure is not after.study.exposure:
        risk_before = DistrictRisk(before.study, districts)
    totals = np.zeros((2, len(districts)))
    road_users = np.zeros((2, len(districts)))
    for mode, network in after.study.networks.items():
        if network.counts_road_users:
            on_roads = [side.road_user_fatalities(mode, len(network.segments)) for side in (before, after)]
            road_users += [risk_after.where_they_drive(network, by_segment) for by_segment in on_roads]
        fatalities_before = before.neighbour_fatalities(mode, len(network.segments))
        fatalities_after = after.neighbour_fatalities(mode)
        if part:
            is_source = part.sources.holds(network.segments.middle_xy)
            fatalities_before = fatalities_before * is_source
            fatalities_after = fatalities_after * is_source
        if risk_before is risk_after:
            totals += risk_after.by_district(network, fatalities_before, fatalities_after)
        else:
            totals[0] += risk_before.by_district(network, fatalities_before)[0]
            totals[1] += risk_after.by_district(network, fatalities_after)[0]
    if part:
        is_near = np.append(part.districts.holds(districts.middle_xy), False)
        whole = part.whole.neighbours + part.whole.road_users
        return risk_after.describe(totals * is_near, road_users * is_near, whole), []
    return risk_after.describe(neighbours=totals, road_users=road_users), risk_after.notices


class MeanTransport(NamedTuple):
    """These are the figures of the mean transport on a trip, and the number of transports a year."""

    expected_fatalities: float
    duration_s: float
    length_m: float
    per_year: float


def mean_transport(network: NetworkData, flows: Sequence[PathFlow]) -> MeanTransport:
    """Return the mean transport of one trip. The trip has several flows if a closure holds only at times."""
    per_year = sum(flow.per_year for flow in flows)
    weights = [1 / len(flows)] * len(flows)
    if per_year:
        weights = [flow.per_year / per_year for flow in flows]
    return MeanTransport(
        expected_fatalities=sum(flow.fatalities(network).sum() for flow in flows) / (per_year or 1),
        duration_s=np.dot(weights, [flow.path.duration_s for flow in flows]),
        length_m=np.dot(weights, [flow.path.length_m for flow in flows]),
        per_year=per_year,
    )


def trip_outcome(demand: Demand, before: MeanTransport, after: MeanTransport) -> TripOutcome:
    """Return a trip's figures before and after, for an answer."""
    start, end = demand.ends
    return TripOutcome(
        trip=demand.name,
        cargo=demand.cargo,
        start=start,
        end=end,
        trips_per_year=after.per_year,
        expected_fatalities_before=before.expected_fatalities,
        expected_fatalities_after=after.expected_fatalities,
        duration_before_s=before.duration_s,
        duration_after_s=after.duration_s,
        length_before_m=before.length_m,
        length_after_m=after.length_m,
    )


def reduction_uncertainty(before: Array, after: Array, stays_best: float | None = None) -> Sureness | None:
    """Return how well a reduction holds, from the expected fatalities in each draw. It is None with no risk before."""
    if not before.all():
        return None
    least, most = np.percentile(1 - after / before, [5, 95]).tolist()
    helps = float((after < before * (1 - SAME_WITHIN)).mean())
    return Sureness(draws=len(before), helps=helps, least_reduction=least, most_reduction=most, stays_best=stays_best)
