"""A site's plots show its FN curve and that of its worst kilometre, its individual risk, and its maps."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from textwrap import fill

import numpy as np
from matplotlib.axes import Axes

from routerisk.report.plots.drawing import (
    INK,
    LEGEND_LETTERS,
    LIMIT_STYLES,
    SERIES_COLOURS,
    YEARLY_FREQUENCY_LABEL,
    Drawing,
    plot_fn_curve,
    save_plots,
    set_fatalities_axis,
    set_frequency_axis,
    set_log_risk_axis,
)
from routerisk.report.plots.site_maps import SiteMaps
from routerisk.schemas.assessment import AppliedCriteria, CriteriaLine, SiteAssessment, SiteIndividualRisk
from routerisk.schemas.criteria import RiskKind
from routerisk.schemas.site_plan import WorstKilometre
from routerisk.storage.data import StudyData

_WITH_MEASURES_COLOUR = "#007a5e"
_NAME_WIDTH = 28  # A source's name is wrapped at this many characters in a legend.
_BEFORE_COLOUR = "#8a9096"


def site_plots(answer: SiteAssessment, study: StudyData | None = None) -> dict[str, Drawing]:
    """Return those plots of a site that it has the figures for, by name.

    A site of rectangles has no map. With the site's study, the maps show buildings and names.
    """
    plots: dict[str, Drawing] = {
        "fn-curve": partial(_plot_societal_risk, answer=answer),
        "individual-risk": partial(_plot_individual_risk, answer=answer),
    }
    kilometre = answer.worst_kilometre
    if kilometre:
        plots["kilometre-fn-curve"] = partial(_plot_worst_kilometre, answer=answer, kilometre=kilometre)
    if answer.map:
        maps = SiteMaps(answer, study)
        plots["map"] = maps.map_site
        if kilometre:
            plots["kilometre-map"] = maps.map_kilometre
        if maps.has_extents:
            plots["measures-map"] = maps.map_measures
    return plots


def draw_site(answer: SiteAssessment, folder: Path, study: StudyData | None = None) -> list[Path]:
    """Save a site's plots in a folder, and return their paths."""
    title = f"{answer.name}\nby {answer.method}, against {answer.criteria.name}"
    return save_plots(site_plots(answer, study), title, folder)


def _plot_worst_kilometre(axes: Axes, answer: SiteAssessment, kilometre: WorstKilometre) -> None:
    """Draw the FN curve of all who live along the worst kilometre: today, with the plan, and with its measures."""
    curves = [
        ("Today", kilometre.before.fn_curve, _BEFORE_COLOUR, 4.0),
        ("With the plan", kilometre.after.fn_curve, INK, 1.8),
    ]
    with_measures = answer.with_measures and answer.with_measures.worst_kilometre
    if with_measures:
        label = "With the plan and\nits measures"
        if with_measures.geometry != kilometre.geometry:
            label += ", on the km\nthat is then the worst"
        curves.append((label, with_measures.after.fn_curve, _WITH_MEASURES_COLOUR, 1.4))
    axis_end = set_fatalities_axis(axes, max(max(curve.fatalities, default=1) for _, curve, _, _ in curves))
    starts = _plot_societal_lines(axes, kilometre.lines, answer.criteria, axis_end)
    for label, curve, colour, width in curves:
        if curve.fatalities:
            plot_fn_curve(axes, curve, color=colour, linewidth=width, label=label)
            starts.append(curve.frequency[0])
        else:
            axes.plot([], [], color=colour, linewidth=width, label=f"{label}:\nnobody is within reach")
    set_frequency_axis(axes, YEARLY_FREQUENCY_LABEL, starts or [1e-6], _whose_lines(answer, "societal"))


def _plot_societal_risk(axes: Axes, answer: SiteAssessment) -> None:
    """Draw the FN curves of the site, of its worst sources and with its measures, against the criteria."""
    curve = answer.societal_risk.fn_curve
    axis_end = set_fatalities_axis(axes, max(curve.fatalities, default=1))
    starts = _plot_societal_lines(axes, answer.criteria.societal, answer.criteria, axis_end)
    plot_fn_curve(axes, curve, color=INK, linewidth=2.2, label="The site", zorder=3)
    if len(answer.sources) > 1:
        worst_first = sorted(answer.sources, key=lambda source: -source.societal_risk.expected_fatalities_per_year)
        for source, colour in zip(worst_first, SERIES_COLOURS, strict=False):
            label = fill(source.name, _NAME_WIDTH)
            plot_fn_curve(axes, source.societal_risk.fn_curve, color=colour, linewidth=1.1, label=label)
    if answer.with_measures:
        with_measures = answer.with_measures.societal_risk.fn_curve
        plot_fn_curve(axes, with_measures, color=_WITH_MEASURES_COLOUR, linewidth=2.2, label="With the measures")
    if curve.fatalities:
        starts.append(curve.frequency[0])
    else:
        axes.text(0.5, 0.1, "No accident reaches one death", transform=axes.transAxes, ha="center")
    set_frequency_axis(axes, YEARLY_FREQUENCY_LABEL, starts or [1e-6], _whose_lines(answer, "societal"))


def _plot_societal_lines(
    axes: Axes, lines: Sequence[CriteriaLine], criteria: AppliedCriteria, axis_end: float
) -> list[float]:
    """Draw societal lines at the slope of the criteria, and return the frequency at which each starts."""
    fatalities = np.array([criteria.from_fatalities or 1, axis_end])
    starts = []
    for line in _highest_first(lines):
        style = LIMIT_STYLES[line.above]
        frequency = line.limit / fatalities ** (criteria.slope or 1)
        axes.plot(fatalities, frequency, "--", color=style.colour, label=style.label)
        starts.append(frequency[0])
    return starts


def _whose_lines(answer: SiteAssessment, risk: RiskKind) -> str | None:
    """Return the heading of a legend, which names the criteria with any caveat."""
    if answer.judged_by is None:
        return None
    return fill(f"Limits: {answer.judged_by.label(risk)}", LEGEND_LETTERS)


def _highest_first(lines: Sequence[CriteriaLine]) -> list[CriteriaLine]:
    return sorted(lines, key=lambda line: -line.limit)


def _plot_individual_risk(axes: Axes, answer: SiteAssessment) -> None:
    """Draw the individual risk with distance, in all and from the main scenarios, against the criteria."""
    risk = answer.individual_risk
    for line in _highest_first(answer.criteria.individual):
        style = LIMIT_STYLES[line.above]
        axes.axhline(line.limit, linestyle="--", color=style.colour, label=style.label)
    axes.plot(risk.distance_m, risk.per_year, color=INK, linewidth=2.2, label="In all", zorder=3)
    if answer.with_measures and answer.with_measures.individual_risk.per_year != risk.per_year:
        after = answer.with_measures.individual_risk
        axes.plot(
            after.distance_m, after.per_year, color=_WITH_MEASURES_COLOUR, linewidth=2.2, label="With the measures"
        )
    for scenario, colour in zip(_scenarios_by_share(risk), SERIES_COLOURS, strict=False):
        axes.plot(risk.distance_m, risk.by_scenario[scenario], color=colour, linewidth=1.1, label=scenario)
    if risk.acceptable_beyond_m:
        label = f"Acceptable beyond {risk.acceptable_beyond_m:.0f} m"
        axes.axvline(risk.acceptable_beyond_m, color=INK, linestyle=":", label=label)
    axes.axvspan(risk.site_from_m, risk.site_to_m, color="#8cc084", alpha=0.18, linewidth=0, label="The site")

    # The plot ends a little beyond where the risk falls under a hundredth of the lowest limit.
    limits = [line.limit for line in answer.criteria.individual]
    is_notable = np.greater(risk.per_year, min(limits) / 100)
    notable_to_m = np.compress(is_notable, risk.distance_m).max(initial=50)
    axes.set(xlim=(0, min(1.2 * notable_to_m, risk.distance_m[-1])), xlabel=f"Metres from {risk.measured_from}")
    set_log_risk_axis(
        axes, "Chance of death each year\nfor someone who is always there", max(*limits, *risk.per_year), min(limits)
    )


def _scenarios_by_share(risk: SiteIndividualRisk) -> list[str]:
    """Return the scenarios by their mean share of the risk along the profile, the largest first."""
    total = np.add(risk.per_year, 1e-9)  # Where the total is negligible, no scenario has a share that counts.
    shares = {scenario: np.mean(np.divide(per_year, total)) for scenario, per_year in risk.by_scenario.items()}
    return sorted(shares, key=lambda scenario: -shares[scenario])
