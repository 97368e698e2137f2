"""Page one is printed on one sheet of A4. This module picks the largest type that leaves its map room enough."""

import math
from collections.abc import Iterable

from routerisk.report.html.document import Report

_SIZES_PT = (11, 10.5, 10, 9.5, 9, 8.5, 8)
_MM_A_POINT = 25.4 / 72
_WIDTH_MM = 178
_HEIGHT_MM = 262
_MAP_MM = 98
_SMALLEST_MAP_MM = 45
_LINE_HEIGHT = 1.3
# These are measured in the size of the type. A letter's width is Arial's, and allows for ragged lines.
_LETTER_WIDTH = 0.49
_GAP = 0.3
_LABELS_AND_MARGINS = 9


def type_size_pt(report: Report) -> float:
    """Return the size of page one's type. If even the smallest is too large, the map shrinks."""
    room_mm = _HEIGHT_MM
    if report.page_one.picture:
        room_mm -= _MAP_MM
    return next((size for size in _SIZES_PT if _height_mm(report, size * _MM_A_POINT) <= room_mm), _SIZES_PT[-1])


def runs_over(report: Report) -> bool:
    """Return whether page one needs a second sheet, as it does when it has very many serious notices."""
    room_mm = _HEIGHT_MM
    if report.page_one.picture:
        room_mm -= _SMALLEST_MAP_MM
    return _height_mm(report, _SIZES_PT[-1] * _MM_A_POINT) > room_mm


def _height_mm(report: Report, size_mm: float) -> float:
    """Return about how high all of page one is but its picture."""
    page = report.page_one
    width = _WIDTH_MM / size_mm
    height = _LABELS_AND_MARGINS + _height([report.title], width, scale=1.6) + _height([page.about], width)
    height += _height([page.headline], width - 2, scale=1.25) + _height(page.finding, width - 2)
    height += _height([f"Take note: {notice.text}" for notice in report.lay_notices], width - 1)
    height += max(_height(texts, width / 2 - 2) for texts in (page.sureness, page.actions))
    if page.table:
        height += _height(["    ".join(row) for row in (page.table.headings, *page.table.rows)], width, scale=0.9)
    return height * size_mm


def _height(paragraphs: Iterable[str], width: float, scale: float = 1) -> float:
    """Return the height of some paragraphs in a column. Both measures are in the size of the type."""
    lines = [math.ceil(len(text) * _LETTER_WIDTH * scale / width) for text in paragraphs]
    return sum(count * _LINE_HEIGHT * scale + _GAP for count in lines)
