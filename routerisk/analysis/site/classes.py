"""Each area of a site is put in a class of building here, by what it says or implies of its use."""

from typing import NamedTuple

import shapely

from routerisk.analysis.planning.rules import Rules, spelt_as_key
from routerisk.analysis.site.geometry import shapes_in_metres
from routerisk.analysis.site.population import rectangle_attributes
from routerisk.analysis.site.preparation import PreparedSite
from routerisk.errors import InputError, did_you_mean
from routerisk.io.layer import Layer
from routerisk.notices import Notice
from routerisk.notices.criteria import AREA_USE_NOT_GIVEN, AREA_USE_UNKNOWN
from routerisk.parameters import Parameters
from routerisk.schemas.site import Site
from routerisk.wording import listed

_CLASS_KEYS = ("building_class", "building_c")  # A Shapefile cuts the name short.
_USE_IMPLIED_BY = {"pupils": "school", "dwellings": "housing", "residents": "housing"}
_MOST_NAMES = 3


class Area(NamedTuple):
    """This is one area of a site, in metres, with its class and the reason for it. The class is None if unknown."""

    name: str
    shape: shapely.Geometry
    building_class: str | None
    reason: str


class _Clue(NamedTuple):
    """This is a use or a class that an area may have, and the sentence that says where it comes from."""

    word: str
    reason: str


def classed_areas(site: Site, prepared: PreparedSite, rules: Rules) -> tuple[list[Area], list[Notice]]:
    """Return a site's areas with their classes, and notices on those whose use is not known."""
    areas = []
    notices = []
    unclassed = []
    for name, shape, clues in _areas_with_clues(site, prepared):
        area = Area(name, shape, rules.usual_class, "Its use is not known, so the usual class is taken.")
        for clue in clues:
            building_class = rules.class_of(clue.word)
            if building_class:
                area = Area(name, shape, building_class, clue.reason)
                break
            if rules.classes:
                notices.append(AREA_USE_UNKNOWN(word=clue.word[:60], uses=", ".join(_uses_of(rules))))
        else:
            unclassed.append(name)
        areas.append(area)
    if unclassed and rules.usual_class:
        title = rules.classes[rules.usual_class].title
        notices.append(AREA_USE_NOT_GIVEN(areas=listed([f"“{name}”" for name in unclassed], _MOST_NAMES), title=title))
    return areas, notices


def require_known_use(land_use: str, parameters: Parameters) -> None:
    """Refuse a site's use of land if no planning rules know it."""
    known = []
    for rules in parameters.planning.rules.values():
        for name, building_class in (rules.classes or {}).items():
            known += [name, *building_class.uses]
    if spelt_as_key(land_use) not in map(spelt_as_key, known):
        choices = ", ".join(dict.fromkeys(known))
        raise InputError(
            f'land_use: "{land_use:.60}" is unknown.{did_you_mean(land_use, known)} Give one of {choices}.'
        )


def _uses_of(rules: Rules) -> list[str]:
    return [use for building_class in rules.classes.values() for use in building_class.uses]


def _areas_with_clues(site: Site, prepared: PreparedSite) -> list[tuple[str, shapely.Geometry, list[_Clue]]]:
    """Return each area's name, its shape and the clues to its class, the surest first."""
    of_site = []
    if site.land_use:
        of_site.append(_Clue(site.land_use, f"The site's use is {site.land_use}."))
    if prepared.areas is None or prepared.projection is None:
        names = {True: "Buildings", False: "Outdoor area"}
        groups = zip(prepared.population.indoors.tolist(), prepared.population.shapes, strict=True)
        clues = [*_own_clues(rectangle_attributes(site).layer, 0), *of_site]
        return [(names[indoors], shape, clues) for indoors, shape in groups]
    layer = prepared.areas.layer
    areas = []
    for index, shape in enumerate(shapes_in_metres(prepared.areas, prepared.projection, "polygon")):
        clues = [*_own_clues(layer, index), *of_site]
        if _has_some(layer, "population", index):
            clues.append(_Clue("housing", "It has residents."))
        areas.append((_text(layer, "name", index) or f"Area {layer.number(index)}", shape, clues))
    return areas


def _own_clues(layer: Layer, index: int) -> list[_Clue]:
    clues = [_Clue(_text(layer, key, index), "Its class is given.") for key in _CLASS_KEYS]
    use = _text(layer, "use", index)
    clues.append(_Clue(use, f"Its use is {use}."))
    clues += [_Clue(word, f"It has {key}.") for key, word in _USE_IMPLIED_BY.items() if _has_some(layer, key, index)]
    return [clue for clue in clues if clue.word]


def _text(layer: Layer, key: str, index: int) -> str:
    """Return a feature's attribute if it is a text, and else an empty one."""
    if key in layer.columns and isinstance(layer.columns[key][index], str):
        return str(layer.columns[key][index]).strip()
    return ""


def _has_some(layer: Layer, key: str, index: int) -> bool:
    """Return whether a feature has a count above zero under this key."""
    if key not in layer.columns:
        return False
    try:
        return float(layer.columns[key][index]) > 0
    except (TypeError, ValueError):
        return bool(_text(layer, key, index))
