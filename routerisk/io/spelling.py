"""This module brings names and headings into the form in which they are compared."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

# Unicode does not take these letters apart into a plain letter and an accent.
_PLAIN_LETTERS = str.maketrans("ħłøđıæ", "hlodia")
_ACCENT_OR_APOSTROPHE = re.compile("[\u0300-\u036f'’`]")
_TURKISH_I = str.maketrans("İı", "ii")
_GREEK_WITHOUT_ACCENT = str.maketrans("άέήίόύώ", "αεηιουω")
_WORD = re.compile(r"[^\W_]+")


def plain_words(text: str) -> list[str]:
    """Return the words of a name, with no case, accents or punctuation."""
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return _WORD.findall(_ACCENT_OR_APOSTROPHE.sub("", decomposed).translate(_PLAIN_LETTERS))


def folded(text: str) -> str:
    """Return text as it is compared: letter case, spacing and the way accents are stored do not count."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def caseless(word: str) -> str:
    """Return a word without its case. Turkish capitals lose the dot of the i, and Greek ones their accent."""
    return word.translate(_TURKISH_I).casefold().translate(_GREEK_WITHOUT_ACCENT)


@lru_cache(maxsize=4096)
def column_key(heading: str) -> str:
    """Return the key of a column. `Flammable gas`, `flammable-gas` and `FLAMMABLE_GAS` all give `flammable_gas`."""
    return re.sub(r"[\s_\-\u2010-\u2014]+", "_", folded(heading)).strip("_#")


def column_keys(headings: Iterable[str]) -> list[str]:
    """Return a distinct key for each heading. Of `maxweight` and `maxweight_`, the longer keeps an underscore."""
    texts = list(headings)
    keys: dict[str, str] = {}
    for heading in sorted(texts, key=len):
        key = column_key(heading)
        while key in keys.values():
            key += "_"
        keys[heading] = key
    return [keys[heading] for heading in texts]


def joined_key(key: str) -> str:
    """Return a column key without the breaks between its words, so that `FlammableGas` matches it too."""
    return key.replace("_", "")


def plain_whole(text: str) -> str:
    """Return a whole number that serves as a name, without the `.0` that a column of floats gives it."""
    if text.isdecimal():
        return text
    return re.sub(r"^(\d+)[.,]00?$", r"\1", text)
