"""This module finds the code page of a text that is not Unicode, and asks for it where that stays in doubt.

The map's own names come first, then the code pages of its country, and last the alphabets of the languages.
"""

import codecs
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from routerisk.cures import Cure
from routerisk.errors import Candidate, InputError, Unmatched, with_cure, with_unmatched
from routerisk.io import alphabets
from routerisk.io.alphabets import WESTERN, WINDOWS_PAGES
from routerisk.io.reading import current_reading
from routerisk.io.spelling import caseless
from routerisk.wording import listed

# Only the map's names or its country can speak for one of these.
_RARER_PAGES = ("iso8859-2", "iso8859-7", "cp850", "cp852", "cp857", "cp866", "cp737", "koi8-r", "mac-roman")
_LINE_BEYOND_ASCII = re.compile(rb"^[^\x80-\xff\r\n]*+[\x80-\xff][^\r\n]*+", re.MULTILINE)
_SAMPLE_BYTES = 200_000
_SHORTEST_TELLING_WORD = 3
_SHARE_OF_SOUND_WORDS = 0.9
_WORDS_FOR_STATISTICS = 50
# Statistics cannot tell similar code pages apart, so another must read this much better than the western one.
_UNUSUAL_PAGE_PENALTY = 0.05
_READINGS_SHOWN = 4


class _Decoding(NamedTuple):
    """This is a sample of a text as one code page gives it, with its words that hold a letter beyond ASCII."""

    page: str
    text: str
    words: list[str]

    def mostly(self, is_sound: Callable[[str], bool]) -> bool:
        """Return whether nearly all the words pass a test."""
        return sum(map(is_sound, self.words)) >= _SHARE_OF_SOUND_WORDS * len(self.words)

    @property
    def fits_its_languages(self) -> bool:
        """This is true if the words could belong to the languages of a Windows code page."""
        if self.page not in WINDOWS_PAGES:
            return False
        return self.mostly(lambda word: alphabets.could_be_written(word, self.page))


def usual_name(code_page: str) -> str:
    """Return the name by which a spreadsheet or an editor offers a code page."""
    return re.sub("^iso8859", "iso-8859", re.sub("^cp(?=125)", "windows-", code_page))


def choose_code_page(data: bytes, path: Path, may_guess: bool = False) -> str:
    """Return the code page of bytes that are not UTF-8.

    Raises:
        InputError: Several code pages may be right, or none is. With `may_guess`, the likeliest is returned instead.
    """
    reading = current_reading()
    usual = [codecs.lookup(page).name for page in reading.usual_code_pages()]
    sample = _sample(data)
    possible = _decodings(data, sample, [*usual, *WINDOWS_PAGES, *_RARER_PAGES])
    named = _best_named(possible, reading.words_on_map())
    if len(named) < len(possible) and _agree(named):
        return named[0].page
    of_country = [one for one in named if one.page in usual and one.mostly(alphabets.is_well_formed)]
    fitting = [one for one in named if one.fits_its_languages]
    # A country may have several code pages, of which the first is by far the most usual.
    if of_country and (of_country[0].page == usual[0] or not fitting):
        return of_country[0].page
    page = _by_language(fitting) or _by_statistics(sample, fitting or named)
    if page:
        return page
    if may_guess:
        return next((one.page for one in fitting or named), "latin-1")
    raise _doubt_error(path, fitting, named)


def _sample(data: bytes) -> bytes:
    """Return the first distinct lines that hold a byte beyond ASCII."""
    lines: dict[bytes, None] = {}
    size = 0
    for match in _LINE_BEYOND_ASCII.finditer(data.replace(b"\r", b"\n")):
        if match[0] not in lines:
            lines[match[0]] = None
            size += len(match[0])
        if size > _SAMPLE_BYTES:
            break
    return b"\n".join(lines)


def _decodings(data: bytes, sample: bytes, pages: Sequence[str]) -> list[_Decoding]:
    """Return the sample in each code page that has a character for every byte of the data."""
    decodings = []
    for page in dict.fromkeys(pages):
        with suppress(UnicodeDecodeError):
            data.decode(page)
            text = sample.decode(page)
            decodings.append(_Decoding(page, text, alphabets.foreign_words(text)))
    return decodings


def _best_named(decodings: list[_Decoding], words_on_map: frozenset[str]) -> list[_Decoding]:
    """Return the decodings in which the most words are the map's."""
    counts = []
    for decoding in decodings:
        telling = [word for word in decoding.words if len(word) >= _SHORTEST_TELLING_WORD]
        counts.append(len(words_on_map.intersection(map(caseless, telling))))
    return [decoding for decoding, count in zip(decodings, counts, strict=True) if count == max(counts)]


def _agree(decodings: list[_Decoding]) -> bool:
    return len({decoding.text for decoding in decodings}) == 1


def _by_language(fitting: list[_Decoding]) -> str | None:
    """Return the code page that the alphabets leave. The western one wins, unless only another gives one language."""
    with_words = [decoding for decoding in fitting if decoding.words]
    if _agree(with_words) and len(with_words) == len(fitting):
        return fitting[0].page
    western = next((decoding for decoding in fitting if decoding.page == WESTERN), None)
    if western is None:
        return None
    if alphabets.is_one_language(western.words, WESTERN):
        return WESTERN
    rivals = [one for one in with_words if one.text != western.text and alphabets.is_one_language(one.words, one.page)]
    if rivals:
        return None
    return WESTERN


def _by_statistics(sample: bytes, decodings: list[_Decoding]) -> str | None:
    """Return the Windows code page in which a long text looks least like noise, or None for a short one."""
    long = [one for one in decodings if one.page in WINDOWS_PAGES and len(one.words) >= _WORDS_FOR_STATISTICS]
    pages = [decoding.page for decoding in long if decoding.mostly(alphabets.is_well_formed)]
    if not pages:
        return None
    from charset_normalizer import from_bytes

    noise = {}
    for match in from_bytes(sample, cp_isolation=pages):
        for page in set(pages).intersection(match.could_be_from_charset):
            noise[page] = match.chaos + _UNUSUAL_PAGE_PENALTY * (page != WESTERN)
    return min((page for page in pages if page in noise), key=lambda page: noise[page], default=None)


def _doubt_error(path: Path, fitting: list[_Decoding], possible: list[_Decoding]) -> InputError:
    """Return the error that asks for the encoding, with a word of the file as each code page gives it."""
    candidates = []
    for decoding in [*fitting, *(one for one in possible if one not in fitting)]:
        sample = max(decoding.words, key=len, default=decoding.text)[:40]
        candidates.append(Candidate(usual_name(decoding.page), sample="".join(filter(str.isprintable, sample))))
    shown = candidates[: len(fitting)][:_READINGS_SHOWN] or candidates[:_READINGS_SHOWN]
    readings = listed([f'"{candidate.sample}" in {candidate.value}' for candidate in shown])
    example = shown[0].value
    cure = Cure(
        plain=f"Save it as UTF-8, or give its encoding, such as {example}.",
        command_line=f"Save it as UTF-8, or pass the right one, as in --encoding {example}.",
        python=f'Save it as UTF-8, or pass the right one, as in encoding="{example}".',
        application="Choose the one that reads rightly.",
    )
    error = InputError(f"{path} is not UTF-8, and its encoding is in doubt: it reads {readings}.")
    return with_unmatched(with_cure(error, cure), [Unmatched("encoding", path, shown[0].sample or "", candidates)])
