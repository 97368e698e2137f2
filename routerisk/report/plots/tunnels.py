"""A tunnel's plots show its risk under each category, and its map shows the way through and the ways round."""

from functools import partial
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.drawing import (
    INK,
    SERIES_COLOURS,
    Drawing,
    fit_axes_to_fn_curves,
    legend_note,
    plot_fn_curve,
    save_plots,
    set_linear_risk_axis,
)
from routerisk.report.plots.map_key import line_entry
from routerisk.schemas.tunnels import TunnelCategories
from routerisk.storage.data import StudyData

_TUNNEL_COLOUR = INK
_APPROACH_COLOUR = SERIES_COLOURS[2]
_DIVERSION_COLOUR = SERIES_COLOURS[6]
_CURVE_COLOURS = {"A": INK, "B": SERIES_COLOURS[0], "C": SERIES_COLOURS[2], "D": SERIES_COLOURS[1], "E": "#e66100"}


def tunnel_plots(study: StudyData, answer: TunnelCategories) -> dict[str, Drawing]:
    """Return a tunnel's plots and its map, by name."""
    return {
        "categories": partial(_plot_categories, answer=answer),
        "map": partial(_map_ways, study=study, answer=answer),
        "fn-curves": partial(_plot_fn_curves, answer=answer),
    }


def draw_tunnel(study: StudyData, answer: TunnelCategories, folder: Path) -> list[Path]:
    """Save a tunnel's plots and its map in a folder, and return their paths."""
    return save_plots(tunnel_plots(study, answer), answer.tunnel.name if answer.tunnel else "", folder)


def _plot_categories(axes: Axes, answer: TunnelCategories) -> None:
    risks = answer.categories
    parts = [
        ("In the tunnel", _TUNNEL_COLOUR, [risk.in_tunnel for risk in risks]),
        ("On its approaches", _APPROACH_COLOUR, [risk.on_approaches for risk in risks]),
        ("On the way round", _DIVERSION_COLOUR, [risk.on_diversion or 0 for risk in risks]),
    ]
    position = np.arange(len(risks))
    top = np.zeros(len(risks))
    for label, colour, heights in parts:
        axes.bar(position, heights, 0.6, bottom=top, color=colour, label=label, zorder=3)
        top = top + heights
    labels = []
    for index, risk in enumerate(risks):
        note = ""
        if risk.on_diversion is None:
            note = "way round\nunknown"
        elif risk.ratio_to_lowest and risk.category == answer.lowest_risk:
            note = "lowest"
        elif risk.ratio_to_lowest:
            note = f"{risk.ratio_to_lowest:.1f} times"
        axes.annotate(note, (index, top[index]), (0, 3), textcoords="offset points", ha="center", fontsize=9)
        is_today = answer.tunnel and answer.tunnel.category_today == risk.category
        labels.append(f"{risk.category} (today)" if is_today else risk.category)
    axes.set_xticks(position, labels)
    axes.set_xlabel("Category, from open to all (A) to closed to nearly all (E)")
    set_linear_risk_axis(axes, "Deaths expected", "year", 1.1 * top.max())
    axes.xaxis.grid(False)


def _plot_fn_curves(axes: Axes, answer: TunnelCategories) -> None:
    """Draw one curve for the categories that turn away the same cargoes, and so have the same curve."""
    curves = []
    for index, (_, group) in enumerate(groupby(answer.categories, key=lambda risk: risk.diverted_cargoes)):
        risks = list(group)
        label = ", ".join(risk.category for risk in risks)
        curve = risks[0].fn_curve
        if curve is None:
            curve = risks[0].fn_curve_in_tunnel
            label += ": in the tunnel only"
        colour = _CURVE_COLOURS[risks[0].category]
        axes.add_line(Line2D([], [], color=colour, linewidth=2, label=label))
        plot_fn_curve(axes, curve, color=colour, linewidth=3.4 - 0.55 * index)
        curves.append(curve)
    fit_axes_to_fn_curves(axes, curves)


def _map_ways(axes: Axes, study: StudyData, answer: TunnelCategories) -> None:
    layers = [
        ("The tunnel", _TUNNEL_COLOUR, 4.5, [answer.tunnel.geometry if answer.tunnel else None]),
        ("Its approaches", _APPROACH_COLOUR, 2.6, [answer.approaches]),
        ("The ways round", _DIVERSION_COLOUR, 2.6, [way.geometry for way in answer.diversions]),
    ]
    shapes = [shapes_in_metres(study, geometries) for *_, geometries in layers]
    base_map = BaseMap(axes, study, points_of(np.concatenate(shapes)))
    entries: list[Artist] = []
    for index, ((label, colour, width, _), lines) in enumerate(zip(layers, shapes, strict=True)):
        if len(lines):
            base_map.add_subject(lines, colour, width, zorder=6 - index)
            entries.append(line_entry(label, colour, width))
    if answer.cargoes and not answer.diversions:
        entries.append(legend_note("No way round is on this map"))
    base_map.finish(entries)
