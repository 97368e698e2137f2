"""The plots share their colours, their axes of risk and fatalities, and the way they are saved as PNG and SVG."""

import io
import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from textwrap import fill
from typing import Any, NamedTuple

import numpy as np
from matplotlib import rc_context
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, NullLocator

from routerisk.compute.stopping import stop_if_abandoned
from routerisk.errors import InputError
from routerisk.report.plots.fonts import FONT_SETTINGS, drawable, make_drawable, without_font_remarks
from routerisk.report.plots.svg import to_svg
from routerisk.schemas.study import FnCurve
from routerisk.wording import one_in, round_number

Drawing = Callable[[Axes], None]
"""A drawing is a function that draws one plot on the axes that it is given."""


class LimitStyle(NamedTuple):
    """The colour and the label of a line of the acceptance criteria."""

    colour: str
    label: str


MM_PER_INCH = 25.4
# A map's key lies within its size if it stands beside the map, and else comes below.
MAP_INCHES = (7.2, 5.2)
OVERVIEW_INCHES = (7.2, 3.8)
CLOSE_UP_INCHES = (3.6, 2.9)
PLOT_INCHES = (8.0, 3.5)

INK = "#1d232a"
# The colour-blind can tell these apart.
SERIES_COLOURS = ("#0072b2", "#cc79a7", "#56b4e9", "#7b52ab", "#8c6d46", "#8a9096", "#e66100")
LIMIT_STYLES = {
    "alarp": LimitStyle("#d99a00", "Reduce the risk above this"),
    "intolerable": LimitStyle("#c62d1f", "Intolerable above this"),
}
LEGEND_LETTERS = 36
"""A long text in a legend is wrapped at this many letters."""
YEARLY_FREQUENCY_LABEL = "Chance each year of such an accident"

_LOG = logging.getLogger(__name__)
_GRID_COLOUR = "#e3e6ea"
_LEAST_DECADES = 5
_FILE_INCHES = (9, 5.5)
_PNG_DPI = 150
_TITLE_LETTERS_PER_INCH = 11
# Names stay text and are never read as formulas, and the same drawing always gives the same SVG.
_SETTINGS: dict[Any, object] = {
    **FONT_SETTINGS,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "same",
}
_SETTINGS_LOCK = threading.Lock()  # Matplotlib's settings are global, so one plot is drawn at a time.


@contextmanager
def drawn_figure(draw: Drawing, title: str, inches: tuple[float, float]) -> Iterator[Figure]:
    """Yield the figure of a drawing, with every text in letters that can be drawn."""
    stop_if_abandoned()
    with _SETTINGS_LOCK, rc_context(_SETTINGS), without_font_remarks():
        figure = Figure(figsize=inches, layout="constrained")
        axes = figure.add_subplot()
        draw(axes)
        lines = [fill(drawable(line), round(_TITLE_LETTERS_PER_INCH * inches[0])) for line in title.split("\n")]
        axes.set_title("\n".join(lines), loc="left", fontsize=11)
        make_drawable(figure)
        yield figure


def render_image(draw: Drawing, title: str, image_format: str, inches: tuple[float, float] = _FILE_INCHES) -> bytes:
    """Return a drawing as the content of an image file. `image_format` is png or svg."""
    with drawn_figure(draw, title, inches) as figure:
        return _encode(figure, image_format)


def _encode(figure: Figure, image_format: str) -> bytes:
    if image_format == "svg":
        return to_svg(figure)
    file = io.BytesIO()
    figure.savefig(file, format=image_format, dpi=_PNG_DPI, bbox_inches="tight")
    return file.getvalue()


def save_plots(drawings: Mapping[str, Drawing], title: str, folder: Path) -> list[Path]:
    """Save each drawing under its name, as PNG and as SVG, and return the paths."""
    paths = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, draw in drawings.items():
            _LOG.debug("Drawing %s in %s", name, folder)
            with drawn_figure(draw, title, _FILE_INCHES) as figure:
                for image_format in ("png", "svg"):
                    path = folder / f"{name}.{image_format}"
                    path.write_bytes(_encode(figure, image_format))
                    paths.append(path)
    except OSError as error:
        raise InputError(f"{folder} cannot be written: {error.strerror}. Choose another folder.") from None
    return paths


def add_legend(axes: Axes, entries: Iterable[Artist] | None = None, title: str | None = None) -> None:
    """Put a legend to the right of the axes. It shows the labels of `entries`, or else those of all that is drawn."""
    if entries is None:
        entries, _ = axes.get_legend_handles_labels()
    handles = list(entries)
    labels = [str(handle.get_label()) for handle in handles]
    axes.legend(
        handles,
        labels,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        title=title,
        alignment="left",
        fontsize=9,
        title_fontsize=9,
    )


def legend_note(text: str) -> Line2D:
    """Return an entry of a legend that is only text."""
    return Line2D([], [], linestyle="", label=text)


def set_log_risk_axis(axes: Axes, label: str, highest: float, lowest: float, title: str | None = None) -> None:
    """Make y a logarithmic axis of risk, and add a grid and a legend.

    The axis runs from above `highest` to a tenth of `lowest`, and over five decades at least. `title` heads
    the legend.
    """
    top = 10 ** np.ceil(np.log10(highest) + 0.05)
    bottom = min(top / 10**_LEAST_DECADES, lowest / 10)
    axes.set(yscale="log", ylim=(bottom, top), ylabel=label)
    axes.yaxis.set_major_formatter(FuncFormatter(_format_chance))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.grid(color=_GRID_COLOUR)
    add_legend(axes, title=title)


def set_linear_risk_axis(axes: Axes, label: str, unit: str, highest: float) -> None:
    """Make y a linear axis of risk from zero, and add a grid and a legend. See `count_deaths_in`."""
    count_deaths_in(axes, label, unit, highest)
    axes.grid(color=_GRID_COLOUR)
    add_legend(axes)


def count_deaths_in(axes: Axes, label: str, unit: str, highest: float) -> None:
    """Make y count the deaths in so many of a unit, such as "trip", that its figures are ordinary numbers."""
    count = 1.0
    if 0 < highest < 1:
        count = 10 ** -np.floor(np.log10(highest))
    span = f"one {unit}"
    if count > 1:
        span = f"{round_number(count)} {unit}s"
    axes.set(ylim=(0, 1.1 * highest or 1), ylabel=f"{label}\nin {span}")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value * count:,.6g}"))


def _format_chance(value: float, _position: int) -> str:
    if value >= 1:
        return round_number(value)
    return one_in(value)


def plot_fn_curve(axes: Axes, curve: FnCurve, **style: Any) -> None:
    """Draw an FN curve as steps, from one death to a drop off the plot after its largest accident."""
    if curve.fatalities:
        fatalities = [1, *curve.fatalities, curve.fatalities[-1]]
        frequency = [curve.frequency[0], *curve.frequency, 1e-30]
        axes.step(fatalities, frequency, **style)


def set_fatalities_axis(axes: Axes, most_fatalities: float) -> float:
    """Make x the axis of an FN curve, up to 100 deaths at least, and return its end."""
    end = float(10 ** max(np.ceil(np.log10(most_fatalities) + 0.1), 2))
    axes.set(xscale="log", xlim=(1, end), xlabel="An accident with this many deaths, or more")
    axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.0f}"))
    return end


def set_frequency_axis(axes: Axes, label: str, starts: Sequence[float], title: str | None = None) -> None:
    """Make y the axis of an FN curve. `starts` are the frequencies at which its curves and limit lines start."""
    set_log_risk_axis(axes, label, max(starts), min(starts) / 100, title)


def fit_axes_to_fn_curves(
    axes: Axes, curves: Iterable[FnCurve], label: str = YEARLY_FREQUENCY_LABEL, frequency_if_empty: float = 1e-6
) -> None:
    """Set both axes so that they show these FN curves, any of which may be empty."""
    drawn = [curve for curve in curves if curve.fatalities]
    set_fatalities_axis(axes, max((curve.fatalities[-1] for curve in drawn), default=1))
    set_frequency_axis(axes, label, [curve.frequency[0] for curve in drawn] or [frequency_if_empty])
