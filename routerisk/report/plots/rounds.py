"""A round is drawn on the map, with its stops in driving order, and by its risk along the way."""

from functools import partial
from pathlib import Path

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.errors import InputError
from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.drawing import (
    INK,
    SERIES_COLOURS,
    Drawing,
    save_plots,
    set_linear_risk_axis,
)
from routerisk.report.plots.map_key import line_entry, marker_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.schemas.rounds import Round
from routerisk.storage.data import StudyData

_MOST_STOPS_IN_LEGEND = 15


def round_plots(study: StudyData, answer: Round) -> dict[str, Drawing]:
    """Return those drawings of a round that it has the figures for, by the names of their files."""
    drawings: dict[str, Drawing] = {}
    if study.has_geometry:
        drawings["round-map"] = partial(_map_round, study=study, answer=answer)
    if answer.expected_fatalities:
        drawings["round-risk"] = partial(_plot_risk_along, answer=answer)
    return drawings


def draw_round(study: StudyData, answer: Round, folder: Path) -> list[Path]:
    """Save a round's drawings in a folder, and return their paths."""
    drawings = round_plots(study, answer)
    if not drawings:
        raise InputError("--plots: this round has no map and no risk to draw. Leave it out.")
    return save_plots(drawings, f"{answer.cargo}: {answer.title}", folder)


def _map_round(axes: Axes, study: StudyData, answer: Round) -> None:
    lines = shapes_in_metres(study, [leg.geometry for leg in answer.legs])
    base_map = BaseMap(axes, study, points_of(lines), margin_mm=10)
    base_map.add_subject(lines[:-1], SERIES_COLOURS[0], 3, zorder=5)
    base_map.add_subject(lines[-1:], SERIES_COLOURS[-1], 1.6, zorder=6, linestyle="--")
    entries: list[Artist] = [
        line_entry("To the stops", SERIES_COLOURS[0], 3),
        line_entry("The way back", SERIES_COLOURS[-1], 1.6, linestyle="--"),
        marker_entry(answer.legs[0].start, "D"),
    ]
    base_map.add_marker(Marker(points_of(lines[:1])[0], "D"))
    for number, stop in enumerate(answer.stops, 1):
        base_map.add_marker(Marker(points_of([lines[number]])[0], str(number)))
        if len(answer.stops) <= _MOST_STOPS_IN_LEGEND:
            entries.append(marker_entry(stop.name, str(number)))
    if len(answer.stops) > _MOST_STOPS_IN_LEGEND:
        entries.append(marker_entry("The stops, numbered in driving order", "1"))
    base_map.finish(entries)


def _plot_risk_along(axes: Axes, answer: Round) -> None:
    km = [0.0]
    risk = [0.0]
    for number, leg in enumerate(answer.legs, 1):
        for part in leg.risk_along:
            km.append(km[-1] + leg.length_m / 1000 / len(leg.risk_along))
            risk.append(risk[-1] + part)
        if number <= len(answer.stops):
            axes.plot(km[-1], risk[-1], "o", color=INK, markersize=4, zorder=3)
            axes.annotate(str(number), (km[-1], risk[-1]), (0, 5), textcoords="offset points", ha="center", size=8)
    axes.plot(km, risk, color=SERIES_COLOURS[0], linewidth=2, label="This round")
    axes.set(xlabel="Kilometres from the depot; the numbers are the stops", xlim=(0, None))
    set_linear_risk_axis(axes, "Deaths expected so far", "round", risk[-1])
