"""The people who lose and who gain by a decision are shown as tables, street by street."""

from collections.abc import Iterator

from routerisk.exposure.town_finder import with_town
from routerisk.report.text.blocks import Row, Table, table
from routerisk.schemas.losers import AffectedPeople, LosersAndGainers, PeopleOnStreet
from routerisk.schemas.study import Headcount
from routerisk.wording import change_in_words, counted, one_in, percentage, round_number

_MOST_LOSING_STREETS = 10
_MOST_GAINING_STREETS = 5
_ROUNDING = 1 + 1e-9
_PEOPLE = [">Residents", ">People\nby day"]


def tables(people: LosersAndGainers, suffix: str = "") -> Iterator[Table]:
    """Yield the tables of those who lose and of those who gain. `suffix` follows the first words of their titles."""
    losers = people.losers
    gainers = people.gainers
    if losers.streets or gainers.streets:
        yield _overview(people, suffix)
    if losers.streets:
        rows = [
            [*_street_cells(street), _at_worst(street), one_in(street.highest_risk_after)] for street in losers.streets
        ]
        headings = ["Street", *_PEOPLE, "Their risk", ">At worst", ">Highest chance\nof death a year"]
        yield table(f"Who loses{suffix}", headings, _cut(rows, losers, _MOST_LOSING_STREETS))
    if gainers.streets:
        rows = [_street_cells(street) for street in gainers.streets]
        yield table(
            f"Who gains{suffix}", ["Street", *_PEOPLE, "Their risk"], _cut(rows, gainers, _MOST_GAINING_STREETS)
        )


def _overview(people: LosersAndGainers, suffix: str) -> Table:
    rows: list[Row] = [
        [f"By over {people.least_share * 100:g}%", *_counts(people.losers.people), *_counts(people.gainers.people)]
    ]
    for losing, gaining in zip(people.losers.by_factor, people.gainers.by_factor, strict=True):
        label = f"By a factor of {losing.at_least_times:g} or more"
        rows.append([label, *_counts(losing.people), *_counts(gaining.people)])
    headings = ["Their own risk changes", ">Residents\nwho lose", ">By day", ">Residents\nwho gain", ">By day"]
    return table(f"Losers and gainers{suffix}, each counted where they are", headings, rows)


def _counts(people: Headcount) -> list[str]:
    return [f"{people.night:,.0f}", f"{people.day:,.0f}"]


def change_on(street: PeopleOnStreet) -> str:
    """Return what the risk of the people on a street does. A rise from next to none has no factor worth giving."""
    if street.risk_after > street.risk_before * (street.most_times or 1) * _ROUNDING:
        return "rises from next to none"
    return change_in_words(street.risk_before, street.risk_after)


def _street_cells(street: PeopleOnStreet) -> Row:
    return [with_town(street.street, street.town), *_counts(street.people), change_on(street)]


def _at_worst(street: PeopleOnStreet) -> str:
    if street.most_times is None:
        return "new"
    if street.most_times < 2:
        return f"+{percentage(street.most_times - 1)}"
    return f"{round_number(street.most_times)} times"


def _cut(rows: list[Row], affected: AffectedPeople, most: int) -> list[Row]:
    """Return the rows of the weightiest streets, and one that counts the people on all the others."""
    others = affected.streets[most:]
    if not others:
        return rows
    people = Headcount(day=sum(each.people.day for each in others), night=sum(each.people.night for each in others))
    return [*rows[:most], [f"and {counted(len(others), 'more street')}", *_counts(people)]]
