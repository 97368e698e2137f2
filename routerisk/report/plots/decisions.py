"""A decision's plots show its FN curves before and after, and the gain for each number of closures."""

from functools import partial
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from routerisk.report.plots.drawing import (
    INK,
    SERIES_COLOURS,
    Drawing,
    fit_axes_to_fn_curves,
    plot_fn_curve,
    save_plots,
    set_linear_risk_axis,
)
from routerisk.schemas.decisions import Decision, Outcome, Recommendation
from routerisk.wording import deaths_a_year

_BEFORE_COLOUR = "#8a9096"


def decision_plots(answer: Decision) -> dict[str, Drawing]:
    """Return the plots of a recommendation or a what-if, by name."""
    plots: dict[str, Drawing] = {"fn-curves": partial(_plot_fn_curves, answer=answer)}
    if isinstance(answer, Recommendation) and len(answer.steps) > 1:
        plots["closures"] = partial(_plot_gain_by_closures, answer=answer)
    return plots


def draw_decision(answer: Decision, folder: Path) -> list[Path]:
    """Save the plots of a recommendation or a what-if in a folder, and return their paths."""
    return save_plots(decision_plots(answer), answer.name, folder)


def _plot_fn_curves(axes: Axes, answer: Decision) -> None:
    _plot_outcome(axes, "Before", answer.before, colour=_BEFORE_COLOUR, linestyle="--")
    _plot_outcome(axes, "After", answer.after, colour=SERIES_COLOURS[0], linestyle="-")
    fit_axes_to_fn_curves(axes, [answer.before.fn_curve, answer.after.fn_curve])


def _plot_outcome(axes: Axes, name: str, outcome: Outcome, colour: str, linestyle: str) -> None:
    """Draw an outcome's FN curve. It gets an entry in the legend even if the curve is empty."""
    label = f"{name}\n{deaths_a_year(outcome.expected_fatalities_per_year, figure=False)}"
    axes.plot([], [], color=colour, linestyle=linestyle, linewidth=2, label=label)
    plot_fn_curve(axes, outcome.fn_curve, color=colour, linestyle=linestyle, linewidth=2)


def _plot_gain_by_closures(axes: Axes, answer: Recommendation) -> None:
    counts = [step.most_closures for step in answer.steps]
    fatalities = [step.expected_fatalities_per_year for step in answer.steps]
    axes.plot(counts, fatalities, "o-", color=SERIES_COLOURS[0], linewidth=2, label="The best found")
    if any(step.optimality_gap for step in answer.steps):
        lower_bounds = [step.lower_bound for step in answer.steps]
        axes.fill_between(
            counts, lower_bounds, fatalities, color=SERIES_COLOURS[2], alpha=0.25, linewidth=0, label="Not ruled out"
        )
    floor = answer.floor_fatalities_per_year
    axes.axhline(floor, color=INK, linestyle=":", label="If every haulier took\nthe least-risk route")
    without_closures, *with_closures = answer.steps
    for step in with_closures:
        added_hours = step.hours_per_year - without_closures.hours_per_year
        point = (step.most_closures, step.expected_fatalities_per_year)
        axes.annotate(f"{added_hours:+,.0f} h", point, (4, 7), textcoords="offset points", fontsize=9)
    axes.set(xlabel="Closures, at most; and the hours that they add to a year's driving", xlim=(-0.2, counts[-1] + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    set_linear_risk_axis(axes, "Deaths expected", "year", max(fatalities))
