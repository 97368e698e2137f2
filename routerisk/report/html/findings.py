"""Each kind of answer has its own conclusions in plain words, and its own pictures, results and limits."""

from collections.abc import Mapping
from functools import partial

from routerisk.analysis.hotspots.profile import segment_answer
from routerisk.report.html import worked_examples
from routerisk.report.html.document import Findings, Part, Picture
from routerisk.report.plots.decision_maps import decision_maps
from routerisk.report.plots.decisions import decision_plots
from routerisk.report.plots.network import map_individual_risk, map_segment_risk, plot_fn_against_criteria
from routerisk.report.plots.routes import map_routes, plot_fn_curves, plot_risk_against_time, plot_risk_along
from routerisk.report.plots.sites import site_plots
from routerisk.report.plots.trans import plot_trans_diagram
from routerisk.report.text.blocks import continuing, format_figure
from routerisk.report.text.decisions import recommendation_results, what_if_results, what_is_drawn
from routerisk.report.text.segments import format_groups
from routerisk.report.text.sites import assessment_tables
from routerisk.report.text.study import RANKING_NAMES, describe_totals, hotspots
from routerisk.report.text.trips import (
    FASTEST,
    ROUTE_NAMES,
    name_of_chosen,
    named_routes,
    one_route_results,
    route_results,
)
from routerisk.routing.choice import Chosen
from routerisk.routing.nearby import NOBODY
from routerisk.schemas.assessment import Finding, SiteAssessment
from routerisk.schemas.decisions import Recommendation, WhatIf
from routerisk.schemas.routes import Route, Routes
from routerisk.schemas.study import ByGroup, Hotspots, YearlyResults
from routerisk.storage.data import StudyData

# A verdict is worded in one way for a whole site, in another for one of its two risks, and in a third for a network.
_SITE_VERDICTS = {
    "acceptable": "acceptable",
    "alarp": "tolerable only if it is made as low as reasonably practicable (ALARP)",
    "intolerable": "intolerable",
}
_RISK_VERDICTS = {"acceptable": "acceptable", "alarp": "in the ALARP band", "intolerable": "intolerable"}
_NETWORK_VERDICTS: Mapping[str | None, str] = {
    "acceptable": "acceptable",
    "alarp": "at worst in the ALARP band",
    "intolerable": "intolerable in places",
    None: "not known",
}
_SITE_CAPTIONS = {
    "map": "The site, its sources, and the individual risk before any measure.",
    "fn-curve": "Societal risk: how often N or more people on the site die, against the criteria.",
    "individual-risk": "Individual risk with distance, against the criteria.",
}
_DECISION_CAPTIONS = {
    "difference": "Where the risk moves.",
    "losers": "Who loses and who gains.",
    "recommended": "The recommended roads.",
    "fn-curves": "How often N or more people die, before and after.",
    "closures": "The gain for each number of closures.",
}
_ON_INDIVIDUAL_RISK = (
    "Individual risk is the yearly chance of death for someone who is always at a place, outdoors and unprotected."
)
_ON_TRANS = (
    "A TRANS score is the sum, over four categories of cargo, of a likelihood grade × a consequence grade "
    "(Reniers et al.)."
)
_ON_REROUTES = (
    "A reroute passes the test of 49 CFR 397.71(b)(4) if the present way has at least 1.5 times its risk; or if it is "
    "somewhat safer, and adds no more than 25 miles and 25% to the part that differs."
)
_ON_TRIPS = (
    "The figures are those of the trips alone. Hauliers drive the fastest legal route that is left, or the one "
    "recommended."
)
_ON_FLOWS = "The figures are those of the study's flows. A closed stretch's flow goes round by the fastest legal way."
ROUTING_LIMITS = (
    "A route is legal by the map. A ban that nobody has mapped is not obeyed, and signs on the road come first.",
    "Times allow for no queues of traffic, and for no locks.",
)


def site_findings(answer: SiteAssessment) -> Findings:
    """Return the findings of a site's assessment."""
    plots = site_plots(answer)
    pictures = [
        Picture(caption, plots[name], is_map=name == "map") for name, caption in _SITE_CAPTIONS.items() if name in plots
    ]
    return Findings(
        kind="Site assessment",
        title=answer.name,
        conclusions=[*_site_conclusions(answer), answer.sensitivity.summary],
        pictures=pictures,
        results=list(assessment_tables(answer, factors=False)),
        worked_example=worked_examples.site_example(answer),
        method=[f"{_ON_INDIVIDUAL_RISK} The verdict is the worse of the individual and the societal one."],
        limits=[
            "Only the site's own people count towards its societal risk.",
            "Slopes and buildings do not shield anyone, unless a measure says so.",
        ],
        verdict=(answer.with_measures or answer).verdict,
    )


def _site_conclusions(answer: SiteAssessment) -> list[str]:
    criteria = answer.criteria.name
    verdict = _SITE_VERDICTS[answer.verdict]
    with_measures = answer.with_measures
    if with_measures is None:
        return [f"By the criteria “{criteria}”, the risk is {verdict}.", _site_risks_text(answer)]
    without_measures = f"without them it is {verdict}"
    if with_measures.verdict == answer.verdict:
        without_measures = "also without them"
    return [
        f"With the measures, the risk is {_SITE_VERDICTS[with_measures.verdict]}; {without_measures}.",
        f"With them, by the criteria “{criteria}”: {_site_risks_text(with_measures)}",
        f"Without them: {_site_risks_text(answer)}",
    ]


def _site_risks_text(finding: Finding) -> str:
    individual = finding.individual_risk
    societal = finding.societal_risk
    text = f"The individual risk is {_RISK_VERDICTS[individual.verdict]}"
    if individual.verdict != "acceptable" and individual.acceptable_beyond_m:
        text += f", and acceptable beyond {individual.acceptable_beyond_m:,.0f} m from {individual.measured_from}"
    if societal.verdict:
        text += f". The societal risk is {_RISK_VERDICTS[societal.verdict]}"
    return f"{text}. {_yearly_fatalities_text(societal.expected_fatalities_per_year)}"


def _yearly_fatalities_text(per_year: float | None) -> str:
    """Return a sentence with the expected fatalities a year and, if they are rare, the years to one death."""
    if not per_year:
        return f"There are {NOBODY}."
    text = f"The expected fatalities are {format_figure(per_year)} a year"
    if per_year < 0.5:
        years = float(f"{1 / per_year:.2g}")  # This rounds to two significant digits.
        text += f", or one in {years:,.0f} years"
    return f"{text}."


def route_findings(study: StudyData, chosen: Chosen) -> Findings:
    """Return the findings on one chosen route, or of a comparison of all."""
    answer = chosen.answer
    name = name_of_chosen(chosen)
    kind = "Route"
    routes = {name: chosen.first}
    results = one_route_results(answer, name, chosen.first)
    if len(chosen.routes) > 1:
        kind = "Route comparison"
        routes = named_routes(answer)
        results = route_results(answer)
    standing = "This route was chosen in place of the best"
    if chosen.has_best:
        standing = f"The {continuing(name)} route is the best"
    risk_models = " and ".join(answer.risk_models) or "no modelled cargo"
    return Findings(
        kind=kind,
        title=f"{answer.cargo}: {' to '.join(stop.name for stop in answer.stops)}",
        conclusions=_route_conclusions(answer, name, chosen.first),
        pictures=_route_pictures(study, answer, routes),
        results=list(results),
        worked_example=worked_examples.route_example(study, answer, chosen.first),
        method=[
            f"{standing} by the objective “{answer.objective}”, among those that break no mapped "
            f"rule for this load, vehicle and time. Its risk is that of {risk_models}, summed over its segments.",
            _ON_TRANS,
        ],
        limits=list(ROUTING_LIMITS),
    )


def _route_conclusions(answer: Routes, name: str, route: Route) -> list[str]:
    """Name a route by its three longest roads, and give its figures. Only the recommended one is advised."""
    longest_roads = sorted(route.roads, key=lambda road: -road.length_m)[:3]
    in_driving_order = dict.fromkeys(road.name for road in route.roads if road in longest_roads)
    figures = f"It takes {route.duration_s / 60:,.1f} minutes for {route.length_m / 1000:,.1f} km."
    if route.expected_fatalities:
        fatalities = format_figure(route.expected_fatalities)
        who_bears = _who_bears(route.expected_fatalities_by_group)
        figures += f" One transport, {answer.when}, has {fatalities} expected fatalities{who_bears}."
    roads = ", ".join(in_driving_order)
    opening = f"The {continuing(name)} route goes by {roads}."
    if route in answer.routes[1:] and name != FASTEST:
        opening = f"{name} goes by {roads}."
    if name == ROUTE_NAMES["recommended"]:
        opening = f"Take the route by {roads}."
    return [" ".join([opening, *answer.reasons, answer.comparison.summary]), figures]


def _who_bears(fatalities: ByGroup | None) -> str:
    """Return each group's share after a colon, or nothing if there are no road users."""
    shares = format_groups(fatalities)
    if not shares:
        return ""
    return f": {shares}"


def _route_pictures(study: StudyData, answer: Routes, routes: Mapping[str, Route]) -> list[Picture]:
    best = next(iter(routes.values()))
    pictures = []
    if best.geometry:
        draw_map = partial(map_routes, study=study, routes=routes, bans=answer.bans_avoided)
        pictures.append(Picture("The way on the map.", draw_map, is_map=True))
    if any(route.expected_fatalities for route in routes.values()):
        if len(routes) > 1:
            draw_dots = partial(plot_risk_against_time, routes=routes)
            pictures.append(Picture("Risk against time: lower and further left is better.", draw_dots))
        plots = {
            "The risk along the way.": plot_risk_along,
            "The chance that N or more people die, for one transport.": plot_fn_curves,
        }
        pictures += [Picture(caption, partial(plot, routes=routes)) for caption, plot in plots.items()]
    if best.trans_diagram:
        draw_diagram = partial(plot_trans_diagram, cells=best.trans_diagram)
        pictures.append(Picture(f"TRANS grades along the route “{next(iter(routes))}”.", draw_diagram))
    return pictures


def network_findings(study: StudyData, answer: Hotspots) -> Findings:
    """Return the findings on a network and its worst places."""
    worked_example: list[Part] = []
    if answer.hotspots:
        worked_example = worked_examples.hotspot_example(study, answer.hotspots[0], answer.by)
    apart_m = study.parameters.routing.hotspots.apart_m
    return Findings(
        kind="Network risk and worst places",
        title=study.summary.name,
        conclusions=_network_conclusions(study, answer),
        pictures=_network_pictures(study, answer),
        results=[*hotspots(answer), *describe_totals(study.summary)],
        worked_example=worked_example,
        method=[
            f"{_ON_INDIVIDUAL_RISK} Societal risk is judged on each kilometre of line. The listed places lie at least "
            f"{apart_m:g} m apart.",
            _ON_TRANS,
        ],
        limits=["A ranking by yearly risk follows the flows. Where they are assumed, rank per transport as well."],
    )


def _network_conclusions(study: StudyData, answer: Hotspots) -> list[str]:
    conclusions = ["No place ranks."]
    if answer.hotspots:
        worst = answer.hotspots[0]
        conclusions = [f"The worst place by {RANKING_NAMES[answer.by]} is {worst.name}.", worst.cause]
    results: YearlyResults = study.summary
    if len(answer.modes) == 1:
        results = study.summary.modes[answer.modes[0]]
    scope = ", ".join(answer.modes)
    if study.summary.flows_assumed:
        scope += ", on assumed flows"
    conclusions.append(f"By {scope}: {continuing(_yearly_fatalities_text(results.expected_fatalities_per_year))}")
    shares = format_groups(results.expected_fatalities_by_group)
    if shares:
        conclusions.append(f"Those deaths are {shares}. The verdicts count only the people beside the line.")
    for criteria_set, acceptance in results.acceptance.items():
        conclusions.append(
            f"By the criteria “{criteria_set.title()}”, the individual risk where people are is "
            f"{_NETWORK_VERDICTS[acceptance.individual]}, and the societal risk is "
            f"{_NETWORK_VERDICTS[acceptance.societal]}."
        )
    return conclusions


def _network_pictures(study: StudyData, answer: Hotspots) -> list[Picture]:
    draw_segments = partial(map_segment_risk, study=study, answer=answer)
    draw_contours = partial(map_individual_risk, study=study, answer=answer)
    pictures = [
        Picture("The network's risk, and the worst places.", draw_segments, is_map=True),
        Picture("Individual risk.", draw_contours, is_map=True),
    ]
    if not answer.hotspots:
        return pictures
    societal_risk = segment_answer(study, answer.hotspots[0].segment_id).societal_risk
    if societal_risk and societal_risk.fn_curve.fatalities:
        criteria_sets = study.criteria_sets
        draw_curve = partial(plot_fn_against_criteria, curve=societal_risk.fn_curve, criteria_sets=criteria_sets)
        pictures.append(Picture("The neighbours' societal risk on the kilometre round the worst place.", draw_curve))
    return pictures


def decision_findings(study: StudyData, answer: Recommendation | WhatIf) -> Findings:
    """Return the findings of a recommendation or a what-if."""
    if isinstance(answer, Recommendation):
        kind = "Recommendation"
        results = recommendation_results(answer)
    else:
        kind = "What-if"
        results = what_if_results(answer)
    maps = decision_maps(study, answer)
    pictures = [Picture(_DECISION_CAPTIONS[name], draw, is_map=True) for name, draw in maps.items()]
    pictures += [Picture(_DECISION_CAPTIONS[name], draw) for name, draw in decision_plots(answer).items()]
    traffic = _ON_TRIPS if answer.trips else _ON_FLOWS
    return Findings(
        kind=kind,
        title=answer.name,
        conclusions=_decision_conclusions(answer),
        pictures=pictures,
        results=list(results),
        worked_example=worked_examples.decision_example(study, answer),
        method=[
            f"{traffic} Each death is counted in the district where the victim is.",
            _ON_REROUTES,
            f"{_ON_INDIVIDUAL_RISK} {_ON_TRANS}",
        ],
        limits=["Hauliers are taken to obey, and to change only their routes.", *ROUTING_LIMITS],
    )


def _decision_conclusions(answer: Recommendation | WhatIf) -> list[str]:
    conclusions = list(answer.paragraphs)
    if isinstance(answer, WhatIf):
        conclusions.append(f"The changes: {'; '.join(change.description for change in answer.changes)}.")
    if answer.reroutes:
        passing = sum(reroute.passes for reroute in answer.reroutes)
        conclusions.append(f"{passing} of {len(answer.reroutes)} reroutes pass the test of 49 CFR 397.71(b)(4).")
    sureness = answer.sureness
    if sureness and answer.difference:
        conclusions.append(
            f"The risk falls in {sureness.helps:.0%} of {sureness.draws} draws of {what_is_drawn(answer)}."
        )
    return conclusions
