"""The reports on a what-if, on closures and on a recommended network share these parts."""

from collections.abc import Sequence

from routerisk.regulations.cargo import identify
from routerisk.report.html import lay_terms, worked_examples
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import (
    ON_INDIVIDUAL_RISK,
    ON_TRANS,
    ROUTING_LIMITS,
    Carriage,
    Findings,
    Reliance,
    as_shares,
    has_assumed_flows,
    of_deaths,
    yearly_fatalities,
)
from routerisk.report.plots.decision_maps import decision_maps
from routerisk.report.plots.decisions import decision_plots
from routerisk.report.text.blocks import Block
from routerisk.routing.comparison import ABOUT_THE_SAME
from routerisk.schemas.decisions import Decision, Recommendation
from routerisk.storage.data import StudyData
from routerisk.wording import change_in_words, counted, deaths_a_year, listed

_CAPTIONS = {
    "difference": "Where the risk moves.",
    "losers": "Who loses and who gains.",
    "worst-places": "Where the risk of these trips is highest today.",
    "recommended": "The recommended roads.",
    "fn-curves": "How often N or more people die, before and after (FN curves).",
    "closures": "The gain for each number of closures.",
}
_ON_REROUTES = (
    "A reroute passes the test of 49 CFR 397.71(b)(4) if the present way has at least 1.5 times its risk; or if it is "
    "somewhat safer, and departs from the most direct route by no more than 25 miles and 25%."
)
_ON_TRIPS = (
    "The figures are those of the trips alone. Hauliers drive the fastest legal route that is left, or the one "
    "recommended."
)
_ON_FLOWS = "The figures are those of the study's flows. A closed stretch's flow goes round by the fastest legal way."
_MOST_STREETS = 3
_NEARLY_ALWAYS = 0.95
_HOW_MANY = {0.0: "none", 1.0: "all"}


def decision_findings(
    study: StudyData, answer: Decision, kind: str, page_one: PageOne, results: Sequence[Block]
) -> Findings:
    """Return the findings of a decision, with every map but the one on its first page."""
    maps = decision_maps(study, answer)
    if "worst-places" in maps:
        del maps["difference"]
    pictures = [Picture(_CAPTIONS[name], draw, "map") for name, draw in maps.items()]
    if page_one.picture:
        pictures = [picture for picture in pictures if picture.caption != page_one.picture.caption]
    pictures += [Picture(_CAPTIONS[name], draw) for name, draw in decision_plots(answer).items()]
    traffic = _ON_TRIPS if answer.trips else _ON_FLOWS
    return Findings(
        kind=kind,
        title=answer.name,
        page_one=page_one,
        reliance=_reliance(study, answer),
        summary=answer.paragraphs,
        pictures=pictures,
        results=results,
        worked_example=worked_examples.decision_example(study, answer),
        method=[
            f"{traffic} Each death is counted where the victim is.",
            _ON_REROUTES,
            f"{ON_INDIVIDUAL_RISK} {ON_TRANS}",
        ],
        limits=["Hauliers are taken to obey, and to change only their routes.", *ROUTING_LIMITS],
    )


def _reliance(study: StudyData, answer: Decision) -> Reliance:
    topics = of_deaths("routes", "totals")
    by_group = answer.before.expected_fatalities_by_group
    if not study.has_geometry:
        return Reliance(topics, ["road"])
    if not answer.trips:
        shares = as_shares(yearly_fatalities(study, list(study.networks)))
        return Reliance(topics | of_deaths("flows", "waterways", "pipelines"), list(study.networks), shares, by_group)
    deaths: dict[Carriage, float] = {}
    for trip in answer.trips:
        for goods in trip.cargo.split(" + "):
            carriage = Carriage("road", identify(goods, study.parameters).model or goods)
            deaths[carriage] = deaths.get(carriage, 0) + trip.trips_per_year * trip.expected_fatalities_before
    return Reliance(topics, ["road"], as_shares(deaths), by_group)


def overview(study: StudyData, answer: Decision, *names: str) -> Picture | None:
    """Return the first of these maps that a decision has. A link table has none."""
    maps = decision_maps(study, answer)
    return next((Picture(_CAPTIONS[name], maps[name], "overview") for name in names if name in maps), None)


def whose_risk(answer: Decision) -> str:
    """Return a sentence on which transports a decision's figures count."""
    if not answer.trips:
        return "It counts all the transports that the study knows."
    per_year = sum(trip.trips_per_year for trip in answer.trips)
    return f"It counts {counted(per_year, 'lorry load')} a year, on {counted(len(answer.trips), 'regular trip')}."


def change_in_risk(answer: Decision) -> str:
    """Return what the risk does, as in "falls by 21%"."""
    return change_in_words(answer.before.expected_fatalities_per_year, answer.after.expected_fatalities_per_year)


def is_unchanged(answer: Decision) -> bool:
    """Return whether the risk in all stays about the same."""
    if answer.risk_reduction is None:
        return not answer.after.expected_fatalities_per_year
    return abs(answer.risk_reduction) < ABOUT_THE_SAME


def is_firm_gain(answer: Decision) -> bool:
    """Return whether the risk falls by every table of rates that was tried, and in nearly all draws."""
    if answer.sureness and answer.sureness.helps < _NEARLY_ALWAYS:
        return False
    return answer.firmness in ("firm", "untested")


def consequences(answer: Decision) -> list[str]:
    """Return the paragraphs on the risk before and after, on who loses and gains, and on the driving."""
    before = deaths_a_year(answer.before.expected_fatalities_per_year)
    after = deaths_a_year(answer.after.expected_fatalities_per_year)
    risk = f"The transports are expected to cause {before} today, and {after} afterwards."
    if before == after:
        risk = f"The transports are expected to cause {before}, both today and afterwards."
    hours = round(answer.after.hours_per_year - answer.before.hours_per_year)
    if hours:
        risk += f" Hauliers drive {counted(abs(hours), 'hour')} {'more' if hours > 0 else 'less'} a year."
    paragraphs = [risk]
    if answer.losers_and_gainers and answer.difference:
        paragraphs.append(answer.losers_and_gainers.summary)
    return [*paragraphs, *_against_the_criteria(answer)]


def _against_the_criteria(answer: Decision) -> list[str]:
    """Return a sentence on the length of line with the gravest societal verdict, if the decision changes it."""
    judged_by = answer.judged_by
    if judged_by is None or judged_by.name not in answer.after.societal_km:
        return []
    before = answer.before.societal_km[judged_by.name]
    after = answer.after.societal_km[judged_by.name]
    for verdict in ("intolerable", "alarp"):
        if round(before[verdict], 1) != round(after[verdict], 1):
            length = f"{after[verdict]:,.1f} km afterwards, against {before[verdict]:,.1f} km today"
            subject = f"the risk of many deaths at once on {length},"
            return [judged_by.sentence(verdict, "societal", subject)]
    return []


def sureness(study: StudyData, answer: Decision) -> list[str]:
    """Return how a decision's change in risk holds by the tables of rates and in the draws, and what is assumed."""
    draws = answer.sureness
    holds = draws is None or draws.helps >= _NEARLY_ALWAYS
    sentences = lay_terms.firmness_in_words(answer.risk_reduction_by_rates, holds_in_draws=holds)
    if draws and answer.difference:
        how_many = _HOW_MANY.get(draws.helps, f"{draws.helps:.0%}")
        usual = f"{_less_or_more(draws.most_reduction)} to {_less_or_more(draws.least_reduction)}"
        sentences.append(
            f"It was worked out {draws.draws:,} times, with the uncertain numbers varied. The risk fell in {how_many} "
            f"of them. Nine in ten gave from {usual}."
        )
    if isinstance(answer, Recommendation) and answer.trips_assumed:
        sentences.append("The trips were guessed from the map's depots and fuel stations, and their numbers assumed.")
    elif answer.trips:
        sentences.append("It rests on the trips that were given. Other dangerous goods on these roads are not counted.")
    elif _flows_are_assumed(study, answer):
        sentences.append(lay_terms.assumed_flows_in_words(study.parameters))
    else:
        sentences.append("It rests on the numbers of transports that were given, and on hauliers obeying.")
    return sentences


def _flows_are_assumed(study: StudyData, answer: Decision) -> bool:
    """Return whether the flows are assumed where the risk moves, or anywhere if it moves nowhere."""
    return has_assumed_flows(study, {piece.mode for piece in answer.difference} or study.networks)


def _less_or_more(reduction: float) -> str:
    if reduction < 0:
        return f"{-reduction:.0%} more"
    return f"{reduction:.0%} less"


def further_actions(study: StudyData, answer: Decision) -> list[str]:
    """Return what to do about the people who lose, the detours that gain too little, and traffic that is assumed."""
    actions = []
    people = answer.losers_and_gainers
    if people and people.losers.streets:
        streets = listed(list(dict.fromkeys(street.street for street in people.losers.streets))[:_MOST_STREETS])
        actions.append(f"Before it goes ahead, hear those whose risk would rise, above all along {streets}.")
    failing = [reroute for reroute in answer.reroutes if not reroute.passes]
    if failing:
        which = f"the detour by {listed(failing[0].takes[:2])}"
        if len(failing) > 1:
            which = f"{len(failing):,} of the {len(answer.reroutes):,} detours, such as {which}"
        actions.append(f"Look again at {which}. By the American federal test, too little is gained there.")
    if isinstance(answer, Recommendation) and answer.trips_assumed:
        actions.append("Ask the firms for their real trips, and work it out again.")
    elif not answer.trips and _flows_are_assumed(study, answer) and answer.difference:
        actions.append(f"Have the dangerous goods on {answer.difference[0].name} counted.")
    return actions
