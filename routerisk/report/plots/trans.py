"""TRANS grades are drawn as its likelihood-consequence diagram (Reniers et al., figure 1)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from routerisk.errors import InputError
from routerisk.methods.trans.grades import GRADES
from routerisk.report.plots.drawing import INK, add_legend, legend_note, save_plots
from routerisk.schemas.routes import Routes
from routerisk.schemas.study import GradedSegments, SegmentProfile, TransCell, TransProfile


class _Marker(NamedTuple):
    """The marker of a category, and its offset from the middle of a cell."""

    colour: str
    shape: str
    right: float
    up: float


# Each category has a corner of the cell, so that none hides another.
_MARKERS = {
    "flammable-liquid": _Marker(colour="#e66100", shape="o", right=-0.22, up=0.22),
    "flammable-gas": _Marker(colour="#7b52ab", shape="^", right=0.22, up=0.22),
    "toxic-liquid": _Marker(colour="#007a5e", shape="s", right=-0.22, up=-0.22),
    "toxic-gas": _Marker(colour="#0072b2", shape="D", right=0.22, up=-0.22),
}
_LARGEST_MARKER_AREA = 130
_SMALLEST_MARKER_AREA = 8
_MOST_SEGMENTS = 20


def draw_segment(segment: SegmentProfile, folder: Path) -> list[Path]:
    """Save a segment's diagram in a folder, and return its paths."""
    title = f"Segment {segment.id}: {segment.name}\nTRANS score {segment.trans.score}"
    return _save_diagram(_cells_of(segment.trans, segment.length_m), title, folder, "trans-segment")


def draw_routes(answer: Routes, folder: Path) -> list[Path]:
    """Save a diagram for each route and for the fastest in a folder, and return their paths."""
    if answer.fastest.trans_score is None:
        raise InputError("--plots: these routes have no TRANS grades to draw. Leave it out.")
    best, *alternatives = answer.routes
    by_name = {str(answer.objective): best}
    for number, route in enumerate(alternatives, 1):
        by_name[f"alternative-{number}"] = route
    by_name["fastest"] = answer.fastest
    trip = " to ".join(stop.name for stop in answer.stops)
    paths = []
    for name, route in by_name.items():
        title = f"{trip}\n{name.capitalize()}: mean TRANS score {route.trans_score:.1f}"
        paths += _save_diagram(route.trans_diagram, title, folder, f"trans-{name}")
    return paths


def draw_table(answer: GradedSegments, folder: Path) -> list[Path]:
    """Save the diagrams of a table's route and of its highest-scoring segments in a folder, and return their paths.

    A segment's file is named by its place in the table.
    """
    segments = answer.segments
    cells = [_cells_of(segment, 1000 * segment.length_km) for segment in segments]
    title = f"The route, by {answer.mode}\nTRANS route score {answer.route_score:.1f}"
    paths = _save_diagram(chain.from_iterable(cells), title, folder, "trans-route")
    highest_first = sorted(range(len(segments)), key=lambda index: -segments[index].score)
    for index in highest_first[:_MOST_SEGMENTS]:
        title = f"{segments[index].name}\nTRANS score {segments[index].score}"
        paths += _save_diagram(cells[index], title, folder, f"trans-segment-{index + 1}")
    return paths


def plot_trans_diagram(axes: Axes, cells: Sequence[TransCell]) -> None:
    """Draw a marker for each category and pair of grades, whose area shows the length that has them."""
    grades = np.arange(1, GRADES + 1)
    edges = np.arange(GRADES + 1) + 0.5
    axes.pcolormesh(edges, edges, np.outer(grades, grades), cmap="YlOrRd", vmax=220, edgecolors="white", linewidth=1)
    lengths_m = _lengths_by_grades(cells)
    longest_m = max(lengths_m.values(), default=1)
    entries = {}
    for (category, likelihood, consequence), length_m in sorted(lengths_m.items()):
        marker = _MARKERS[category]
        axes.scatter(
            consequence + marker.right,
            likelihood + marker.up,
            max(_LARGEST_MARKER_AREA * length_m / longest_m, _SMALLEST_MARKER_AREA),
            color=marker.colour,
            marker=marker.shape,
            edgecolors=INK,
            linewidths=0.4,
        )
        entries[category] = Line2D([], [], color=marker.colour, marker=marker.shape, linestyle="", label=category)
    not_carried = {cell.category for cell in cells} - set(entries)
    notes = [f"{category}: no transports" for category in sorted(not_carried)]
    if len(set(lengths_m.values())) > 1:
        notes.append(f"Area shows length; the\nlargest is {longest_m / 1000:,.2f} km")
    notes.append("Darker cells score more")
    axes.set(xticks=grades, yticks=grades, xlabel="Consequence grade", ylabel="Likelihood grade", aspect="equal")
    add_legend(axes, [*entries.values(), *map(legend_note, notes)])


def _lengths_by_grades(cells: Iterable[TransCell]) -> Counter[tuple[str, int, int]]:
    """Return the metres by category, likelihood grade and consequence grade, where there are any transports."""
    lengths_m: Counter[tuple[str, int, int]] = Counter()
    for cell in cells:
        if cell.likelihood_grade:
            lengths_m[cell.category, cell.likelihood_grade, cell.consequence_grade] += max(round(cell.length_m), 1)
    return lengths_m


def _cells_of(profile: TransProfile, length_m: float) -> list[TransCell]:
    return [
        TransCell(
            category=category,
            likelihood_grade=grades.likelihood_grade,
            consequence_grade=grades.consequence_grade,
            length_m=length_m,
        )
        for category, grades in profile.cargo.items()
    ]


def _save_diagram(cells: Iterable[TransCell], title: str, folder: Path, name: str) -> list[Path]:
    return save_plots({name: partial(plot_trans_diagram, cells=list(cells))}, title, folder)
