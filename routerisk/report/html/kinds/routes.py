"""This is the report on one route, or on a comparison of a trip's routes."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

from routerisk.report.html import lay_terms, worked_examples
from routerisk.report.html.document import PageOne, Picture
from routerisk.report.html.findings import ON_TRANS, ROUTING_LIMITS, Findings, reliance_of_load
from routerisk.report.plots.routes import map_routes, plot_fn_curves, plot_risk_against_time, plot_risk_along
from routerisk.report.plots.trans import plot_trans_diagram
from routerisk.report.sheet.cautions import bans_in_words
from routerisk.report.text.blocks import Table, continuing, format_figure, table
from routerisk.report.text.leads import place_in_words
from routerisk.report.text.trips import FASTEST, name_of_chosen, named_routes, one_route_results, route_results
from routerisk.routing.choice import Chosen
from routerisk.routing.comparison import reduction_in_words
from routerisk.schemas.requests import Objective
from routerisk.schemas.routes import Route, Routes
from routerisk.storage.data import StudyData
from routerisk.wording import deaths_a_trip, listed, one_in, percentage

LAY_NAMES: Mapping[Objective, str] = {
    "recommended": "recommended route",
    "risk": "least-risk route",
    "fastest": "fastest route",
    "shortest": "shortest route",
    "trans": "route with the fewest points for likelihood and harm",
    "probability": "route with the least chance of a leak",
    "exposure": "route past the fewest people",
    "worst-case": "route with the mildest worst accident",
    "cvar": "route with the least risk of a disaster",
    "environment": "route that harms nature least",
}
"""This is what page one calls the route that each objective finds."""

_MOST_BANS = 3
_MOST_REASONS = 2
_MOST_ROUTES = 6
_NOTABLE_SHARE = 0.1


def route_findings(study: StudyData, chosen: Chosen) -> Findings:
    """Return the findings on one chosen route, or of a comparison of all."""
    answer = chosen.answer
    name = name_of_chosen(chosen)
    route = chosen.first
    kind = "Route for dangerous goods"
    routes = {name: route}
    results = one_route_results(answer, name, route)
    if len(chosen.routes) > 1:
        kind = "Routes for dangerous goods, compared"
        routes = named_routes(answer)
        results = route_results(answer)
    standing = "This route was chosen in place of the best"
    if chosen.has_best:
        standing = f"The {continuing(name)} route is the best"
    risk_models = " and ".join(answer.risk_models) or "no modelled cargo"
    on_nature = answer.objective == "environment"
    reliance = reliance_of_load(answer.mode, answer.risk_models, route.expected_fatalities_by_group, on_nature)
    return Findings(
        kind=kind,
        title=" to ".join(lay_terms.stop_in_words(study, stop) for stop in answer.stops),
        page_one=_page_one(study, chosen, routes),
        reliance=replace(reliance, is_of_trans=answer.objective == "trans"),
        summary=[_summary(answer, name, route)],
        pictures=_plots(routes),
        results=list(results),
        worked_example=worked_examples.route_example(study, answer, route),
        method=[
            f"{standing} by the objective “{answer.objective}”, among those that break no mapped "
            f"rule for this load, vehicle and time. Its risk is that of {risk_models}, summed over its segments.",
            ON_TRANS,
        ],
        limits=ROUTING_LIMITS,
    )


def _summary(answer: Routes, name: str, route: Route) -> str:
    figures = f"{name}, for {answer.cargo}: {route.duration_s / 60:,.1f} minutes for {route.length_m / 1000:,.1f} km."
    if route.expected_fatalities:
        figures += f" One transport, {answer.when}, has {format_figure(route.expected_fatalities)} expected fatalities."
    return " ".join([figures, *answer.reasons, answer.comparison.summary])


def _page_one(study: StudyData, chosen: Chosen, routes: Mapping[str, Route]) -> PageOne:
    answer = chosen.answer
    route = chosen.first
    load = lay_terms.load_in_words(answer.cargo, answer.carried, study.parameters)
    start, *_, end = (lay_terms.stop_in_words(study, stop) for stop in answer.stops)
    trip = f"from {start} to {end}"
    if answer.depart:
        trip += f", leaving at {answer.depart:%H:%M on %A} {answer.depart.day} {answer.depart:%B %Y}"
    picture = None
    if route.geometry:
        draw = partial(
            map_routes,
            study=study,
            routes=routes,
            bans=answer.bans_avoided,
            stop_names=[stop.name for stop in answer.stops],
        )
        picture = Picture("The way on the map.", draw, "overview")
    return PageOne(
        about=(
            f"One load of {load} is to go {lay_terms.BY_MODE[answer.mode]} {trip}. This report gives the way, and the "
            "risk that an accident with the load means for the people along it."
        ),
        headline=_headline(chosen),
        finding=[_figures(route), *_against_the_fastest(answer, route)],
        sureness=_sureness(answer, route),
        actions=_actions(chosen),
        picture=picture,
        table=_routes_table(answer, routes),
    )


def _headline(chosen: Chosen) -> str:
    """Name the route by its longest roads. Only the recommended one is advised."""
    roads = lay_terms.main_roads(chosen.first.roads)
    if _is_advised(chosen):
        return f"Take the route by {roads}."
    if chosen.has_best:
        return f"The {LAY_NAMES[chosen.answer.objective]} goes by {roads}."
    name = name_of_chosen(chosen)
    if name == FASTEST:
        return f"The fastest route goes by {roads}."
    return f"{name} goes by {roads}."


def _is_advised(chosen: Chosen) -> bool:
    return chosen.has_best and chosen.answer.objective == "recommended"


def _figures(route: Route) -> str:
    text = f"It is {route.length_m / 1000:,.1f} km long, and takes {lay_terms.duration_in_words(route.duration_s)}."
    if route.expected_fatalities is None:
        return f"{text} The chance of an accident on the way is {one_in(route.accident_probability)}."
    if not route.expected_fatalities:
        return f"{text} The map shows nobody within reach of an accident with the load."
    deaths = deaths_a_trip(route.expected_fatalities)
    return f"{text} The load is expected to cause {deaths}.{lay_terms.who_bears(route.expected_fatalities_by_group)}"


def _against_the_fastest(answer: Routes, route: Route) -> list[str]:
    comparison = answer.comparison
    if route.segment_ids == answer.fastest.segment_ids:
        if answer.objective == "fastest" or route != answer.routes[0]:
            return []
        return ["It is also the fastest legal route."]
    changes = []
    if comparison.risk_reduction is not None:
        changes.append(f"has {reduction_in_words(comparison.risk_reduction, 'risk')}")
    if comparison.harm_reduction is not None and (answer.objective == "environment" or not changes):
        changes.append(f"does {reduction_in_words(comparison.harm_reduction, 'harm')} to nature")
    changes.append(f"takes {lay_terms.extra_time_in_words(comparison.extra_minutes)}")
    return [" ".join([f"Beside the fastest legal route, it {listed(changes)}.", *answer.reasons[:_MOST_REASONS]])]


def _sureness(answer: Routes, route: Route) -> list[str]:
    sentences = lay_terms.firmness_in_words(answer.comparison.risk_reduction_by_rates)
    sentences += lay_terms.level_in_words(route.expected_fatalities_by_rates)
    if route.expected_fatalities is None:
        sentences.append("No deaths can be worked out here, which does not mean that the load is harmless.")
    if route.optimality_gap:
        sentences.append(
            f"The search was cut short, so another route may be {percentage(route.optimality_gap)} better."
        )
    if all(notice.level != "serious" for notice in answer.notices):
        sentences.append("It breaks no ban or limit that the map knows. Signs along the way come first.")
    return sentences or ["The points marked as serious must be settled before it can be relied on."]


def _actions(chosen: Chosen) -> list[str]:
    answer = chosen.answer
    route = chosen.first
    if _is_advised(chosen) and answer.mode == "road":
        actions = ["Give the driver this route. The driver's sheet has every turn."]
    elif _is_advised(chosen):
        actions = ["Ask the carrier to keep to this route."]
    elif chosen.has_best:
        actions = [
            "This route is the best by one measure alone. Ask for the recommended route before the load is sent."
        ]
    else:
        best = f"the {LAY_NAMES[answer.objective]}, by {lay_terms.main_roads(answer.routes[0].roads)}"
        actions = [f"Use this route only if there is a reason not to take {best}."]
    if answer.bans_avoided:
        actions.append(f"Allow no short cut by {listed(bans_in_words(answer.bans_avoided), _MOST_BANS)}.")
    worst = max(route.worst_stretches, key=lambda stretch: stretch.share, default=None)
    if worst and worst.share >= _NOTABLE_SHARE:
        actions.append(
            f"Take most care on {worst.name}, {worst.from_m / 1000:,.1f} km from the start. That stretch has "
            f"{percentage(worst.share)} of the risk."
        )
    if route.vulnerable_places:
        actions.append(f"The route passes {place_in_words(route.vulnerable_places[0])}. Allow no stop there.")
    return actions


def _routes_table(answer: Routes, routes: Mapping[str, Route]) -> Table | None:
    """Return the routes side by side in words, if there are several."""
    if len(routes) == 1:
        return None
    names = [LAY_NAMES[answer.objective].capitalize(), *list(routes)[1:]]
    rows = []
    for name, route in zip(names, routes.values(), strict=True):
        if name == FASTEST and route.segment_ids == answer.routes[0].segment_ids:
            continue
        risk = "not known"
        if route.expected_fatalities is not None:
            risk = deaths_a_trip(route.expected_fatalities, figure=False)
        rows.append([name, f"{route.length_m / 1000:,.1f}", f"{route.duration_s / 60:,.0f}", risk])
    return table("", ["Route", ">km", ">Minutes", "Risk"], rows[:_MOST_ROUTES])


def _plots(routes: Mapping[str, Route]) -> list[Picture]:
    best = next(iter(routes.values()))
    pictures = []
    if any(route.expected_fatalities for route in routes.values()):
        if len(routes) > 1:
            draw_dots = partial(plot_risk_against_time, routes=routes)
            pictures.append(Picture("Risk against time: lower and further left is better.", draw_dots))
        plots = {
            "The risk along the way.": plot_risk_along,
            "The chance that N or more people die, for one transport (FN curve).": plot_fn_curves,
        }
        pictures += [Picture(caption, partial(plot, routes=routes)) for caption, plot in plots.items()]
    if best.trans_diagram:
        draw_diagram = partial(plot_trans_diagram, cells=best.trans_diagram)
        pictures.append(Picture(f"TRANS grades along the route “{next(iter(routes))}”.", draw_diagram))
    return pictures
