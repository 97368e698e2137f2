"""A picture is drawn here, and the boxes of its texts are measured as the renderer sets them."""

from itertools import combinations
from typing import NamedTuple

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.patches import Circle
from matplotlib.text import Text
from shapely import affinity

from routerisk.report.plots.drawing import MAP_INCHES, drawn_figure

_DOTS_UP_TO_MM = 1


class DrawnMap(NamedTuple):
    """These are the parts of one map. The shapes are in pixels."""

    frame: shapely.Polygon
    labels: list[tuple[str, shapely.Polygon]]
    discs: list[shapely.Polygon]
    key: list[str]
    scale_bar_mm: float

    @property
    def texts(self):
        return [text for text, _ in self.labels]


def draw_maps(draw, inches=MAP_INCHES):
    """Return each map of a drawing, after checking that it has a scale, north and a key, and that nothing overlaps."""
    with drawn_figure(draw, "", inches) as figure:
        FigureCanvasAgg(figure).draw()
        maps = [_measure(axes) for axes in figure.axes]
    for drawn in maps:
        assert "N" in drawn.texts
        assert drawn.scale_bar_mm > 5
        assert drawn.key
        for (one, one_box), (other, other_box) in combinations(drawn.labels, 2):
            assert not one_box.intersects(other_box), (one, other)
        for one, other in combinations(drawn.discs, 2):
            assert not one.intersects(other)
        for text, box in drawn.labels:
            assert drawn.frame.contains(box), text
            assert all(disc.contains(box.centroid) for disc in drawn.discs if disc.intersects(box)), text
    return maps


def _measure(axes):
    discs = []
    for patch in axes.patches:
        if isinstance(patch, Circle) and patch.radius > _DOTS_UP_TO_MM:
            extent = patch.get_window_extent()
            discs.append(shapely.Point(extent.corners().mean(axis=0)).buffer(extent.width / 2))
    (scale_bar,) = [line for line in axes.lines if line.get_gid() == "scale-bar"]
    key = [" ".join(text.get_text().split()) for text in axes.get_legend().findobj(Text) if text.get_text()]
    return DrawnMap(
        frame=shapely.box(*axes.bbox.extents),
        labels=[(text.get_text(), _box_of(text)) for text in axes.texts],
        discs=discs,
        key=key,
        scale_bar_mm=np.ptp(scale_bar.get_xdata()),
    )


def _box_of(text):
    degrees = text.get_rotation()
    text.set_rotation(0)
    upright = shapely.box(*text.get_window_extent().extents)
    return affinity.rotate(upright, degrees, origin=tuple(text.get_transform().transform(text.get_position())))
