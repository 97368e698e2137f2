"""A comparison of modes is drawn as each mode's way on the map, and as the FN curves of the yearly tonnage."""

from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.drawing import Drawing, fit_axes_to_fn_curves, legend_note, plot_fn_curve, save_plots
from routerisk.report.plots.map_key import line_entry, marker_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.schemas.routes import ModeComparison, ModeOption
from routerisk.storage.data import StudyData
from routerisk.wording import deaths_a_year

_NAMES = {"road": "By road", "rail": "By rail", "waterway": "By water"}
_LORRY_LEG_DOTS = (0, (1.5, 1.2))
_STYLES = {
    "road": {"color": "#e66100", "linestyle": "-"},
    "rail": {"color": "#1d232a", "linestyle": "--"},
    "waterway": {"color": "#0072b2", "linestyle": "-."},
}


def mode_plots(study: StudyData, answer: ModeComparison) -> dict[str, Drawing]:
    """Return the plots of a comparison of modes, by name. It has a map if any mode can make the trip."""
    plots: dict[str, Drawing] = {}
    if any(leg.route.geometry for option in answer.options for leg in option.legs):
        plots["modes-map"] = partial(_map_modes, study=study, answer=answer)
    plots["modes-fn-curves"] = partial(_plot_fn_curves, answer=answer)
    return plots


def draw_comparison(study: StudyData, answer: ModeComparison, folder: Path) -> list[Path]:
    """Save the plots of a comparison of modes in a folder, and return their paths."""
    title = (
        f"{answer.tonnes_per_year:,.0f} t of {answer.cargo} a year, door to door\nTransfer between modes is left out"
    )
    return save_plots(mode_plots(study, answer), title, folder)


def _map_modes(axes: Axes, study: StudyData, answer: ModeComparison) -> None:
    """Draw each mode's way in its colour, with its legs by lorry dotted and a marker at each transfer."""
    options = [option for option in answer.options if option.legs]
    lines_by_option = [shapes_in_metres(study, [leg.route.geometry for leg in option.legs]) for option in options]
    base_map = BaseMap(axes, study, points_of(np.concatenate(lines_by_option)))
    for letter, xy in zip("AB", points_of(lines_by_option[0])[[0, -1]], strict=True):
        base_map.add_marker(Marker(xy, letter))
    entries: list[Artist] = []
    for index, (option, lines) in enumerate(zip(options, lines_by_option, strict=True)):
        colour = _STYLES[option.mode]["color"]
        is_main = np.array([leg.mode == option.mode for leg in option.legs])
        base_map.add_subject(lines[is_main], colour, 3.2, zorder=4 + index / 10)
        base_map.add_subject(lines[~is_main], colour, 1.5, zorder=5 + index / 10, linestyle=_LORRY_LEG_DOTS)
        for line in lines[1:]:
            base_map.add_marker(Marker(points_of([line])[0], "T", colour))
        entries.append(line_entry(f"{_NAMES[option.mode]}: {_risk_of(option)}", colour, 3.2))
    entries += [legend_note(f"{_NAMES[option.mode]}: not possible") for option in answer.options if not option.legs]
    entries.append(marker_entry(f"From {options[0].legs[0].stops[0].name}", "A"))
    entries.append(marker_entry(f"To {options[0].legs[-1].stops[-1].name}", "B"))
    if any(len(option.legs) > 1 for option in options):
        entries.append(marker_entry("A transfer between modes", "T"))
        entries.append(line_entry("By lorry to or from it", "#6b737c", 1.5, linestyle=_LORRY_LEG_DOTS))
    base_map.finish(entries)


def _risk_of(option: ModeOption) -> str:
    if option.expected_fatalities_per_year is None:
        return "its risk is not known"
    return deaths_a_year(option.expected_fatalities_per_year, figure=False)


def _plot_fn_curves(axes: Axes, answer: ModeComparison) -> None:
    curves = []
    for option in answer.options:
        if not (option.fn_curve and option.fn_curve.fatalities):
            continue
        name = _NAMES[option.mode]
        if len(option.legs) > 1:
            name += ", with road legs"
        label = f"{name}\n{_risk_of(option)}"
        plot_fn_curve(axes, option.fn_curve, linewidth=2, label=label, **_STYLES[option.mode])
        curves.append(option.fn_curve)
    if not curves:
        axes.plot([], [], linestyle="", label="No mapped people within reach")
    fit_axes_to_fn_curves(axes, curves)
