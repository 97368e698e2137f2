"""Routes and batches of trips are shown as sentences and tables."""

from collections import Counter
from collections.abc import Iterator, Mapping

from routerisk.methods.trans.categories import stand_in_sentences
from routerisk.report.text.blocks import Block, Row, Table, continuing, format_figure, table
from routerisk.report.text.segments import format_places
from routerisk.routing.choice import Chosen
from routerisk.schemas.requests import Objective
from routerisk.schemas.routes import Ban, Batch, Route, Routes, SnappedPlace, TripResult

FASTEST = "Fastest"
"""The name of the fastest route, where it is not one of the alternatives."""

ROUTE_NAMES: Mapping[Objective, str] = {
    "recommended": "Recommended",
    "risk": "Least-risk",
    "fastest": FASTEST,
    "shortest": "Shortest",
    "trans": "Least-TRANS",
    "probability": "Fewest-releases",
    "exposure": "Least-exposure",
    "worst-case": "Least-worst-case",
    "cvar": "Least-CVaR",
    "environment": "Least-harm",
}
"""The name of the route that each objective finds."""

# The value of any other objective is among the figures that are always shown.
_OBJECTIVES_WITH_A_ROW = ("probability", "exposure", "cvar")


def routes(answer: Routes) -> Iterator[Block]:
    """Describe a trip, how its best route compares with the fastest, and each of its routes."""
    yield " to ".join(_stop_name(stop) for stop in answer.stops)
    name = continuing(ROUTE_NAMES[answer.objective])
    first, *others = [*_trans_gain(answer), *answer.reasons, answer.comparison.summary]
    yield f"The {name} route, {answer.when}: {continuing(first)}"
    yield from others
    yield from route_results(answer)


def _trans_gain(answer: Routes) -> list[str]:
    """Return a sentence on what the objective trans minimised, if that is the objective."""
    best = answer.routes[0].objective_value
    fastest = answer.fastest.objective_value
    if answer.objective != "trans" or best is None or fastest is None:
        return []
    return [f"This load's TRANS score × km is {format_figure(best)}, against {format_figure(fastest)} on the fastest."]


def trans_note(route: Route, objective: str = "") -> Iterator[Block]:
    """Say what a route's TRANS figures are, if it has any."""
    if route.trans_score is None:
        return
    sentences = [
        "The TRANS score is a mean over the route's uniform stretches, with all the dangerous goods that pass there, "
        "so a longer route can score lower."
    ]
    if objective == "trans":
        sentences.append("What was minimised is the sum of score × km for this load alone.")
    yield " ".join([*sentences, *stand_in_sentences(route.trans_stand_ins)])


def route_results(answer: Routes) -> Iterator[Block]:
    """Describe the routes side by side and road by road, and the bans that force a detour."""
    by_name = named_routes(answer)
    yield side_by_side("Side by side", by_name, answer.objective)
    yield from trans_note(answer.routes[0], answer.objective)
    for name, route in zip(by_name, answer.routes, strict=False):  # A fastest route that was added gets no details.
        yield from route_details(name, route, _noun_of(answer))
    if answer.bans_avoided:
        yield bans_table("Bans that force a detour", answer.bans_avoided)


def one_route_results(answer: Routes, name: str, route: Route) -> Iterator[Block]:
    """Describe one of an answer's routes alone, and the bans that force a detour."""
    yield side_by_side("The route's figures", {name: route}, answer.objective)
    yield from trans_note(route, answer.objective)
    yield from route_details(name, route, _noun_of(answer))
    if answer.bans_avoided:
        yield bans_table("Bans that force a detour", answer.bans_avoided)


def _noun_of(answer: Routes) -> str:
    if answer.mode == "rail":
        return "line"
    return answer.mode


def name_of_chosen(chosen: Chosen) -> str:
    """Return the name that tables and plots give the first of the chosen routes."""
    name = next(iter(chosen.routes))
    if name == chosen.answer.objective:
        return ROUTE_NAMES[chosen.answer.objective]
    return name.capitalize()


def named_routes(answer: Routes) -> dict[str, Route]:
    """Return the routes by the names that tables and plots give them.

    The best comes first. The fastest is added at the end, unless it is one of the alternatives.
    """
    best, *alternatives = answer.routes
    by_name = {ROUTE_NAMES[answer.objective]: best}
    for number, route in enumerate(alternatives, 1):
        name = f"Alternative {number}"
        if route == answer.fastest:
            name += " (fastest)"
        by_name[name] = route
    if answer.fastest not in alternatives:
        by_name[FASTEST] = answer.fastest
    return by_name


def batch(answer: Batch) -> Iterator[Block]:
    """Describe a batch, with a row for each trip."""
    yield table(
        f"{answer.routed} trips routed, {answer.failed} failed",
        ["Trip", ">Minutes", ">Fatalities", ">Fastest,\nminutes", ">Fastest,\nfatalities", "Result"],
        [_trip_row(trip) for trip in answer.trips],
    )


def _trip_row(trip: TripResult) -> Row:
    if trip.code != "ok":
        result = trip.message
    elif trip.message:
        result = "ok, with warnings"
    else:
        result = "ok"
    return [
        trip.trip,
        _minutes(trip.duration_s),
        format_figure(trip.expected_fatalities),
        _minutes(trip.fastest_duration_s),
        format_figure(trip.fastest_expected_fatalities),
        result,
    ]


def _minutes(seconds: float | None) -> str:
    if seconds is None:
        return "-"
    return f"{seconds / 60:.1f}"


def _stop_name(stop: SnappedPlace) -> str:
    if stop.distance_m >= 0.5:
        return f"{stop.name} ({stop.distance_m:.0f} m off)"
    return stop.name


def side_by_side(title: str, by_name: Mapping[str, Route], objective: str = "") -> Table:
    """Return a table with a column for each route. A figure that none of them has is left out."""
    splits = [route.expected_fatalities_by_group for route in by_name.values()]
    has_road_users = any(split and split.road_users for split in splits)
    columns = [_route_figures(route, objective, has_road_users) for route in by_name.values()]
    rows = []
    for label in columns[0]:
        cells = [column[label] for column in columns]
        if any(cell != "-" for cell in cells):
            rows.append([label, *cells])
    return table(title, ["One transport", *(f">{name}" for name in by_name)], rows)


def _route_figures(route: Route, objective: str, has_road_users: bool) -> dict[str, str]:
    """Return a route's figures as text, by the label of their row."""
    figures = {
        "Time, min": _minutes(route.duration_s),
        "Length, km": f"{route.length_m / 1000:.2f}",
        "Of that by ferry, km": _ferry_km(route),
        "Expected fatalities": format_figure(route.expected_fatalities),
        **_figures_by_group(route, has_road_users),
        "Harm to nature, weighted m²": format_figure(route.expected_harm_m2),
        "Accident probability": format_figure(route.accident_probability),
        "Chance of 10+ deaths": _chance_of_at_least(10, route),
        "Chance of 100+ deaths": _chance_of_at_least(100, route),
        "Worst case, deaths": format_figure(route.worst_case_fatalities),
        "People exposed": format_figure(route.people_exposed),
        "Vulnerable places": "-" if route.people_exposed is None else str(len(route.vulnerable_places)),
        "TRANS score, mean": format_figure(route.trans_score),
    }
    if objective == "trans":
        figures["This load's TRANS score × km, minimised"] = format_figure(route.objective_value)
    else:
        figures["TRANS score × km"] = format_figure(route.trans_score_km)
    if objective in _OBJECTIVES_WITH_A_ROW:
        figures[f"Objective: {objective}"] = format_figure(route.objective_value)
    return figures


def _figures_by_group(route: Route, has_road_users: bool) -> dict[str, str]:
    """Return the rows that split a route's expected fatalities. There are none unless some route has road users."""
    if not has_road_users:
        return {}
    split = route.expected_fatalities_by_group
    return {
        "Of those, beside the road": format_figure(split.neighbours if split else None),
        "Of those, in other vehicles": format_figure(split.road_users if split else None),
    }


def _ferry_km(route: Route) -> str:
    if not route.ferries:
        return "-"
    return f"{sum(ferry.length_m for ferry in route.ferries) / 1000:.2f}"


def _chance_of_at_least(deaths: int, route: Route) -> str:
    if route.fn_curve is None:
        return "-"
    return format_figure(route.fn_curve.at_least(deaths))


def route_details(name: str, route: Route, noun: str) -> Iterator[Block]:
    """Describe a route's roads, worst stretches and vulnerable places. `noun` is what its mode calls a road."""
    rows = []
    for road in route.roads:
        share = "-"
        if route.expected_fatalities and road.expected_fatalities is None:
            share = "not assessed"
        elif route.expected_fatalities:
            share = f"{(road.expected_fatalities or 0) / route.expected_fatalities:.0%}"
        rows.append([road.turn, road.name, f"{road.length_m / 1000:.2f}", share])
    yield table(f"{name}, {noun} by {noun}", ["Turn", noun.title(), ">km", ">Share of risk"], rows)
    if route.worst_stretches:
        stretches = "; ".join(
            f"{stretch.name} at km {stretch.from_m / 1000:.1f} ({stretch.share:.0%})"
            for stretch in route.worst_stretches
        )
        yield f"\nWorst stretches: {stretches}."
    if route.vulnerable_places:
        places = route.vulnerable_places
        counts = Counter(place.kind for place in places)
        kinds = ", ".join(f"{kind} {count}" for kind, count in counts.most_common())
        yield f"Places within reach: {kinds}. Nearest: {format_places(places[:3])}."


def bans_table(title: str, bans: list[Ban]) -> Table:
    """Return a table with each ban's road, rule and effect."""
    rows = []
    for ban in bans:
        effect: str = ban.effect
        if ban.doubt:
            effect += f"; but {ban.doubt}"
        rows.append([ban.name, ban.rule, effect, ban.source_id])
    return table(title, ["Where", "Rule", "Effect", "On the map"], rows)
