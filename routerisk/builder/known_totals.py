"""The totals that a build knows of come from its user and from its map's tags. Each is matched to its homes here."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import shapely

from routerisk.builder.parsed_map import ParsedMap
from routerisk.errors import InputError
from routerisk.exposure.given_totals import GivenArea, find_place, nearest_name, read_given_areas
from routerisk.exposure.people import People
from routerisk.exposure.place_extents import Extent, Obstacle, PlaceExtents, lies_within
from routerisk.exposure.totals import Homes, KnownTotal, cut_along_outlines
from routerisk.io.numerals import read_headcount
from routerisk.io.osm_places import MappedPlace
from routerisk.notices import Notice
from routerisk.notices.residents import POPULATION_TAG_UNREADABLE, POPULATION_TAG_UNUSED, RESIDENTS_ROWS_SKIPPED
from routerisk.parameters.population import Totals

_MOST_LISTED = 8
_LONGEST_TAG_SHOWN = 30
_REASONS: dict[Obstacle, str] = {
    "cut": "the map does not hold the whole place",
    "no extent": "a point of that kind does not tell how far the place reaches",
}


class TotalsSettings(NamedTuple):
    """These are the keys of a study.toml that say which totals the estimate is scaled to."""

    residents: int | Path | None = None
    map_totals: bool = True
    skip_unmatched: bool = False


class MatchedTotals(NamedTuple):
    """These are the people, cut along the places' outlines, the totals that index them, and what was passed over."""

    people: People
    totals: list[KnownTotal]
    notices: list[Notice]


def listed(names: Sequence[str]) -> str:
    """Return the first few of some names as a list in a sentence."""
    shown = ", ".join(names[:_MOST_LISTED])
    if len(names) > _MOST_LISTED:
        return f"{shown} and {len(names) - _MOST_LISTED:,} more"
    return shown


def match_totals(
    people: People, settings: TotalsSettings, parsed_map: ParsedMap, area: shapely.Polygon, rules: Totals
) -> MatchedTotals:
    """Return the totals of the user and of the map. One total for the whole map takes the place of all the map's."""
    if isinstance(settings.residents, int):
        whole = KnownTotal("the whole map", settings.residents, Homes(people).all, "map", is_given=True)
        return MatchedTotals(people, [whole], [])
    projected_map = parsed_map.projected_map
    places = projected_map.osm.places
    tagged = [place for place in places if settings.map_totals and place.population is not None]
    if not tagged and not settings.residents:
        return MatchedTotals(people, [], [])

    extents = PlaceExtents(places, projected_map.projection, area, parsed_map.roads.links.vertex_xy, rules)
    given: list[GivenArea] = []
    flaw_notices: list[Notice] = []
    if settings.residents:
        given, flaw_notices = read_given_areas(settings.residents, projected_map.projection)
    place_of_row = _places_of_rows(given, extents)
    mapped, notices = _read_tags(tagged, extents, set(place_of_row.values()))
    residents = mapped | {place: row.residents for row, place in place_of_row.items()}
    outlines = [extents.outline_of(place) for place in residents] + [row.outline for row in given]
    people = cut_along_outlines(people, [outline for outline in outlines if outline is not None])
    homes = Homes(people)
    found = extents.extents(residents, homes)

    totals = []
    unmatched = []
    for row in given:
        extent = found.get(place_of_row[row]) if row in place_of_row else None
        if row.outline is not None:
            extent = Extent(homes.within(row.outline), "outline") if lies_within(row.outline, area, rules) else "cut"
        if isinstance(extent, Extent):
            totals.append(KnownTotal(row.name, row.residents, extent.homes, extent.kind, is_given=True))
        elif settings.skip_unmatched:
            unmatched.append(row.name)
        else:
            raise _unmatched_error(row, extent, extents)
    if unmatched and isinstance(settings.residents, Path):
        notices.append(RESIDENTS_ROWS_SKIPPED(file=settings.residents.name, places=listed(unmatched)))

    for place, number in mapped.items():
        extent = found[place]
        if isinstance(extent, Extent):
            totals.append(KnownTotal(place.label, number, extent.homes, extent.kind, is_given=False))
    for obstacle, reason in _REASONS.items():
        unused = [f"{place.label} ({number:,.0f})" for place, number in mapped.items() if found[place] == obstacle]
        if unused:
            notices.append(POPULATION_TAG_UNUSED(places=listed(unused), reason=reason))
    return MatchedTotals(people, totals, notices + flaw_notices)


def _places_of_rows(given: Sequence[GivenArea], extents: PlaceExtents) -> dict[GivenArea, MappedPlace]:
    """Return the place of each row that names one. A place that stands twice is refused."""
    row_of_place: dict[MappedPlace, GivenArea] = {}
    for row in given:
        place = find_place(row, extents) if row.outline is None else None
        if place in row_of_place:
            raise InputError(f"{row.where}: {row.name} stands twice. Keep one row for it.")
        if place:
            row_of_place[place] = row
    return {row: place for place, row in row_of_place.items()}


def _read_tags(
    tagged: Sequence[MappedPlace], extents: PlaceExtents, given: set[MappedPlace]
) -> tuple[dict[MappedPlace, float], list[Notice]]:
    """Return the population of each tagged place that is not `given`, and a notice of the tags that cannot be read.

    A place that is mapped both as a point and as an outline is taken once, with the outline's figure.
    """
    numbers = {place: read_headcount(place.population or "") for place in tagged}
    residents: dict[MappedPlace, float] = {}
    unreadable = []
    for place, number in numbers.items():
        outlined = extents.outlined(place)
        is_repeated = outlined != place and numbers.get(outlined) is not None
        if number is None:
            unreadable.append(f'{place.label} ("{(place.population or "")[:_LONGEST_TAG_SHOWN]}")')
        elif outlined not in given and not is_repeated:
            residents[place] = number
    if unreadable:
        return residents, [POPULATION_TAG_UNREADABLE(places=listed(unreadable))]
    return residents, []


def _unmatched_error(row: GivenArea, obstacle: Obstacle | None, extents: PlaceExtents) -> InputError:
    if obstacle is None:
        return InputError(
            f'{row.where}: the map has no place called "{row.name}".{nearest_name(row, extents)} '
            "Write its name as the map does, or give the areas as a layer of polygons."
        )
    return InputError(
        f"{row.where}: the residents of {row.name} cannot be placed, as {_REASONS[obstacle]}. "
        "Take a larger map, leave the area out, or give a polygon of the part on the map with that part's residents."
    )
