"""The models of trans.toml: the criteria and classes of the TRANS grading."""

from collections.abc import Sequence

from pydantic import Field

from routerisk.parameters.base import Entries, Number, Numbers, Table


class Relevance(Table):
    """The factor that each class, A to D, gives a criterion and a volume."""

    criterion: Entries[Number]
    volume: Entries[Number]


class GradeLimits(Table):
    """The upper limits of grades 1 to 9. None means geometric steps."""

    limits: Numbers


class NoFlow(Table):
    """The largest yearly flow that counts as none."""

    up_to: Number = Field(ge=0)


class TransCriterion(Table):
    """One criterion of a segment, with what each of its classes means."""

    weight: Number
    takes: str | None = Field(default=None, description="The unit of a measured value")
    limits: Numbers | None = Field(default=None, description="The upper limits of the first three classes")
    passenger_limits: Numbers | None = None
    opens: Numbers = Field(default=(), description="The limits that belong to the class above them")
    bare: Numbers | None = Field(default=None, description="The range in which a number without a unit is believed")
    order: str = Field(default="ABCD", description="The classes, from the lowest value up")
    A: str | None = None
    B: str | None = None
    C: str | None = None
    D: str | None = None
    words: Entries[str] | None = Field(default=None, description="The class that each word stands for")


class TransMode(Table):
    """The criteria and limits of one mode."""

    likelihood: GradeLimits
    volume: Entries[Numbers] = Field(description="By category, the upper limits of classes A to C")
    criteria: Entries[TransCriterion]
    defaults: Entries[str | Entries[str]] = Field(description="By criterion, a class, or a class by kind of way")


class RoadTags(Table):
    """How a road's tags are turned into classes."""

    steep_percent: Number
    too_steep_percent: Number
    smoothness: Entries[str]


class RailTags(Table):
    """How a railway's tags are turned into classes."""

    window_m: Number
    shortest_m: Number
    train_protection: Sequence[str]


class TransRoad(TransMode):
    """The criteria and limits of roads."""

    from_tags: RoadTags


class TransRail(TransMode):
    """The criteria and limits of railways."""

    from_tags: RailTags


class Trans(Table):
    """The content of trans.toml."""

    relevance: Relevance
    consequence: GradeLimits
    no_flow: NoFlow
    road: TransRoad
    rail: TransRail
    waterway: TransMode
    pipeline: TransMode

    def of_mode(self, mode: str) -> TransMode:
        """Return the tables of road, rail, waterway or pipeline."""
        modes = {"road": self.road, "rail": self.rail, "waterway": self.waterway, "pipeline": self.pipeline}
        return modes[mode]
