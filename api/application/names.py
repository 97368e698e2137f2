"""The names that users give become names of files and folders here, in a form that every system takes."""

import re
import unicodedata
from collections.abc import Collection
from itertools import count

from routerisk.io.spelling import plain_words

_LONGEST_STUDY_NAME = 48
_LONGEST_FILE_NAME_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", re.IGNORECASE)
_PUNCTUATION_KEPT = " ._-()+,"


def new_study_name(title: str, taken: Collection[str]) -> str:
    """Return a free name for a study's folder and address. It holds the title's Latin letters and digits."""
    words = [word for word in plain_words(title) if word.isascii()]
    name = "-".join(words)[:_LONGEST_STUDY_NAME].strip("-") or "study"
    if _WINDOWS_DEVICE.match(name):
        name += "-study"
    folded = {other.casefold() for other in taken}
    if name not in folded:
        return name
    return next(f"{name}-{number}" for number in count(2) if f"{name}-{number}" not in folded)


def safe_file_name(given: str) -> str:
    """Return an uploaded file's name without any folder before it, and without what a system would misread."""
    last_part = re.split(r"[/\\]", unicodedata.normalize("NFC", given))[-1]
    name = "".join(character if _is_kept(character) else "_" for character in last_part)
    name = name.encode()[-_LONGEST_FILE_NAME_BYTES:].decode(errors="ignore").rstrip(". ")
    if not name or name[0] in ".- " or _WINDOWS_DEVICE.match(name):
        return f"file{name}"
    return name


def _is_kept(character: str) -> bool:
    is_letter_mark_or_number = unicodedata.category(character)[0] in "LMN"
    return is_letter_mark_or_number or character in _PUNCTUATION_KEPT
