"""One figure of each answer is worked through, so that a reviewer can check it with a calculator."""

import math
from typing import NamedTuple

import numpy as np

from routerisk.analysis.hotspots.profile import locate_segment
from routerisk.report.html.document import Part
from routerisk.report.html.segment_examples import (
    format_precisely,
    nature_example,
    one_transport_example,
    trans_example,
    yearly_fatalities_example,
)
from routerisk.report.html.timed_example import timed_transport_example
from routerisk.report.text.blocks import Table, table
from routerisk.schemas.assessment import ScenarioRow, SiteAssessment
from routerisk.schemas.decisions import Decision, Difference, TripOutcome
from routerisk.schemas.requests import Ranking
from routerisk.schemas.routes import Route, Routes
from routerisk.schemas.study import Hotspot
from routerisk.storage.data import NetworkData, StudyData

_MOST_TERMS = 8
# A site scenario's frequency is the product of those of these factors that it has.
_FREQUENCY_FACTORS = (
    "transports_per_year",
    "accidents_per_vehicle_km",
    "release_probability",
    "period_share",
    "event_tree",
    "wind_share",
    "weather_share",
    "weather_and_wind_share",
    "length_km",
)
_SUBTOTAL = "frequency_per_km_year"  # This is listed among the factors, but is the product of some of the others.


class _Term(NamedTuple):
    """One trip's or one line's part of a decision's expected fatalities a year, with the cells that describe it."""

    cells: list[str]
    before: float
    after: float


def route_example(study: StudyData, answer: Routes, route: Route) -> list[Part]:
    """Work through the expected fatalities of one of an answer's routes, from its worst segment and cargo."""
    total = route.expected_fatalities
    if not total:
        return []
    network = study.network(answer.mode)
    day_shares = {"day": 1.0, "night": 0.0, "day and night": network.risk.period_share[0]}
    day_share = day_shares[answer.period]
    cargoes = [network.risk.cargoes.index(name) for name in answer.risk_models]
    segments = np.array(route.segment_ids) - network.first_id
    if len(segments) > 2:
        segments = segments[1:-1]  # The ends are driven only in part.
    risks = np.einsum("cpn,p->cn", network.everyone.fatalities[cargoes][..., segments], [day_share, 1 - day_share])
    cargo_index, segment_index = np.unravel_index(risks.argmax(), risks.shape)
    segment = int(segments[segment_index])
    opening = f"The figure is the route's expected fatalities, {format_precisely(total)}."
    if answer.by_clock and answer.depart:
        elapsed_s = _seconds_to(route, network, segment)
        return [
            f"{opening} One of its worst segments gives:",
            *timed_transport_example(study, network, segment, cargoes[cargo_index], answer.depart, elapsed_s),
            f"Each of its {len(route.segment_ids):,} segments is worked in the same way, for the hour at which it is "
            f"passed. Together they make {format_precisely(total)}.",
        ]
    rest = f"The rest of its {len(route.segment_ids):,} segments and its load, {_add_the_rest(risks.max(), total)}"
    return [
        f"{opening} Its worst single segment gives:",
        *one_transport_example(study, network, segment, cargoes[cargo_index], day_share),
        rest,
    ]


def _seconds_to(route: Route, network: NetworkData, segment: int) -> float:
    """Return about how long a route takes to the middle of one of its segments, from the times of its roads."""
    segments = np.array(route.segment_ids) - network.first_id
    length_m = network.segments.length_m[segments]
    position = int(np.argmax(segments == segment))
    along_m = length_m[:position].sum() + length_m[position] / 2
    along_m += sum(ferry.length_m for ferry in route.ferries if ferry.from_m <= along_m)
    road_ends_m = np.cumsum([0, *(road.length_m for road in route.roads)])
    road_ends_s = np.cumsum([0, *(road.duration_s for road in route.roads)])
    return float(np.interp(along_m, road_ends_m, road_ends_s))


def _add_the_rest(part: float, total: float) -> str:
    """Return the words that lead from the part that was worked through to the total."""
    rest = format_precisely(total - part)
    return f"worked in the same way, add {rest}. So {format_precisely(part)} + {rest} = {format_precisely(total)}."


def hotspot_example(study: StudyData, spot: Hotspot, ranking: Ranking, cargo: str | None) -> list[Part]:
    """Work through the figure by which a hotspot is ranked, for one cargo or for all."""
    network, segment = locate_segment(study, spot.segment_id)
    match ranking:
        case "qra":
            return yearly_fatalities_example(study, network, segment, spot.expected_fatalities_per_km_year, cargo)
        case "trans":
            return trans_example(network, segment, spot.trans_score)
        case "environment":
            return nature_example(network, segment, spot.expected_harm_m2_per_km_year or 0, cargo)
        case "transport":
            per_km = format_precisely(spot.expected_fatalities_per_transport_km or 0)
            without_scenarios = _one_transport_at(study, spot)[:1]
            return [
                f"The figure is the first place's {per_km} expected fatalities per km of one transport: the last "
                "figure below, over the first.",
                *without_scenarios,
            ]


def _one_transport_at(study: StudyData, spot: Hotspot) -> list[Part]:
    """Work through one transport of a hotspot's cargo, or of the first cargo if the hotspot has none."""
    network, segment = locate_segment(study, spot.segment_id)
    cargo = 0
    if spot.cargo:
        cargo = network.risk.cargoes.index(spot.cargo)
    return one_transport_example(study, network, segment, cargo, network.risk.period_share[0])


def decision_example(study: StudyData, answer: Decision) -> list[Part]:
    """Work through a decision's expected fatalities a year, as a sum over its trips or else over its network."""
    before = format_precisely(answer.before.expected_fatalities_per_year)
    after = format_precisely(answer.after.expected_fatalities_per_year)
    parts: list[Part] = [f"The figure is the expected fatalities a year: {before} before, and {after} after."]
    if answer.trips:
        headings = ["Trip", ">Trips a year", ">One, before", ">One, after"]
        terms = sorted(map(_trip_term, answer.trips), key=lambda term: -term.before)[:_MOST_TERMS]
        parts.append(_sum_table("It is the sum over the trips", headings, terms, answer))
    else:
        headings = ["Where it changes most", ">Metres", ">Transports, before", ">After"]
        terms = [_line_term(piece) for piece in answer.difference[:_MOST_TERMS]]
        parts.append(_sum_table("It is the sum over the network", headings, terms, answer))
    if answer.before.hotspots:
        parts.append("Each yearly figure is transports × what one risks. At the worst place before, that is:")
        parts += _one_transport_at(study, answer.before.hotspots[0])
    return parts


def _trip_term(trip: TripOutcome) -> _Term:
    figures = (trip.trips_per_year, trip.expected_fatalities_before, trip.expected_fatalities_after)
    return _Term(
        cells=[trip.trip, *map(format_precisely, figures)],
        before=trip.trips_per_year * trip.expected_fatalities_before,
        after=trip.trips_per_year * trip.expected_fatalities_after,
    )


def _line_term(piece: Difference) -> _Term:
    cells = [piece.name, f"{piece.length_m:,.0f}", f"{piece.transports_before:,.0f}", f"{piece.transports_after:,.0f}"]
    return _Term(cells=cells, before=piece.before, after=piece.after)


def _sum_table(title: str, headings: list[str], terms: list[_Term], answer: Decision) -> Table:
    """Return a table that adds the terms up to the decision's totals, with a row for the rest if there is any."""
    totals = np.array([answer.before.expected_fatalities_per_year, answer.after.expected_fatalities_per_year])
    rest = totals - np.sum([(term.before, term.after) for term in terms], axis=0)
    rows = [[*term.cells, format_precisely(term.before), format_precisely(term.after)] for term in terms]
    if (abs(rest) > 1e-6 * totals.max()).any():
        rows.append(["The rest", "", "", "", *map(format_precisely, rest)])
    rows.append(["In all", "", "", "", *map(format_precisely, totals)])
    return table(title, [*headings, ">A year, before", ">A year, after"], rows)


def site_example(answer: SiteAssessment) -> list[Part]:
    """Work through a site's expected fatalities a year, from its worst scenario."""
    worst = max(answer.scenarios, key=lambda row: row.expected_fatalities_per_year)
    if not worst.expected_fatalities_per_year:
        return []
    total = answer.societal_risk.expected_fatalities_per_year
    return [
        f"The figure is the site's expected fatalities before any measure, {format_precisely(total)} a year. Its "
        "largest part is:",
        _site_scenario_table(worst),
        f"The other {len(answer.scenarios) - 1} rows of source, scenario and period, "
        f"{_add_the_rest(worst.expected_fatalities_per_year, total)}",
    ]


def _site_scenario_table(row: ScenarioRow) -> Table:
    """Return the steps from a scenario's factors to its frequency, and on to its expected fatalities."""
    frequency_factors = {name: value for name, value in row.factors.items() if name in _FREQUENCY_FACTORS}
    steps = [(f"× {name.replace('_', ' ')}", value) for name, value in frequency_factors.items()]
    product = math.prod(frequency_factors.values())
    if not math.isclose(product, row.frequency_per_year, rel_tol=1e-3):
        steps.append(("× for factors that vary together along the lines", row.frequency_per_year / product))
    steps.append(("= frequency a year", row.frequency_per_year))
    for name, value in row.factors.items():
        if name not in frequency_factors and name != _SUBTOTAL:
            steps.append((f"For the fatalities: {name.replace('_', ' ')}", value))
    mean_fatalities = row.expected_fatalities_per_year / row.frequency_per_year
    steps.append((f"× mean fatalities (at most {row.fatalities:,.1f})", mean_fatalities))
    steps.append(("= expected fatalities a year", row.expected_fatalities_per_year))
    title = f"{row.scenario} ({row.cargo}) on {row.source}, by {row.period}"
    if row.weather:
        title += f", in weather {row.weather}"
    return table(title, ["Factor", ">Figure"], [[step, format_precisely(value)] for step, value in steps])
