"""This is page one of the report on a building site."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.lay_terms import capitalised
from routerisk.report.text.blocks import continuing
from routerisk.schemas.assessment import Finding, SiteAssessment
from routerisk.schemas.criteria import RiskKind, Verdict
from routerisk.schemas.site_plan import CriteriaLine
from routerisk.storage.data import StudyData
from routerisk.wording import chance_a_year, counted, deaths_a_year, listed, percentage, ratio_in_words, round_number

_VERDICTS: tuple[Verdict, ...] = get_args(Verdict)
_IN_WORDS: dict[Verdict, str] = {
    "acceptable": "acceptable",
    "alarp": "tolerable only if it is reduced as far as is reasonably practicable",
    "intolerable": "intolerable",
}
_MOST_NAMES = 3


class _Margins(NamedTuple):
    """These factors on every accident's frequency would make a verdict graver, and milder. None is no such factor."""

    graver: float | None
    milder: float | None


def site_page(study: StudyData | None, answer: SiteAssessment, picture: Picture | None) -> PageOne:
    """Return the first page on a site. Its figures are those with the measures, if it has any."""
    final = answer.with_measures or answer
    sources = sorted(answer.sources, key=lambda source: -source.societal_risk.expected_fatalities_per_year)
    total = answer.societal_risk.expected_fatalities_per_year
    main = [source.name for source in sources if source.societal_risk.expected_fatalities_per_year > total / 10]
    actions = [*_decision(answer, final), *_on_measures(answer), *_on_the_law(answer)]
    if _hangs_on_assumed_flows(study, _margins(answer, final)):
        actions.append(f"Have the dangerous goods on {sources[0].name} counted before the plan is decided.")
    unmapped = "" if picture else " The site is given by its distances alone, so it has no map."
    return PageOne(
        about=(
            f"The plan brings {counted(answer.people.day, 'person', 'people')} by day and {answer.people.night:,.0f} "
            f"by night near {listed(main[:_MOST_NAMES]) or answer.individual_risk.measured_from}, where dangerous "
            "goods pass. This report asks whether their risk from an accident with those goods can be accepted."
            f"{unmapped}"
        ),
        headline=_headline(answer),
        finding=[_individual(answer, final), _societal(answer, final), *_with_the_neighbours(final)],
        sureness=list(_sureness(study, answer, final)),
        actions=actions,
        picture=picture,
        verdict=final.verdict,
    )


def _headline(answer: SiteAssessment) -> str:
    with_measures = answer.with_measures
    if with_measures is None:
        return f"As planned, the risk is {_IN_WORDS[answer.verdict]}."
    if with_measures.verdict == answer.verdict:
        return f"With the measures as without them, the risk is {_IN_WORDS[answer.verdict]}."
    return (
        f"With the measures, the risk is {_IN_WORDS[with_measures.verdict]}. "
        f"Without them it is {_IN_WORDS[answer.verdict]}."
    )


def _verdict(answer: SiteAssessment, verdict: Verdict | None, risk: RiskKind) -> str:
    """Return the sentence that judges the risk just named, with a space before it, if there is a verdict."""
    if verdict is None or answer.judged_by is None:
        return ""
    return f" {answer.judged_by.sentence(verdict, risk, 'that')}"


def _individual(answer: SiteAssessment, final: Finding) -> str:
    risk = final.individual_risk
    chance = chance_a_year(risk.highest_per_year)
    text = f"for someone who is always at the most exposed spot, the chance of being killed is {chance}."
    if answer.with_measures:
        text = f"with the measures, {text}"
    return capitalised(text) + _verdict(answer, risk.verdict, "individual")


def _societal(answer: SiteAssessment, final: Finding) -> str:
    risk = final.societal_risk
    deaths = deaths_a_year(risk.expected_fatalities_per_year)
    text = f"Among the plan's own people, accidents are expected to cause {deaths}."
    if not risk.ratio_to_limit:
        return text
    text += (
        f" The risk of many deaths at once is {ratio_in_words(risk.ratio_to_limit, 'the level where concern starts')}."
    )
    return text + _verdict(answer, risk.verdict, "societal")


def _with_the_neighbours(final: Finding) -> list[str]:
    if final.worst_kilometre is None:
        return []
    return [final.worst_kilometre.summary]


def _sureness(study: StudyData | None, answer: SiteAssessment, final: Finding) -> Iterator[str]:
    margins = _margins(answer, final)
    changes = []
    if margins.graver:
        changes.append(f"be graver with {round_number(margins.graver)} times as many transports")
    if margins.milder:
        changes.append(f"be milder with {percentage(1 - margins.milder)} fewer transports")
    if changes:
        yield f"The verdict would {', and '.join(changes)}."
    if study and study.summary.flows_assumed:
        times = study.parameters.decisions.variation.assumed_flows
        outcome = "Even that would not change the verdict."
        if _hangs_on_assumed_flows(study, margins):
            outcome = "That could change the verdict."
        yield f"The transports were not counted, and may be {times:g} times more or fewer than assumed. {outcome}"
    yield _on_the_variations(answer)
    if answer.judged_by and answer.judged_by.foreign:
        yield answer.judged_by.explanation


def _hangs_on_assumed_flows(study: StudyData | None, margins: _Margins) -> bool:
    """Return whether the flows are assumed, and the verdict would change within their doubt."""
    if study is None or not study.summary.flows_assumed:
        return False
    times = study.parameters.decisions.variation.assumed_flows
    return any(factor and 1 / times <= factor <= times for factor in margins)


def _on_the_variations(answer: SiteAssessment) -> str:
    sensitivity = answer.sensitivity
    step = f"{abs(sensitivity.more_of_both.change):.0%}"
    flipping = [varied.input for varied in (*sensitivity.ranking, sensitivity.more_of_both) if varied.flips]
    if not flipping:
        return f"No verdict changes with {step} more or less of any one input, such as the people or the distance."
    names = list(dict.fromkeys(flipping))
    return f"It is a close call: a verdict changes with {step} more or less of the {listed(names, 2)}."


def _margins(answer: SiteAssessment, final: Finding) -> _Margins:
    """Return how far the site is from the lines on either side of its verdict. Every risk is in step with the flows."""
    levels = list(_levels(final.individual_risk.highest_per_year, answer.criteria.individual))
    levels += _societal_levels(final.societal_risk.ratio_to_limit, answer.criteria.societal)
    if final.worst_kilometre:
        levels += _societal_levels(final.worst_kilometre.after.ratio_to_limit, final.worst_kilometre.lines)
    gravity = _VERDICTS.index(final.verdict)
    graver = [factor for above, factor in levels if _VERDICTS.index(above) > gravity and factor > 1]
    passed = [factor for above, factor in levels if above == final.verdict and factor < 1]
    return _Margins(graver=min(graver, default=None), milder=min(passed, default=None))


def _levels(risk: float, lines: Sequence[CriteriaLine]) -> Iterator[tuple[Verdict, float]]:
    """Yield each line's verdict, and the factor that would put a risk on that line."""
    if risk:
        yield from ((line.above, line.limit / risk) for line in lines)


def _societal_levels(ratio: float | None, lines: Sequence[CriteriaLine]) -> list[tuple[Verdict, float]]:
    if not ratio or not lines:
        return []
    return list(_levels(ratio * min(line.limit for line in lines), lines))


def _taken(answer: SiteAssessment) -> list[Finding]:
    return [one for one in answer.measures if not (one.measure and one.measure.not_taken)]


def _decision(answer: SiteAssessment, final: Finding) -> Iterator[str]:
    helpful = [continuing(one.name) for one in _taken(answer) if not (one.measure and one.measure.raises_risk)]
    if final.verdict == "intolerable":
        yield "Do not approve the plan as it stands."
    elif final.verdict == "alarp" and helpful:
        yield "Approve it only with binding measures, and with reasons why any further one would cost too much."
    elif final.verdict == "alarp":
        yield "Approve it only once measures have been weighed, and those of reasonable cost made binding."
    elif answer.verdict != "acceptable":
        yield f"Approve it only with the measures made binding: {listed(helpful, _MOST_NAMES) or 'all of them'}."
    else:
        yield "On these figures, the limits on risk call for no measure."
    setback = answer.smallest_setback
    if setback and setback.outcome != "not needed":
        yield setback.summary


def _on_measures(answer: SiteAssessment) -> Iterator[str]:
    raising = [continuing(one.name) for one in answer.measures if one.measure and one.measure.raises_risk]
    if raising:
        yield f"Think again about “{listed(raising, 2)}”, which raises a part of the risk."


def _on_the_law(answer: SiteAssessment) -> Iterator[str]:
    """Yield what the narrowest planning zone on the site asks, and which areas are over their own limit."""
    zones = [zone for zone in answer.zones if zone.share_of_site]
    if zones:
        narrowest, *wider = zones
        text = f"{narrowest.name}: {percentage(narrowest.share_of_site)} of the site lies in it. {narrowest.must_show}"
        if wider:
            text += f" It also reaches into: {listed([zone.name for zone in wider], _MOST_NAMES)}."
        yield text
    over = [area for area in answer.classes if area.verdict not in (None, "acceptable")]
    if over:
        names = listed([area.name for area in over], _MOST_NAMES)
        yield f"Before any measure, the risk is over the limit for its kind of building at {names}. {over[0].rule}"
