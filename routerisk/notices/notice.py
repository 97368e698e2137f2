"""A notice, the type that it is made from, and the wording of its cure for each interface."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, Field
from pydantic.json_schema import SkipJsonSchema

from routerisk.cures import Cure, Interface

Level = Literal["serious", "caution", "info"]
"""How much a notice weighs.

- `serious`: acting on the answer unchecked may break the law, or the answer leaves out something that the user gave.
- `caution`: a figure may be well off.
- `info`: worth knowing, and no reason to doubt the answer.
"""
Topic = Literal[
    "answer",
    "everything",
    "lines",
    "routes",
    "flows",
    "people",
    "totals",
    "weather",
    "nature",
    "waterways",
    "pipelines",
]
"""What a notice bears on. A report repeats each notice of its study whose topic its result rests on.

- `answer`: only the answer that it is made for. No study holds such a notice.
- `everything`: every result of the study.
- `lines`: where the roads and other lines run, and what kind they are.
- `routes`: which routes can be found, and whether they are legal.
- `flows`: the yearly transports, and how their cargoes are modelled.
- `people`: how many people there are, and where.
- `totals`: the figures of a whole network, but not those of one trip or one site.
- `weather`, `nature`: the wind that clouds drift with, and the harm to nature.
- `waterways`, `pipelines`: any result that counts that mode, or is meant to count all modes.
"""
Value = str | int | float  # Without int, a count would be worded as "3.0" in a cure.

_LEVELS: tuple[Level, ...] = get_args(Level)


class Notice(BaseModel):
    """Something that may make an answer wrong or incomplete."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    code: str = Field(description="Names the kind of notice. It stays the same when the wording changes")
    level: Level
    text: str = Field(description="What is the matter, and what to do about it")

    # The engine keeps the parts of the text, so that it can be worded again. Answers do not show them.
    problem: SkipJsonSchema[str] = Field("", exclude=True, repr=False)
    cure: SkipJsonSchema[Cure | None] = Field(None, exclude=True, repr=False)
    values: SkipJsonSchema[dict[str, Value]] = Field(default_factory=dict, exclude=True, repr=False)

    def __hash__(self) -> int:
        return hash((self.code, self.text))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Notice) and (self.code, self.text) == (other.code, other.text)

    def __str__(self) -> str:
        return self.text

    @classmethod
    def of(cls, code: str, level: Level, problem: str, cure: Cure | None, values: Mapping[str, Value]) -> Self:
        """Return a notice from its parts, worded plainly."""
        text = problem
        if cure:
            text = f"{problem} {cure.worded_for('plain').format_map(values)}"
        return cls(code=code, level=level, text=text, problem=problem, cure=cure, values=dict(values))

    def worded_for(self, interface: Interface) -> Self:
        """Return this notice with its cure in an interface's own terms."""
        if self.cure is None:
            return self
        cure = self.cure.worded_for(interface).format_map(self.values)
        return self.model_copy(update={"text": f"{self.problem} {cure}"})

    def about(self, subject: str) -> Self:
        """Return this notice with the trip, track or source that it concerns named before it."""
        return self.model_copy(update={"text": f"{subject}: {self.text}", "problem": f"{subject}: {self.problem}"})


@dataclass(frozen=True)
class NoticeType:
    """One kind of notice. Its `problem` and its `cure` are templates for `str.format`.

    Every kind that the package declares says what it `bears_on`.
    """

    code: str
    level: Level
    problem: str
    cure: Cure | None = None
    bears_on: Topic | None = None

    def __call__(self, **values: Value) -> Notice:
        """Return a notice of this kind, with these values in its text."""
        return Notice.of(self.code, self.level, self.problem.format_map(values), self.cure, values)


def gravest_first(notices: Iterable[Notice]) -> list[Notice]:
    """Return each distinct notice once, the gravest first, and otherwise in the order given."""
    return sorted(dict.fromkeys(notices), key=lambda notice: _LEVELS.index(notice.level))
