"""This module chooses the height of the map and the size of the turns, so that a sheet fits on the fewest pages.

The sizes repeat those of sheet.css. Nothing is ever cut off: a sheet that is too long runs on to further pages.
"""

import math
from typing import NamedTuple

from routerisk.report.paper import MM_PER_POINT
from routerisk.report.sheet.cautions import bans_in_words
from routerisk.report.sheet.content import SheetContent
from routerisk.report.sheet.lettering import line_count, width_mm
from routerisk.report.sheet.sheet_map import useful_height_mm

WIDTH_MM = 188
MOST_PAGES = 2

_PAGE_MM = 273
_SPARE_MM = 6  # Browsers and fonts differ, and no line is split between two columns or pages.
_TEXT_POINTS = 9.5
_TEXT_LINE_MM = 4.2
_HEADING_MM = 7.5
_MAP_KEY_MM = 8
_STOP_NAME_MM = 92
_GUTTER_MM = 5
_LEAST_MAP_MM = 80
_GOOD_MAP_MM = 110
_TALLEST_MAP_MM = 190


class TurnStyle(NamedTuple):
    """The turns are set in so many columns, in letters of this size, with this share of that size between two."""

    columns: int
    points: float
    leading: float


_LARGE = TurnStyle(columns=2, points=10, leading=0.4)
_STYLES = (_LARGE, TurnStyle(2, 9, 0.3), TurnStyle(3, 9, 0.3), TurnStyle(3, 8, 0.3), TurnStyle(3, 8, 0.12))


class Layout(NamedTuple):
    """This says how a sheet is set, and on about how many pages."""

    style: TurnStyle
    map_mm: float
    turns_on_own_page: bool
    pages: int


def lay_out(content: SheetContent) -> Layout:
    """Return the layout with the fewest pages, and then with the largest letters that leave room for a map."""
    above_mm = _above_map_mm(content) + _MAP_KEY_MM
    front_mm = above_mm + _stops_mm(content)
    wanted_mm = min(max(useful_height_mm(content.legs, WIDTH_MM), _GOOD_MAP_MM), _TALLEST_MAP_MM)
    free_mm = _PAGE_MM - _SPARE_MM

    room_mm = free_mm - front_mm - _turns_mm(content, _LARGE)
    if room_mm >= _GOOD_MAP_MM:
        return Layout(_LARGE, min(room_mm, wanted_mm), turns_on_own_page=False, pages=1)
    for style in _STYLES:
        if _turns_mm(content, style) <= free_mm and free_mm - front_mm >= _LEAST_MAP_MM:
            return Layout(style, min(free_mm - front_mm, wanted_mm), turns_on_own_page=True, pages=2)
    style = _STYLES[-1]
    room_mm = min(MOST_PAGES * free_mm - front_mm - _turns_mm(content, style), free_mm - above_mm)
    if room_mm >= _LEAST_MAP_MM:
        return Layout(style, min(room_mm, wanted_mm), turns_on_own_page=False, pages=MOST_PAGES)

    style = _STYLES[-2]
    map_mm = max(min(free_mm - front_mm - _TEXT_LINE_MM, wanted_mm), _GOOD_MAP_MM)
    pages = math.ceil((front_mm + map_mm + _turns_mm(content, style)) / free_mm)
    return Layout(style, map_mm, turns_on_own_page=False, pages=max(pages, MOST_PAGES + 1))


def _above_map_mm(content: SheetContent) -> float:
    """Return the height of the title, the load and the cautions."""
    height_mm = 7.0 * line_count(content.title, 16, WIDTH_MM, is_bold=True)
    height_mm += 5 * line_count(content.outline, 11, WIDTH_MM)
    inside_mm = WIDTH_MM - 6
    height_mm += 6.5 + sum(5.2 * line_count(goods, 12, inside_mm, is_bold=True) for goods in content.goods)
    height_mm += _TEXT_LINE_MM * line_count(content.rules, _TEXT_POINTS, inside_mm)
    height_mm += _HEADING_MM + _TEXT_LINE_MM + 1
    for caution in content.cautions:
        height_mm += 1 + _TEXT_LINE_MM * line_count(caution.text, _TEXT_POINTS, inside_mm, caution.is_serious)
    if content.bans:
        text = f"Take no short cut by {'; '.join(bans_in_words(content.bans))}."
        height_mm += 1 + _TEXT_LINE_MM * line_count(text, _TEXT_POINTS, inside_mm, is_bold=True)
    return height_mm


def _stops_mm(content: SheetContent) -> float:
    lines = [line_count(f"{stop.name}  {stop.details}", _TEXT_POINTS, _STOP_NAME_MM) for stop in content.stops]
    return _HEADING_MM + _TEXT_LINE_MM * sum(lines) + 1.1 * len(lines)


def _turns_mm(content: SheetContent, style: TurnStyle) -> float:
    """Return the height of the turns, once their columns are balanced."""
    em_mm = style.points * MM_PER_POINT
    line_mm = 1.15 * em_mm
    column_mm = (WIDTH_MM - _GUTTER_MM * (style.columns - 1)) / style.columns
    total_mm = 0.0
    for leg in content.legs:
        total_mm += 2.3 + line_mm * line_count(f"To 00 {leg.name} {leg.arrive}", style.points, column_mm - 8, True)
        for turn in leg.turns:
            room_mm = column_mm - 1.6 * em_mm - width_mm(turn.distance, style.points)
            room_mm -= width_mm(turn.action, style.points, is_bold=True) - width_mm(turn.action, style.points)
            text = f"{turn.action} {turn.road}" + " MM" * turn.has_caution
            total_mm += style.leading * em_mm + line_mm * line_count(text, style.points, room_mm)
    return _HEADING_MM + total_mm / style.columns + line_mm
