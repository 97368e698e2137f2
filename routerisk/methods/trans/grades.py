"""The grading of TRANS leads from classes and counts to grades and scores, for any mode.

Each criterion of a segment has a class from A to D. The weighted sum over the criteria, times a factor for the volume
of a cargo category, is that category's likelihood score. Likelihood and consequence are each graded from 1 to 10, and
a segment's score is the sum of their products over the categories.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypedDict

import numpy as np

from routerisk.compute.arrays import Array, run_starts
from routerisk.compute.jit import compiled
from routerisk.errors import InputError
from routerisk.parameters.base import Numbers
from routerisk.parameters.trans import Trans
from routerisk.parameters.trans import TransCriterion as Criterion
from routerisk.schemas.study import TransCargo, TransCriterion, TransProfile

CLASSES = "ABCD"
GRADES = 10
ORIGINS = ("default", "map", "user")
DEFAULT, MAP, USER = range(3)
NO_TRANSPORTS = -1
_LIKELIHOOD, _VULNERABLE, _PEOPLE = range(3)


@dataclass(frozen=True, eq=False)
class TransInputs:
    """What TRANS grades each segment on.

    Attributes:
        classes: The class, from 0 to 3 for A to D, with the axes [criterion, segment].
        origin: Which of `ORIGINS` that class comes from, with the same axes.
        volume_class: The class of the volume, or NO_TRANSPORTS, with the axes [category, segment].
        people_per_km: The people within reach, with the axes [category, segment].
        vulnerable: Whether a vulnerable place is within reach, with the axes [category, segment].
        run_kind: A number for each segment that stays the same along what TRANS takes as one uniform run.
    """

    classes: Array
    origin: Array
    volume_class: Array
    people_per_km: Array
    vulnerable: Array
    run_kind: Array


class DiagramCell(TypedDict):
    """The fields of a `TransCell`, before they are validated."""

    category: str
    likelihood_grade: float
    consequence_grade: float
    length_m: float


class Runs(NamedTuple):
    """The uniform runs of a route. Both grades have the axes [run, category]."""

    likelihood: Array
    consequence: Array
    length_m: Array

    @property
    def scores(self) -> Array:
        """Each run's score."""
        return np.asarray((self.likelihood * self.consequence).sum(axis=1))

    def cells(self, categories: list[str]) -> list[DiagramCell]:
        """Return the cells of the likelihood-consequence diagram that the route has any length in."""
        rows = _lengths_by_cell(self.likelihood, self.consequence, self.length_m).tolist()
        return [
            {
                "category": categories[int(category)],
                "likelihood_grade": likelihood,
                "consequence_grade": consequence,
                "length_m": length_m,
            }
            for category, likelihood, consequence, length_m in rows
        ]


def class_meanings(criterion: Criterion) -> dict[str, str]:
    """Return what each class that a criterion has means, by its letter."""
    meanings = {"A": criterion.A, "B": criterion.B, "C": criterion.C, "D": criterion.D}
    return {letter: meaning for letter, meaning in meanings.items() if meaning is not None}


def nominal_inches(inches: Array | float) -> Array:
    """Return the nominal size of a metric pipe, from its size converted to inches. One of 300 mm is one of 12 in."""
    return np.asarray(np.round(inches))


def class_of(criterion: Criterion, values: Array | float, limits: Numbers | None = None) -> Array:
    """Return the classes of plain values in the unit that a criterion takes, by its own limits or by those given."""
    if limits is None:
        limits = criterion.limits
    if limits is None:
        raise InputError("trans.toml: a criterion that takes a number has no limits. Give its limits.")
    values = np.round(values, 6)
    band = np.searchsorted(limits, values) + np.isin(values, criterion.opens)
    class_of_band = np.array([CLASSES.index(letter) for letter in criterion.order])
    return np.asarray(class_of_band[band])


class Grader:
    """A grader applies the TRANS tables of one mode.

    Attributes:
        criteria: The mode's criteria, by name.
        volume_limits: By cargo category, the upper limits of the volume classes A to C.
        categories: The names of the cargo categories.
    """

    def __init__(self, trans: Trans, mode: str) -> None:
        tables = trans.of_mode(mode)
        self.criteria = dict(tables.criteria)
        self.volume_limits = dict(tables.volume)
        self.categories = list(self.volume_limits)
        self._no_flow_up_to = trans.no_flow.up_to
        if mode == "pipeline":  # A pipeline has no transports to count, and is always in use.
            self._no_flow_up_to = 0
        self._weights = np.array([criterion.weight for criterion in self.criteria.values()])
        self._relevance = np.array([trans.relevance.criterion[letter] for letter in CLASSES])
        # NO_TRANSPORTS picks the last factor, which is 0.
        self._volume_factor = np.array([*(trans.relevance.volume[letter] for letter in CLASSES), 0])
        self._people_limits = np.array(trans.consequence.limits)
        self._likelihood_limits = np.array(tables.likelihood.limits or self._geometric_limits())
        for limits in (self._people_limits, self._likelihood_limits):
            if len(limits) != GRADES - 1 or (np.diff(limits) <= 0).any():
                raise InputError(f"trans.toml: {limits.tolist()} cannot be grade limits. Give nine rising numbers.")

    def _geometric_limits(self) -> Array:
        """Return grade limits in geometric steps from the lowest possible likelihood score to the highest."""
        letters = [list(class_meanings(criterion)) for criterion in self.criteria.values()]
        lowest = self.criteria_score(np.array([CLASSES.index(offered[0]) for offered in letters]))
        highest = self.criteria_score(np.array([CLASSES.index(offered[-1]) for offered in letters]))
        return np.geomspace(lowest, highest * self._volume_factor.max(), GRADES + 1)[1:-1]

    def is_flow(self, transports_per_year: Array | float) -> Array:
        """Return whether each flow counts. One that rounds to nothing does not."""
        return np.asarray(np.round(transports_per_year, 6) > self._no_flow_up_to)

    def volume_class(self, transports_per_year: Array) -> Array:
        """Return the classes of volumes with the axes [category, segment]. A class's upper limit belongs to it."""
        by_category = zip(self.volume_limits.values(), transports_per_year, strict=True)
        classes = [np.searchsorted(limits, volumes) for limits, volumes in by_category]
        return np.where(self.is_flow(transports_per_year), classes, NO_TRANSPORTS).astype(np.int8)

    def criteria_score(self, classes: Array) -> Array:
        """Return the weighted sum over the criteria, which are the first axis of `classes`."""
        return np.asarray(self._weights @ self._relevance[classes])

    def likelihood_score(self, criteria_score: Array, volume_class: Array | int) -> Array:
        """Return the criteria score times the factor of the volume class."""
        return np.asarray(criteria_score * self._volume_factor[volume_class])

    def likelihood_grade(self, likelihood_score: Array) -> Array:
        """Return the grade of a likelihood score, from 1 to 10, or 0 with no transports."""
        grade = np.searchsorted(self._likelihood_limits, likelihood_score) + 1
        return np.asarray(grade * (likelihood_score > 0))

    def consequence_grade(self, people_per_km: Array, vulnerable: Array) -> Array:
        """Return the grade of the people within reach, from 1 to 10. A vulnerable place raises it by one."""
        grade = np.searchsorted(self._people_limits, people_per_km) + 1
        return np.asarray(np.minimum(grade + vulnerable, GRADES))

    def products(self, inputs: TransInputs, chosen: Array | slice, volume_class: Array | int) -> Array:
        """Return the likelihood grade times the consequence grade, with the axes [category, chosen segment].

        Their sum over the categories is a segment's score.
        """
        likelihood = self.likelihood_score(self.criteria_score(inputs.classes[:, chosen]), volume_class)
        consequence = self.consequence_grade(inputs.people_per_km[:, chosen], inputs.vulnerable[:, chosen])
        return np.asarray(self.likelihood_grade(likelihood) * consequence)

    def run_inputs(self, inputs: TransInputs, volume_class: Array) -> Array:
        """Return what `runs` takes, with the axes [segment, quantity, category].

        The quantities are the likelihood grade, whether a vulnerable place is within reach, and the people per km.
        """
        likelihood = self.likelihood_grade(self.likelihood_score(self.criteria_score(inputs.classes), volume_class))
        quantities = np.array([likelihood, inputs.vulnerable, inputs.people_per_km], np.float32)
        return np.ascontiguousarray(quantities.transpose(2, 0, 1))

    def runs(self, run_inputs: Array, length_m: Array, run_kind: Array) -> Runs:
        """Grade each uniform run of a route as a single segment. The segments are in their order along the route."""
        starts = run_starts(run_kind)
        likelihood, vulnerable, people_per_km = _merge_runs(run_inputs, length_m, starts)
        consequence = self.consequence_grade(people_per_km, vulnerable)
        return Runs(likelihood=likelihood, consequence=consequence, length_m=np.add.reduceat(length_m, starts))

    def profile(self, inputs: TransInputs, segment: int, reach_m: Mapping[str, float | None]) -> TransProfile:
        """Return every step of one segment's grading. It shows the categories that `reach_m` holds."""
        volume_class = inputs.volume_class[:, segment]
        people_per_km = inputs.people_per_km[:, segment]
        vulnerable = inputs.vulnerable[:, segment]
        criteria_score = self.criteria_score(inputs.classes[:, segment])
        likelihood_score = self.likelihood_score(criteria_score, volume_class)
        likelihood_grade = self.likelihood_grade(likelihood_score)
        consequence_grade = self.consequence_grade(people_per_km, vulnerable)
        cargo = {
            name: TransCargo(
                volume_class=None if volume_class[index] == NO_TRANSPORTS else CLASSES[volume_class[index]],
                likelihood_score=likelihood_score[index],
                likelihood_grade=likelihood_grade[index],
                reach_m=reach_m[name],
                people_per_km=people_per_km[index],
                vulnerable=vulnerable[index],
                consequence_grade=consequence_grade[index],
            )
            for index, name in enumerate(self.categories)
            if name in reach_m
        }
        return TransProfile(
            criteria=self._graded_criteria(inputs.classes[:, segment], inputs.origin[:, segment]),
            criteria_score=float(criteria_score),
            cargo=cargo,
            score=int(likelihood_grade @ consequence_grade),
        )

    def _graded_criteria(self, classes: Array, origins: Array) -> dict[str, TransCriterion]:
        graded = {}
        for (name, criterion), class_index, origin in zip(self.criteria.items(), classes, origins, strict=True):
            letter = CLASSES[class_index]
            graded[name] = TransCriterion.model_validate(
                {
                    "class": letter,
                    "meaning": class_meanings(criterion).get(letter, ""),
                    "weight": criterion.weight,
                    "score": criterion.weight * self._relevance[class_index],
                    "origin": ORIGINS[origin],
                }
            )
        return graded


@compiled
def _merge_runs(run_inputs: Array, length_m: Array, starts: Array) -> Array:
    """Return each run's highest likelihood grade, whether it has a vulnerable place, and its mean people per km.

    The result has the axes [quantity, run, category].
    """
    category_count = run_inputs.shape[2]
    merged = np.zeros((3, len(starts), category_count))
    for run, start in enumerate(starts):
        stop = starts[run + 1] if run + 1 < len(starts) else len(run_inputs)
        run_m = length_m[start:stop].sum()
        for segment in range(start, stop):
            share = length_m[segment] / run_m
            for category in range(category_count):
                likelihood = run_inputs[segment, _LIKELIHOOD, category]
                vulnerable = run_inputs[segment, _VULNERABLE, category]
                merged[_LIKELIHOOD, run, category] = max(merged[_LIKELIHOOD, run, category], likelihood)
                merged[_VULNERABLE, run, category] = max(merged[_VULNERABLE, run, category], vulnerable)
                merged[_PEOPLE, run, category] += run_inputs[segment, _PEOPLE, category] * share
    return merged


@compiled
def _lengths_by_cell(likelihood: Array, consequence: Array, length_m: Array) -> Array:
    """Return a row for each occupied cell of the diagram: its category, its two grades, and the metres in it."""
    category_count = likelihood.shape[1]
    metres = np.zeros((category_count, GRADES + 1, GRADES + 1))
    for run in range(len(length_m)):
        for category in range(category_count):
            if likelihood[run, category]:
                metres[category, int(likelihood[run, category]), int(consequence[run, category])] += length_m[run]
    cells = np.zeros((metres.size, 4))
    row = 0
    for category in range(category_count):
        for likelihood_grade in range(GRADES + 1):
            for consequence_grade in range(GRADES + 1):
                if metres[category, likelihood_grade, consequence_grade]:
                    cells[row, 0] = category
                    cells[row, 1] = likelihood_grade
                    cells[row, 2] = consequence_grade
                    cells[row, 3] = round(metres[category, likelihood_grade, consequence_grade], 1)
                    row += 1
    return cells[:row]
