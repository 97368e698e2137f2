"""This is the report on a building site."""

from collections.abc import Iterator, Mapping

from routerisk.parameters.notes import NOTES, RawTable
from routerisk.report.html import worked_examples
from routerisk.report.html.document import Part, Picture
from routerisk.report.html.findings import ON_INDIVIDUAL_RISK, Carriage, Findings, Reliance, as_shares, of_deaths
from routerisk.report.html.kinds.site_page import site_page
from routerisk.report.plots.sites import site_plots
from routerisk.report.text.blocks import Row, table
from routerisk.report.text.site_findings import finding_paragraphs
from routerisk.report.text.sites import assessment_tables
from routerisk.schemas.assessment import SiteAssessment
from routerisk.schemas.requests import MODES
from routerisk.storage.data import StudyData

_MAPS = {
    "kilometre-map": "The worst kilometre, and its neighbours.",
    "measures-map": "Where each measure applies.",
}
_PLOTS = {
    "kilometre-fn-curve": "The worst kilometre with all its neighbours, before and after the plan (FN curves).",
    "fn-curve": "Societal risk: how often N or more of the site's own people die, against the criteria (FN curve).",
    "individual-risk": "Individual risk with distance, against the criteria.",
}
_MOST_INPUTS = 6


def site_findings(study: StudyData | None, answer: SiteAssessment) -> Findings:
    """Return the findings of a site's assessment. `study` is the one that it takes its lines from, if any."""
    plots = site_plots(answer, study)
    pictures = [Picture(caption, plots[name], "map") for name, caption in _MAPS.items() if name in plots]
    pictures += [Picture(caption, plots[name]) for name, caption in _PLOTS.items() if name in plots]
    overview = None
    if "map" in plots:
        overview = Picture("The site, and the risk round it before any measure.", plots["map"], "overview")
    limits = ["Slopes and buildings do not shield anyone, unless a measure says so."]
    judged = "the individual and the societal one"
    if answer.worst_kilometre:
        judged = "the individual one, the societal one of the site's own people, and that of the worst kilometre"
    else:
        limits.append("Only the site's own people count towards its societal risk.")
    return Findings(
        kind="Building site near dangerous goods",
        title=answer.name,
        page_one=site_page(study, answer, overview),
        reliance=_reliance(study, answer),
        summary=[*finding_paragraphs(answer), answer.sensitivity.summary],
        pictures=pictures,
        results=list(assessment_tables(answer, factors=False)),
        worked_example=worked_examples.site_example(answer),
        method=[f"{ON_INDIVIDUAL_RISK} The verdict is the gravest of {judged}."],
        limits=limits,
        sensitivity=[*_measured_inputs(answer), *_own_parameters(answer)],
    )


def _reliance(study: StudyData | None, answer: SiteAssessment) -> Reliance:
    deaths: dict[Carriage, float] = {}
    mode_of = {source.name: source.mode for source in answer.sources}
    for row in answer.scenarios:
        carriage = Carriage(mode_of.get(row.source, "road"), row.cargo)
        deaths[carriage] = deaths.get(carriage, 0) + row.expected_fatalities_per_year
    modes = list(dict.fromkeys(carriage.mode for carriage in deaths))
    # Any mode of a study may pass the site unseen, for want of a flow or of a product.
    counted_modes = MODES if study else modes
    return Reliance(of_deaths("flows"), counted_modes, as_shares(deaths), mapped_people=_share_of_those_there(answer))


def _share_of_those_there(answer: SiteAssessment) -> float | None:
    """Return the share of the worst kilometre's deaths with the plan that are expected there without it."""
    kilometre = answer.worst_kilometre
    if kilometre is None or not kilometre.after.expected_fatalities_per_year:
        return None
    return min(kilometre.before.expected_fatalities_per_year / kilometre.after.expected_fatalities_per_year, 1)


def _measured_inputs(answer: SiteAssessment) -> list[Part]:
    """Return a table of the inputs that were varied, those that move the expected fatalities most first."""
    flips = {varied.input: f"flips at {varied.change:+.0%}" for varied in answer.sensitivity.ranking if varied.flips}
    strongest = {}
    for varied in answer.sensitivity.ranking:
        if varied.expected_fatalities_change and varied.input not in strongest:
            strongest[varied.input] = varied
    rows = [
        [
            name,
            f"{varied.change:+.0%}",
            f"{varied.expected_fatalities_change:+.0%}",
            flips.get(name, "holds"),
        ]
        for name, varied in list(strongest.items())[:_MOST_INPUTS]
    ]
    if not rows:
        return []
    headings = ["Input", ">Varied by", ">Expected fatalities", "Verdict"]
    return [table("The inputs that move this site's result most", headings, rows)]


def _own_parameters(answer: SiteAssessment) -> list[Part]:
    rows = [row for name, changes in answer.own_parameters.items() for row in _changed_values(f"{name}.toml", changes)]
    if not rows:
        return []
    return [table("The site's own parameters, in place of the usual ones", ["File", "Key", "Value", "From"], rows)]


def _changed_values(file: str, changes: RawTable, path: str = "", origin: str = "not given") -> Iterator[Row]:
    """Yield a row for each value in a table of changes, with the nearest note on where it comes from."""
    notes: Mapping[str, str] = {note: changes[note] for note in NOTES if note in changes and note != "unit"}
    origin = "; ".join(f"{note}: {text}" for note, text in notes.items()) or origin
    for key, value in changes.items():
        if isinstance(value, dict):
            yield from _changed_values(file, value, f"{path}{key}.", origin)
        elif key not in NOTES:
            yield [file, f"{path}{key}", value, origin]
