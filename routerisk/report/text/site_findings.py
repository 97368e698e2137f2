"""What was found about a site is told here in plain words, and so are its worst kilometre and its measures."""

from collections.abc import Iterator

from routerisk.exposure.town_finder import with_town
from routerisk.report.text.blocks import Row, Table, format_figure, format_verdict, table
from routerisk.report.text.zones import zones_in_brief
from routerisk.schemas.assessment import Finding, SiteAssessment
from routerisk.schemas.criteria import RiskKind, Verdict
from routerisk.schemas.site_plan import KilometreRisk, MeasureOutcome, WorstKilometre
from routerisk.wording import chance_a_year, deaths_a_year, listed, ratio_in_words

_IN_WORDS: dict[Verdict, str] = {
    "acceptable": "acceptable",
    "alarp": "tolerable only if it is reduced as far as is reasonably practicable (ALARP)",
    "intolerable": "intolerable",
}


def finding_paragraphs(answer: SiteAssessment) -> list[str]:
    """Return the verdict on a site, the risks that it rests on, and what can be done, for a lay reader."""
    paragraphs = [_verdict(answer), _individual_risk(answer)]
    if answer.worst_kilometre:
        paragraphs.append(answer.worst_kilometre.summary)
    paragraphs.append(_own_people(answer))
    paragraphs += zones_in_brief(answer)
    if answer.with_measures:
        paragraphs.append(_measures(answer, answer.with_measures))
    if answer.smallest_setback and answer.smallest_setback.outcome != "not needed":
        paragraphs.append(answer.smallest_setback.summary)
    return paragraphs


def _verdict(answer: SiteAssessment) -> str:
    judged_by = answer.judged_by
    by = answer.criteria.name
    if judged_by:
        by = judged_by.title_with_caveat
    text = f"{answer.name}: by {by}, the risk from dangerous goods is {_IN_WORDS[answer.verdict]}."
    grounds = _grounds(answer)
    if answer.verdict != "acceptable":
        text += f" That follows from {listed(list(grounds))}."
    kilometre = answer.worst_kilometre
    if (
        kilometre
        and kilometre.after.verdict
        and answer.verdict not in (kilometre.after.verdict, answer.individual_risk.verdict)
    ):
        text += (
            " The site is held to its share of what a kilometre may bear. The whole kilometre, with everyone beside "
            f"it, is {_IN_WORDS[kilometre.after.verdict]}."
        )
    for kind in dict.fromkeys(grounds.values()):
        note = judged_by and judged_by.note_on(kind)
        if note:
            text += f" The line for {kind} risk is {note}."
    return text


def _grounds(answer: SiteAssessment) -> dict[str, RiskKind]:
    """Return in words each risk that has the site's own verdict, with its kind."""
    grounds: dict[str, RiskKind] = {}
    if answer.individual_risk.verdict == answer.verdict:
        grounds["the risk to one person on the site"] = "individual"
    kilometre = answer.worst_kilometre
    if kilometre and kilometre.after.verdict == answer.verdict:
        words = "the chance of many deaths on the worst kilometre"
        if kilometre.before.verdict == answer.verdict:
            words += " (which is so today already)"
        grounds[words] = "societal"
    if answer.societal_risk.verdict == answer.verdict:
        grounds["the chance of many deaths among the site's own people"] = "societal"
    return grounds


def _individual_risk(answer: SiteAssessment) -> str:
    risk = answer.individual_risk
    limit = min(line.limit for line in answer.criteria.individual)
    return (
        f"For one person who is always on the worst spot of the site, the chance of being killed is "
        f"{chance_a_year(risk.highest_per_year, figure=True)}. Up to {chance_a_year(limit)} is acceptable."
    )


def _own_people(answer: SiteAssessment) -> str:
    risk = answer.societal_risk
    text = (
        f"The site itself holds {answer.people.day:,.0f} people by day and {answer.people.night:,.0f} by night. "
        f"Among them alone, accidents are expected to cause {deaths_a_year(risk.expected_fatalities_per_year)}."
    )
    if risk.ratio_to_limit is None:
        return text
    line = "the acceptable level"
    if answer.criteria.scale != 1:
        line += f" for a site of {answer.criteria.length_m:,.0f} m along the route"
    return f"{text} The chance of many deaths among them is {ratio_in_words(risk.ratio_to_limit, line)}."


def _measures(answer: SiteAssessment, together: Finding) -> str:
    sentences = []
    if together.measure and not together.measure.not_taken:
        verb = "is still" if together.verdict == answer.verdict else "becomes"
        sentences.append(f"With the measures, the risk {verb} {_IN_WORDS[together.verdict]}.")
        sentences.append(together.measure.summary)
    for finding in answer.measures:
        if finding.measure and finding.measure.not_taken:
            sentences.append(f"“{finding.name}” cannot be taken. {finding.measure.not_taken}")
        elif finding.measure and finding.measure.raises_risk and len(answer.measures) > 1:
            sentences.append(f"“{finding.name}” alone raises the risk.")
    return " ".join(sentences)


def kilometre_table(answer: SiteAssessment) -> Table:
    """Return the worst kilometre of each source that matters, today and with the plan."""
    headings = [
        "Kilometre of",
        "",
        ">Fatalities\na year",
        ">Most deaths\nat once",
        ">FN curve ÷\nlowest line",
        "Societal",
    ]
    rows = []
    for source in answer.sources:
        kilometre = source.worst_kilometre
        if kilometre:
            rows.append([_place(kilometre), "today", *_kilometre_cells(kilometre.before)])
            rows.append(["", "with the plan", *_kilometre_cells(kilometre.after)])
    together = answer.with_measures
    if together and together.worst_kilometre and together.measure and not together.measure.not_taken:
        kilometre = together.worst_kilometre
        rows.append([_place(kilometre), "with the measures", *_kilometre_cells(kilometre.after)])
    return table("The worst kilometre past the site, with everyone who is there", headings, rows)


def _place(kilometre: WorstKilometre) -> str:
    name = with_town(kilometre.name, kilometre.town)
    if kilometre.segment_id is None:
        return name
    return f"{name}, round segment {kilometre.segment_id}"


def _kilometre_cells(risk: KilometreRisk) -> Row:
    return [
        format_figure(risk.expected_fatalities_per_year),
        f"{max(risk.fn_curve.fatalities, default=0):,.0f}",
        format_figure(risk.ratio_to_limit),
        format_verdict(risk.verdict),
    ]


def measure_tables(answer: SiteAssessment) -> Iterator[Table]:
    """Yield each measure's change against the site with none, and then what each is taken to do."""
    findings = list(answer.measures)
    if answer.with_measures and len(findings) > 1:
        findings.append(answer.with_measures)
    headings = ["", ">Site's\nfatalities", ">Site's\nFN curve", ">Individual\nrisk"]
    if answer.worst_kilometre:
        headings += [">Worst km's\nfatalities", ">Worst km's\nFN curve"]
    rows = []
    for finding in findings:
        if finding.measure:
            changes = _change_cells(finding.measure)[: len(headings) - 1]
            rows.append([finding.name, *changes, _result(finding, finding.measure)])
    yield table("What each measure changes", [*headings, "Verdict"], rows)
    assumed = [[finding.name, finding.measure.assumption] for finding in answer.measures if finding.measure]
    yield table("What each measure is taken to do", [], assumed)


def _change_cells(outcome: MeasureOutcome) -> list[str]:
    change = outcome.change
    shares = [
        change.expected_fatalities,
        change.ratio_to_limit,
        change.highest_individual_risk,
        change.kilometre_expected_fatalities,
        change.kilometre_ratio_to_limit,
    ]
    return ["-" if share is None or outcome.not_taken else f"{share:+z.1%}" for share in shares]


def _result(finding: Finding, outcome: MeasureOutcome) -> str:
    if outcome.not_taken:
        return outcome.summary
    if outcome.raises_risk:
        return f"{format_verdict(finding.verdict)}; RAISES THE RISK"
    return format_verdict(finding.verdict)
