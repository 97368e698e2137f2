"""This is the report on which roads to close to dangerous goods."""

from routerisk.exposure.town_finder import with_town
from routerisk.report.html.document import PageOne
from routerisk.report.html.findings import Findings
from routerisk.report.html.kinds import decisions
from routerisk.report.text.decisions import recommendation_results
from routerisk.schemas.decisions import Recommendation
from routerisk.storage.data import StudyData
from routerisk.wording import change_in_words, counted, deaths_a_year, percentage

_MOST_CLOSURES = 3


def closure_findings(study: StudyData, answer: Recommendation) -> Findings:
    """Return the findings of a search for the best roads to close."""
    page_one = PageOne(
        about=(
            "A road can be closed to lorries with dangerous goods, which then take the fastest way that is left. This "
            f"report looks for the closures that lower the risk most. {decisions.whose_risk(answer)}"
        ),
        headline=_headline(answer),
        finding=_finding(answer),
        sureness=[*decisions.sureness(study, answer), *_of_the_search(answer)],
        actions=[*_advice(answer), *decisions.further_actions(study, answer)],
        picture=decisions.overview(study, answer, "worst-places", "losers", "difference"),
    )
    results = list(recommendation_results(answer))
    return decisions.decision_findings(study, answer, "Which roads to close to dangerous goods?", page_one, results)


def _headline(answer: Recommendation) -> str:
    if not answer.closures:
        return "No closure is advised."
    names = list(dict.fromkeys(closure.name for closure in answer.closures))
    shown = names[:_MOST_CLOSURES]
    if len(names) > len(shown):
        shown.append(f"and {len(names) - len(shown):,} more")
    return f"Close {'; '.join(shown)}. The risk of deaths then {decisions.change_in_risk(answer)}."


def _finding(answer: Recommendation) -> list[str]:
    if answer.closures:
        return decisions.consequences(answer)
    today = answer.before.expected_fatalities_per_year
    text = f"The transports are expected to cause {deaths_a_year(today)}."
    if answer.steps[-1].most_closures:
        text += " No closure that was tried gains enough to be advised, within the limits that were set."
    declined = answer.best_declined
    if declined:
        text += f" Closing {declined.name} would save {percentage(declined.risk_reduction)}, but {declined.reason}."
    floor = change_in_words(today, answer.floor_fatalities_per_year)
    return [text, f"At the very best, if every haulier takes the safest legal route, the risk {floor}."]


def _of_the_search(answer: Recommendation) -> list[str]:
    gap = answer.steps[-1].optimality_gap
    if gap:
        return [f"The search was cut short, so another choice may give up to {percentage(gap)} less risk."]
    if answer.closures and answer.sureness and answer.sureness.stays_best is not None:
        return [f"It stays the best choice in {answer.sureness.stays_best:.0%} of the recalculations."]
    most = answer.steps[-1].most_closures
    if most:
        return [f"The search was complete for up to {counted(most, 'closure')}."]
    return []


def _advice(answer: Recommendation) -> list[str]:
    if not answer.closures:
        worst = [with_town(spot.name, spot.town) for spot in answer.before.hotspots[:1]]
        return [
            "Close no road on these figures.",
            *(f"Look for other measures at the worst place: {at}." for at in worst),
        ]
    advice = "Prepare the traffic order and the signs, and see that the ban can be enforced."
    if not decisions.is_firm_gain(answer):
        advice = "Close nothing for the gain alone until it is confirmed, as by accident counts for these roads."
    return [advice, "Try the closure as a what-if on all the traffic, since it turns other loads away too."]
