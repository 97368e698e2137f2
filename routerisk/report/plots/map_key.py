"""A map's key stands below it, in as many columns as fit."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerBase
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch
from matplotlib.text import Text
from matplotlib.transforms import Transform

from routerisk.report.paper import MM_PER_POINT
from routerisk.report.plots import fonts
from routerisk.report.plots.drawing import INK

_POINTS = 8
_SMALL_POINTS = 7
_SMALL_UNDER_MM = 120
_SYMBOL_EM = 4.2  # This is the width of a symbol, with the gaps on both sides of it.
_MOST_LINES = 5
_MOST_COLUMNS = 4
_LEAST_COLUMN_MM = 80  # A longer text is wrapped, so that two columns fit.


def line_entry(label: str, colour: str, width: float, **style: Any) -> Line2D:
    """Return an entry of a key that shows a line."""
    return Line2D([], [], color=colour, linewidth=width, label=label, **style)


def area_entry(label: str, colour: str, **style: Any) -> Patch:
    """Return an entry of a key that shows an area."""
    style.setdefault("linewidth", 0)
    return Patch(facecolor=colour, label=label, **style)


def dot_entry(label: str, colour: str) -> Line2D:
    """Return an entry of a key that shows a small dot."""
    return Line2D([], [], linestyle="", marker="o", color=colour, markersize=4.5, markeredgewidth=0, label=label)


def marker_entry(label: str, mark: str, colour: str = INK) -> Artist:
    """Return an entry of a key that shows a marker with its number or letter."""
    return _MarkerEntry(text=mark, color=colour, label=label)


class _MarkerEntry(Text):
    """The text is the marker's number or letter, and the colour is that of its disc."""


class _MarkerHandler(HandlerBase):
    """This draws a marker in a key."""

    def create_artists(
        self,
        legend: Legend,
        orig_handle: Artist,
        xdescent: float,
        ydescent: float,
        width: float,
        height: float,
        fontsize: float,
        trans: Transform,
    ) -> list[Artist]:
        """Return the disc and the text on it."""
        assert isinstance(orig_handle, _MarkerEntry)
        middle = (width / 2 - xdescent, height / 2 - ydescent)
        disc = Circle(middle, 0.62 * fontsize, facecolor=orig_handle.get_color(), linewidth=0, transform=trans)
        mark = Text(*middle, orig_handle.get_text(), color="white", size=0.8 * fontsize, weight="bold", transform=trans)
        mark.set(horizontalalignment="center", verticalalignment="center_baseline")
        return [disc, mark]


def add_key(axes: Axes, entries: Sequence[Artist], title: str, width_mm: float, is_beside: bool = False) -> None:
    """Put a key of this width below a map, or else to the right of it."""
    if not entries:
        return
    points = _POINTS
    if width_mm < _SMALL_UNDER_MM and not is_beside:
        points = _SMALL_POINTS
    symbol_mm = _SYMBOL_EM * points * MM_PER_POINT
    column_mm = width_mm / max(1, width_mm // _LEAST_COLUMN_MM)
    labels = [
        fonts.wrapped(fonts.drawable(str(entry.get_label())), points, column_mm - symbol_mm, _MOST_LINES)
        for entry in entries
    ]
    widths_mm = [symbol_mm + max(fonts.width_mm(line, points) for line in label.split("\n")) for label in labels]
    axes.legend(
        entries,
        labels,
        loc="upper left",
        bbox_to_anchor=(1.02, 1) if is_beside else (0, 0),
        ncols=1 if is_beside else _column_count(widths_mm, width_mm),
        fontsize=points,
        title=fonts.wrapped(fonts.drawable(title), points, 0.85 * width_mm, _MOST_LINES) or None,
        title_fontproperties={"size": points, "weight": "bold"},
        handler_map={_MarkerEntry: _MarkerHandler()},
        alignment="left",
        frameon=False,
        borderaxespad=0.2,
        borderpad=0.2,
        labelspacing=0.4,
        handlelength=2,
        handletextpad=0.7,
        columnspacing=1.4,
    )


def _column_count(widths_mm: Sequence[float], room_mm: float) -> int:
    """Return the most columns that fit. Matplotlib fills them one by one, and the first ones take any odd entries."""
    for count in range(min(_MOST_COLUMNS, len(widths_mm)), 1, -1):
        rows, odd = divmod(len(widths_mm), count)
        starts = [column * rows + min(column, odd) for column in range(count + 1)]
        if sum(max(widths_mm[start:stop]) for start, stop in pairwise(starts)) <= room_mm:
            return count
    return 1
