"""This module turns a path into the route that users see, with its figures, its geometry and its directions."""

import numpy as np

from routerisk.compute.arrays import Array, run_starts
from routerisk.io.geometry_output import answer_line
from routerisk.methods.trans.categories import stand_ins
from routerisk.network.graph.links import Links
from routerisk.network.graph.polylines import trace
from routerisk.routing.costs import (
    ACCIDENTS,
    FATALITIES,
    HARM,
    LENGTH_M,
    NEIGHBOURS,
    PEOPLE_BESIDE,
    RELEASES,
    ROAD_USERS,
    TRANS_KM,
    WORST_CASE,
    LoadRisk,
)
from routerisk.routing.directions import road_list
from routerisk.routing.nearby import places_near
from routerisk.routing.path_risk import PathRisk
from routerisk.routing.search.metric import Metric
from routerisk.routing.search.path import Path
from routerisk.schemas.routes import Route, Stretch
from routerisk.schemas.study import LineString
from routerisk.storage.data import NetworkData

_STRETCH_M = 250
_MOST_STRETCHES = 3
_ENDS_OF_EQUAL_PARTS = np.linspace(0, 1, 51)


def describe_route(
    network: NetworkData, path: Path, time: Metric, along: PathRisk, objective_value: float | None
) -> Route:
    """Return the route of a path. A figure is None if the load has no risk model or the network cannot give it."""
    links = network.links
    step_s = path.sum_without_standstills(time.by_step(path))
    step_of_segment = (np.cumsum(path.end > path.start) - 1)[along.step]
    path = path.without_standstills()
    risk = along.risk
    segments = along.segments
    share = along.share
    figures = along.figures
    totals = (share @ figures).tolist()
    length_m = figures[:, LENGTH_M] * share
    fatalities = figures[:, FATALITIES] * share
    step_fatalities = np.bincount(step_of_segment, fatalities, len(step_s))
    duration_s = float(step_s.sum())
    ways = links.way[path.arcs >> 1]

    # The fields are gathered first and validated once, because setting a field of a model is slow.
    fields: dict[str, object] = {
        **_unknown_figures(),
        "objective_value": objective_value,
        "optimality_gap": path.gap,
        "length_m": totals[LENGTH_M],
        "duration_s": duration_s,
        "accident_probability": totals[ACCIDENTS],
        "roads": road_list(links, path, step_s, step_fatalities, risk.is_modelled),
        "segment_ids": (network.first_id + segments[run_starts(segments)]).tolist(),
        "source_ids": links.way_source_id[ways[run_starts(links.way_id[ways])]].tolist(),
    }
    if risk.is_modelled:
        fields["expected_fatalities"] = totals[FATALITIES]
        fields["expected_fatalities_by_group"] = {"neighbours": totals[NEIGHBOURS], "road_users": totals[ROAD_USERS]}
        by_table = (share @ along.by_table)[: risk.table_count].tolist()
        fields["expected_fatalities_by_rates"] = dict(zip(network.rate_tables, by_table, strict=True))
        fields["release_probability"] = totals[RELEASES]
        fields["worst_case_fatalities"] = figures[:, WORST_CASE].max(initial=0)
        fields["fn_curve"] = along.outcomes.fn_curve()
        fields["risk_along"] = _risk_along(length_m, fatalities)
    if totals[FATALITIES]:
        fields["worst_stretches"] = _worst_stretches(network, segments, length_m, fatalities)
    if risk.harms_nature:
        fields["expected_harm_m2"] = totals[HARM]
    if network.on_map:
        fields["geometry"], fields["stop_indices"] = _geometry(links, path)
        fields |= _figures_from_map(network, risk, segments, length_m, totals)
    return Route.model_validate(fields)


def _unknown_figures() -> dict[str, object]:
    """Return the fields of a `Route` that not every load and network can give, as they are when unknown."""
    return {
        "expected_fatalities": None,
        "release_probability": None,
        "expected_harm_m2": None,
        "people_exposed": None,
        "worst_case_fatalities": None,
        "fn_curve": None,
        "trans_score": None,
        "trans_score_km": None,
        "trans_diagram": [],
        "risk_along": [],
        "worst_stretches": [],
        "vulnerable_places": [],
        "geometry": None,
        "stop_indices": [],
    }


def _figures_from_map(
    network: NetworkData, risk: LoadRisk, segments: Array, length_m: Array, totals: list[float]
) -> dict[str, object]:
    """Return the fields of a `Route` that need to know its surroundings."""
    fields: dict[str, object] = {"trans_score_km": totals[TRANS_KM]}
    fields["trans_stand_ins"] = stand_ins([network.risk.cargoes[cargo] for cargo in risk.cargoes], network.parameters)
    if len(segments):
        runs = risk.trans_runs(segments, length_m)
        fields["trans_score"] = runs.scores.mean()
        fields["trans_diagram"] = runs.cells(network.grader.categories)
    if risk.is_modelled:
        fields["people_exposed"] = totals[PEOPLE_BESIDE]
        fields["vulnerable_places"] = places_near(network, segments, risk.reach_m)
    return fields


def _geometry(links: Links, path: Path) -> tuple[LineString, list[int]]:
    """Return a path's line, through the map's own nodes and the stops, and where the stops between the ends are."""
    line, first_vertex_of_step = trace(links.polylines, path.arcs >> 1, *path.span_m(links))
    stop_indices = first_vertex_of_step[run_starts(path.leg)[1:]].tolist()
    return answer_line(line.tolist()), stop_indices


def _risk_along(length_m: Array, fatalities: Array) -> list[float]:
    """Return the expected fatalities on each equal part of a route, from those on each of its segments."""
    if not len(length_m):
        return []
    along_m, running_total = np.zeros((2, len(length_m) + 1))
    along_m[1:] = length_m.cumsum()
    running_total[1:] = fatalities.cumsum()
    at_ends = np.interp(_ENDS_OF_EQUAL_PARTS * along_m[-1], along_m, running_total)
    return list((at_ends[1:] - at_ends[:-1]).tolist())


def _worst_stretches(network: NetworkData, segments: Array, length_m: Array, fatalities: Array) -> list[Stretch]:
    """Return the stretches of a route that carry the most risk, each named after its worst segment."""
    end_m = length_m.cumsum()
    stretch_of_segment = ((end_m - length_m / 2) / _STRETCH_M).astype(int)
    starts = run_starts(stretch_of_segment)
    totals = np.add.reduceat(fatalities, starts)
    route_total = totals.sum()
    count = min(_MOST_STRETCHES, int(np.count_nonzero(totals)))
    stretches = []
    for index in (-totals).argsort()[:count].tolist():
        start = starts[index]
        stop = starts[index + 1] if index + 1 < len(starts) else len(segments)
        worst = segments[start + fatalities[start:stop].argmax()]
        link = network.segments.link[worst]
        middle_m = network.segments.from_m[worst] + network.segments.length_m[worst] / 2
        stretches.append(
            Stretch(
                name=network.links.name(link),
                from_m=end_m[start] - length_m[start],
                to_m=end_m[stop - 1],
                **network.links.lat_lon(link, middle_m),
                expected_fatalities=totals[index],
                share=totals[index] / route_total,
            )
        )
    return stretches
