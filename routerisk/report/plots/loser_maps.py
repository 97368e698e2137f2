"""This map shows who loses and who gains by a decision, street by street and before any netting."""

import shapely
from matplotlib.artist import Artist

from routerisk.compute.arrays import Array
from routerisk.exposure.town_finder import with_town
from routerisk.report.plots.base_map import BaseMap, points_of, shapes_in_metres
from routerisk.report.plots.map_key import area_entry, marker_entry
from routerisk.report.plots.map_labels import Marker
from routerisk.report.text.losers import change_on
from routerisk.schemas.losers import AffectedPeople, LosersAndGainers
from routerisk.schemas.study import Headcount
from routerisk.storage.data import StudyData
from routerisk.wording import counted

_LOSER_COLOUR = "#ef7f62"
_GAINER_COLOUR = "#5fa8dc"
_LOSER_MARKER_COLOUR = "#a82a10"
_LETTERS = "ABCD"


def affected_points(study: StudyData, people: LosersAndGainers) -> Array:
    """Return points that span the land of all who lose or gain, for a map to show."""
    streets = [*people.losers.streets, *people.gainers.streets]
    return points_of(shapely.envelope(shapes_in_metres(study, [street.geometry for street in streets])))


def add_losers_and_gainers(base_map: BaseMap, study: StudyData, people: LosersAndGainers) -> list[Artist]:
    """Fill the land of the losers and the gainers, letter the streets that lose most, and return the key's entries."""
    entries = [
        _add_group(base_map, study, people.losers, "Higher risk", _LOSER_COLOUR, above_tints=0.02),
        _add_group(base_map, study, people.gainers, "Lower risk", _GAINER_COLOUR, above_tints=0.01),
    ]
    for letter, street in zip(_LETTERS, people.losers.streets, strict=False):
        base_map.add_marker(Marker(base_map.point_at(street.lon, street.lat), letter, _LOSER_MARKER_COLOUR))
        change = change_on(street)
        label = f"{with_town(street.street, street.town)}: {_in_words(street.people)}; their risk {change}"
        entries.append(marker_entry(label, letter, _LOSER_MARKER_COLOUR))
    return entries


def _add_group(
    base_map: BaseMap, study: StudyData, group: AffectedPeople, label: str, colour: str, above_tints: float
) -> Artist:
    shapes = shapes_in_metres(study, [street.geometry for street in group.streets])
    base_map.add_areas(
        shapes, colour, base_map.tint_zorder + above_tints, edgecolor=colour, linewidth=base_map.least_outline
    )
    return area_entry(f"{label}: {_in_words(group.people)}", colour)


def _in_words(people: Headcount) -> str:
    if round(people.night):
        return counted(people.night, "resident")
    if round(people.day):
        return f"{counted(people.day, 'person', 'people')} by day"
    return "hardly anyone" if people.day or people.night else "nobody"
