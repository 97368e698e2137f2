"""The risk and the time of each departure are drawn against the hour."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from routerisk.compute.arrays import Array
from routerisk.export.writing import replacing, require_ending
from routerisk.report.plots.drawing import INK, SERIES_COLOURS, add_legend, count_deaths_in, render_image, save_plots
from routerisk.schemas.best_hour import BestHour, HourTried

_INCHES = (10, 5.5)
_SHADING = {
    "banned": Patch(facecolor="#fae6e3", edgecolor="#dd8179", hatch="///", linewidth=0, label="Banned"),
    "diverted": Patch(
        facecolor="#fdf5dc", edgecolor="#e0b040", hatch="..", linewidth=0, label="A ban forces other roads"
    ),
    "too early": Patch(facecolor="#e9ebee", linewidth=0, label="Too early for a stop"),
}
_NOT_VARIED = "Hour of departure. No congestion is counted, and an accident is as likely by night as by day."


def draw_hours(answer: BestHour, folder: Path) -> list[Path]:
    """Save the plot of the departures in a folder, and return its paths."""
    return save_plots({"best-hour": partial(plot_hours, answer=answer)}, _title(answer), folder)


def write_hours_plot(answer: BestHour, path: Path) -> None:
    """Write the plot of the departures as .png or .svg."""
    image_format = require_ending(path, (".png", ".svg")).lstrip(".")
    image = render_image(partial(plot_hours, answer=answer), _title(answer), image_format, _INCHES)
    with replacing(path) as draft:
        draft.write_bytes(image)


def _title(answer: BestHour) -> str:
    day = answer.hours[0].depart
    return f"{answer.cargo}: {answer.name}\nEach departure of the {answer.span} from {day:%A} {day.day} {day:%B %Y}"


def plot_hours(axes: Axes, answer: BestHour) -> None:
    """Draw each departure's risk, with its time in a strip below. The hours that are not open are shaded."""
    hours = np.array([_hour_of(row, answer) for row in answer.hours])
    axes.set_axis_off()
    risk_axes = axes.inset_axes((0, 0.32, 1, 0.68))
    time_axes = axes.inset_axes((0, 0, 1, 0.25), sharex=risk_axes)
    entries = _plot_risks(risk_axes, answer, hours)
    minutes = np.array([row.duration_s for row in answer.hours], float) / 60
    time_axes.plot(hours, minutes, color=INK, marker=".", markersize=3)
    time_axes.set(ylim=(0, 1.25 * np.nanmax(minutes) or 1), ylabel="Minutes", xlabel=_NOT_VARIED)
    edges = np.concatenate([[hours[0] - 0.5], (hours[1:] + hours[:-1]) / 2, [hours[-1] + 0.5]])
    for status, style in _SHADING.items():
        has_status = np.array([row.status == status for row in answer.hours])
        bounds = edges[np.flatnonzero(np.diff(has_status, prepend=False, append=False))]
        for start, end in bounds.reshape(-1, 2):
            for part in (risk_axes, time_axes):
                band = part.axvspan(start, end, hatch=style.get_hatch(), linewidth=0, zorder=0)
                band.set(facecolor=style.get_facecolor(), edgecolor=style.get_edgecolor())
        if has_status.any():
            entries.append(style)
    ticks = _ticks(answer)
    time_axes.set_xticks(list(ticks), list(ticks.values()))
    time_axes.set_xlim(edges[0], edges[-1])
    risk_axes.tick_params(labelbottom=False)
    for part in (risk_axes, time_axes):
        part.grid(color="#e3e6ea")
    add_legend(risk_axes, entries)


def _plot_risks(axes: Axes, answer: BestHour, hours: Array) -> list[Artist]:
    """Draw the risks and mark the best and the usual hour, and return the entries of the legend."""
    risks = np.array([row.expected_fatalities for row in answer.hours], float)
    entries: list[Artist] = [*axes.plot(hours, risks, color=SERIES_COLOURS[0], marker=".", label="Everyone")]
    groups = [row.expected_fatalities_by_group for row in answer.hours]
    if any(group and group.road_users for group in groups):
        neighbours = np.array([group.neighbours if group else None for group in groups], float)
        entries += axes.plot(hours, neighbours, "--", color=SERIES_COLOURS[1], label="Of those, beside the road")
    marks = [(answer.usual, "Usual", "o", "none"), (answer.best, "Best", "*", INK)]
    for row, name, marker, fill in marks:
        if row:
            label = f"{name}: {row.depart:%a %H:%M}"
            at = (_hour_of(row, answer), row.expected_fatalities or 0)
            entries += axes.plot(
                *at, marker, color=INK, markerfacecolor=fill, markersize=13, label=label, clip_on=False
            )
    highest = max(row.expected_fatalities or 0 for row in answer.hours)
    count_deaths_in(axes, "Deaths expected", "trip", highest)
    if not highest:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "No deaths are counted on this journey.", transform=axes.transAxes, ha="center")
    return entries


def _hour_of(row: HourTried, answer: BestHour) -> float:
    return (row.depart - answer.hours[0].depart).total_seconds() / 3600


def _ticks(answer: BestHour) -> dict[float, str]:
    """Return the labels of the axis by their hour: every third hour of a day, or each midnight and noon of a week."""
    ticks = {}
    for row in answer.hours:
        depart = row.depart
        if depart.minute:
            continue
        if answer.span == "day" and depart.hour % 3 == 0:
            ticks[_hour_of(row, answer)] = f"{depart:%H:%M}"
        elif depart.hour == 0:
            ticks[_hour_of(row, answer)] = "0"
        elif depart.hour == 12:
            ticks[_hour_of(row, answer)] = f"12\n{depart:%a} {depart.day}"
    return ticks
