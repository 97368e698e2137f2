"""This is page one of the report on a building site."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, get_args

from routerisk.notices.criteria import ZONE_ROUTES_ASSUMED
from routerisk.notices.flows import FLOWS_ASSUMED
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import has_assumed_flows
from routerisk.report.html.lay_terms import ASK_FOR_CRITERIA
from routerisk.report.text.blocks import continuing
from routerisk.schemas.assessment import Finding, SiteAssessment, SourceFinding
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
_IN_BRIEF: dict[Verdict, str] = {
    "acceptable": "That is acceptable.",
    "alarp": "That calls for every reasonable measure.",
    "intolerable": "That is intolerable.",
}
_LEAST_SHARE_IN_ZONE = 0.01
_MOST_NAMES = 3
_NOTABLE_SHARE = 0.1


class _Margins(NamedTuple):
    """These factors on every accident's frequency would make a verdict graver, and milder. None is no such factor."""

    graver: float | None
    milder: float | None


def site_page(study: StudyData | None, answer: SiteAssessment, picture: Picture | None) -> PageOne:
    """Return the first page on a site. Its figures are those with the measures, if it has any."""
    final = answer.with_measures or answer
    sources = sorted(answer.sources, key=lambda source: -source.societal_risk.expected_fatalities_per_year)
    actions = [*_decision(answer, final), *_on_measures(answer), *_on_the_law(answer)]
    doubt = _doubt_in_flows(study, answer, sources[0])
    if _is_within(_margins(answer, final), doubt):
        actions.append(f"Have the dangerous goods on {sources[0].name} counted before the plan is decided.")
    if answer.judged_by and answer.judged_by.foreign:
        actions.append(ASK_FOR_CRITERIA)
    return PageOne(
        about=_about(answer, sources, has_map=picture is not None),
        headline=_headline(answer),
        finding=[
            _yardstick(answer) + _individual(answer, final),
            _societal(answer, final),
            *_with_the_neighbours(answer, final),
        ],
        sureness=list(_sureness(answer, final, doubt)),
        actions=actions,
        picture=picture,
        verdict=final.verdict,
    )


def _about(answer: SiteAssessment, worst_first: Sequence[Finding], has_map: bool) -> str:
    least = _NOTABLE_SHARE * answer.societal_risk.expected_fatalities_per_year
    main = [source.name for source in worst_first if source.societal_risk.expected_fatalities_per_year > least]
    text = (
        f"The plan brings {counted(answer.people.day, 'person', 'people')} by day and {answer.people.night:,.0f} by "
        f"night near {listed(main[:_MOST_NAMES]) or answer.individual_risk.measured_from}, where dangerous goods pass. "
        "This report asks whether their risk from an accident with those goods can be accepted."
    )
    measures = [f"“{continuing(one.name)}”" for one in _taken(answer)]
    if measures:
        text += f" The plan has {counted(len(measures), 'measure')}: {listed(measures, _MOST_NAMES)}."
    if not has_map:
        text += " The site is given by its distances alone, so it has no map."
    return text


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


def _yardstick(answer: SiteAssessment) -> str:
    """Return the sentences that say once what all the figures and verdicts are by, each with a space after it."""
    text = ""
    if answer.judged_by:
        text += f"That is by {answer.judged_by.title_with_caveat}. "
    if answer.with_measures:
        text += "The figures count the measures. "
    return text


def _verdict(answer: SiteAssessment, verdict: Verdict | None, risk: RiskKind) -> str:
    """Return the sentence that judges the risk just named, with a space before it, if there is a verdict."""
    if verdict is None or answer.judged_by is None:
        return ""
    return f" {_IN_BRIEF[verdict]}{answer.judged_by.caveat_on(risk)}"


def _individual(answer: SiteAssessment, final: Finding) -> str:
    risk = final.individual_risk
    chance = chance_a_year(risk.highest_per_year)
    text = f"For someone who is always at the most exposed spot, the chance of being killed is {chance}."
    return text + _verdict(answer, risk.verdict, "individual")


def _societal(answer: SiteAssessment, final: Finding) -> str:
    risk = final.societal_risk
    deaths = deaths_a_year(risk.expected_fatalities_per_year)
    text = f"Among the plan's own people, accidents are expected to cause {deaths}."
    if not risk.ratio_to_limit:
        return text
    ratio = ratio_in_words(risk.ratio_to_limit, "the acceptable level")
    text += f" The risk of many deaths at once is {ratio}."
    return text + _verdict(answer, risk.verdict, "societal")


def _with_the_neighbours(answer: SiteAssessment, final: Finding) -> list[str]:
    """Return what the plan adds to its worst kilometre, with the verdict on that unless it is acceptable."""
    kilometre = final.worst_kilometre
    if kilometre is None:
        return []
    if kilometre.after.verdict == "acceptable":
        return [kilometre.summary]
    return [kilometre.summary + _verdict(answer, kilometre.after.verdict, "societal")]


def _sureness(answer: SiteAssessment, final: Finding, doubt: float | None) -> Iterator[str]:
    margins = _margins(answer, final)
    changes = []
    if margins.graver:
        changes.append(f"be graver with {round_number(margins.graver)} times as many transports")
    if margins.milder:
        changes.append(f"be milder with {percentage(1 - margins.milder)} fewer transports")
    if changes:
        yield f"The verdict would {', and '.join(changes)}."
    if doubt:
        outcome = "Even that would not change the verdict."
        if _is_within(margins, doubt):
            outcome = "That could change the verdict."
        yield f"The transports were not counted, and may be {doubt:g} times more or fewer than assumed. {outcome}"
    yield _on_the_variations(answer)
    if answer.judged_by and answer.judged_by.foreign:
        yield answer.judged_by.explanation


def _doubt_in_flows(study: StudyData | None, answer: SiteAssessment, worst: SourceFinding) -> float | None:
    """Return the factor by which the worst source's flows may be off, if a study assumed them."""
    takes_assumed_flows = any(notice.code == FLOWS_ASSUMED.code for notice in answer.notices)
    if study and takes_assumed_flows and has_assumed_flows(study, [worst.mode]):
        return study.parameters.decisions.variation.assumed_flows
    return None


def _is_within(margins: _Margins, doubt: float | None) -> bool:
    """Return whether the verdict would change within a factor of doubt."""
    return doubt is not None and any(factor and 1 / doubt <= factor <= doubt for factor in margins)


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
        yield "Before approving it, make the measures binding, and give reasons for taking no further ones."
    elif final.verdict == "alarp":
        yield "Before approving it, weigh measures, and make those of reasonable cost binding."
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
    """Yield what the narrowest zone with a notable part of the site asks, and which areas are over their limit."""
    zones = [zone for zone in answer.zones if zone.share_of_site]
    if zones:
        main = next((zone for zone in zones if zone.share_of_site >= _LEAST_SHARE_IN_ZONE), zones[0])
        text = f"Of the site, {percentage(main.share_of_site)} lies in the {continuing(main.name)}"
        if any(notice.code == ZONE_ROUTES_ASSUMED.code for notice in answer.notices):
            text += f", if the law sets one along {listed(main.routes[:1])}"
        text += f". {main.must_show}"
        others = [f"the {continuing(zone.name)} ({percentage(zone.share_of_site)})" for zone in zones if zone != main]
        if others:
            text += f" The site also reaches into {listed(others, _MOST_NAMES)}."
        yield text
    over = [area for area in answer.classes if area.verdict not in (None, "acceptable")]
    if over:
        names = listed([area.name for area in over], _MOST_NAMES)
        yield f"Before any measure, the risk is over the limit for its kind of building at {names}. {over[0].rule}"
