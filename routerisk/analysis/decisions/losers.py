"""This module counts who loses and who gains by a decision, street by street, with no netting."""

import numpy as np
import shapely

from routerisk.analysis.decisions.loser_wording import losers_in_words
from routerisk.analysis.decisions.street_names import street_network, streets_at, towns_at
from routerisk.analysis.geometry import areas_of
from routerisk.compute.arrays import Array, group_indices, intern
from routerisk.risk.convolution import FINE_M
from routerisk.risk.risk_change import HOME_M, Homes, RiskChange
from routerisk.schemas.losers import AffectedPeople, LosersAndGainers, PeopleByFactor, PeopleInTown, PeopleOnStreet
from routerisk.schemas.study import Headcount
from routerisk.storage.data import NetworkData, StudyData

_FACTORS = (1.1, 2.0, 10.0)
_LEAST_PEOPLE = 0.5  # A street with fewer is counted in the sums, but is not listed.
_LEAST_DRAWN_M = 2 * HOME_M
_MOST_SQUARES_DRAWN = 8000  # Beyond so many, the squares on the map are made larger.


def losers_and_gainers(study: StudyData, change: RiskChange, *, is_of_trips: bool = False) -> LosersAndGainers:
    """Return the people whose individual risk rises and those whose risk falls, by street and by town."""
    notable = study.parameters.decisions.notable_change
    roads = street_network(study)
    losers = _affected(roads, change.losers)
    gainers = _affected(roads, change.gainers)
    return LosersAndGainers(
        summary=losers_in_words(losers, gainers, notable, is_of_trips=is_of_trips),
        losers=losers,
        gainers=gainers,
        least_share=notable.least_share,
        least_per_year=notable.least_per_year,
    )


def _affected(roads: NetworkData, homes: Homes) -> AffectedPeople:
    least_per_year = roads.parameters.decisions.notable_change.least_per_year
    times = _times(homes, least_per_year)
    streets = streets_at(roads, homes.xy, of_homes=True)
    towns = towns_at(roads, homes.xy)
    names, name_of_home = intern(zip(streets, towns, strict=True))
    on_streets = [(names[key[0]], members) for key, members in group_indices(name_of_home[:, None])]
    on_streets = [(name, members) for name, members in on_streets if _is_anybody(homes.people[members])]
    weight = homes.people.sum(axis=1) * abs(homes.after - homes.before)
    on_streets.sort(key=lambda entry: -weight[entry[1]].sum())
    side_m = _drawn_side_m(homes.xy)
    # Where a risk is next to none on one side, the factor is at least that over the least risk that counts.
    at_least = np.maximum(homes.before, homes.after) / np.minimum(homes.before, homes.after).clip(min=least_per_year)
    listed = [
        _on_street(roads, street, town, homes.select(members), times[members], side_m)
        for (street, town), members in on_streets
    ]
    factors = [_highest(times, homes.people), *(street.most_times for street in listed)]
    risks = [_highest(homes.after, homes.people) or 0, *(street.highest_risk_after for street in listed)]
    return AffectedPeople(
        people=_headcount(homes.people),
        by_factor=[
            PeopleByFactor(at_least_times=factor, people=_headcount(homes.people[at_least >= factor]))
            for factor in _FACTORS
        ],
        most_times=max(filter(None, factors), default=None),
        without_risk_on_one_side=_headcount(homes.people[np.isnan(times)]),
        highest_risk_after=max(risks),
        towns=_by_town(towns, homes.people),
        streets=listed,
    )


def _times(homes: Homes, least_per_year: float) -> Array:
    """Return the factor between the two risks on each square, or NaN where the lower is next to none."""
    lower = np.minimum(homes.before, homes.after)
    higher = np.maximum(homes.before, homes.after)
    return np.asarray(np.divide(higher, lower, out=np.full(len(lower), np.nan), where=lower >= least_per_year))


def _highest(values: Array, people: Array) -> float | None:
    """Return the highest value that a whole person has, or None if nobody has one.

    People are spread thinly over open land, so the highest of all would be that of a sliver of a person on the verge.
    """
    known = np.flatnonzero(~np.isnan(values))
    if not len(known):
        return None
    highest_first = known[np.argsort(-values[known])]
    so_far = np.cumsum(people[highest_first].max(axis=1))
    return float(values[highest_first[np.searchsorted(so_far, min(1, so_far[-1] / 2))]])


def _headcount(people: Array) -> Headcount:
    day, night = people.sum(axis=0).round(1).tolist()
    return Headcount(day=day, night=night)


def _is_anybody(people: Array) -> bool:
    return bool(people.sum(axis=0).max() >= _LEAST_PEOPLE)


def _by_town(towns: Array, people: Array) -> list[PeopleInTown]:
    names, town_of_home = intern(towns)
    by_town = [
        PeopleInTown(town=names[key[0]], people=_headcount(people[members]))
        for key, members in group_indices(town_of_home[:, None])
        if names[key[0]] and _is_anybody(people[members])
    ]
    return sorted(by_town, key=lambda entry: -max(entry.people.day, entry.people.night))


def _on_street(roads: NetworkData, street: str, town: str, homes: Homes, times: Array, side_m: float) -> PeopleOnStreet:
    projection = roads.map.projection
    weight = homes.people.sum(axis=1)
    middle_xy = np.average(homes.xy, axis=0, weights=weight)
    nearest_home = np.hypot(*(homes.xy - middle_xy).T).argmin()
    lon, lat = projection.to_degrees(homes.xy[[nearest_home]])[0].tolist()
    before = float(np.average(homes.before, weights=weight))
    after = float(np.average(homes.after, weights=weight))
    most_times = _highest(times, homes.people)
    if most_times and min(before, after) >= roads.parameters.decisions.notable_change.least_per_year:
        most_times = max(most_times, after / before, before / after)  # On a street of few, the mean may be higher.
    return PeopleOnStreet(
        street=street,
        town=town or None,
        people=_headcount(homes.people),
        risk_before=before,
        risk_after=after,
        most_times=most_times,
        highest_risk_after=max(_highest(homes.after, homes.people) or 0, after),
        lat=lat,
        lon=lon,
        geometry=areas_of(np.array([_land_of(homes.xy, side_m)]), projection)[0],
    )


def _squares(xy: Array, side_m: float) -> Array:
    """Return the squares that hold some points, each as a complex number: its column, and its row times i."""
    return np.unique((xy // side_m) @ [1, 1j])


def _drawn_side_m(xy: Array) -> float:
    side_m = _LEAST_DRAWN_M
    while len(_squares(xy, side_m)) > _MOST_SQUARES_DRAWN:
        side_m *= 2
    return side_m


def _land_of(xy: Array, side_m: float) -> shapely.Geometry:
    """Return the squares that hold some homes, as one shape."""
    squares = _squares(xy, side_m)
    west = squares.real * side_m - FINE_M / 2
    south = squares.imag * side_m - FINE_M / 2
    return shapely.simplify(shapely.union_all(shapely.box(west, south, west + side_m, south + side_m)), 0)
