"""These say who loses and who gains by a decision. Each person counts where they are, before any netting."""

from pydantic import Field

from routerisk.schemas.base import Result
from routerisk.schemas.study import Areas, Headcount


class PeopleOnStreet(Result):
    """These are the people nearest to one street whose individual risk moves in the same direction."""

    street: str
    town: str | None = Field(description="This is null if the study knows no town there.")
    people: Headcount = Field(description="Those who live there count by night.")
    risk_before: float = Field(description="This is their mean individual risk a year.")
    risk_after: float
    most_times: float | None = Field(
        description="This is the greatest factor by which anyone's risk rises or falls. It is null if those people "
        "have next to no risk on one side."
    )
    highest_risk_after: float = Field(description="This is the highest individual risk that any of them then bears.")
    lat: float = Field(description="This is the home or workplace there that is nearest to the middle of them.")
    lon: float
    geometry: Areas | None = Field(description="These are the small squares of land on which they are.")


class PeopleInTown(Result):
    """These are the people of one town whose individual risk moves in the same direction."""

    town: str
    people: Headcount


class PeopleByFactor(Result):
    """These are the people whose individual risk rises, or falls, by at least a factor."""

    at_least_times: float
    people: Headcount


class AffectedPeople(Result):
    """These are all the people whose individual risk rises, or all those whose individual risk falls."""

    people: Headcount = Field(description="Those who live there count by night.")
    by_factor: list[PeopleByFactor] = Field(description="Each of these includes those that follow it.")
    most_times: float | None = Field(
        description="This is the greatest factor among the people who have a risk both before and after."
    )
    without_risk_on_one_side: Headcount = Field(
        description="Of losers, these had next to no risk before. Of gainers, these have next to none after."
    )
    highest_risk_after: float = Field(description="This is the highest individual risk that any of them then bears.")
    towns: list[PeopleInTown] = Field(description="The town with the most of them comes first.")
    streets: list[PeopleOnStreet] = Field(description="The street whose people's risk changes most in sum comes first.")


class LosersAndGainers(Result):
    """This counts the neighbours whose individual risk rises, and apart from them those whose risk falls."""

    summary: str = Field(description="This says the same in plain sentences, the losers first.")
    losers: AffectedPeople
    gainers: AffectedPeople
    least_share: float = Field(description="A change counts if it is over this share of a person's risk before.")
    least_per_year: float = Field(description="It must also be over this chance of death a year.")
