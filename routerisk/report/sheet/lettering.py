"""This module estimates how much room a text takes in Arial, so that a page can be laid out with no browser."""

import unicodedata

from routerisk.report.paper import MM_PER_POINT

_BOLD_IS_WIDER = 1.08
_EM_OF_LETTERS = {
    letter: em
    for letters, em in {"ijl'": 0.23, " ftI.,:;!|/": 0.28, "r-()": 0.34, "cksvxyzJ": 0.5, "mwMW": 0.86}.items()
    for letter in letters
}
_EM_OF_CAPITAL = 0.69
_EM_OF_OTHERS = 0.56


def width_mm(text: str, points: float, is_bold: bool = False) -> float:
    """Return the width of a text on one line. It errs on the wide side."""
    width = sum(map(_em_of, text)) * points * MM_PER_POINT
    if is_bold:
        return width * _BOLD_IS_WIDER
    return width


def line_count(text: str, points: float, room_mm: float, is_bold: bool = False) -> int:
    """Return on how many lines a text is set in a column."""
    lines = 1
    space_mm = width_mm(" ", points, is_bold)
    used_mm = -space_mm
    for word in text.split():
        word_mm = width_mm(word, points, is_bold)
        if used_mm > 0 and used_mm + space_mm + word_mm > room_mm:
            lines += 1
            used_mm = -space_mm
        broken_lines, used_mm = divmod(used_mm + space_mm + word_mm, room_mm)
        lines += int(broken_lines)
    return lines


def _em_of(letter: str) -> float:
    if letter in _EM_OF_LETTERS:
        return _EM_OF_LETTERS[letter]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    if letter.isupper():
        return _EM_OF_CAPITAL
    return _EM_OF_OTHERS
