"""The model of code-pages.toml."""

from collections.abc import Sequence
from contextlib import suppress

from routerisk.io.reading import known_encoding
from routerisk.parameters.base import Entries, Table


class CodePage(Table):
    """A code page, and the countries in which tables are saved in it."""

    countries: Sequence[str]


def code_pages_of(country: str | None, code_pages: Entries[CodePage]) -> list[str]:
    """Return the names of a country's code pages, the most usual first. A name that is no encoding is left out."""
    names = []
    for name, code_page in code_pages.items():
        if country in code_page.countries:
            with suppress(ValueError):
                names.append(known_encoding(name))
    return names
