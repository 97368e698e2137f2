"""This module divides the year by which timed closures hold."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from routerisk.analysis.whatif.applied import AppliedChange
from routerisk.compute.arrays import Array
from routerisk.errors import InputError
from routerisk.frequency.weather import PERIODS
from routerisk.parameters import Parameters
from routerisk.regulations.timetables import holds_at

# A usual year of 52 whole weeks is sampled in the middle of each quarter of an hour.
_FIRST_MOMENT = datetime(2029, 1, 1, 0, 7, 30)
_STEP = timedelta(minutes=15)
_STEPS_A_DAY = 96
_STEPS = 364 * _STEPS_A_DAY
_MOST_REGIMES = 16


class BanRegime(NamedTuple):
    """A regime is a set of bans that hold together for a part of the year.

    Attributes:
        active: The bans that hold.
        share: By period, the share of its hours for which just these hold.
    """

    active: tuple[AppliedChange, ...]
    share: Array

    @property
    def name_suffix(self) -> str:
        """This follows the name of a reroute, to say during which timed closures it is made."""
        timed = [ban.streets for ban in self.active if ban.hours]
        if not timed:
            return ""
        return f", during the closure of {' and of '.join(timed)}"


def ban_regimes(bans: Sequence[AppliedChange], parameters: Parameters) -> list[BanRegime]:
    """Return each set of bans that ever hold together. With no timed closure, there is one, for all the time."""
    if not any(ban.hours for ban in bans):
        return [BanRegime(active=tuple(bans), share=np.ones(len(PERIODS)))]
    # The patterns are [ban, regime].
    patterns, regime_of_moment = np.unique(_holds_by_moment(bans), axis=1, return_inverse=True)
    if patterns.shape[1] > _MOST_REGIMES:
        raise InputError(
            f"{bans[0].where}: the closures' hours overlap in over {_MOST_REGIMES} ways. Give more the same hours."
        )
    day_hours = parameters.weather.day_hours
    hour = (np.arange(_STEPS) % _STEPS_A_DAY + 0.5) * 24 / _STEPS_A_DAY
    is_day = (day_hours.from_ <= hour) & (hour < day_hours.to)
    shares = [np.bincount(regime_of_moment, in_period) / max(in_period.sum(), 1) for in_period in (is_day, ~is_day)]
    regimes = []
    for pattern, share in zip(patterns.T, np.transpose(shares), strict=True):
        active = tuple(ban for ban, holds in zip(bans, pattern, strict=True) if holds)
        regimes.append(BanRegime(active=active, share=share))
    return regimes


def _holds_by_moment(bans: Sequence[AppliedChange]) -> Array:
    """Return whether each ban holds at each moment of a usual year, as [ban, moment]."""
    moments = [_FIRST_MOMENT + step * _STEP for step in range(_STEPS)]
    holds = np.ones((len(bans), _STEPS), bool)
    for index, ban in enumerate(bans):
        if ban.hours:
            holds[index] = holds_at(ban.hours, moments)
        if not holds[index].any():
            raise InputError(
                f"{ban.where}, hours: they never come in a usual year. Give days and times, without a year."
            )
    return holds
