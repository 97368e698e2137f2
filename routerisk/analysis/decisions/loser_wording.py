"""This module says in plain sentences who loses and who gains by a decision."""

from itertools import groupby

from routerisk.parameters.decisions import NotableChange
from routerisk.schemas.losers import AffectedPeople
from routerisk.schemas.study import Headcount
from routerisk.wording import chance_a_year, counted, listed, percentage, round_number

_MOST_STREETS = 3
_MOST_TOWNS = 3
_DOUBLED = 2


def is_anybody(people: Headcount) -> bool:
    """Return whether a headcount rounds to at least one person, by day or by night."""
    return round(max(people.day, people.night)) >= 1


def people_in_words(people: Headcount) -> str:
    """Return a headcount as "800 residents (1,200 people by day)". Those who are there by night count as residents."""
    by_day = f"{counted(_rounded(people.day), 'person', 'people')} by day"
    if round(people.night) < 1:
        return by_day
    residents = counted(_rounded(people.night), "resident")
    if round(people.day) < 1:
        return residents
    return f"{residents} ({by_day})"


def rise_in_words(times: float) -> str:
    """Return a factor above 1 as "7 times as high" or "30% higher"."""
    if times >= _DOUBLED:
        return f"{round_number(times)} times as high"
    return f"{percentage(times - 1)} higher"


def losers_in_words(
    losers: AffectedPeople, gainers: AffectedPeople, notable: NotableChange, *, is_of_trips: bool
) -> str:
    """Return the sentences on the losers, and then one on the gainers."""
    risk = "risk from these trips" if is_of_trips else "risk"
    if is_anybody(losers.people):
        sentences = [f"The {risk} rises for about {people_in_words(losers.people)}{_where(losers)}."]
        sentences += _how_much(losers)
    else:
        sentences = [
            f"Nobody who lives or works there now has their {risk} raised notably, which is by over "
            f"{notable.least_share * 100:g}% and by over {chance_a_year(notable.least_per_year)}."
        ]
    if is_anybody(gainers.people):
        sentences.append(f"It falls for about {people_in_words(gainers.people)}{_where(gainers)}.")
    elif is_anybody(losers.people):
        sentences.append("It falls notably for nobody.")
    return " ".join(sentences)


def _rounded(count: float) -> float:
    return float(f"{count:.2g}")


def _where(affected: AffectedPeople) -> str:
    """Return a clause, after a comma, on the weightiest streets with their towns, and on any further towns."""
    streets = affected.streets[:_MOST_STREETS]
    if not streets:
        return ""
    named_towns = list(dict.fromkeys(street.town for street in streets))
    parts = []
    by_town = sorted(streets, key=lambda street: named_towns.index(street.town))
    for town, in_town in groupby(by_town, key=lambda street: street.town):
        part = f"along {listed([street.street for street in in_town])}"
        if town:
            part += f" in {town}"
        parts.append(part)
    text = ", and ".join(parts)
    if len(affected.streets) > len(streets):
        text = f"most of all {text}"
    other_towns = [entry.town for entry in affected.towns if entry.town not in named_towns]
    if other_towns:
        text += f", and also in {listed(other_towns, most=_MOST_TOWNS)}"
    return f", {text}"


def _how_much(losers: AffectedPeople) -> list[str]:
    """Return the sentences on how many times the losers' risk rises, and on how high it then is."""
    sentences = []
    doubled = next(entry.people for entry in losers.by_factor if entry.at_least_times == _DOUBLED)
    if losers.most_times:
        sentence = f"At worst it becomes {rise_in_words(losers.most_times)}"
        if is_anybody(doubled):
            sentence += f", and it at least doubles for {people_in_words(doubled)}"
        sentences.append(f"{sentence}.")
    if is_anybody(losers.without_risk_on_one_side):
        sentences.append(f"Of the losers, {people_in_words(losers.without_risk_on_one_side)} had next to none before.")
    highest = chance_a_year(losers.highest_risk_after, figure=True)
    sentences.append(f"The highest chance of death among them is then {highest}, for someone always outdoors there.")
    return sentences
