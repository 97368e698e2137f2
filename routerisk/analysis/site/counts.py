"""The attributes of a site's drawn areas become people, indoors and outdoors, by day and by night."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely

from routerisk.analysis.site.geometry import refuse_features
from routerisk.analysis.site.inputs import NamedLayer
from routerisk.compute.arrays import Array
from routerisk.errors import InputError, did_you_mean
from routerisk.exposure.people import COUNTS, attribute_numbers
from routerisk.notices import Notice
from routerisk.notices.sites import ATTRIBUTE_NOT_COUNTED
from routerisk.parameters import Parameters
from routerisk.regulations.countries import Locale, find_locale

_FIRST_ROW_COUNTS = tuple(f"first_row_{name}" for name in COUNTS)
_HEADCOUNTS = (*COUNTS, *_FIRST_ROW_COUNTS, "population")
_PLAN_FIGURES = ("residents", "dwellings", "pupils", "floor_area_m2")
_IDENTIFIERS = ("id", "fid")
_SHAPEFILE_NAME_LENGTH = 10
_FULL_NAME = {name[:_SHAPEFILE_NAME_LENGTH]: name for name in (*COUNTS, *_PLAN_FIGURES)}
_MOST_PEOPLE = 1e7


class AreaCounts:
    """These are the people of each drawn area.

    An area gives its four counts, of which an absent one is zero, or else the figures of a plan. Homes, pupils and
    floor area then add up, except that two figures for the same people count once: the one that is nearer a headcount.

    Attributes:
        people: The people who are present, as [feature, count]. The second axis follows `COUNTS`.
        first_row: The part of them in the first row of houses, likewise. It is NaN where not given.
        notices: The notices about figures that are not counted.
        assumptions: How the plan's figures were turned into people.
    """

    def __init__(self, areas: NamedLayer, parameters: Parameters, locale: Locale | None) -> None:
        self._name = areas.name
        self._areas = areas
        self._shapes = areas.layer.shapes
        self._attributes = _checked_attributes(areas)
        self._parameters = parameters
        self._locale = locale
        self._counted = {*COUNTS, *_FIRST_ROW_COUNTS, *_IDENTIFIERS}
        self.assumptions: list[str] = []

        self.people = self._people()
        self.first_row = self._columns(_FIRST_ROW_COUNTS)
        is_too_many = np.asarray((self.first_row > self.people).any(axis=1))
        self._refuse(is_too_many, "its first row is a part of its people, so give no more than those.")
        self.notices: list[Notice] = [
            ATTRIBUTE_NOT_COUNTED(attribute=key)
            for key, values in self._attributes.items()
            if key not in self._counted and values.dtype.kind in "iuf"
        ]

    def _people(self) -> Array:
        counts = self._columns(COUNTS)
        has_counts = np.asarray(~np.isnan(counts).all(axis=1))
        has_both = has_counts & (self._column("population") > 0)
        self._refuse(has_both, "it has both population and counts. Keep one of the two.")
        self._counted.add("population")

        residents = self._residents(~has_counts)
        at_school = self._at_school(~has_counts)
        on_floor = self._on_floor(~has_counts, has_homes=residents[:, 1] > 0, has_pupils=at_school[:, 0] > 0)
        parts = np.array([residents, at_school, on_floor])
        self._refuse_empty(~has_counts & np.isnan(parts).all(axis=(0, 2)))
        present = np.nansum(parts, axis=0)
        self._refuse(present.max(axis=1) > _MOST_PEOPLE, "it has over 10 million people. Check it.")

        presence = self._parameters.population.presence
        if not has_counts.all():
            self.assumptions += presence.assumptions()
        indoor_share = np.array([presence.indoor_day, presence.indoor_night])
        shared_out = np.hstack([present * indoor_share, present * (1 - indoor_share)])
        return np.where(has_counts[:, None], np.nan_to_num(counts), shared_out)

    def _residents(self, is_open: Array) -> Array:
        """Return the residents who are at home as [feature, period], and NaN where an area names none."""
        residents = self._taken("population", is_open)
        residents = np.fmax(residents, self._taken("residents", is_open & ~(residents > 0)))
        dwellings = self._taken("dwellings", is_open & ~(residents > 0))
        if (dwellings > 0).any():
            households = self._parameters.population.households
            size = households.size_in(self._country())
            self.assumptions.append(f"The site's {np.nansum(dwellings):,.0f} dwellings hold {size:g} residents each.")
            self.assumptions += households.assumptions()
            dwellings = dwellings * size
        at_home = [self._parameters.population.presence.residents_by_day, 1]
        return np.outer(np.fmax(residents, dwellings), at_home)

    def _at_school(self, is_open: Array) -> Array:
        """Return the pupils and their staff as [feature, period], and NaN where an area names no pupils."""
        pupils = self._taken("pupils", is_open)
        schools = self._parameters.site.schools
        use = self._parameters.population.buildings["school"]
        if (pupils > 0).any():
            self.assumptions += schools.assumptions()
            self.assumptions.append(
                f"Of a school's people, {use.day:.0%} are there by day and {use.night:.0%} by night."
            )
        return np.outer(pupils * (1 + schools.staff_per_pupil), [use.day, use.night])

    def _on_floor(self, is_open: Array, has_homes: Array, has_pupils: Array) -> Array:
        """Return the people who follow from floor area as [feature, period], and NaN where that does not count."""
        population = self._parameters.population
        uses = self._uses()
        is_counted_already = has_homes & np.isin(uses, population.uses["home"])
        is_counted_already |= has_pupils & np.isin(uses, population.uses["school"])
        has_known_use = np.isin(uses, list(population.buildings))
        if "floor_area_m2" in self._attributes:
            self._refuse_unknown_use(uses, is_open & ~has_known_use & ~has_homes & ~has_pupils)
        floor_m2 = self._taken("floor_area_m2", is_open & has_known_use & ~is_counted_already)
        present = np.full((len(floor_m2), 2), np.nan)
        for feature in np.flatnonzero(~np.isnan(floor_m2)):
            use = population.buildings[uses[feature]]
            present[feature] = floor_m2[feature] / use.m2_per_person * np.array([use.day, use.night])
            self.assumptions.append(
                f'Floor area of the use "{uses[feature]}" holds one person to {use.m2_per_person:g} m², of whom '
                f"{use.day:.0%} are there by day and {use.night:.0%} by night."
            )
        return present

    def _uses(self) -> Array:
        """Return each area's use as population.toml spells it, or an empty text."""
        cells = self._attributes.get("use", np.full(len(self._shapes), ""))
        texts = [cell if isinstance(cell, str) else "" for cell in cells.tolist()]
        words = ["-".join(text.casefold().replace("_", " ").split()) for text in texts]
        kind_of = {word: kind for kind, others in self._parameters.site.floor_uses.items() for word in others}
        return np.array([kind_of.get(word, word) for word in words])

    def _refuse_unknown_use(self, uses: Array, needs_use: Array) -> None:
        is_faulty = needs_use & (self._column("floor_area_m2") > 0)
        known = list(self._parameters.population.buildings)
        hint = did_you_mean(uses[is_faulty.argmax()], known)
        problem = f"its floor area needs a use that is known.{hint} Give use as one of {', '.join(known)}."
        self._refuse(is_faulty, problem)

    def _refuse_empty(self, is_empty: Array) -> None:
        unknown = [key for key in self._attributes if key not in (*_HEADCOUNTS, *_PLAN_FIGURES)]
        hint = next(filter(None, (did_you_mean(key, _PLAN_FIGURES) for key in unknown)), "")
        figures = f"dwellings, residents, pupils, or floor_area_m2 with its use; or else {', '.join(COUNTS)}"
        self._refuse(is_empty, f"it has no people.{hint} Give {figures}.")

    @property
    def _is_rectangle(self) -> bool:
        """Whether the figures are those of a site's rectangle, which lies nowhere and is no feature of a file."""
        return bool(shapely.is_missing(self._shapes).all())

    def _refuse(self, is_faulty: Array, problem: str) -> None:
        if self._is_rectangle and is_faulty.any():
            raise InputError(f"{self._name}: {problem}")
        refuse_features(self._areas, is_faulty, problem)

    def _country(self) -> str | None:
        if self._locale:
            return self._locale.country
        if self._is_rectangle:
            return None
        lon, lat = shapely.get_coordinates(self._shapes)[0].tolist()
        return find_locale([(lon, lat)]).country

    def _taken(self, key: str, is_wanted: Array) -> Array:
        """Return an attribute where it is wanted, and NaN elsewhere. It is counted if none of it is passed over."""
        if not is_wanted.any():
            return np.full(len(is_wanted), np.nan)
        values = self._column(key)
        if not (values[~is_wanted] > 0).any():
            self._counted.add(key)
        return np.where(is_wanted, values, np.nan)

    def _column(self, key: str) -> Array:
        values = self._attributes.get(key, np.full(len(self._shapes), np.nan))
        return attribute_numbers(self._name, key, values, layer=self._areas.layer)

    def _columns(self, keys: Sequence[str]) -> Array:
        return np.column_stack([self._column(key) for key in keys])


def _checked_attributes(areas: NamedLayer) -> Mapping[str, Array]:
    """Return the areas' attributes under their full names, and refuse any that looks like a misspelt headcount."""
    attributes = {_FULL_NAME.get(key, key): values for key, values in areas.layer.columns.items()}
    for key in attributes:
        if key in (*_HEADCOUNTS, *_PLAN_FIGURES):
            continue
        hint = did_you_mean(key, _HEADCOUNTS)
        if hint:
            cure = "Rename or remove it"
            if len(key) == _SHAPEFILE_NAME_LENGTH:
                cure = "A Shapefile cuts names short: save it as a GeoPackage"
            raise InputError(f'{areas.name}: the attribute "{key}" is unknown.{hint} {cure}.')
    return attributes
