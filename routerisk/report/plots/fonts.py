"""Names are drawn in their own script if a font on this machine has it, and else in Latin letters."""

import logging
import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache

from anyascii import anyascii
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from routerisk.report.paper import MM_PER_POINT

# Matplotlib brings this font, with Latin, Greek, Cyrillic, Arabic, Hebrew, Armenian and Georgian letters.
_USUAL_FAMILY = "DejaVu Sans"
FONT_SETTINGS = {"font.family": "sans-serif", "font.sans-serif": [_USUAL_FAMILY, "Arial"], "font.size": 10}

_FAMILY_OF_BOXES = "lastresort"  # Such a font has a box for every letter.
_CONTROL_CHARACTERS = dict.fromkeys([*range(0x0A), *range(0x0B, 0x20), *range(0x7F, 0xA0)], " ")
_LEAST_LETTERS_IN_LINE = 4
_WORD = re.compile(r"[^ \n]+")


def drawable(text: str, other_names: Iterable[str] = ()) -> str:
    """Return a text that can be drawn with no empty boxes.

    If no font has its letters, that is the first of `other_names` in Latin letters, or else its transliteration.
    """
    text = unicodedata.normalize("NFC", text).translate(_CONTROL_CHARACTERS)
    if _can_draw(text):
        return text
    for name in other_names:
        if _is_latin(name) and _can_draw(name):
            return name
    return _WORD.sub(lambda word: _drawable_word(word[0]), text)


def make_drawable(figure: Figure) -> None:
    """Give each text of a figure the fonts that it needs, and transliterate the words that no font has."""
    for text in figure.findobj(Text):
        if not (text.get_text().isascii() and text.get_text().isprintable()):
            text.set_text(drawable(text.get_text()))
            text.set_fontfamily(["sans-serif", *_further_families(text.get_text())])


@lru_cache(maxsize=4096)
def width_mm(text: str, points: float, is_bold: bool = False) -> float:
    """Return the width of one line of a text that can be drawn."""
    weight = "bold" if is_bold else "normal"
    font = FontProperties(family=[_USUAL_FAMILY, *_further_families(text)], size=points, weight=weight)
    width_points, _, _ = text_to_path.get_text_width_height_descent(text, font, ismath=False)
    return float(width_points * MM_PER_POINT)


def wrapped(text: str, points: float, room_mm: float, most_lines: int = 3) -> str:
    """Return a text that can be drawn, broken into lines that fit in so many millimetres. The rest becomes "…"."""
    text = " ".join(text.split())
    lines = [text]
    letters = len(text)
    while letters > _LEAST_LETTERS_IN_LINE:
        widest_mm = max(width_mm(line, points) for line in lines)
        if widest_mm <= room_mm:
            break
        letters = max(min(letters - 1, int(letters * room_mm / widest_mm)), _LEAST_LETTERS_IN_LINE)
        lines = textwrap.wrap(text, letters, max_lines=most_lines, placeholder="…")
    return "\n".join(lines)


@contextmanager
def without_font_remarks() -> Iterator[None]:
    """Keep Matplotlib from logging that a font has no bold face, or that it took another in the place of one."""
    logger = logging.getLogger(font_manager.__name__)
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


def _drawable_word(word: str) -> str:
    if _can_draw(word):
        return word
    return anyascii(word) or "?"


def _is_latin(name: str) -> bool:
    letters = [letter for letter in name if letter.isalpha()]
    return bool(letters) and all(unicodedata.name(letter, "").startswith("LATIN") for letter in letters)


def _can_draw(text: str) -> bool:
    return all(map(_family_with, _unusual_letters(text)))


def _unusual_letters(text: str) -> list[str]:
    usual = _letters_of(_USUAL_FAMILY)
    return [letter for letter in text if letter != "\n" and ord(letter) not in usual]


def _further_families(text: str) -> list[str]:
    return list(dict.fromkeys(filter(None, map(_family_with, _unusual_letters(text)))))


@cache
def _family_with(letter: str) -> str | None:
    """Return the first family of fonts on this machine that has a letter. One without serifs is preferred."""
    if unicodedata.category(letter) in ("Co", "Cs", "Cn"):  # These codes stand for no letter that fonts agree on.
        return None
    families = {font.name for font in font_manager.fontManager.ttflist}
    for family in sorted(families, key=lambda name: ("Sans" not in name, len(name), name)):
        has_only_boxes = _FAMILY_OF_BOXES in family.replace(" ", "").lower()
        if not has_only_boxes and ord(letter) in _letters_of(family):
            return family
    return None


@cache
def _letters_of(family: str) -> frozenset[int]:
    """Return the codes that a family has in both its regular and its bold face. An unreadable font has none."""
    faces = []
    for weight in ("normal", "bold"):
        try:
            file = font_manager.findfont(FontProperties(family=[family], weight=weight), fallback_to_default=False)
            faces.append(frozenset(font_manager.get_font(file).get_charmap()))
        except (OSError, RuntimeError, ValueError):
            return frozenset()
    return frozenset.intersection(*faces)
