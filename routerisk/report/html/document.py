"""A report is made of parts, which become one file. All text is escaped, and pictures are images, which run nothing."""

import base64
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import jinja2

from routerisk.notices import Notice
from routerisk.report.plots import drawing
from routerisk.report.text.blocks import Table

Size = Literal["plot", "map", "overview", "close-up"]

_INCHES: Mapping[Size, tuple[float, float]] = {
    "plot": drawing.PLOT_INCHES,
    "map": drawing.MAP_INCHES,
    "overview": drawing.OVERVIEW_INCHES,
    "close-up": drawing.CLOSE_UP_INCHES,
}


class Picture(NamedTuple):
    """A plot or a map, with its caption."""

    caption: str
    draw: drawing.Drawing
    size: Size = "plot"

    @property
    def data_url(self) -> str:
        """The picture as an SVG image within a URL. It is drawn each time that this is read."""
        image = drawing.render_image(self.draw, "", "svg", _INCHES[self.size])
        return f"data:image/svg+xml;base64,{base64.b64encode(image).decode()}"


class Bullets(NamedTuple):
    """A list with a bullet before each text, under a heading if it has one."""

    texts: Sequence[str]
    heading: str = ""


class Code(NamedTuple):
    """A command, which is shown as it is to be typed."""

    text: str


class CloseUp(NamedTuple):
    """A small map of one place, with its facts beside it as pairs of a label and a text."""

    heading: str
    picture: Picture
    facts: Sequence[tuple[str, str]]


class Notices(NamedTuple):
    """A list of notices, each with its level."""

    notices: Sequence[Notice]


Part = str | Table | Picture | Bullets | Code | CloseUp | Notices
"""A part of a section. A string is a paragraph."""
Sections = Mapping[str, Sequence[Part]]


class LayNotice(NamedTuple):
    """A notice as page one words it."""

    text: str
    is_serious: bool


@dataclass(frozen=True)
class PageOne:
    """The first page of a report, which a councillor can read without the rest.

    Attributes:
        about: What the report is about.
        headline: The finding, in one sentence.
        finding: The paragraphs that follow it.
        sureness: The sentences on how sure it is.
        actions: What to do, the most important first.
        picture: A map, or a plot where there is no map.
        table: A short table without symbols, where the finding compares several things.
        verdict: The verdict that colours the finding, if there is one.
    """

    about: str
    headline: str
    finding: Sequence[str]
    sureness: Sequence[str]
    actions: Sequence[str]
    picture: Picture | None
    table: Table | None = None
    verdict: str = ""


class Report(NamedTuple):
    """A whole report: its first page, the analyst's part and the annex. A section with no parts is left out."""

    kind: str
    title: str
    byline: str
    page_one: PageOne
    lay_notices: Sequence[LayNotice]
    analysis: Sections
    annex: Sections


def render(report: Report, type_pt: float, runs_over: bool, in_lay_words: Callable[[str], str]) -> str:
    """Return the HTML of a report, whose first page is in a type of this size and goes through `in_lay_words`.

    A first page that `runs_over` is not held to one sheet.
    """
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["lay"] = in_lay_words
    environment.tests["picture"] = lambda part: isinstance(part, Picture)
    environment.tests["bullets"] = lambda part: isinstance(part, Bullets)
    environment.tests["code"] = lambda part: isinstance(part, Code)
    environment.tests["table"] = lambda part: isinstance(part, Table)
    environment.tests["close_up"] = lambda part: isinstance(part, CloseUp)
    environment.tests["notices"] = lambda part: isinstance(part, Notices)
    return environment.get_template("report.html").render(report=report, type_pt=type_pt, runs_over=runs_over)


def texts_in(part: Part) -> Iterator[str]:
    """Yield every text that a part shows, but those within its pictures."""
    match part:
        case str():
            yield part
        case Table():
            yield from (part.title, *part.headings)
            for row in part.rows:
                yield from row
        case Picture():
            yield part.caption
        case Bullets():
            yield from part.texts
        case CloseUp():
            for fact in part.facts:
                yield from fact
        case Notices():
            yield from (notice.text for notice in part.notices)
