"""The outcomes of each kilometre near a site are summed here, for everyone who lives round it.

One accident kills neighbours and the plan's people together, so FN curves cannot be added. The fatalities of each
accident are added instead. The curves are then kept on the same levels as the study's own.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from routerisk.analysis.site.footprints import Footprints, releases_by_scenario
from routerisk.analysis.site.measures import SiteLayout
from routerisk.analysis.site.neighbours import Neighbours, PeopleAround
from routerisk.analysis.site.sources import Source
from routerisk.analysis.site.stretches import Stretch
from routerisk.compute.arrays import Array
from routerisk.risk.outcome_table import FATALITY_LEVELS
from routerisk.risk.societal import KILOMETRE_M


class _Deaths(NamedTuple):
    """These are the fatalities among those already there. Each array is by accident.

    Attributes:
        usual: The fatalities among the usual neighbours.
        in_crowds: For each crowd, the fatalities in it and the share of the time for which it is there.
    """

    usual: Array
    in_crowds: list[tuple[Array, Array]]


class KilometreOutcomes:
    """This gives how often each of `FATALITY_LEVELS` occurs a year on the kilometres of one stretch.

    Attributes:
        stretch: The stretch.
        length_m: The length of each kilometre.
        before: The outcomes without the plan, as [kilometre, level].
    """

    def __init__(self, source: Source, stretch: Stretch, footprints: Footprints, neighbours: Neighbours) -> None:
        self.stretch = stretch
        self._source = source
        self._footprints = footprints
        releases = releases_by_scenario(footprints, stretch.pieces, stretch.piece, stretch.length_km)
        by_period = np.array([source.period_share(0), source.period_share(1)])
        frequency = releases[:, footprints.scenario_of, None, None] * (footprints.chance * by_period)
        self._frequency = frequency.ravel()

        self._share_of_piece = np.zeros((len(stretch.kilometres), len(stretch.pieces.lines)))
        for kilometre, pieces in enumerate(stretch.kilometres):
            self._share_of_piece[kilometre, pieces] = 1
        self.length_m = self._share_of_piece @ shapely.length(stretch.pieces.lines)
        self._share_of_piece *= KILOMETRE_M / self.length_m.clip(min=KILOMETRE_M)[:, None]

        today = neighbours.today(stretch.xy, footprints.plan.sight_m)
        self._staying = self._deaths_among(today)
        self.before = self._outcomes_of(self._staying)
        self.of_those_who_stay = self.before
        if neighbours.leave_plot:
            self._staying = self._deaths_among(neighbours.off_plot(today))
            self.of_those_who_stay = self._outcomes_of(self._staying)

    def after(self, layout: SiteLayout) -> Array:
        """Return the outcomes with the plan built in some layout, as [kilometre, level]."""
        exposed = partial(layout.exposed, self._source)
        on_site = self._footprints.site_fatalities(self.stretch.xy, layout.population, exposed).ravel()
        reaching = np.flatnonzero((on_site > 0) & (self._frequency > 0))
        change = self._binned(self._staying, reaching, on_site[reaching]) - self._binned(self._staying, reaching, 0)
        return _without_rounding(self.of_those_who_stay + change)

    def _deaths_among(self, people: PeopleAround) -> _Deaths:
        fatalities = partial(self._footprints.fatalities, self.stretch.xy)
        in_crowds = [(fatalities(crowd.people).ravel(), crowd.time_share) for crowd in people.crowds]
        return _Deaths(fatalities(people.usual).ravel(), in_crowds)

    def _outcomes_of(self, deaths: _Deaths) -> Array:
        is_harmful = deaths.usual > 0
        for in_crowd, _ in deaths.in_crowds:
            is_harmful |= in_crowd > 0
        return _without_rounding(self._binned(deaths, np.flatnonzero(is_harmful & (self._frequency > 0)), 0))

    def _binned(self, deaths: _Deaths, accidents: Array, on_site: Array | float) -> Array:
        """Return the outcomes of some accidents, as [kilometre, level]. Two crowds are never there at once."""
        frequency = self._frequency[accidents]
        usual = deaths.usual[accidents].astype(float) + on_site
        by_piece = self._by_piece(accidents, usual, frequency)
        for in_crowd, time_share in deaths.in_crowds:
            hit = np.flatnonzero(in_crowd[accidents])
            period = accidents[hit] % len(time_share)
            while_full = frequency[hit] * time_share[period]
            by_piece += self._by_piece(accidents[hit], usual[hit] + in_crowd[accidents[hit]], while_full)
            by_piece -= self._by_piece(accidents[hit], usual[hit], while_full)
        return np.asarray(self._share_of_piece @ by_piece)

    def _by_piece(self, accidents: Array, fatalities: Array, frequency: Array) -> Array:
        """Share each outcome between the two levels round it, so that its mean is kept, as [piece, level]."""
        levels = len(FATALITY_LEVELS)
        position = np.interp(fatalities, FATALITY_LEVELS, np.arange(levels))
        lower = position.astype(np.int64).clip(max=levels - 2)
        upper_frequency = frequency * (position - lower)
        cell = self.stretch.piece[accidents // self._footprints.chance.size] * levels + lower
        cells = len(self.stretch.pieces.lines) * levels
        total = np.bincount(cell, frequency - upper_frequency, cells) + np.bincount(cell + 1, upper_frequency, cells)
        return total.astype(float).reshape(-1, levels)


def _without_rounding(outcomes: Array) -> Array:
    """Return outcomes without those in which nobody dies, and without any below zero that a difference has left."""
    outcomes[:, 0] = 0
    return outcomes.clip(min=0)
