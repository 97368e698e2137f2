"""Site assessments, effect distances and the published cases are shown as sentences and tables."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import groupby

from routerisk.report.text.blocks import Block, Row, Table, format_figure, format_verdict, table
from routerisk.report.text.site_findings import finding_paragraphs, kilometre_table, measure_tables
from routerisk.report.text.zones import site_zones
from routerisk.schemas.assessment import (
    EffectDistances,
    Effects,
    Figure,
    Finding,
    ScenarioRow,
    SiteAssessment,
    Variation,
    Verification,
)

_MOST_RANKED_INPUTS = 8
_MOST_SOURCES_WITH_SCENARIOS = 3
_SIDES = {1: "one side", 2: "both sides"}


def assessment(answer: SiteAssessment, factors: bool) -> Iterator[Block]:
    """Describe a site's finding in plain words, and then its verdict, sources, measures, scenarios and sensitivity.

    With `factors`, every scenario is listed with the factors that its frequency and its fatalities are made of.
    """
    yield "\n\n".join(finding_paragraphs(answer))
    yield from assessment_tables(answer, factors)
    yield f"\n{answer.sensitivity.summary}"


def assessment_tables(answer: SiteAssessment, factors: bool) -> Iterator[Table]:
    """Yield the tables of a site's assessment."""
    yield _verdict_table(answer)
    if answer.worst_kilometre:
        yield kilometre_table(answer)
    yield from site_zones(answer)
    if len(answer.sources) > 1:
        rows = [_finding_row(source.name, source) for source in answer.sources]
        yield _findings_table("Sources", [*rows, _finding_row("Together", answer)])
    if answer.with_measures:
        yield from measure_tables(answer)
        findings = (*answer.measures, answer.with_measures)
        rows = [_finding_row(one.name, one) for one in findings if one.measure and not one.measure.not_taken]
        if rows:
            yield _findings_table("Measures", [_finding_row("None", answer), *rows])
    has_few_sources = len(answer.sources) <= _MOST_SOURCES_WITH_SCENARIOS
    for source, scenarios in groupby(answer.scenarios, lambda row: row.source):
        if factors:
            yield _factors_table(source, scenarios)
        elif has_few_sources or source == answer.individual_risk.measured_from:
            yield _scenarios_table(source, list(scenarios))
    yield _sensitivity_table(answer)


def _verdict_table(answer: SiteAssessment) -> Table:
    criteria = answer.criteria
    verdict = format_verdict(answer.verdict)
    if answer.with_measures and answer.with_measures.measure and not answer.with_measures.measure.not_taken:
        verdict += f"; with the measures, {format_verdict(answer.with_measures.verdict)}"
    rows = [
        ["Verdict", verdict],
        ["Individual risk", _individual_risk_text(answer)],
        ["Acceptable beyond", f"{_acceptable_beyond(answer)} from {answer.individual_risk.measured_from}"],
        ["Societal risk on the site", _societal_risk_text(answer)],
    ]
    if answer.judged_by and answer.judged_by.societal_note:
        rows.append(["Its line is", answer.judged_by.societal_note])
    if criteria.scale != 1:
        rows.append(["Its lines", f"scaled to {criteria.length_m:,.0f} m of route, on {_SIDES[criteria.sides]}"])
    drivers = ", ".join(f"{driver.scenario} {driver.share:.0%}" for driver in answer.societal_risk.drivers[:4])
    rows.append(["Driven by", drivers or "-"])
    rows.append(["People", f"{format_figure(answer.people.day)} by day, {format_figure(answer.people.night)} by night"])
    title = f"{answer.name}, by {answer.method}, against {criteria.name}"
    if answer.judged_by and answer.judged_by.foreign:
        title += " (a foreign yardstick)"
    return table(title, [], rows)


def _individual_risk_text(finding: Finding) -> str:
    risk = finding.individual_risk
    text = f"{format_verdict(risk.verdict)}: up to {format_figure(risk.highest_per_year)} a year on the site"
    if risk.highest_at_buildings_per_year is not None:
        text += f", {format_figure(risk.highest_at_buildings_per_year)} at its buildings"
    return text


def _societal_risk_text(finding: Finding) -> str:
    risk = finding.societal_risk
    ratio = "no line is set"
    if risk.ratio_to_limit is not None:
        ratio = f"{format_figure(risk.ratio_to_limit)} times the lowest line"
    fatalities = format_figure(risk.expected_fatalities_per_year)
    return f"{format_verdict(risk.verdict)}: {ratio}; {fatalities} fatalities a year"


def _acceptable_beyond(finding: Finding) -> str:
    metres = finding.individual_risk.acceptable_beyond_m
    if metres is None:
        return "never"
    return f"{metres:,.0f} m"


def _findings_table(title: str, rows: list[Row]) -> Table:
    headings = [
        "",
        ">Highest\nindividual risk",
        ">At its\nbuildings",
        ">Acceptable\nbeyond",
        ">Fatalities\na year",
        ">FN curve ÷\nlowest line",
        "Individual",
        "Societal",
    ]
    return table(title, headings, rows)


def _finding_row(name: str, finding: Finding) -> Row:
    return [
        name,
        format_figure(finding.individual_risk.highest_per_year),
        format_figure(finding.individual_risk.highest_at_buildings_per_year),
        _acceptable_beyond(finding),
        format_figure(finding.societal_risk.expected_fatalities_per_year),
        format_figure(finding.societal_risk.ratio_to_limit),
        format_verdict(finding.individual_risk.verdict),
        format_verdict(finding.societal_risk.verdict),
    ]


def _scenarios_table(source: str, scenarios: list[ScenarioRow]) -> Table:
    """Return a table with the day and the night of each scenario side by side. They alternate in `scenarios`."""
    headings = ["Cargo", "Scenario", ">By day:\na year", ">Deaths,\nat most", ">By night:\na year", ">Deaths,\nat most"]
    rows = [
        [day.cargo, _scenario_name(day), *_outcome_cells(day), *_outcome_cells(night)]
        for day, night in zip(scenarios[::2], scenarios[1::2], strict=True)
    ]
    return table(f"Scenarios on {source}", headings, rows)


def _factors_table(source: str, scenarios: Iterable[ScenarioRow]) -> Table:
    rows = []
    for scenario in scenarios:
        factors = ", ".join(f"{name.replace('_', ' ')} {value:.3g}" for name, value in scenario.factors.items())
        rows.append([scenario.cargo, _scenario_name(scenario), scenario.period, *_outcome_cells(scenario), factors])
    return table(f"Scenarios on {source}", ["Cargo", "Scenario", "Period", ">A year", ">Deaths", "Factors"], rows)


def _scenario_name(row: ScenarioRow) -> str:
    if row.weather:
        return f"{row.scenario}, {row.weather}"
    return row.scenario


def _outcome_cells(row: ScenarioRow) -> list[str]:
    return [format_figure(row.frequency_per_year), f"{row.fatalities:,.1f}"]


def _sensitivity_table(answer: SiteAssessment) -> Table:
    """Return a table of the inputs that matter most, and of any other that flips a verdict."""
    title = "Sensitivity"
    if answer.with_measures:
        title += ", with the measures"
    rows = [_variation_row(answer.sensitivity.more_of_both)]
    for rank, variation in enumerate(answer.sensitivity.ranking, 1):
        if rank <= _MOST_RANKED_INPUTS or variation.flips:
            rows.append(_variation_row(variation))
    return table(title, ["Input", ">Change", ">Fatalities", ">Individual risk", "Individual", "Societal", ""], rows)


def _variation_row(variation: Variation) -> Row:
    return [
        variation.input,
        f"{variation.change:+.0%}",
        f"{variation.expected_fatalities_change:+.0%}",
        f"{variation.individual_risk_change:+.0%}",
        format_verdict(variation.individual_verdict),
        format_verdict(variation.societal_verdict),
        "flips" if variation.flips else "",
    ]


def effects(answer: Effects) -> Iterator[Block]:
    """Describe how far each scenario kills, with a column for each weather class."""
    weather_classes = dict.fromkeys(effect.weather_class for effect in answer.effects)
    rows = []
    for (cargo, scenario), by_weather in groupby(answer.effects, lambda effect: (effect.cargo, effect.scenario)):
        rows.append([cargo, scenario, *map(_distances_cell, by_weather)])
    title = f"Metres downwind to 50% / 1% lethality, outdoors or indoors, by {answer.method}"
    yield table(title, ["Cargo", "Scenario", *(f">{name}" for name in weather_classes)], rows)


def _distances_cell(effect: EffectDistances) -> str:
    """Return the distances to 50% and to 1% lethality, or just one if they are the same."""
    half = f"{effect.half_m:.0f}"
    one_percent = f"{effect.one_percent_m:.0f}"
    if half == one_percent:
        return half
    return f"{half}/{one_percent}"


def verification(answer: Verification) -> Iterator[Block]:
    """Describe each published case, with the reasons for its known differences as numbered notes."""
    headings = ["Figure", ">Published", ">Computed", ">Difference", ">Tolerance", ""]
    for (case, source), group in groupby(answer.figures, lambda figure: (figure.case, figure.source)):
        figures = list(group)
        reasons = list(dict.fromkeys(figure.reason for figure in figures if figure.reason))
        yield table(f"{case} ({source})", headings, [_published_figure_row(figure, reasons) for figure in figures])
        for number, reason in enumerate(reasons, 1):
            yield f"({number}) {reason}"
    counts = Counter(figure.status for figure in answer.figures)
    yield (
        f"\n{counts['agrees']} figures agree, {counts['known difference']} are known differences, "
        f"and {counts['fails']} fail."
    )


def _published_figure_row(figure: Figure, reasons: list[str]) -> Row:
    status: str = figure.status
    if status == "fails":
        status = "FAILS"
    if figure.reason:
        status += f" ({reasons.index(figure.reason) + 1})"
    return [
        figure.figure.replace("_", " "),
        f"{figure.published:.6g}",
        f"{figure.computed:.6g}",
        f"{figure.computed - figure.published:+.2g}",
        f"{figure.tolerance:.1g}",
        status,
    ]
