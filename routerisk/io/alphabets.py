"""This module says whether the words of a text could be those of a language that its code page was made for."""

# ruff: noqa: RUF001

import re
import unicodedata
from collections.abc import Collection
from itertools import pairwise

WESTERN = "cp1252"

# These are the letters beyond ASCII of each language, by the Windows code page that holds them.
_ALPHABETS = {
    WESTERN: (
        "äöüßé",  # German
        "åäöéüšž",  # Swedish and Finnish
        "åæøéèêóòôü",  # Danish and Norwegian
        "àâçéèêëîïôœùûüÿ",  # French
        "áäéèëíïóöúü",  # Dutch
        "áéíñóúü",  # Spanish and Irish
        "àçéèíïòóúü",  # Catalan
        "àáâãçéêíóôõúü",  # Portuguese
        "àèéìíîòóùú",  # Italian
        "äöõüšž",  # Estonian
    ),
    "cp1250": (
        "áčďéěíňóřšťúůýž",  # Czech
        "áäčďéíĺľňóôŕšťúýž",  # Slovak
        "ąćęłńóśźż",  # Polish
        "áéíóöőúüű",  # Hungarian
        "čćđšž",  # Croatian and Slovene
        "ăâîşţ",  # Romanian
        "çë",  # Albanian
        "äöüßé",  # German
    ),
    "cp1254": ("âçğıîöşûü",),  # Turkish
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),  # Lithuanian, Latvian and Estonian
}
_SCRIPTS = {"cp1251": "CYRILLIC", "cp1253": "GREEK"}
WINDOWS_PAGES = (WESTERN, "cp1250", "cp1251", "cp1253", "cp1254", "cp1257")

# A sign that may stand beside a word ends it. Any other sign within a word is a letter that was read wrongly.
_WORD = re.compile(r"[^\x00-@\[-`{-\x7f\s‘’‚“”„‹›«»–—…•·°²´€§×™®©ºªµ№]+")
_CUBIC_METRES = "m³"
_GREEK_ACCENTS = frozenset("άέήίόύώΐΰ")
_CYRILLIC_VOWELS = frozenset("аеёиіїоуъыэєюяр")
_LONGEST_WORD_OF_ACCENTS = 3


def foreign_words(text: str) -> list[str]:
    """Return the distinct words of a text that hold a letter beyond ASCII."""
    words = dict.fromkeys(_WORD.findall(text.replace(_CUBIC_METRES, "")))
    return [word for word in words if not word.isascii() and any(map(str.isalpha, word))]


def is_well_formed(word: str) -> bool:
    """Return whether a word has only letters, of one script, and no accented capital after a small letter."""
    if not word.isalpha():
        return False
    scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in word}
    if len(scripts) > 1:
        return False
    for before, letter in pairwise(word):
        if before.islower() and letter.isupper() and not letter.isascii() and before != "ß":
            return False
    has_plain_letter = any(map(str.isascii, word))
    return scripts != {"LATIN"} or has_plain_letter or len(word) <= _LONGEST_WORD_OF_ACCENTS


def could_be_written(word: str, code_page: str) -> bool:
    """Return whether a word could belong to a language of one of the `WINDOWS_PAGES`."""
    if not is_well_formed(word):
        return False
    if code_page in _ALPHABETS:
        return is_one_language([word], code_page)
    if not unicodedata.name(word[0], "").startswith(_SCRIPTS[code_page]):
        return False
    if _SCRIPTS[code_page] == "GREEK":
        return "ς" not in word[:-1] and sum(letter in _GREEK_ACCENTS for letter in word) <= 1
    return word[0].lower() not in "ьы" and (len(word) < 4 or not _CYRILLIC_VOWELS.isdisjoint(word.lower()))


def is_one_language(words: Collection[str], code_page: str) -> bool:
    """Return whether all the letters of some words are in one of the Latin alphabets of a code page."""
    text = "".join(words).replace("İ", "ı").lower()
    letters = {letter for letter in text if not letter.isascii()}
    return any(letters <= set(alphabet) for alphabet in _ALPHABETS.get(code_page, ()))
